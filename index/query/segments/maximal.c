#include "query/segments/maximal.h"

#include <stdlib.h>

#include "query/top/room.h"

struct jumble_chained {
    uint64_t start;
    int64_t low;
    int64_t high;
    size_t before; /* the segments that are listed before it */
};

jumble_status jumble_maximal_add(jumble_maximal *maximal, const jumble_scored_piece *pieces,
                                 size_t count, jumble_error *error)
{
    JUMBLE_TRY(jumble_claim_room(maximal->cursor, &maximal->chain, &maximal->chain_capacity,
                                 maximal->depth + count, sizeof *maximal->chain, error));
    JUMBLE_TRY(jumble_claim_room(maximal->cursor, &maximal->segments, &maximal->capacity,
                                 maximal->count + count, sizeof *maximal->segments, error));
    struct jumble_chained *chain = maximal->chain;
    jumble_segment *segments = maximal->segments;
    const uint64_t shortest = maximal->shortest;
    size_t depth = maximal->depth;
    size_t listed = maximal->count;
    for (const jumble_scored_piece *piece = pieces; piece < pieces + count; piece++) {
        struct jumble_chained link = {piece->start, piece->low, piece->high, listed};
        for (; depth > 0; depth--) {
            const struct jumble_chained *last = &chain[depth - 1];
            if (last->low >= link.low)
                continue;
            if (last->high >= link.high)
                break;
            link = (struct jumble_chained){last->start, last->low, link.high, last->before};
        }
        chain[depth++] = link;
        segments[link.before] = (jumble_segment){link.start, ~piece->end, link.high - link.low};
        listed = link.before + ((link.high > link.low) & (piece->end - link.start >= shortest));
    }
    maximal->depth = depth;
    maximal->count = listed;
    return JUMBLE_OK;
}

size_t jumble_maximal_settled(const jumble_maximal *maximal)
{
    return maximal->depth > 0 ? maximal->chain->before : maximal->count;
}

/* Whatever is left came after the chain's first link did, so each is moved only once. */
void jumble_maximal_drop_settled(jumble_maximal *maximal)
{
    size_t settled = jumble_maximal_settled(maximal);
    if (settled == 0)
        return;
    maximal->count -= settled;
    memmove(maximal->segments, maximal->segments + settled,
            maximal->count * sizeof *maximal->segments);
    for (size_t i = 0; i < maximal->depth; i++)
        maximal->chain[i].before -= settled;
}

void jumble_maximal_free(jumble_maximal *maximal)
{
    free(maximal->chain);
    free(maximal->segments);
}

static inline void offer(jumble_scored_piece *best, jumble_scored_piece stretch)
{
    int64_t lead = (stretch.high - stretch.low) - (best->high - best->low);
    uint64_t length = stretch.end - stretch.start;
    uint64_t other = best->end - best->start;
    if (lead > 0 ||
        (lead == 0 && (length < other || (length == other && stretch.start < best->start))))
        *best = stretch;
}

/* A stretch that wraps ends at an earlier piece, one turn later. */
void jumble_ring_add(jumble_ring *ring, const jumble_scored_piece *pieces, size_t count)
{
    for (const jumble_scored_piece *piece = pieces; piece < pieces + count; piece++) {
        if (ring->has_begun)
            offer(&ring->best, (jumble_scored_piece){piece->start, ring->highest.end + ring->length,
                                                     piece->low, ring->highest.high + ring->turn});
        if (!ring->has_begun || piece->low <= ring->lowest.low)
            ring->lowest = *piece;
        if (!ring->has_begun || piece->high > ring->highest.high)
            ring->highest = *piece;
        ring->has_begun = true;
        offer(&ring->best,
              (jumble_scored_piece){ring->lowest.start, piece->end, ring->lowest.low, piece->high});
    }
}
