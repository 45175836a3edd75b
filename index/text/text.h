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
#include "text/extras.h"
#include "text/skipped.h"

#define JUMBLE_MAX_PLANAR_SYMBOLS 4

typedef struct jumble_record {
    uint64_t length;
    /* Where it starts in `names`, and the two flags below. They are here so that the texts which
     * borrow these records have them too. */
    uint64_t name;
} jumble_record;

#define JUMBLE_RECORD_LINEAR (UINT64_C(1) << 63) /* even in a text that has circular ones */
#define JUMBLE_RECORD_STATED (UINT64_C(1) << 62) /* its topology is its own, and not the text's */

static inline uint64_t jumble_record_name_at(const jumble_record *record)
{
    return record->name & (JUMBLE_RECORD_STATED - 1);
}

typedef struct jumble_run {
    uint64_t offset;
    uint64_t length;
    uint64_t record;
    uint64_t start; /* in its record */
} jumble_run;

struct jumble_text {
    jumble_alphabet alphabet;
    const jumble_kernels *kernels;
    jumble_text_size size; /* here `symbols` counts every offset, copies too */
    bool finished;
    bool has_circular;     /* if not, no record is. Else see jumble_text_record_is_circular */
    bool implies_circular; /* a record is so unless it states otherwise */
    uint64_t copied;       /* symbols: see text/runs.h */

    jumble_record *records; /* [size.records] */
    size_t record_capacity;
    jumble_buffer names; /* each ends in a NUL */
    jumble_run *runs;    /* [run_count], by offset, none empty */
    size_t run_count;
    size_t run_capacity;
    uint64_t longest_run;             /* without what passes its record's length */
    uint8_t used[JUMBLE_MAX_SYMBOLS]; /* [used_count] the symbols that occur, in order */
    uint32_t used_count;

    unsigned axes;
    /* Up to four symbols: bit 0 of each, bit 1, and the two xored. For DNA those are pyrimidine,
     * keto and G+C. */
    jumble_bits planes[JUMBLE_MAX_AXES];
    /* More symbols: one byte each, then 64 zeros; and d prefix counts per 2^sample_shift offsets.
     */
    jumble_buffer codes;
    uint64_t *samples;
    unsigned sample_shift;

    jumble_skipped *skipped; /* NULL unless the alphabet is `letters` */
    /* Of a guise (text/guise.h): the text that has its letters, and whether any are hidden. */
    const jumble_text *source;
    bool is_masked;

    /* An extra is NULL until it is loaded, which may happen while other threads read the text. */
    jumble_spellings spellings;
    _Atomic(jumble_letters *) letters;
    _Atomic(jumble_notes *) descriptions;
    _Atomic(jumble_notes *) files;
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

/* `offset` is at most the number of symbols. */
static inline unsigned jumble_text_symbol(const jumble_text *text, uint64_t offset)
{
    if (!jumble_text_is_planar(text))
        return text->codes.data[offset];
    uint64_t high = text->axes > 1 ? text->planes[1].words[offset / 64] : 0;
    return (unsigned)((text->planes[0].words[offset / 64] >> offset % 64 & 1) |
                      (high >> offset % 64 & 1) << 1);
}

/* The 64 symbols from `offset` on, which is at most the number of symbols. They may be put in
 * `room`. Those past the end are 0. */
const uint8_t *jumble_text_read(const jumble_text *text, uint64_t offset, uint8_t room[64]);

/* Up to how many steps it is cheaper to slide a window than to tally it afresh. A step costs about
 * as much as counting four symbols. */
static inline uint64_t jumble_text_farthest_slide(const jumble_text *text, uint64_t length)
{
    return (JUMBLE_MIN(length, UINT64_C(1) << text->sample_shift) + text->alphabet.size) / 4;
}

/* The symbols on an axis among a vector's counts. */
uint64_t jumble_axis_count(const jumble_text *text, unsigned axis, const uint64_t *counts);

/* Fills counts[0..4) of a planar text, as jumble_text_tally does. */
static inline void jumble_tally_planes(const jumble_text *text, uint64_t offset, uint64_t length,
                                       uint64_t *counts)
{
    uint64_t on[JUMBLE_MAX_AXES] = {0};
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++)
        if (axis < text->axes)
            on[axis] = jumble_bits_rank(&text->planes[axis], offset + length) -
                       jumble_bits_rank(&text->planes[axis], offset);
    counts[3] = text->axes == 1 ? 0 : (on[0] + on[1] - on[2]) / 2;
    counts[2] = on[1] - counts[3];
    counts[1] = on[0] - counts[3];
    counts[0] = length - on[0] - counts[2];
}

/* Fills counts[0..d) for `length` symbols from `offset` on. */
void jumble_text_tally(const jumble_text *text, uint64_t offset, uint64_t length, uint64_t *counts);

/* The run that holds `offset`, which is run `hint` or a later one. O(log of the distance). */
size_t jumble_text_run_at(const jumble_text *text, uint64_t offset, size_t hint);

/* The offset of the first symbol at or after a position, or where the record's own symbols end.
 * `*hint` is any run, and moves near the position. It takes O(1) if it was near already. */
uint64_t jumble_text_offset(const jumble_text *text, uint64_t record, uint64_t position,
                            size_t *hint);

/* Makes the sealed bit vector of a class's members. The caller frees it, also on failure. */
JUMBLE_MUST_CHECK bool jumble_text_project(const jumble_text *text, const jumble_class *members,
                                           jumble_bits *bits);

/* These three are about places: see text/skipped.h. */
static inline uint64_t jumble_text_places(const jumble_text *text, uint64_t record)
{
    return text->skipped ? text->skipped->starts[record + 1] - text->skipped->starts[record]
                         : text->records[record].length;
}

static inline uint64_t jumble_text_position(const jumble_text *text, uint64_t record,
                                            uint64_t place)
{
    return text->skipped ? jumble_skipped_position(text->skipped, record, place) : place;
}

/* Turns the ends of a stretch into places: of its first position, and after its last. */
static inline void jumble_text_place(const jumble_text *text, uint64_t record, uint64_t *start,
                                     uint64_t *end)
{
    if (!text->skipped)
        return;
    bool is_empty = *start == *end;
    *start = jumble_skipped_place(text->skipped, record, *start);
    *end = is_empty ? *start : jumble_skipped_place(text->skipped, record, *end - 1) + 1;
}

uint64_t jumble_text_circular_records(const jumble_text *text);
/* The most offsets that it has once it is finished, if no more is added. */
uint64_t jumble_text_most_offsets(const jumble_text *text);

/* How many records an extra says nothing of. */
uint64_t jumble_text_lacking(const jumble_text *text, jumble_extra extra);
/* The memory that an extra takes. */
uint64_t jumble_text_extra_bytes(const jumble_text *text, jumble_extra extra);

/* What its records, runs and extras take. */
static inline uint64_t jumble_text_record_bytes(const jumble_text *text)
{
    uint64_t bytes = text->size.records * sizeof *text->records + text->names.size +
                     text->run_count * sizeof *text->runs + jumble_skipped_bytes(text->skipped);
    for (jumble_extra extra = 0; extra < JUMBLE_EXTRAS; extra++)
        bytes += jumble_text_extra_bytes(text, extra);
    return bytes;
}

#endif
