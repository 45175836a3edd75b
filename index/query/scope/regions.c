/* Finding an inquiry's regions, in time linear in their number and in that of the records.
 *
 * A name may hold colons, so a region's text has two readings: all of it is a name, or what follows
 * its last colon is a range. As in samtools, one must fit, and braces mark the name if both do. */
#include "query/scope/regions.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "query/language/values.h"
#include "query/scope/names.h"

#define TO_THE_END UINT64_MAX
#define LONGEST_POSITION 40 /* characters */
#define NAME_SHOWN(name) (int)JUMBLE_MIN((name).size, 200), (name).text

uint64_t jumble_regions_footprint(const jumble_inquiry *inquiry)
{
    /* The regions, their sorted copy, their areas with room to sort those, and their names. */
    size_t each =
        2 * sizeof(jumble_region) + 10 * sizeof(uint64_t) + 2 * sizeof(jumble_wanted_name);
    return each * (inquiry->region.count + inquiry->regions.records.count);
}

static struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

/* The second reading of a region's text. `range` is NULL if it has none. */
struct reading {
    struct span name;
    const char *range;
};

static struct reading split_region(const char *given)
{
    const char *brace = *given == '{' ? strrchr(given, '}') : NULL;
    if (brace && (brace[1] == ':' || !brace[1]))
        return (struct reading){{given + 1, (size_t)(brace - given - 1)}, brace + 1 + !!brace[1]};
    const char *colon = strrchr(given, ':');
    return colon ? (struct reading){{given, (size_t)(colon - given)}, colon + 1}
                 : (struct reading){span_of(given), NULL};
}

/* It may have commas between its thousands, and a unit: 1,500 is 1.5k and 1.5kb. */
static bool parse_position(struct span text, uint64_t *position)
{
    char plain[LONGEST_POSITION + 2] = "";
    size_t size = 0;
    if (text.size > LONGEST_POSITION || !isdigit((uint8_t)*text.text))
        return false;
    for (size_t i = 0; i < text.size; i++)
        if (text.text[i] != ',' || strspn(text.text + i + 1, "0123456789") < 2)
            plain[size++] = text.text[i];
    if (strchr("kKmMgG", plain[size - 1]))
        plain[size++] = 'b';
    return jumble_length_parse((struct span){plain, size}, position);
}

/* Reads FIRST-LAST, of which either may be left out. Both are from 1. */
static bool parse_range(const char *range, uint64_t *first, uint64_t *last)
{
    const char *dash = strchrnul(range, '-');
    struct span ends[2] = {trimmed(range, dash), trimmed(dash + !!*dash, range + strlen(range))};
    *first = 1;
    *last = TO_THE_END;
    return (ends[0].size == 0 || parse_position(ends[0], first)) &&
           (ends[1].size == 0 || parse_position(ends[1], last));
}

struct finding {
    jumble_regions *regions;
    jumble_wanted_names names;
    size_t cut_count;
};

static jumble_status find_record(const struct finding *finding, struct span name, uint64_t *record,
                                 jumble_error *error)
{
    const jumble_text *text = finding->regions->text;
    const jumble_wanted_name *found = jumble_names_get(&finding->names, name);
    *record = found->record;
    if (found->bearers == 1)
        return JUMBLE_OK;
    if (found->bearers > 1)
        return JUMBLE_INVALID(
            error, "%" PRIu64 " records are named '%.*s', so give them names of their own",
            found->bearers, NAME_SHOWN(name));
    const char *near = jumble_name_near(text, name);
    if (near)
        return JUMBLE_INVALID(error, "there is no record '%.*s'; did you mean '%.200s'?",
                              NAME_SHOWN(name), near);
    return JUMBLE_INVALID(error, "there is no record '%.*s'; the first is named '%.200s'",
                          NAME_SHOWN(name),
                          text->size.records ? jumble_text_record_name(text, 0) : "");
}

static jumble_status read_text(const struct finding *finding, const char *given,
                               jumble_region *region, jumble_error *error)
{
    struct reading split = split_region(given);
    uint64_t first = 1;
    bool has_range = split.range && parse_range(split.range, &first, &region->end);
    bool has_name = split.range && jumble_names_get(&finding->names, split.name)->bearers > 0;
    bool is_name = jumble_names_get(&finding->names, span_of(given))->bearers > 0;
    if (is_name && has_name && has_range && *given != '{')
        return JUMBLE_INVALID(
            error, "it is a record, and also part of one: write {%.200s} or {%.*s}:%.60s", given,
            NAME_SHOWN(split.name), split.range);
    if (is_name || !(has_range || has_name)) {
        *region = (jumble_region){0, 0, TO_THE_END};
        return find_record(finding, span_of(given), &region->record, error);
    }
    if (!has_range)
        return JUMBLE_INVALID(error, "'%.60s' is no range: write NAME:FIRST-LAST, as in %.*s:1-100",
                              split.range, NAME_SHOWN(split.name));
    JUMBLE_TRY(find_record(finding, split.name, &region->record, error));
    if (first == 0)
        return JUMBLE_INVALID(error, "positions count from 1 here, and from 0 only in BED");
    if (first > region->end)
        return JUMBLE_INVALID(error, "its first position is after its last");
    region->start = first - 1;
    return JUMBLE_OK;
}

static jumble_status read_row(const struct finding *finding, size_t row, jumble_region *region,
                              jumble_error *error)
{
    const jumble_intervals *bed = &finding->regions->inquiry->regions;
    *region = (jumble_region){0, bed->starts[row], bed->ends[row]};
    JUMBLE_TRY(find_record(finding, span_of(bed->records.items[row]), &region->record, error));
    return region->start <= region->end ? JUMBLE_OK
                                        : JUMBLE_INVALID(error, "its start is after its end");
}

