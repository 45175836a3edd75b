/* The maximal-scoring segments, by the method of Ruzzo and Tompa (ISMB 1999).
 *
 * A segment scores above 0, and more than any stretch inside it. It is maximal if it lies in no
 * longer one that does. Those are what is left by taking the best stretch, and then the best on
 * either side of it, and so on.
 *
 * Pieces come in order. The segments that a later piece could still extend are a chain, whose
 * starts get higher and whose ends get lower. Each piece joins it once and leaves it once, so the
 * time is linear on every text. */
#ifndef JUMBLE_QUERY_SEGMENTS_MAXIMAL_H
#define JUMBLE_QUERY_SEGMENTS_MAXIMAL_H

#include "query/rows/cursor.h"

/* A stretch of a record, with the heights (query/linear/form.h) of its start and its end. */
typedef struct jumble_scored_piece {
    uint64_t start;
    uint64_t end;
    int64_t low;
    int64_t high;
} jumble_scored_piece;

/* As a row of words, it sorts by start, and then the longer first. */
typedef struct jumble_segment {
    uint64_t start;
    uint64_t not_end; /* the complement of its end */
    int64_t score;
} jumble_segment;

/* Set the first two, and leave the rest zero. All zeros may be freed. */
typedef struct jumble_maximal {
    jumble_cursor *cursor; /* that claims the memory */
    uint64_t shortest;     /* shorter segments are not listed */
    struct jumble_chained *chain;
    size_t depth;
    size_t chain_capacity;
    jumble_segment *segments; /* in order. The last may yet be replaced */
    size_t count;
    size_t capacity;
} jumble_maximal;

jumble_status jumble_maximal_add(jumble_maximal *maximal, const jumble_scored_piece *pieces,
                                 size_t count, jumble_error *error);
/* After it, pieces start afresh, and all the segments so far are settled. */
static inline void jumble_maximal_end(jumble_maximal *maximal)
{
    maximal->depth = 0;
}

/* How many of the first segments no piece can change. */
size_t jumble_maximal_settled(const jumble_maximal *maximal);
/* Forgets those. */
void jumble_maximal_drop_settled(jumble_maximal *maximal);
void jumble_maximal_free(jumble_maximal *maximal);

/* Finds where to cut a circular record open: at the start of its best stretch. Of several, that is
 * the shortest, and then the earliest. Give it the pieces that start in one turn. Start from all
 * zeros but for the first two. */
typedef struct jumble_ring {
    uint64_t length;
    int64_t turn; /* the score of the whole */
    bool has_begun;
    jumble_scored_piece lowest;  /* the last start that is as low as any */
    jumble_scored_piece highest; /* the first end that is as high as any */
    jumble_scored_piece best;    /* empty unless it scores above 0 */
} jumble_ring;

void jumble_ring_add(jumble_ring *ring, const jumble_scored_piece *pieces, size_t count);

#endif
