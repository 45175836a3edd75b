/* The pieces that segments are made of, a batch at a time: the shortest stretches that could begin
 * or end one. */
#ifndef JUMBLE_QUERY_SEGMENTS_PIECES_H
#define JUMBLE_QUERY_SEGMENTS_PIECES_H

#include "query/linear/form.h"
#include "query/segments/maximal.h"

#define JUMBLE_MOST_PIECES 1024
#define JUMBLE_CPG_GAIN 18 /* an island scores this for each CG, and loses 1 at each position */

/* A stretch of one record in which segments are sought. That of a sum lies in one run, and may
 * reach into its copy. That of islands may hold breaks, and goes on from the record's first offset
 * if it wraps. */
typedef struct jumble_course {
    const jumble_text *text;
    const jumble_form *form; /* NULL for islands */
    size_t run;
    uint64_t first;
    uint64_t at;
    uint64_t end;

    /* Of islands. */
    bool may_wrap;        /* a CG may */
    jumble_stretch later; /* the offsets that come after the record's end */
    uint64_t shift;       /* of their positions, once they have been reached */
    int64_t gains;        /* so far */
} jumble_course;

static inline bool jumble_course_has_ended(const jumble_course *course)
{
    return course->at >= course->end && course->later.first == course->later.end;
}

/* Moves on by a few thousand offsets at most, and returns how many pieces they had. */
size_t jumble_course_next(jumble_course *course, jumble_scored_piece pieces[JUMBLE_MOST_PIECES]);

#endif