/* Puts the region, as it was given, before what is said of it. */
static void point_at(const jumble_inquiry *inquiry, size_t number, const char *remark,
                     jumble_error *message)
{
    const jumble_intervals *bed = &inquiry->regions;
    size_t row = number - inquiry->region.count;
    if (number < inquiry->region.count)
        jumble_error_set(message, JUMBLE_INVALID_ARGUMENT, "region '%.200s': %s",
                         inquiry->region.items[number], remark);
    else
        jumble_error_set(message, JUMBLE_INVALID_ARGUMENT,
                         "region %zu of the BED (%.200s %" PRIu64 " %" PRIu64 "): %s", row + 1,
                         bed->records.items[row], bed->starts[row], bed->ends[row], remark);
}

/* Cuts a region at its record's end, unless nothing would be left. */
static jumble_status fit_region(struct finding *finding, size_t number, jumble_error *error)
{
    jumble_regions *regions = finding->regions;
    jumble_region *region = &regions->items[number];
    uint64_t length = jumble_text_places(regions->text, region->record);
    bool is_open = number < regions->inquiry->region.count && region->end == TO_THE_END;
    if (region->end <= length)
        return JUMBLE_OK;
    if (region->start >= length && !(is_open && region->start == 0))
        return JUMBLE_INVALID(error, "it lies past the end of its record, whose length is %" PRIu64,
                              length);
    region->end = length;
    if (is_open || finding->cut_count++ > 0)
        return JUMBLE_OK;
    jumble_error warning;
    jumble_error_set(&warning, JUMBLE_OK,
                     "it was cut at the end of its record, whose length is %" PRIu64, length);
    point_at(regions->inquiry, number, warning.message, &warning);
    memcpy(regions->warning, warning.message, sizeof regions->warning);
    return JUMBLE_OK;
}

static bool want_names(jumble_wanted_names *names, const jumble_inquiry *inquiry)
{
    bool fits = true;
    for (size_t i = 0; fits && i < inquiry->region.count; i++)
        fits = jumble_names_want(names, span_of(inquiry->region.items[i])) &&
               jumble_names_want(names, split_region(inquiry->region.items[i]).name);
    for (size_t i = 0; fits && i < inquiry->regions.records.count; i++)
        fits = jumble_names_want(names, span_of(inquiry->regions.records.items[i]));
    return fits;
}

static jumble_status find_all(struct finding *finding, jumble_error *error)
{
    jumble_regions *regions = finding->regions;
    const jumble_texts *texts = &regions->inquiry->region;
    if (!want_names(&finding->names, regions->inquiry))
        return JUMBLE_NO_MEMORY(error);
    jumble_names_find(&finding->names, regions->text);
    for (size_t i = 0; i < regions->count; i++) {
        jumble_error cause;
        jumble_status status =
            i < texts->count ? read_text(finding, texts->items[i], &regions->items[i], &cause)
                             : read_row(finding, i - texts->count, &regions->items[i], &cause);
        if (status == JUMBLE_OK && fit_region(finding, i, &cause) == JUMBLE_OK)
            continue;
        point_at(regions->inquiry, i, cause.message, error);
        return JUMBLE_INVALID_ARGUMENT;
    }
    size_t used = strlen(regions->warning);
    if (finding->cut_count > 1)
        snprintf(regions->warning + used, sizeof regions->warning - used,
                 "; in all, %zu regions were cut", finding->cut_count);
    return JUMBLE_OK;
}

static jumble_status turn_to_positions(jumble_regions *regions, jumble_error *error)
{
    if (!(regions->given = jumble_allocate(regions->count, sizeof *regions->given)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < regions->count; i++) {
        jumble_region *region = &regions->items[i];
        regions->given[i] = *region;
        region->start = jumble_text_position(regions->text, region->record, region->start);
        region->end = jumble_text_position(regions->text, region->record, region->end);
    }
    return JUMBLE_OK;
}

jumble_status jumble_regions_of(jumble_regions *regions, const jumble_text *text,
                                const jumble_inquiry *inquiry, jumble_error *error)
{
    *regions = (jumble_regions){.text = text, .inquiry = inquiry, .count = text->size.records};
    if (!jumble_inquiry_has_regions(inquiry))
        return JUMBLE_OK;
    regions->count = inquiry->region.count + inquiry->regions.records.count;
    if (!(regions->items = jumble_allocate(regions->count, sizeof *regions->items)))
        return JUMBLE_NO_MEMORY(error);
    struct finding finding = {.regions = regions};
    jumble_status status = find_all(&finding, error);
    free(finding.names.slots);
    return status == JUMBLE_OK && text->skipped ? turn_to_positions(regions, error) : status;
}

void jumble_regions_free(jumble_regions *regions)
{
    free(regions->items);
    free(regions->given);
}

static bool append(jumble_buffer *buffer, const char *text)
{
    return jumble_buffer_append(buffer, text, strlen(text));
}

bool jumble_regions_name(const jumble_regions *regions, size_t number, jumble_buffer *name)
{
    const jumble_inquiry *inquiry = regions->inquiry;
    jumble_region region = jumble_regions_given(regions, number);
    const char *record = jumble_text_record_name(regions->text, region.record);
    if (!regions->items)
        return append(name, record);
    if (number < inquiry->region.count)
        return append(name, inquiry->region.items[number]);
    size_t row = number - inquiry->region.count;
    if (row < inquiry->regions.names.count && *inquiry->regions.names.items[row])
        return append(name, inquiry->regions.names.items[row]);
    char place[48];
    snprintf(place, sizeof place, ":%" PRIu64 "-%" PRIu64, region.start + 1, region.end);
    return append(name, record) && append(name, place);
}
