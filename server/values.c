#include "values.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/size.h"

const char *value_placeholder(enum value_kind kind)
{
    static const char *const placeholders[] = {
        [VALUE_FILE] = "FILE", [VALUE_ADDRESS] = "ADDRESS", [VALUE_COUNT] = "N",
        [VALUE_SIZE] = "SIZE", [VALUE_SECONDS] = "SECONDS", [VALUE_SWITCH] = ""};
    return placeholders[kind];
}

static jumble_status read_file_name(const char *name, const char *text, char **field,
                                    jumble_error *error)
{
    if (!*text)
        return JUMBLE_INVALID(error, "%s needs a file name", name);
    free(*field);
    *field = strdup(text);
    return *field ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status read_address(const char *name, uint64_t most, const char *text,
                                  struct addresses *field, jumble_error *error)
{
    if (field->count == most)
        return JUMBLE_INVALID(error, "%s is given too often: the most is %" PRIu64, name, most);
    if (!jumble_reserve(&field->items, &field->capacity, field->count + 1, sizeof *field->items))
        return JUMBLE_NO_MEMORY(error);
    return jumble_address_resolve(text, &field->items[field->count++], error);
}

static jumble_status read_count(const char *name, struct value_type type, const char *text,
                                uint64_t *field, jumble_error *error)
{
    if (!jumble_parse_whole(text, strlen(text), field) || *field < type.least || *field > type.most)
        return JUMBLE_INVALID(error,
                              "%s must be a number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
                              type.least, type.most, text);
    return JUMBLE_OK;
}

static jumble_status read_size(const char *name, struct value_type type, const char *text,
                               uint64_t *field, jumble_error *error)
{
    JUMBLE_TRY(jumble_parse_size(name, text, field, error));
    bool is_small = *field < type.least;
    if (is_small || *field > type.most)
        return JUMBLE_INVALID(
            error, "%s must be at %s %s, not '%s'", name, is_small ? "least" : "most",
            jumble_name_size((double)(is_small ? type.least : type.most)).text, text);
    return JUMBLE_OK;
}

static jumble_status read_seconds(const char *name, const char *text, double *field,
                                  jumble_error *error)
{
    if (!jumble_parse_seconds(text, field))
        return JUMBLE_INVALID(
            error, "%s takes seconds, such as 30 or 0.5, or 0 for no limit; not '%s'", name, text);
    if (*field == 0)
        *field = INFINITY;
    return JUMBLE_OK;
}

static jumble_status read_switch(const char *name, const char *text, bool *field,
                                 jumble_error *error)
{
    *field = strcmp(text, "yes") == 0;
    if (!*field && strcmp(text, "no") != 0)
        return JUMBLE_INVALID(error, "%s takes yes or no, not '%s'", name, text);
    return JUMBLE_OK;
}

jumble_status value_read(const char *name, struct value_type type, const char *text, void *field,
                         jumble_error *error)
{
    switch (type.kind) {
    case VALUE_FILE:
        return read_file_name(name, text, field, error);
    case VALUE_ADDRESS:
        return read_address(name, type.most, text, field, error);
    case VALUE_COUNT:
        return read_count(name, type, text, field, error);
    case VALUE_SIZE:
        return read_size(name, type, text, field, error);
    case VALUE_SECONDS:
        return read_seconds(name, text, field, error);
    default:
        return read_switch(name, text, field, error);
    }
}

void value_free(enum value_kind kind, void *field)
{
    if (kind == VALUE_FILE)
        free(*(char **)field);
    if (kind == VALUE_ADDRESS)
        free(((struct addresses *)field)->items);
}
