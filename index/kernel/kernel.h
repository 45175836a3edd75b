/* The inner loops, once per instruction set. portable.c defines what each one computes, and the
 * others give bit-for-bit the same results. */
#ifndef JUMBLE_KERNEL_KERNEL_H
#define JUMBLE_KERNEL_KERNEL_H

#include "base/bits.h"
#include "cost/query.h"
#include "kernel/sums.h"
#include "kernel/weights.h"

#define JUMBLE_MAX_AXES 3
#define JUMBLE_FANOUT_BITS 4
#define JUMBLE_FANOUT (1 << JUMBLE_FANOUT_BITS) /* blocks of one level in a block of the next */

/* ---- Building a boundary: see stored/boundary/prune.c ---- */

/* Bounds on the heights in each block of one level. */
typedef struct jumble_level {
    int32_t *low;
    int32_t *high;
    int32_t *valley;
} jumble_level;

/* The cells of one band of lengths whose start blocks are the children of `parents`. */
typedef struct jumble_cells {
    const jumble_level *level;
    const uint32_t *parents;
    size_t parent_count;
    size_t band;
} jumble_cells;

/* A string as the leaves read it. */
typedef struct jumble_leaf_string {
    uint8_t *prefix;        /* per position: the ones before it, modulo 256 */
    uint64_t *block_prefix; /* per block of 64: the ones before it */
    uint64_t *starts;       /* per block of 64: the starts to try; always its first */
} jumble_leaf_string;

/* The most ones seen so far for each of a band's 64 lengths: origin + over[i]. */
typedef struct jumble_best {
    uint8_t over[64];
    uint64_t origin;
} jumble_best;

/* ---- Searching: see query/search/vector.c ---- */

/* Tests whether windows that start in a block can have the wanted height along each axis. The
 * arrays hold uint8_t for fine blocks and uint16_t for coarse ones, and arithmetic wraps. */
typedef struct jumble_probe {
    const void *low[JUMBLE_MAX_AXES];
    const void *width[JUMBLE_MAX_AXES];
    uint16_t target[JUMBLE_MAX_AXES];
    unsigned axes;
    size_t distance; /* windows end this many blocks on, or one more */
} jumble_probe;

/* The candidates among 4,096 consecutive starts: 64 blocks of 64. */
typedef struct jumble_group {
    uint64_t starts[64]; /* per block; meaningful only for those in `blocks` */
    uint64_t blocks;     /* the blocks that have any candidate */
    uint64_t soon;       /* those of the next group, to prefetch */
    uint64_t offset;     /* of the first start: a multiple of 4,096 */
    uint64_t length;     /* of the windows */
} jumble_group;

/* Keeps only these of a block's candidates. */
static inline void jumble_group_keep(jumble_group *group, unsigned block, uint64_t starts)
{
    group->starts[block] &= starts;
    group->blocks &= ~((uint64_t)(group->starts[block] == 0) << block);
}

/* ---- Ranges: see query/search/descent.c ---- */

/* Any class of a text of planes. Its count is a linear function of theirs. */
typedef struct jumble_class_reader {
    const jumble_bits *planes;
    int64_t twice_base;                    /* per symbol */
    int64_t twice_weight[JUMBLE_MAX_AXES]; /* per one of each plane */
    /* A word of members is the xor of these masks, anded with all ones, `low`, `high` and both. */
    uint64_t masks[4];
    const uint64_t *low;
    const uint64_t *high;
} jumble_class_reader;

/* The members among the offsets from `from` up to `to`. */
static inline uint64_t jumble_class_count(const jumble_class_reader *reader, uint64_t from,
                                          uint64_t to)
{
    int64_t twice = reader->twice_base * (int64_t)(to - from);
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++)
        if (reader->twice_weight[axis])
            twice += reader->twice_weight[axis] *
                     (int64_t)(jumble_bits_rank(&reader->planes[axis], to) -
                               jumble_bits_rank(&reader->planes[axis], from));
    return (uint64_t)twice / 2;
}

