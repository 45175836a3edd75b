/* The buckets of paper §5 and §6: the pairs, grouped by their sum, as far as a budget goes.
 *
 * A bucket keeps only the row of each pair, four bytes, and a few sums share it: a query tests each
 * row in any case. So a bucket that is not stored is found again by testing every row. The ranges
 * are stored in order, each whole or not at all, in time linear in their pairs. */
#ifndef JUMBLE_ADDITIVE_SPLIT_BUCKETS_H
#define JUMBLE_ADDITIVE_SPLIT_BUCKETS_H

#include "additive/split/pairs.h"

#define JUMBLE_BUCKET_BYTES 5.0 /* per pair that is stored */

/* All zeros stores none. */
typedef struct jumble_buckets {
    uint32_t *starts; /* [stored + 1] */
    uint32_t *rows;   /* each bucket's in the order in which they were listed */
    size_t stored;    /* the buckets before this one fitted the budget */
    unsigned shift;   /* from a key to its bucket */
    bool complete;
    double mean_size; /* of the bucket of a pair */
} jumble_buckets;

typedef struct jumble_bucket_plan {
    jumble_pairs pairs;
    /* The top bits of a key are the number of its range, and the others are as good as random. */
    unsigned range_bits;
    double keys;     /* about how many buckets a range should have */
    double expected; /* pairs in all, or 0 if that is not known */
    uint64_t budget;
} jumble_bucket_plan;

/* Fails as a task of jumble_parallel does. Free the buckets also on failure. */
jumble_status jumble_buckets_make(jumble_buckets *buckets, const jumble_bucket_plan *plan);
uint64_t jumble_buckets_bytes(const jumble_buckets *buckets);
void jumble_buckets_free(jumble_buckets *buckets);

/* Asks for the cache line that tells where a bucket is, or with `rows` for its first rows. */
static inline void jumble_bucket_prefetch(const jumble_buckets *buckets, uint64_t key, bool rows)
{
    size_t number = key >> buckets->shift;
    if (number < buckets->stored)
        __builtin_prefetch(rows ? buckets->rows + buckets->starts[number]
                                : buckets->starts + number);
}

/* Rows among which are those of all the pairs with this key. NULL if the bucket is not stored. */
static inline const uint32_t *jumble_bucket(const jumble_buckets *buckets, uint64_t key,
                                            size_t *count)
{
    size_t number = key >> buckets->shift;
    if (number >= buckets->stored)
        return NULL;
    *count = buckets->starts[number + 1] - buckets->starts[number];
    return buckets->rows + buckets->starts[number];
}

#endif
