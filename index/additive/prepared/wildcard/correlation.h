/* The shifts u for which u + q is a key of a text for every key q of a pattern (paper §8). It takes
 * about O(N) for any pattern, given a hash family that is pseudo-perfect for the text's N keys. */
#ifndef JUMBLE_ADDITIVE_PREPARED_WILDCARD_CORRELATION_H
#define JUMBLE_ADDITIVE_PREPARED_WILDCARD_CORRELATION_H

#include "additive/call.h"
#include "additive/fft/hash.h"

/* The keys of a text, which are distinct and below `range`. */
typedef struct jumble_key_text {
    jumble_keys keys;
    uint64_t range;
} jumble_key_text;

/* About how many buckets a function has. */
double jumble_correlation_size(const jumble_key_text *text);
/* In nanoseconds. */
double jumble_correlation_family_cost(const jumble_key_text *text);
/* Fails as a task of jumble_parallel does. Free the family also on failure. */
jumble_status jumble_correlation_family(jumble_engine *engine, const jumble_key_text *text,
                                        jumble_family *family);

/* The nanoseconds for a pattern of so many keys. Without a family it is the least. */
double jumble_correlation_cost(const jumble_key_text *text, const jumble_family *family,
                               size_t pattern_keys);
/* Keeps the shifts that match. The pattern's keys are distinct, as are the shifts, and no sum of
 * the two reaches the range. */
jumble_status jumble_correlation_match(jumble_engine *engine, const jumble_key_text *text,
                                       const jumble_family *family, jumble_keys pattern,
                                       jumble_keys *shifts);

#endif
