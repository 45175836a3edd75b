/* The modes of `measure` that time exists and count on three or more symbols. */
#ifndef BENCH_QUERIES_H
#define BENCH_QUERIES_H

#include "jumble.h"

/* `zones` holds the least and greatest length of each, and then 0. */
void measure_singles(const jumble_text *text, uint64_t budget, const uint64_t *zones);
void measure_buckets(const jumble_text *text, uint64_t budget, const uint64_t *zones);
void measure_batch(const jumble_text *text, size_t vectors, uint64_t least, uint64_t most);

#endif