static inline uint64_t jumble_class_word(const jumble_class_reader *reader, uint64_t offset)
{
    uint64_t low = jumble_word_at(reader->low, offset);
    uint64_t high = jumble_word_at(reader->high, offset);
    const uint64_t *masks = reader->masks;
    return masks[0] ^ (masks[1] & low) ^ (high & (masks[2] ^ (masks[3] & low)));
}

/* ---- Batches: see query/count/pass.c ---- */

#define JUMBLE_SIEVE_LANES 4
#define JUMBLE_SIEVE_NIBBLES (2 * JUMBLE_SIEVE_LANES)

/* Fingerprints in eight buckets. A fingerprint has digits, each with a table, where bit b of entry
 * v says that one in bucket b has the digit v. It passes if all its digits agree on a bucket. The
 * digits are as wide as the processor's look-ups: whole lanes, or their low and high four bits. */
typedef union jumble_sieve {
    uint8_t buckets[JUMBLE_SIEVE_LANES][128];
    uint8_t by_nibble[JUMBLE_SIEVE_NIBBLES][16];
} jumble_sieve;

typedef struct jumble_sieve_shape {
    unsigned digits;  /* JUMBLE_SIEVE_LANES or JUMBLE_SIEVE_NIBBLES */
    unsigned vectors; /* how many a sieve takes */
    double cost;      /* nanoseconds per window and sieve */
} jumble_sieve_shape;

/* Where in a sieve's bytes a digit of a fingerprint leads. A lane is a byte of `print`. */
static inline size_t jumble_sieve_entry(unsigned digits, unsigned digit, uint32_t print)
{
    if (digits == JUMBLE_SIEVE_LANES)
        return 128 * digit + (print >> 8 * digit & 127);
    return 16 * digit + (print >> (digit / 2 * 8 + digit % 2 * 3) & 15);
}

/* ---- Batches: see query/count/join.c ---- */

typedef uint16_t jumble_eight __attribute__((vector_size(16)));

/* Vectors whose lengths have the same quotient by 64. Each array has 64 more after the last. */
typedef struct jumble_columns {
    uint8_t *height[2];
    uint8_t *beyond; /* the length, modulo 64 */
    uint16_t *fingerprint;
    jumble_eight ones_of_byte[256]; /* their places, in order: to turn masks into lists */
} jumble_columns;

/* Lays the arrays out for `count` vectors, in JUMBLE_COLUMN_BYTES * (count + 64) bytes. */
#define JUMBLE_COLUMN_BYTES 5

static inline void jumble_columns_init(jumble_columns *columns, void *storage, size_t count)
{
    columns->fingerprint = storage;
    columns->beyond = (uint8_t *)(columns->fingerprint + count + 64);
    columns->height[0] = columns->beyond + count + 64;
    columns->height[1] = columns->height[0] + count + 64;
    for (unsigned byte = 0; byte < 256; byte++) {
        columns->ones_of_byte[byte] = (jumble_eight){0};
        for (unsigned rest = byte, i = 0; rest; rest &= rest - 1)
            columns->ones_of_byte[byte][i++] = (uint16_t)jumble_lowest_one(rest);
    }
}

#define JUMBLE_SLICE 2048

/* Some consecutive vectors, and a block of 64 starts. */
typedef struct jumble_slice {
    size_t first;
    size_t count; /* at most JUMBLE_SLICE */
    /* The block's box: a height is in it if it is at most `width` above `low`, modulo 256. */
    uint8_t low[2];
    uint8_t width[2];
    const uint16_t *at_start; /* [64] prefix fingerprints */
    const uint16_t *at_end;   /* [127] the same, from the end of the first and shortest window */
} jumble_slice;

/* The vectors of a slice that are in its box, and have the fingerprint of a window. */
typedef struct jumble_slice_hits {
    size_t inside; /* how many were in the box */
    size_t count;
    uint16_t vectors[JUMBLE_SLICE]; /* from the slice's first */
    uint64_t starts[JUMBLE_SLICE];  /* of those windows */
} jumble_slice_hits;

/* ---- Transforms: see additive/fft/transform.c ---- */

