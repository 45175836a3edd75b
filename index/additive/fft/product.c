#include "additive/fft/product.h"

#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"

#define MAX_BLOCKS JUMBLE_MAX_BLOCKS
#define CACHED_BLOCK_BITS 14
#define CHUNK JUMBLE_CHUNK
#define CHUNKS_PER_TASK 128

static jumble_complex *slot(const jumble_product *product, size_t number)
{
    return product->slots + number * product->stride;
}

static size_t slot_count(const jumble_product *product)
{
    return product->blocks[0] + product->blocks[1];
}

static size_t slot_bytes(const jumble_product *product)
{
    return slot_count(product) * product->stride * sizeof(jumble_complex);
}

static jumble_status forward(void *context, size_t task, unsigned worker)
{
    (void)worker;
    jumble_product *product = context;
    bool second = task >= product->blocks[0];
    size_t block = (size_t)1 << product->block_bits;
    uint64_t from = (task - (second ? product->blocks[0] : 0)) * block;
    jumble_complex *numbers = slot(product, task);
    product->filled[task] = product->fill(product->context, second, from, block, numbers);
    if (!product->filled[task])
        return JUMBLE_OK;
    memset(numbers + block, 0, block * sizeof *numbers);
    jumble_spectra_transform(&product->engine->spectra, product->block_bits + 1, false, numbers);
    return jumble_go_on(product->engine->monitor, 0);
}

static jumble_status multiply(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const jumble_product *product = context;
    size_t a_blocks = product->blocks[0];
    size_t end = JUMBLE_MIN((task + 1) * CHUNKS_PER_TASK * CHUNK, (size_t)2 << product->block_bits);
    for (size_t at = task * CHUNKS_PER_TASK * CHUNK; at < end; at += CHUNK) {
        jumble_chunk in[2 * MAX_BLOCKS];
        for (size_t i = 0; i < slot_count(product); i++) {
            const jumble_complex *from = slot(product, i) + at;
            for (size_t j = 0; j < CHUNK; j++) {
                in[i].re[j] = product->filled[i] ? from[j].re : 0;
                in[i].im[j] = product->filled[i] ? from[j].im : 0;
            }
        }
        for (size_t m = product->first_sum; m < product->end_sum; m++) {
            size_t first = m + 1 - JUMBLE_MIN(m + 1, product->blocks[1]);
            jumble_chunk sum;
            product->engine->kernels->convolve(in + first, in + a_blocks + m - first,
                                               JUMBLE_MIN(m + 1, a_blocks) - first, &sum);
            jumble_complex *to = slot(product, m) + at;
            for (size_t j = 0; j < CHUNK; j++)
                to[j] = (jumble_complex){sum.re[j], sum.im[j]};
        }
    }
    return jumble_go_on(product->engine->monitor, 0);
}

/* A sum's two halves overlap its neighbours, so even and odd sums take turns. */
static jumble_status add_sum(const jumble_product *product, size_t m)
{
    jumble_complex *numbers = slot(product, m);
    size_t block = (size_t)1 << product->block_bits;
    jumble_spectra_transform(&product->engine->spectra, product->block_bits + 1, true, numbers);
    uint64_t from = JUMBLE_MAX(m * block, product->first);
    uint64_t end = JUMBLE_MIN((m + 2) * block, product->end);
    product->add(product->context, from, end - from, numbers + (from - m * block),
                 1 / (double)(2 * block));
    return jumble_go_on(product->engine->monitor, 0);
}

static jumble_status add_even_sum(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const jumble_product *product = context;
    return add_sum(product, product->first_sum + 2 * task);
}

static jumble_status add_odd_sum(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const jumble_product *product = context;
    return add_sum(product, product->first_sum + 2 * task + 1);
}

size_t jumble_product_lay_out(jumble_product *product)
{
    uint64_t span = JUMBLE_MAX(product->span[0], product->span[1]);
    unsigned bits = 4; /* a slot is at least a chunk */
    while (span > (bits < CACHED_BLOCK_BITS ? 1U : MAX_BLOCKS) * (UINT64_C(1) << bits))
        bits++;
    product->block_bits = bits;
    product->stride =
        ((size_t)2 << bits) + 2 * CHUNK + 4; /* so that slots do not share cache sets */
    for (size_t i = 0; i < 2; i++)
        product->blocks[i] = ((product->span[i] - 1) >> bits) + 1;
    product->first_sum = JUMBLE_MAX(product->first >> bits, 1) - 1;
    product->end_sum = JUMBLE_MIN(((product->end - 1) >> bits) + 1, slot_count(product) - 1);
    product->threads =
        (unsigned)JUMBLE_MIN(product->engine->threads, (slot_count(product) + 3) / 4);
    return slot_bytes(product);
}

void *jumble_product_prepare(jumble_product *product, size_t extra)
{
    product->slots = jumble_spectra_prepare(&product->engine->spectra, product->block_bits + 1,
                                            slot_bytes(product) + extra);
    return product->slots ? (uint8_t *)product->slots + slot_bytes(product) : NULL;
}

jumble_status jumble_product_run(jumble_product *product)
{
    size_t sums = product->end_sum - product->first_sum;
    const struct {
        jumble_task *run;
        size_t tasks;
    } stages[] = {
        {forward, slot_count(product)},
        {multiply, (((size_t)2 << product->block_bits) - 1) / (CHUNKS_PER_TASK * CHUNK) + 1},
        {add_even_sum, (sums + 1) / 2},
        {add_odd_sum, sums / 2},
    };
    for (size_t i = 0; i < JUMBLE_COUNT_OF(stages); i++)
        JUMBLE_TRY(jumble_parallel(product->threads, stages[i].tasks, stages[i].run, product));
    product->engine->transforms++;
    return JUMBLE_OK;
}
