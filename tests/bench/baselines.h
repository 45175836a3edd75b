/* The simple methods that the index is measured against. */
#ifndef BENCH_BASELINES_H
#define BENCH_BASELINES_H

#include <stddef.h>
#include <stdint.h>

#define TILE_LENGTHS 256

struct extremes {
    int32_t least;
    int32_t greatest;
};

struct baselines {
    /* One length of the quadratic loop: a pass over prefix[0..size]. */
    struct extremes (*one_length)(const int32_t *prefix, size_t size, size_t length);
    /* TILE_LENGTHS lengths from `first` on, over starts that stay in the first-level cache. */
    void (*tile_of_lengths)(const int32_t *prefix, size_t size, size_t first, struct extremes *out);
    /* The first of `starts` windows, from `from` on, that has this fingerprint; else `starts`. */
    size_t (*next_fingerprint)(const uint16_t *prefix, size_t from, size_t starts, size_t length,
                               uint16_t target);
};

extern const struct baselines baselines_portable, baselines_avx2, baselines_avx512;

#endif
