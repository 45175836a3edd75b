/* The part of a text that one answer is about: all that the inquiry names, or a group of that. */
#ifndef JUMBLE_QUERY_EACH_PART_H
#define JUMBLE_QUERY_EACH_PART_H

#include "query/rows/cursor.h"
#include "query/search/excerpt.h"

/* All zeros may be freed. */
typedef struct jumble_parts {
    jumble_cursor *cursor;
    jumble_per per;
    jumble_groups groups;
    /* The part in hand, unless they have ended. */
    bool have_ended;
    const jumble_region *items; /* NULL for the whole text */
    size_t count;
    uint64_t positions;

    jumble_excerpt excerpt;
    uint64_t claimed;
} jumble_parts;

/* Adds the column that names the groups, if there are any, and takes the first part in hand. */
jumble_status jumble_parts_open(jumble_parts *parts, jumble_cursor *cursor, jumble_error *error);
jumble_status jumble_parts_next(jumble_parts *parts, jumble_error *error);
void jumble_parts_free(jumble_parts *parts);

/* Whether the parts are made of whole records, whose windows may wrap, and not of regions. */
static inline bool jumble_parts_are_records(const jumble_parts *parts)
{
    return !parts->cursor->regions.items;
}

/* Raises the claim to what one part takes. That of the one before is free again. */
jumble_status jumble_parts_claim(jumble_parts *parts, uint64_t bytes, jumble_error *error);

/* Claims and makes an excerpt of regions, or of records that follow each other. */
jumble_status jumble_parts_copy(jumble_parts *parts, jumble_excerpt_kind kind,
                                const jumble_region *regions, size_t count, jumble_error *error);
/* The same, with a stretch for each of the regions in hand that lies inside no other. It then has
 * their windows, and no others. With `overlaps` it has just those that the first would have again.
 */
jumble_status jumble_parts_copy_windows(jumble_parts *parts, bool overlaps, jumble_error *error);

#endif
