#include "additive/fft/product.h"

#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/transform.h"

#define MAX_BLOCKS JUMBLE_MAX_BLOCKS
#define CACHED_BLOCK_BITS 14
#define CHUNK JUMBLE_CHUNK
#define CHUNKS_PER_TASK 128

static jumble_complex *slot(const jumble_product *product, size_t number)
{
    return product->slots + number * product->stride;
}

/* A mirrored operand has no slots, and the result's first half, which is left out, needs none. */
static size_t first_slot(const jumble_product *product)
{
    return product->mirrored ? product->blocks[0] : 0;
}

static size_t slot_count(const jumble_product *product)
{
    return product->blocks[0] + product->blocks[1] - first_slot(product);
}

static size_t slot_bytes(const jumble_product *product)
{
    return slot_count(product) * product->stride * sizeof(jumble_complex);
}

static unsigned slot_bits(const jumble_product *product)
{
    return product->block_bits + 1 - product->pass_bits;
}

static size_t tile_size(const jumble_product *product)
{
    return JUMBLE_MIN(JUMBLE_TILE, (size_t)1 << slot_bits(product));
}

/* A power of the first root of the pass, times `scale`. */
static jumble_complex twist_at(const jumble_product *product, size_t power, double scale)
{
    double angle = ldexp(M_PI * (double)(product->pass * power), -(int)product->block_bits);
    return (jumble_complex){scale * cos(angle), scale * sin(angle)};
}

static void spin(const jumble_product *product, jumble_complex *to, const jumble_complex *from,
                 jumble_complex factor)
{
    product->engine->kernels->sums->spin(&to->re, &from->re, &product->twist->re, &factor.re,
                                         tile_size(product));
}

/* Twisting a block, and wrapping it round its slot, leaves the roots of one pass. */
static bool fill_twisted(const jumble_product *product, size_t side, uint64_t from,
                         jumble_complex *numbers)
{
    size_t size = (size_t)1 << slot_bits(product);
    bool any = false;
    memset(numbers, 0, size * sizeof *numbers);
    for (size_t at = 0; at >> product->block_bits == 0; at += tile_size(product)) {
        jumble_complex tile[JUMBLE_TILE];
        if (!product->fill(product->context, side, from + at, tile_size(product), tile))
            continue;
        spin(product, numbers + at % size, tile, twist_at(product, at, 1));
        any = true;
    }
    return any;
}

static jumble_status forward(void *context, size_t task, unsigned worker)
{
    (void)worker;
    jumble_product *product = context;
    size_t number = first_slot(product) + task;
    bool second = number >= product->blocks[0];
    size_t block = (size_t)1 << product->block_bits;
    uint64_t from = (number - (second ? product->blocks[0] : 0)) * block;
    jumble_complex *numbers = slot(product, task);
    product->filled[task] = product->pass_bits
                                ? fill_twisted(product, second, from, numbers)
                                : product->fill(product->context, second, from, block, numbers);
    if (!product->filled[task])
        return JUMBLE_OK;
    if (product->pass_bits == 0)
        memset(numbers + block, 0, block * sizeof *numbers);
    jumble_spectra_transform(&product->engine->spectra, slot_bits(product), false, numbers);
    return jumble_go_on(product->engine->monitor, 0);
}

/* In one of several passes, moving by a block multiplies every frequency by this. */
static double block_sign(const jumble_product *product)
{
    return product->pass % 2 ? -1 : 1;
}

/* A mirrored block is the conjugate one, moved by a block. */
static void read_chunks(const jumble_product *product, size_t at, jumble_chunk *in)
{
    size_t first = first_slot(product);
    for (size_t i = 0; i < slot_count(product); i++) {
        const jumble_complex *from = slot(product, i) + at;
        for (size_t j = 0; j < CHUNK; j++) {
            in[first + i].re[j] = product->filled[i] ? from[j].re : 0;
            in[first + i].im[j] = product->filled[i] ? from[j].im : 0;
        }
    }
    for (size_t i = 0; i < first; i++) {
        for (size_t j = 0; j < CHUNK; j++) {
            in[first - 1 - i].re[j] = block_sign(product) * in[first + i].re[j];
            in[first - 1 - i].im[j] = -block_sign(product) * in[first + i].im[j];
        }
    }
}

/* In one of several passes, each sum takes in the overlap of the one before. */
static jumble_status multiply(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const jumble_product *product = context;
    size_t a_blocks = product->blocks[0];
    size_t end = JUMBLE_MIN((task + 1) * CHUNKS_PER_TASK * CHUNK, (size_t)1 << slot_bits(product));
    double overlap = product->pass_bits ? block_sign(product) : 0;
    for (size_t at = task * CHUNKS_PER_TASK * CHUNK; at < end; at += CHUNK) {
        jumble_chunk in[2 * MAX_BLOCKS];
        jumble_chunk sums[2] = {0};
        read_chunks(product, at, in);
        for (size_t m = product->first_sum - (product->pass_bits && product->first_sum);
             m < product->end_sum; m++) {
            size_t first = m + 1 - JUMBLE_MIN(m + 1, product->blocks[1]);
            jumble_chunk *sum = &sums[m % 2];
            const jumble_chunk *before = &sums[1 - m % 2];
            product->engine->kernels->convolve(in + first, in + a_blocks + m - first,
                                               JUMBLE_MIN(m + 1, a_blocks) - first, sum);
            if (m < product->first_sum)
                continue;
            jumble_complex *to = slot(product, m - first_slot(product)) + at;
            for (size_t j = 0; j < CHUNK; j++)
                to[j] = (jumble_complex){sum->re[j] + overlap * before->re[j],
                                         sum->im[j] + overlap * before->im[j]};
        }
    }
    return jumble_go_on(product->engine->monitor, 0);
}

