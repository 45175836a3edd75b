/* The regions that an inquiry names, found in a text, and the groups that "per" makes of them. */
#ifndef JUMBLE_QUERY_SCOPE_REGIONS_H
#define JUMBLE_QUERY_SCOPE_REGIONS_H

#include "query/language/inquiry.h"
#include "query/language/model.h"
#include "text/text.h"

/* All zeros may be freed. */
typedef struct jumble_regions {
    const jumble_text *text;
    const jumble_inquiry *inquiry;
    /* In the order in which they were given: "region" first. NULL stands for each whole record. */
    jumble_region *items;
    jumble_region *given; /* the same in places (text/skipped.h), or NULL if those are positions */
    size_t count;         /* also then */
    char warning[JUMBLE_MESSAGE_SIZE]; /* empty, or of regions that had to be cut */
} jumble_regions;

uint64_t jumble_regions_footprint(const jumble_inquiry *inquiry);
/* The caller frees the regions, also on failure. */
jumble_status jumble_regions_of(jumble_regions *regions, const jumble_text *text,
                                const jumble_inquiry *inquiry, jumble_error *error);
void jumble_regions_free(jumble_regions *regions);

static inline jumble_region jumble_regions_at(const jumble_regions *regions, size_t number)
{
    return regions->items ? regions->items[number]
                          : (jumble_region){number, 0, regions->text->records[number].length};
}

/* The same in places. */
static inline jumble_region jumble_regions_given(const jumble_regions *regions, size_t number)
{
    return regions->given   ? regions->given[number]
           : regions->items ? regions->items[number]
                            : (jumble_region){number, 0, jumble_text_places(regions->text, number)};
}

/* Appends what a region is called: its name in BED, or its text as it was given, or else
 * record:first-last. A whole record has the record's name. */
JUMBLE_MUST_CHECK bool jumble_regions_name(const jumble_regions *regions, size_t number,
                                           jumble_buffer *name);

/* Goes through the groups: regions in their order, records and files in the text's. With regions,
 * a record or a file that has none is left out. Start from all zeros, and free it. */
typedef struct jumble_groups {
    const jumble_region *items; /* of the group in hand, by record and start. They may overlap */
    size_t count;
    jumble_buffer name;
    size_t next; /* how many regions the groups so far have had */
    jumble_region *room;
    size_t capacity;
} jumble_groups;

/* After the last group, `count` is 0. `per` is not JUMBLE_PER_DATASET. */
jumble_status jumble_groups_next(jumble_groups *groups, const jumble_regions *regions,
                                 jumble_per per, jumble_error *error);
void jumble_groups_free(jumble_groups *groups);

#endif
