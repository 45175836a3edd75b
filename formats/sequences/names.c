#include "formats/sequences/names.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/printable.h"
#include "formats/input/blanks.h"

#define MAX_WARNINGS 10
#define GROUP 32 /* names whose cache misses overlap */

/* Counts a warning, and says whether it is among those that are shown. */
static bool may_warn(struct record_names *names)
{
    if (++names->warnings == MAX_WARNINGS + 1)
        options_warn(names->options, "further warnings about record names are not shown");
    return names->warnings <= MAX_WARNINGS;
}

#define WARN(names, file, line, format, ...)                                                       \
    do {                                                                                           \
        if (may_warn(names))                                                                       \
            options_warn((names)->options, "%s%s: " format, file, line_label(line).text,           \
                         __VA_ARGS__);                                                             \
    } while (0)

static void set_visible_name(struct record_names *names, const char *text, size_t size)
{
    memcpy(names->name, text, size);
    names->name[size] = '\0';
    names->size = size;
}

/* Sets the latest name, with control codes and invalid UTF-8 written as \xNN. */
static void set_name(struct record_names *names, const char *text, size_t size)
{
    size = JUMBLE_MIN(size, JUMBLE_MAX_RECORD_NAME + 1);
    if (leading_visible(text, size) == size) {
        set_visible_name(names, text, size);
        return;
    }
    jumble_printable_copy(names->name, sizeof names->name, text, size);
    names->size = strlen(names->name);
}

static jumble_status check_size(const struct record_names *names, const char *file, uint64_t line,
                                jumble_error *error)
{
    if (names->size > JUMBLE_MAX_RECORD_NAME)
        return BAD_FILE(error, "%s%s: the record's name is longer than %d bytes", file,
                        line_label(line).text, JUMBLE_MAX_RECORD_NAME);
    return JUMBLE_OK;
}

static void name_by_number(struct record_names *names)
{
    names->size = (size_t)snprintf(names->name, sizeof names->name, "%" PRIu64, names->records);
}

void record_names_from_number(struct record_names *names)
{
    names->records++;
    name_by_number(names);
}

jumble_status record_names_from_header(struct record_names *names, const char *header, size_t size,
                                       const char *file, uint64_t line, jumble_error *error)
{
    size_t blanks = leading_blanks(header, size);
    size_t length = leading_visible(header + blanks, size - blanks);
    names->records++;
    if (length > 0 && length <= JUMBLE_MAX_RECORD_NAME &&
        (blanks + length == size || is_blank(header[blanks + length]))) {
        set_visible_name(names, header + blanks, length);
        return JUMBLE_OK;
    }
    length = word_size(header + blanks, size - blanks);
    set_name(names, header + blanks, length);
    if (length == 0) {
        name_by_number(names);
        WARN(names, file, line, "the record has no name, so it is called '%s'", names->name);
    } else if (length <= JUMBLE_MAX_RECORD_NAME && names->size != length) {
        WARN(names, file, line, "the name is not printable UTF-8, so it is written '%.200s'",
             names->name);
    }
    return check_size(names, file, line, error);
}

jumble_status record_names_from_file(struct record_names *names, const char *file,
                                     jumble_error *error)
{
    const char *slash = strrchr(file, '/');
    const char *base = slash ? slash + 1 : file;
    names->records++;
    set_name(names, base, strlen(base));
    for (char *space = names->name; (space = strchr(space, ' '));)
        *space = '_'; /* some BED readers split at blanks */
    return check_size(names, file, 1, error);
}

static jumble_status remember(struct record_names *names, const struct origin *origin,
                              const char *name, struct name_key key, jumble_error *error)
{
    const struct sighting *first;
    if (!name_set_add(&names->seen, key, origin->file, origin->line, &first))
        return JUMBLE_NO_MEMORY(error);
    if (first)
        WARN(names, origin->file, origin->line,
             "the name '%.200s' was already used in %s%s; both records are kept", name, first->file,
             line_label(first->line).text);
    return JUMBLE_OK;
}

jumble_status record_names_find_repeats(struct record_names *names,
                                        const struct sequence_batch *batch, jumble_error *error)
{
    const char *text = (const char *)batch->names.data;
    for (size_t next = 0; next < batch->origin_count && names->warnings <= MAX_WARNINGS;) {
        const struct origin *group[GROUP];
        struct name_key keys[GROUP];
        size_t count = 0;
        for (; next < batch->origin_count && count < GROUP; next++) {
            if (batch->origins[next].name == NO_NAME)
                continue;
            group[count] = &batch->origins[next];
            keys[count++] = name_set_key(&names->seen, text + batch->origins[next].name);
        }
        for (size_t i = 0; i < count; i++)
            JUMBLE_TRY(remember(names, group[i], text + group[i]->name, keys[i], error));
    }
    if (names->warnings > MAX_WARNINGS)
        name_set_free(&names->seen); /* no further repeat would be reported */
    return JUMBLE_OK;
}

void record_names_free(struct record_names *names)
{
    name_set_free(&names->seen);
}
