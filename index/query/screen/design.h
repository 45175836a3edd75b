/* A design is the record or region in hand, with the symbols that each position may stand for.
 *
 * Positions count from the design's start, and include breaks. A circular design goes on past its
 * length with its start again, so a window that wraps is like any other. Each position has a kind.
 * Up to four symbols, a kind has a bit for each symbol that it allows, and the design is a bit
 * plane for each. Larger alphabets keep a kind per byte. */
#ifndef JUMBLE_QUERY_SCREEN_DESIGN_H
#define JUMBLE_QUERY_SCREEN_DESIGN_H

#include "query/rows/cursor.h"
#include "query/screen/rule.h"

#define JUMBLE_KINDS 256
#define JUMBLE_MOST_CHOICES 96 /* an alphabet that has breaks is made of printable characters */
#define JUMBLE_BREAK_PLANE 4
#define JUMBLE_DESIGN_PLANES 5

typedef struct jumble_kind {
    bool is_break;
    bool is_gap;
    uint8_t count; /* 0 for a stop or a rare amino acid, which is in no class */
    uint8_t symbols[JUMBLE_MOST_CHOICES];
} jumble_kind;

typedef struct jumble_design {
    jumble_cursor *cursor; /* for the text, the monitor and the account */
    jumble_error *error;   /* of the call in progress */
    jumble_status status;  /* once it is a failure, scans end early and mean nothing */
    uint64_t unpolled;

    jumble_kind kinds[JUMBLE_KINDS];
    unsigned kind_count;
    uint8_t kind_of[256]; /* by letter */
    bool is_planar;
    size_t run; /* of the text, near the design */

    uint64_t number; /* rises with each load, so that what is derived can be kept until then */
    jumble_region region;
    uint64_t length;
    uint64_t size; /* with what is repeated */
    size_t words;  /* that cover the size, and two more of zeros */
    bool is_circular;
    bool has_breaks;
    uint64_t gaps[2]; /* the first gap, and the position after the last; empty if there is none */
    uint64_t (*planes)[JUMBLE_DESIGN_PLANES]; /* [words] */
    size_t plane_capacity;
    uint8_t *bytes; /* [64 * words] */
    size_t byte_capacity;
} jumble_design;

/* Every window of these lengths that lies between two positions. There is one of each length. */
typedef struct jumble_window_set {
    uint64_t from;
    uint64_t to;
    uint64_t shortest;
    uint64_t longest;
    jumble_anchor anchor; /* a rule's: only those that start at `from`, or end at `to` */
} jumble_window_set;

/* Those of one length, as a set without an anchor. */
static inline jumble_window_set jumble_windows_of_length(jumble_window_set windows, uint64_t length)
{
    return (jumble_window_set){windows.anchor == JUMBLE_AT_END ? windows.to - length : windows.from,
                               windows.anchor == JUMBLE_AT_START ? windows.from + length
                                                                 : windows.to,
                               length, length, JUMBLE_UNANCHORED};
}

/* How degenerate letters are read: in each window, so as to give the least or the greatest value.
 */
typedef jumble_side jumble_reading;

/* A value of a measure before any division, and the stretch that has it. */
typedef struct jumble_peak {
    int64_t value;
    uint64_t start;
    uint64_t end;
    int64_t under; /* what the value is divided by, or 0 if that follows from the stretch */
} jumble_peak;

/* The design starts as all zeros. */
void jumble_design_open(jumble_design *design, jumble_cursor *cursor);
/* `reach` is the longest window that may wrap. */
jumble_status jumble_design_load(jumble_design *design, jumble_region region, uint64_t reach);
void jumble_design_free(jumble_design *design);

/* As jumble_reserve, but it claims the memory, and a failure becomes the design's status. */
JUMBLE_MUST_CHECK bool jumble_design_reserve(jumble_design *design, void *array, size_t *capacity,
                                             size_t needed, size_t item_size);
bool jumble_design_poll(jumble_design *design);

/* Counts the work on some positions, and says whether to go on. */
static inline bool jumble_design_proceed(jumble_design *design, uint64_t positions)
{
    design->unpolled += positions;
    return design->unpolled < UINT64_C(1) << 22 || jumble_design_poll(design);
}

static inline const jumble_kind *jumble_design_at(const jumble_design *design, uint64_t position)
{
    if (!design->is_planar)
        return &design->kinds[design->bytes[position]];
    unsigned kind = 0;
    for (unsigned plane = 0; plane < JUMBLE_DESIGN_PLANES; plane++)
        kind |= (unsigned)(design->planes[position / 64][plane] >> position % 64 & 1) << plane;
    return &design->kinds[kind];
}

#endif
