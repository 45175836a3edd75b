/* The packed form of a text.
 *
 * Breaks are not stored. The break-free stretches of all records, the runs, lie end to end, and an
 * "offset" is a position in that string of symbols. A window is a range of offsets inside one run.
 *
 * Searches look at a text along up to three axes. An axis is a class: the symbols whose number has
 * a certain bit set. Up to four symbols, the text is kept as one bit vector (plane) per axis, and a
 * window's length and axis counts determine its vector. Larger alphabets keep a byte per symbol. */
#ifndef JUMBLE_TEXT_TEXT_H
#define JUMBLE_TEXT_TEXT_H

#include "base/bits.h"
#include "base/memory.h"
#include "kernel/kernel.h"

#define JUMBLE_MAX_PLANAR_SYMBOLS 4

typedef struct jumble_record {
    uint64_t length;
    uint64_t name; /* where it starts in `names` */
} jumble_record;

typedef struct jumble_run {
    uint64_t offset;
    uint64_t length;
    uint64_t record;
    uint64_t start; /* in its record */
} jumble_run;

struct jumble_text {
    jumble_alphabet alphabet;
    const jumble_kernels *kernels;
    jumble_text_size size;
    bool finished;

    jumble_record *records; /* [size.records] */
    size_t record_capacity;
    jumble_buffer names; /* each ends in a NUL */
    jumble_run *runs;    /* [run_count], by offset, none empty */
    size_t run_count;
    size_t run_capacity;
    uint64_t longest_run;

    unsigned axes;
    /* Up to four symbols: bit 0 of each, bit 1, and the two xored. For DNA those are pyrimidine,
     * keto and G+C. */
    jumble_bits planes[JUMBLE_MAX_AXES];
    /* More symbols: one byte each, then 64 zeros; and d prefix counts per 2^sample_shift offsets.
     */
    jumble_buffer codes;
    uint64_t *samples;
    unsigned sample_shift;
};

jumble_status jumble_text_check_finished(const jumble_text *text, jumble_error *error);

static inline bool jumble_text_is_planar(const jumble_text *text)
{
    return text->alphabet.size <= JUMBLE_MAX_PLANAR_SYMBOLS;
}

/* The planes that hold the symbols. The third is derived from them. */
static inline unsigned jumble_text_stored_planes(const jumble_text *text)
{
    return jumble_text_is_planar(text) ? JUMBLE_MIN(text->axes, 2) : 0;
}

static inline bool jumble_axis_has(const jumble_text *text, unsigned axis, uint32_t symbol)
{
    return (jumble_text_is_planar(text) && axis == 2 ? symbol ^ symbol >> 1 : symbol >> axis) & 1;
}

/* Which of the 64 symbols from offset 64 * block on lie on an axis. block <= symbols / 64. */
static inline uint64_t jumble_axis_word(const jumble_text *text, unsigned axis, uint64_t block)
{
    return jumble_text_is_planar(text) ? text->planes[axis].words[block]
                                       : jumble_gather_bits(text->codes.data + block * 64, axis);
}

/* The symbols on an axis among a vector's counts. */
uint64_t jumble_axis_count(const jumble_text *text, unsigned axis, const uint64_t *counts);

/* Fills counts[0..d) for `length` symbols from `offset` on. */
void jumble_text_tally(const jumble_text *text, uint64_t offset, uint64_t length, uint64_t *counts);

/* The run that holds `offset`, which is run `hint` or a later one. O(log of the distance). */
size_t jumble_text_run_at(const jumble_text *text, uint64_t offset, size_t hint);

/* Makes the sealed bit vector of a class's members. The caller frees it, also on failure. */
JUMBLE_MUST_CHECK bool jumble_text_project(const jumble_text *text, const jumble_class *members,
                                           jumble_bits *bits);

#endif
