/* What the modes of `measure` share. A failure ends the program. */
#ifndef BENCH_HARNESS_H
#define BENCH_HARNESS_H

#include "base/clock.h"
#include "baselines.h"
#include "stored/index.h"

extern jumble_error error;

void require(bool condition, const char *message);
#define MUST(call) require((call) == JUMBLE_OK, error.message)

void *allocate(size_t count, size_t size);
void keep_best(double *best, double started);
long peak_bytes(void);
/* Those of the instruction set that the library uses. */
const struct baselines *baselines(void);

jumble_text *read_text(char *source, const char *alphabet_name);
jumble_index *build(const jumble_text *text, jumble_build_options options,
                    jumble_build_stats *stats);

/* Vectors of windows of `least` up to `most` symbols. In every other one, a symbol is swapped for
 * another, so that it misses its window by one. */
uint64_t *draw_vectors(const jumble_text *text, size_t vectors, uint64_t least, uint64_t most);

#endif
