/* A text as the paper sees it (§4.2): A holds the vectors of the prefixes that end a window, B the
 * negated vectors of those that start one, and the windows' vectors lie in A + B. A point is a
 * length, and then the fields of text/packing.h. Both sets rise. */
#ifndef JUMBLE_STORED_PREFIXES_H
#define JUMBLE_STORED_PREFIXES_H

#include "additive/points/keys.h"
#include "text/text.h"

/* Point i of A is the prefix that ends at `offset` + i. Point i of B is the one that ends at
 * `offset` + b.count - 1 - i. */
typedef struct jumble_prefixes {
    unsigned dimension;
    uint64_t offset;
    jumble_points a;
    jumble_points b;
} jumble_prefixes;

/* For the windows within `size` symbols from `offset` on that begin at one of the first `starts`.
 * Free the prefixes also on failure. */
JUMBLE_MUST_CHECK bool jumble_prefixes_make(jumble_prefixes *prefixes, const jumble_text *text,
                                            uint64_t offset, uint64_t size, uint64_t starts);
void jumble_prefixes_free(jumble_prefixes *prefixes);

/* What the prefixes of a stretch leave of `memory` for its transform: an engine's limit, or 0. */
size_t jumble_stretch_tube_bytes(const jumble_text *text, uint64_t length, uint64_t memory);

/* The expected nanoseconds to transform a stretch of a run as one tube, or INFINITY if it is not
 * thin or would take more than `memory` bytes. On most texts the first symbols settle it. */
double jumble_stretch_tube_cost(const jumble_text *text, uint64_t offset, uint64_t length,
                                uint64_t memory);

void jumble_point_of(const jumble_text *text, const uint64_t *counts, uint64_t length,
                     int64_t *point);
/* Fills the counts that jumble_pack reads. */
void jumble_point_counts(const jumble_text *text, const int64_t *point, uint64_t *counts);

#endif
