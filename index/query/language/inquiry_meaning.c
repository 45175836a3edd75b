/* What an inquiry's options mean, and which go together, whatever the dataset. */
#include "base/error.h"
#include "query/language/inquiry.h"
#include "query/language/values.h"

jumble_per jumble_inquiry_per(const jumble_inquiry *inquiry)
{
    static const char *const names[] = {
        [JUMBLE_PER_RECORD] = "record", [JUMBLE_PER_REGION] = "region", [JUMBLE_PER_FILE] = "file"};
    for (jumble_per per = JUMBLE_PER_RECORD; inquiry->per && per <= JUMBLE_PER_FILE; per++)
        if (strcmp(inquiry->per, names[per]) == 0)
            return per;
    return JUMBLE_PER_DATASET;
}

bool jumble_shown_next(const jumble_inquiry *inquiry, jumble_shown_names *names, struct span *name)
{
    const jumble_texts *lists =
        inquiry->command == JUMBLE_TRACK ? &inquiry->measures : &inquiry->show;
    if (!names->rest && names->next == lists->count)
        return false;
    if (!names->rest)
        names->rest = lists->items[names->next++];
    *name = next_item(&names->rest);
    return true;
}

bool jumble_inquiry_shows(const jumble_inquiry *inquiry, const char *name)
{
    struct span shown;
    for (jumble_shown_names names = {0}; jumble_shown_next(inquiry, &names, &shown);)
        if (shown.size == strlen(name) && memcmp(shown.text, name, shown.size) == 0)
            return true;
    return false;
}

static bool any_names_case(char *const *texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (texts[i] && strcasestr(texts[i], "lower"))
            return true;
    return false;
}

static bool needs_case(const jumble_inquiry *inquiry)
{
    return inquiry->hard_mask || any_names_case(&inquiry->by, 1) ||
           any_names_case(inquiry->queries.items, inquiry->queries.count) ||
           any_names_case(inquiry->measures.items, inquiry->measures.count) ||
           any_names_case(inquiry->show.items, inquiry->show.count);
}

unsigned jumble_inquiry_extras(const jumble_inquiry *inquiry)
{
    bool gets = inquiry->command == JUMBLE_GET;
    /* An enzyme must tell a stop, which ends a protein, from other breaks. */
    bool spells = gets || inquiry->command == JUMBLE_SCREEN || inquiry->enzyme ||
                  jumble_inquiry_shows(inquiry, "seq");
    bool describes = (gets && !jumble_inquiry_has_regions(inquiry)) ||
                     jumble_inquiry_shows(inquiry, "description");
    return (spells || needs_case(inquiry) ? JUMBLE_EXTRA_LETTERS : 0U) |
           (describes ? JUMBLE_EXTRA_DESCRIPTIONS : 0U);
}

static jumble_status parse_tile(const char *option, const char *text, uint64_t *length,
                                jumble_error *error)
{
    if (jumble_length_parse((struct span){text, strlen(text)}, length) && *length > 0)
        return JUMBLE_OK;
    return JUMBLE_INVALID(
        error, "--%s takes a length of 1 or more, such as 500 or 1kb, not '%.60s'", option, text);
}

jumble_status jumble_inquiry_tiles(const jumble_inquiry *inquiry, uint64_t *window, uint64_t *step,
                                   jumble_error *error)
{
    *window = *step = UINT64_MAX;
    if (!inquiry->window)
        return JUMBLE_INVALID(error, "track needs --window: a length such as 1kb, or all for a row "
                                     "per record or region");
    if (strcmp(inquiry->window, "all") == 0)
        return inquiry->step ? JUMBLE_INVALID(error, "--window all takes no --step") : JUMBLE_OK;
    if (inquiry->per)
        return JUMBLE_INVALID(error, "track takes --per only with --window all");
    JUMBLE_TRY(parse_tile("window", inquiry->window, window, error));
    *step = *window;
    return inquiry->step ? parse_tile("step", inquiry->step, step, error) : JUMBLE_OK;
}

static jumble_status check_shown(const jumble_inquiry *inquiry, jumble_error *error)
{
    struct span all[JUMBLE_MAX_SHOWN];
    struct span name;
    size_t count = 0;
    for (jumble_shown_names names = {0}; jumble_shown_next(inquiry, &names, &name);) {
        if (count == JUMBLE_MAX_SHOWN)
            return JUMBLE_INVALID(error, "at most %d columns can be shown", JUMBLE_MAX_SHOWN);
        if (name.size == 0)
            return JUMBLE_INVALID(error, "a column has no name: leave out the comma");
        for (size_t i = 0; i < count; i++)
            if (all[i].size == name.size && memcmp(all[i].text, name.text, name.size) == 0)
                return JUMBLE_INVALID(error, "the column %.*s is given twice", SPAN_SHOWN(name));
        all[count++] = name;
    }
    if (inquiry->command == JUMBLE_TRACK && count == 0)
        return JUMBLE_INVALID(error, "track needs a measure, such as GC%%");
    if (jumble_inquiry_shows(inquiry, "region") && !jumble_inquiry_has_regions(inquiry))
        return JUMBLE_INVALID(error, "the column region needs --region or --regions");
    return JUMBLE_OK;
}

static jumble_status check_scope(const jumble_inquiry *inquiry, jumble_error *error)
{
    const jumble_intervals *regions = &inquiry->regions;
    if (inquiry->per && jumble_inquiry_per(inquiry) == JUMBLE_PER_DATASET)
        return JUMBLE_INVALID(error, "--per takes record, region or file, not '%.60s'",
                              inquiry->per);
    if (jumble_inquiry_per(inquiry) == JUMBLE_PER_REGION && !jumble_inquiry_has_regions(inquiry))
        return JUMBLE_INVALID(error, "--per region needs --region or --regions");
    if (regions->names.count > 0 && regions->names.count != regions->records.count)
        return JUMBLE_INVALID(error, "there are %zu regions, but %zu names", regions->records.count,
                              regions->names.count);
    return JUMBLE_OK;
}

jumble_status jumble_inquiry_check(const jumble_inquiry *inquiry, jumble_error *error)
{
    if (inquiry->labels.count > 0 && inquiry->labels.count != inquiry->queries.count)
        return JUMBLE_INVALID(error, "there are %zu queries, but %zu labels",
                              inquiry->queries.count, inquiry->labels.count);
    if (inquiry->merge && inquiry->merge_all)
        return JUMBLE_INVALID(error, "give --merge or --merge-all, not both");
    if (inquiry->command == JUMBLE_FIND && inquiry->trim && !inquiry->merge && !inquiry->merge_all)
        return JUMBLE_INVALID(error, "--trim cuts merged regions: add --merge or --merge-all");
    if (inquiry->command == JUMBLE_TOP && !inquiry->by)
        return JUMBLE_INVALID(error, "top needs --by MEASURE, such as --by GC%% or --by len");
    if (inquiry->command == JUMBLE_SEGMENTS && (!inquiry->by || inquiry->queries.count > 1))
        return JUMBLE_INVALID(
            error, "segments needs a sum to score by, such as GC-AT, and takes one filter");
    if (inquiry->details + inquiry->offences + inquiry->curves > 1)
        return JUMBLE_INVALID(error, "ask for only one of details, offences and curves at a time");
    if (inquiry->command == JUMBLE_TRACK)
        JUMBLE_TRY(jumble_inquiry_tiles(inquiry, &(uint64_t){0}, &(uint64_t){0}, error));
    JUMBLE_TRY(check_shown(inquiry, error));
    return check_scope(inquiry, error);
}