/* Adds the wanted ones among the numbers from `from` on, which may be negative. */
static void add_wanted(const jumble_product *product, int64_t from, size_t size,
                       const jumble_complex *numbers, double scale)
{
    int64_t first = JUMBLE_MAX(from, (int64_t)product->first);
    int64_t end = JUMBLE_MIN(from + (int64_t)size, (int64_t)product->end);
    if (first < end)
        product->add(product->context, (uint64_t)first, (size_t)(end - first),
                     numbers + (first - from), scale);
}

/* Untwisting a tile is twisting its conjugate, which is also its mirror image. */
static void add_twisted(const jumble_product *product, size_t m, const jumble_complex *numbers)
{
    size_t size = tile_size(product);
    size_t block = (size_t)1 << product->block_bits;
    int64_t middle = product->mirrored ? (int64_t)product->span[1] - 1 : 0;
    for (size_t at = 0; at < block; at += size) {
        jumble_complex tile[JUMBLE_TILE];
        jumble_complex conjugate[JUMBLE_TILE];
        const jumble_complex *from = numbers + at % ((size_t)1 << slot_bits(product));
        for (size_t i = 0; i < size; i++) {
            tile[i] = (jumble_complex){from[i].re, -from[i].im};
            conjugate[i] = (jumble_complex){0, 0};
        }
        spin(product, conjugate, tile, twist_at(product, at, 0.5 / (double)block));
        for (size_t i = 0; i < size; i++)
            tile[i] = (jumble_complex){conjugate[i].re, -conjugate[i].im};
        int64_t offset = (int64_t)((m - first_slot(product)) * block + at);
        add_wanted(product, middle + offset, size, tile, 1);
        for (size_t i = 0; product->mirrored && i < size; i++)
            tile[size - 1 - i] = conjugate[i];
        if (product->mirrored) /* the middle itself is added once */
            add_wanted(product, middle - offset - (int64_t)size + 1, size - (offset == 0), tile, 1);
    }
}

/* With one pass a sum's two halves overlap its neighbours, so even and odd sums take turns. */
static jumble_status add_sum(const jumble_product *product, size_t m)
{
    jumble_complex *numbers = slot(product, m - first_slot(product));
    size_t block = (size_t)1 << product->block_bits;
    jumble_spectra_transform(&product->engine->spectra, slot_bits(product), true, numbers);
    if (product->pass_bits)
        add_twisted(product, m, numbers);
    else
        add_wanted(product, (int64_t)(m * block), 2 * block, numbers, 0.5 / (double)block);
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

static void choose_sums(jumble_product *product)
{
    uint64_t first = product->first;
    uint64_t last = product->end - 1;
    if (product->mirrored) { /* as far from the middle, on its later side */
        uint64_t middle = product->span[1] - 1;
        uint64_t nearest = first > middle ? first - middle : middle - JUMBLE_MIN(last, middle);
        last = JUMBLE_MAX(JUMBLE_MAX(last, middle) - middle, middle - JUMBLE_MIN(first, middle));
        first = nearest;
    }
    product->first_sum = first_slot(product) + (first >> product->block_bits);
    product->end_sum = first_slot(product) + (last >> product->block_bits) + 1;
    if (product->pass_bits)
        return;
    product->first_sum -= product->first_sum > 0;
    product->end_sum = JUMBLE_MIN(product->end_sum, slot_count(product) - 1);
}

size_t jumble_product_lay_out(jumble_product *product)
{
    uint64_t span = JUMBLE_MAX(product->span[0], product->span[1]);
    unsigned bits = 4 + product->pass_bits; /* a slot is at least a chunk */
    while (span > (bits < CACHED_BLOCK_BITS ? 1U : MAX_BLOCKS) * (UINT64_C(1) << bits))
        bits++;
    product->block_bits = bits;
    /* Slots lie a little apart, so that they do not share cache sets. */
    product->stride = ((size_t)1 << slot_bits(product)) + 2 * CHUNK + 4;
    for (size_t i = 0; i < 2; i++)
        product->blocks[i] = ((product->span[i] - 1) >> bits) + 1;
    choose_sums(product);
    product->threads =
        (unsigned)JUMBLE_MIN(product->engine->threads, (slot_count(product) + 3) / 4);
    return slot_bytes(product);
}

double jumble_product_cost(const jumble_product *product)
{
    size_t transforms = slot_count(product) + product->end_sum - product->first_sum;
    return ldexp(JUMBLE_NS_SPECTRUM_NUMBER * (double)transforms, (int)product->block_bits + 1);
}

void *jumble_product_prepare(jumble_product *product, size_t extra)
{
    product->slots = jumble_spectra_prepare(&product->engine->spectra, slot_bits(product),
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
        {multiply, (((size_t)1 << slot_bits(product)) - 1) / (CHUNKS_PER_TASK * CHUNK) + 1},
        {add_even_sum, (sums + 1) / 2},
        {add_odd_sum, sums / 2},
    };
    for (product->pass = 0; product->pass >> product->pass_bits == 0; product->pass++) {
        for (size_t i = 0; product->pass_bits && i < tile_size(product); i++)
            product->twist[i] = twist_at(product, i, 1);
        for (size_t i = 0; i < JUMBLE_COUNT_OF(stages); i++)
            JUMBLE_TRY(jumble_parallel(product->threads, stages[i].tasks, stages[i].run, product));
    }
    product->engine->transforms++;
    return JUMBLE_OK;
}
