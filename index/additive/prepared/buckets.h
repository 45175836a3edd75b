/* The buckets of paper §5 and §6: the pairs (a, b), grouped by their sum.
 *
 * Keys add, so with B in order of key each a meets a range of sums in a stretch of B. A walk takes
 * the ranges in turn, and each fits the cache. A bucket keeps only the a of each pair, four bytes,
 * and a few sums share it: a query looks s - a up in any case. */
#ifndef JUMBLE_ADDITIVE_PREPARED_BUCKETS_H
#define JUMBLE_ADDITIVE_PREPARED_BUCKETS_H

#include "additive/points/roster.h"

#define JUMBLE_BUCKET_BYTES 5.0 /* per pair that is stored */

typedef struct jumble_pair {
    uint64_t key; /* of the sum */
    uint32_t row;
    uint32_t column; /* among the row's partners */
} jumble_pair;

typedef struct jumble_pairs {
    const jumble_roster *rows;
    /* Row i is paired with the keys partners[kinds[i]], which are in order. Without `kinds`, all
     * are of kind 0. */
    const jumble_keys *partners;
    const uint8_t *kinds;
    const jumble_roster *only; /* if given, leaves out the sums whose key it lacks */
    bool (*wanted)(void *context, jumble_pair pair); /* if given, leaves out others */
    void *context;
    const jumble_monitor *monitor;
} jumble_pairs;

/* Before any are left out. */
double jumble_pairs_count(const jumble_pairs *pairs);

/* Calls `visit` with the pairs of each key, which it may overwrite, until it fails. */
typedef jumble_status jumble_pair_visitor(void *context, jumble_pair *group, size_t count);
jumble_status jumble_pairs_group(const jumble_pairs *pairs, jumble_pair_visitor *visit);

/* All zeros stores none. */
typedef struct jumble_buckets {
    uint32_t *starts; /* [stored + 1] */
    uint32_t *rows;
    size_t stored; /* the buckets before this one fitted the budget */
    unsigned shift;
    bool complete;
    double mean_size; /* of the bucket of a pair */
} jumble_buckets;

/* Fails as a task of jumble_parallel does. Free the buckets also on failure. */
jumble_status jumble_buckets_make(jumble_buckets *buckets, const jumble_pairs *pairs,
                                  uint64_t budget);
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