#define JUMBLE_CHUNK 32

/* A few complex numbers of a spectrum. */
typedef struct jumble_chunk {
    _Alignas(64) double re[JUMBLE_CHUNK];
    double im[JUMBLE_CHUNK];
} jumble_chunk;

/* ---- Packing a text: see text/build.c ---- */

/* The codes of the characters. Those from 0x40 to 0x7f, which hold the letters, are given again. */
typedef struct jumble_code_table {
    uint16_t code[256];
    uint8_t symbols[64]; /* the low byte */
    uint8_t flags[64];   /* the high byte */
} jumble_code_table;

/* The low bytes of 64 codes, and the lowest two bits of each. */
typedef struct jumble_coded {
    uint8_t symbols[64];
    uint64_t planes[2];
} jumble_coded;

typedef struct jumble_kernels {
    const char *name;

    /* The greatest lower bound of a cell, and in `block` the first cell that has it. */
    int32_t (*witness)(const jumble_cells *cells, uint32_t *block);
    /* Lists the cells whose upper bound reaches `threshold`, and returns how many. `survivors` has
     * room for every cell. */
    size_t (*sift)(const jumble_cells *cells, int32_t threshold, uint32_t *survivors);
    /* Raises `best` by the windows of a band that start in `blocks`. Returns the starts tried. */
    uint64_t (*leaves)(const jumble_leaf_string *string, size_t band, const uint32_t *blocks,
                       size_t count, jumble_best *best);

    /* Which of the 64 blocks from `first` on pass the probe. A fine one must pass on every axis
     * with the same end block. Coarse ones stop at the first axis that rules all out. */
    uint64_t (*probe_fine)(const jumble_probe *probe, size_t first);
    uint64_t (*probe_coarse)(const jumble_probe *probe, size_t first);
    /* Sets the candidates of the group's blocks to the windows that have this fingerprint. */
    void (*match_fingerprint)(const uint16_t *prefix, uint16_t target, jumble_group *group);
    /* Keeps the group's candidates that hold exactly `ones` ones of a plane. */
    void (*match_plane)(const jumble_bits *plane, uint64_t ones, jumble_group *group);
    /* Keeps those that hold from `least` to `most` members of a class. Both are below 2^62, and in
     * order. */
    void (*match_range)(const jumble_class_reader *reader, uint64_t least, uint64_t most,
                        jumble_group *group);

    /* The sum of rising[i] * falling[-i], number by number, for i below `count`. */
    void (*convolve)(const jumble_chunk *rising, const jumble_chunk *falling, size_t count,
                     jumble_chunk *sum);

    /* Sets the candidates of all the group's blocks to the windows that pass any of the sieves. A
     * lane of a window is a byte of `at_end` less one of `at_start`, modulo 128. Lanes lie `stride`
     * apart. It may read the aligned 64 bytes around the first of `at_end`, and 64 after the last.
     */
    void (*sieve)(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                  const uint8_t *at_end, size_t stride, jumble_group *group);
    jumble_sieve_shape sieve_shape;
    /* Finds the hits of a slice. */
    void (*join)(const jumble_columns *columns, const jumble_slice *slice, jumble_slice_hits *hits);
    /* Looks 64 characters up, and returns the union of their codes without its low byte. */
    unsigned (*encode)(const jumble_code_table *table, const uint8_t *characters,
                       jumble_coded *coded);

    const jumble_sum_kernels *sums;
    const jumble_weight_kernels *weights;
} jumble_kernels;

extern const jumble_kernels jumble_kernels_portable;
extern const jumble_kernels jumble_kernels_avx2;
extern const jumble_kernels jumble_kernels_avx512;
extern const jumble_kernels jumble_kernels_avx512_vbmi;
extern const jumble_kernels jumble_kernels_neon;

/* The sets that this processor can run, slowest first. NULL past the last. */
const jumble_kernels *jumble_kernels_runnable(size_t index);

/* The fastest runnable set, or the one that JUMBLE_SIMD names. */
const jumble_kernels *jumble_kernels_best(void);

#endif
