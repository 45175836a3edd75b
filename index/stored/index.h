/* What an index is made of. */
#ifndef JUMBLE_STORED_INDEX_H
#define JUMBLE_STORED_INDEX_H

#include "stored/boundary/boundary.h"
#include "stored/classes/classes.h"
#include "stored/filter/bounds.h"
#include "stored/filter/fingerprints.h"
#include "stored/popularity/split.h"

enum {
    JUMBLE_PART_BOUNDS = 1,
    JUMBLE_PART_BOUNDARY = 2,     /* two symbols */
    JUMBLE_PART_FINGERPRINTS = 4, /* three or more */
    JUMBLE_PART_SPLIT = 8,        /* likewise */
    JUMBLE_PART_CLASSES = 16,     /* likewise, if any were asked for */
    JUMBLE_PART_BUCKETS = 32      /* of the split, if it stores any */
};

struct jumble_index {
    uint64_t parts; /* none for JUMBLE_METHOD_SCAN */
    uint64_t seed;
    jumble_bounds bounds;
    jumble_boundary boundary;
    jumble_fingerprints fingerprints;
    jumble_text_split split;
    jumble_classes classes;
};

static inline bool jumble_index_has(const jumble_index *index, uint64_t part)
{
    return index && (index->parts & part);
}

/* Reads what a saved index says of its stored buckets, which is among its first bytes. */
jumble_status jumble_saved_index_buckets(jumble_source *source, jumble_bucket_stats *buckets,
                                         jumble_error *error);

#endif
