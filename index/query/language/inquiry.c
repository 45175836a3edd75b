/* Making an inquiry, by the table of its options. */
#include "query/language/inquiry.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/number.h"

static const char *const command_names[JUMBLE_COMMANDS] = {
    "find", "exists", "count", "profile", "track", "top", "screen", "get", "segments", "islands"};

#define OF(command) (1U << JUMBLE_##command)
#define OF_ALL ((1U << JUMBLE_COMMANDS) - 1)
#define OF_BATCHES (OF(FIND) | OF(EXISTS) | OF(COUNT))
#define OF_HITS (OF(FIND) | OF(TOP) | OF(SEGMENTS) | OF(ISLANDS))
#define OF_MEASURES (OF_ALL & ~OF(GET))
#define OF_QUERIES (OF_BATCHES | OF(TOP) | OF(SCREEN))
/* clang-format off */
#define OPTION(name, type, of) {#name, JUMBLE_OPTION_##type, offsetof(jumble_inquiry, name), of}
/* clang-format on */

const jumble_option jumble_options[] = {
    OPTION(queries, TEXTS, OF_QUERIES | OF(SEGMENTS)),
    OPTION(labels, TEXTS, OF_QUERIES),
    OPTION(measures, TEXTS, OF(TRACK)),
    OPTION(show, TEXTS, OF_HITS),
    OPTION(region, TEXTS, OF_ALL),
    OPTION(regions, INTERVALS, OF_ALL),
    OPTION(per, TEXT, OF(EXISTS) | OF(COUNT) | OF(PROFILE) | OF(TRACK)),
    OPTION(window, TEXT, OF(TRACK)),
    OPTION(step, TEXT, OF(TRACK)),
    OPTION(by, TEXT, OF(TOP) | OF(SEGMENTS)),
    OPTION(symbol_class, TEXT, OF(PROFILE)),
    OPTION(lengths, TEXT, OF(PROFILE)),
    OPTION(limit, WHOLE, OF(FIND) | OF(TOP)),
    OPTION(both_strands, SWITCH, OF_QUERIES),
    OPTION(merge, SWITCH, OF(FIND)),
    OPTION(merge_all, SWITCH, OF(FIND)),
    OPTION(sorted, SWITCH, OF_HITS),
    OPTION(trim, SWITCH, OF_HITS),
    OPTION(explain, SWITCH, OF_BATCHES | OF(PROFILE) | OF(TOP)),
    OPTION(where, SWITCH, OF(PROFILE)),
    OPTION(cumulative, SWITCH, OF(TRACK)),
    OPTION(skip_empty, SWITCH, OF(TRACK)),
    OPTION(lowest, SWITCH, OF(TOP)),
    OPTION(details, SWITCH, OF(SCREEN)),
    OPTION(offences, SWITCH, OF(SCREEN)),
    OPTION(curves, SWITCH, OF(SCREEN)),
    OPTION(sum, TEXTS, OF_MEASURES),
    OPTION(mean, TEXTS, OF_MEASURES),
    OPTION(same, TEXTS, OF_MEASURES),
    OPTION(mod, TEXTS, OF_MEASURES),
    OPTION(variable_mod, TEXTS, OF_MEASURES),
    OPTION(tolerance, TEXT, OF_MEASURES),
    OPTION(max_mods, TEXT, OF_MEASURES),
    OPTION(enzyme, TEXT, OF_MEASURES),
    OPTION(missed, TEXT, OF_MEASURES),
    OPTION(molecule, TEXT, OF_MEASURES),
    OPTION(ends, TEXT, OF_MEASURES),
    OPTION(hard_mask, SWITCH, OF_ALL),
    OPTION(semi, SWITCH, OF_MEASURES),
    {0},
};

const jumble_option *jumble_option_find(jumble_command command, const char *name)
{
    for (const jumble_option *option = jumble_options; option->name; option++) {
        size_t at = 0;
        while (name[at] && (name[at] == '-' ? '_' : name[at]) == option->name[at])
            at++;
        if (!name[at] && !option->name[at])
            return option->commands >> command & 1 ? option : NULL;
    }
    return NULL;
}

bool jumble_inquiry_has_dialect(const jumble_inquiry *inquiry)
{
    bool has_any = false;
    for (const jumble_option *option = jumble_options; option->name; option++) {
        const void *field = (const char *)inquiry + option->offset;
        if (option->offset >= offsetof(jumble_inquiry, sum))
            has_any |= option->type == JUMBLE_OPTION_TEXTS
                           ? ((const jumble_texts *)field)->count > 0
                       : option->type == JUMBLE_OPTION_TEXT ? *(char *const *)field != NULL
                                                            : *(const bool *)field;
    }
    return has_any;
}

const char *jumble_command_name(jumble_command command)
{
    return command_names[command];
}

