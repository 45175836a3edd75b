/* The inner loops of the simple methods that jumble_sums.h is measured against. */
#ifndef BENCH_SUM_BASELINES_H
#define BENCH_SUM_BASELINES_H

#include <stddef.h>
#include <stdint.h>

#define TILE_SUMS 1024

struct sum_baselines {
    /* By lanes of 16, 32 and 64 bits: least[k] falls to rows[i] + columns[k - i], for k below
     * TILE_SUMS. */
    void (*min_plus[3])(const void *rows, size_t count, const void *columns, void *least);
};

extern const struct sum_baselines sum_baselines_portable, sum_baselines_avx2, sum_baselines_avx512;

#endif
