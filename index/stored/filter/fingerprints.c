#include "stored/filter/fingerprints.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "base/random.h"

#define BLOCKS_PER_TASK 16384 /* 2 MiB of sums, a huge page */

/* What four symbols add: before each of them, and in all. */
struct quad {
    uint16_t before[4];
    uint16_t total;
};

struct build {
    const jumble_fingerprints *fingerprints;
    const jumble_text *text;
    const jumble_monitor *monitor;
    struct quad quads[256]; /* by four bits of plane 0, below four of plane 1 */
};

void jumble_fingerprints_draw(jumble_fingerprints *fingerprints, uint64_t seed)
{
    for (size_t symbol = 0; symbol < JUMBLE_MAX_SYMBOLS; symbol++)
        fingerprints->weight[symbol] = (uint16_t)jumble_random(&seed);
}

uint16_t jumble_fingerprint_of(const jumble_fingerprints *fingerprints, const uint64_t *counts,
                               uint32_t dimension)
{
    uint64_t sum = 0;
    for (uint32_t symbol = 0; symbol < dimension; symbol++)
        sum += counts[symbol] * fingerprints->weight[symbol];
    return (uint16_t)sum;
}

static void make_quads(struct build *build)
{
    for (unsigned bits = 0; bits < 256; bits++) {
        struct quad *quad = &build->quads[bits];
        for (unsigned i = 0; i < 4; i++) {
            quad->before[i] = quad->total;
            quad->total += build->fingerprints->weight[(bits >> i & 1) | (bits >> (i + 3) & 2)];
        }
    }
}

static uint16_t sum_planes(const struct build *build, size_t block, uint16_t sum,
                           uint16_t *restrict out)
{
    uint64_t low = build->text->planes[0].words[block];
    uint64_t high = build->text->planes[1].words[block];
    for (size_t at = 0; at < 64; at += 4, low >>= 4, high >>= 4) {
        const struct quad *quad = &build->quads[(low & 15) | (high & 15) << 4];
        for (size_t i = 0; i < 4; i++)
            out[at + i] = (uint16_t)(sum + quad->before[i]);
        sum += quad->total;
    }
    return sum;
}

static uint16_t sum_codes(const struct build *build, size_t block, uint16_t sum,
                          uint16_t *restrict out)
{
    const uint8_t *codes = build->text->codes.data + block * 64;
    for (size_t i = 0; i < 64; i++) {
        out[i] = sum;
        sum += build->fingerprints->weight[codes[i]];
    }
    return sum;
}

static jumble_status sum_blocks(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const struct build *build = context;
    const jumble_text *text = build->text;
    size_t blocks = text->size.symbols / 64 + 1;
    size_t first = task * BLOCKS_PER_TASK;
    if (!jumble_proceed(build->monitor, (double)first / (double)blocks))
        return JUMBLE_CANCELLED;
    uint64_t before[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, 0, first * 64, before);
    uint16_t sum = jumble_fingerprint_of(build->fingerprints, before, text->alphabet.size);
    for (size_t block = first; block < JUMBLE_MIN(first + BLOCKS_PER_TASK, blocks); block++) {
        uint16_t *out = build->fingerprints->prefix + block * 64;
        sum = jumble_text_is_planar(text) ? sum_planes(build, block, sum, out)
                                          : sum_codes(build, block, sum, out);
    }
    return JUMBLE_OK;
}

jumble_status jumble_fingerprints_sum(jumble_fingerprints *fingerprints, const jumble_text *text,
                                      unsigned threads, const jumble_monitor *monitor,
                                      jumble_error *error)
{
    fingerprints->storage = jumble_allocate(text->size.symbols + 129 + 32, sizeof(uint16_t));
    if (!fingerprints->storage)
        return JUMBLE_NO_MEMORY(error);
    fingerprints->prefix = fingerprints->storage + -(uintptr_t)fingerprints->storage % 64 / 2;
    struct build build = {.fingerprints = fingerprints, .text = text, .monitor = monitor};
    make_quads(&build);
    size_t tasks = text->size.symbols / 64 / BLOCKS_PER_TASK + 1;
    return jumble_task_outcome(jumble_parallel(threads, tasks, sum_blocks, &build), error);
}

void jumble_fingerprints_free(jumble_fingerprints *fingerprints)
{
    free(fingerprints->storage);
    fingerprints->storage = fingerprints->prefix = NULL;
}