jumble_status jumble_inquiry_new(const char *command, jumble_inquiry **inquiry, jumble_error *error)
{
    *inquiry = NULL;
    for (jumble_command known = 0; known < JUMBLE_COMMANDS; known++) {
        if (strcmp(command, command_names[known]) != 0)
            continue;
        if (!(*inquiry = calloc(1, sizeof **inquiry)))
            return JUMBLE_NO_MEMORY(error);
        (*inquiry)->command = known;
        return JUMBLE_OK;
    }
    return JUMBLE_INVALID(error, "'%.60s' is not a command that gives rows", command);
}

bool jumble_inquiry_takes(const jumble_inquiry *inquiry, const char *option)
{
    return jumble_option_find(inquiry->command, option) != NULL;
}

static bool add_text(jumble_texts *texts, const char *text)
{
    if (!jumble_reserve(&texts->items, &texts->capacity, texts->count + 1, sizeof *texts->items) ||
        !(texts->items[texts->count] = strdup(text)))
        return false;
    texts->count++;
    return true;
}

/* Names the last of `count` items. The list stays empty until one has a name. */
static bool name_last(jumble_texts *names, size_t count, const char *name)
{
    bool fits = true;
    while (fits && (name || names->count > 0) && names->count < count)
        fits = add_text(names, name && names->count + 1 == count ? name : "");
    return fits;
}

static jumble_status set_switch(bool *field, const char *name, const char *value,
                                jumble_error *error)
{
    *field = !*value || strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
    if (*field || strcmp(value, "0") == 0 || strcmp(value, "false") == 0)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "--%s is either true or false, not '%.60s'", name, value);
}

jumble_status jumble_inquiry_set(jumble_inquiry *inquiry, const char *option, const char *value,
                                 jumble_error *error)
{
    const jumble_option *row = jumble_option_find(inquiry->command, option);
    if (!row)
        return JUMBLE_INVALID(error, "%s does not take --%.60s", command_names[inquiry->command],
                              option);
    void *field = (char *)inquiry + row->offset;
    switch (row->type) {
    case JUMBLE_OPTION_SWITCH:
        return set_switch(field, option, value, error);
    case JUMBLE_OPTION_WHOLE:
        if (jumble_parse_whole(value, strlen(value), field) && *(uint64_t *)field > 0)
            return JUMBLE_OK;
        return JUMBLE_INVALID(error, "--%s takes a whole number from 1 to 2^64 - 1, not '%.60s'",
                              option, value);
    case JUMBLE_OPTION_TEXT:
        free(*(char **)field);
        return (*(char **)field = strdup(value)) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
    case JUMBLE_OPTION_TEXTS:
        return add_text(field, value) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
    default:
        return JUMBLE_INVALID(error, "regions are added one by one, not set as text");
    }
}

jumble_status jumble_inquiry_add_query(jumble_inquiry *inquiry, const char *text, const char *label,
                                       jumble_error *error)
{
    JUMBLE_TRY(jumble_inquiry_set(inquiry, "queries", text, error));
    label = label && strcmp(label, text) != 0 ? label : NULL;
    return name_last(&inquiry->labels, inquiry->queries.count, label) ? JUMBLE_OK
                                                                      : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_inquiry_add_region(jumble_inquiry *inquiry, const char *record, uint64_t start,
                                        uint64_t end, const char *name, jumble_error *error)
{
    jumble_intervals *all = &inquiry->regions;
    size_t count = all->records.count;
    all->are_given = true;
    if (!jumble_reserve(&all->starts, &all->capacities[0], count + 1, sizeof start) ||
        !jumble_reserve(&all->ends, &all->capacities[1], count + 1, sizeof end) ||
        !add_text(&all->records, record))
        return JUMBLE_NO_MEMORY(error);
    all->starts[count] = start;
    all->ends[count] = end;
    return name_last(&all->names, count + 1, name) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

void jumble_inquiry_use_regions(jumble_inquiry *inquiry)
{
    inquiry->regions.are_given = true;
}

static void free_texts(jumble_texts *texts)
{
    for (size_t i = 0; i < texts->count; i++)
        free(texts->items[i]);
    free(texts->items);
    *texts = (jumble_texts){0};
}

void jumble_inquiry_drop_queries(jumble_inquiry *inquiry)
{
    free_texts(&inquiry->queries);
    free_texts(&inquiry->labels);
}

void jumble_inquiry_free(jumble_inquiry *inquiry)
{
    if (!inquiry)
        return;
    for (const jumble_option *option = jumble_options; option->name; option++) {
        void *field = (char *)inquiry + option->offset;
        if (option->type == JUMBLE_OPTION_TEXT)
            free(*(char **)field);
        else if (option->type == JUMBLE_OPTION_TEXTS)
            free_texts(field);
    }
    free_texts(&inquiry->regions.records);
    free_texts(&inquiry->regions.names);
    free(inquiry->regions.starts);
    free(inquiry->regions.ends);
    free(inquiry);
}
