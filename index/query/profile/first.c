#include "query/profile/first.h"

#include <math.h>
#include <stdlib.h>

#include "base/bits.h"
#include "base/memory.h"
#include "base/parallel.h"

#define MOST_LEVELS 12
#define BANDS_PER_PAUSE 64
#define ROUNDING 0x1p-46 /* of a few operations on doubles, relative to their size */

struct block {
    double low;
    double high;
};

struct finder {
    const jumble_firsts *firsts;
    double slope;
    double margin;
    unsigned top;
    struct block *levels[MOST_LEVELS]; /* of 64 * 8^level offsets */

    size_t band; /* its first length's number */
    uint64_t pending;
    double needed; /* the least rise of those */
};

static unsigned shift_of(unsigned level)
{
    return 6 + 3 * level;
}

static double height_of(const struct finder *finder, uint64_t at)
{
    return (double)finder->firsts->prefix[at] - finder->slope * (double)(int64_t)at;
}

static bool build(struct finder *finder)
{
    uint64_t size = finder->firsts->size;
    finder->slope = (double)finder->firsts->prefix[size] / (double)size;
    finder->margin = ROUNDING * fabs((double)finder->firsts->prefix[size]);
    for (unsigned level = 0; level == 0 || size >> shift_of(level - 1) > 0; level++) {
        uint64_t last = level ? size >> shift_of(level - 1) : size;
        unsigned bits = level ? 3 : 6;
        struct block *blocks = jumble_allocate((last >> bits) + 1, sizeof *blocks);
        if (!(finder->levels[finder->top = level] = blocks))
            return false;
        for (uint64_t i = 0; i <= last; i++) {
            struct block part = level ? finder->levels[level - 1][i]
                                      : (struct block){height_of(finder, i), height_of(finder, i)};
            struct block *block = &blocks[i >> bits];
            *block = (i & jumble_low_mask(bits)) == 0
                         ? part
                         : (struct block){JUMBLE_MIN(block->low, part.low),
                                          JUMBLE_MAX(block->high, part.high)};
        }
    }
    return true;
}

static void set_needed(struct finder *finder)
{
    const jumble_firsts *firsts = finder->firsts;
    finder->needed = INFINITY;
    for (uint64_t rest = finder->pending; rest; rest &= rest - 1) {
        size_t k = finder->band + jumble_lowest_one(rest);
        double rise = (double)firsts->most[k] - finder->slope * (double)(firsts->first_length + k);
        finder->needed = JUMBLE_MIN(finder->needed, rise - finder->margin);
    }
}

static void try_start(struct finder *finder, uint64_t start)
{
    const jumble_firsts *firsts = finder->firsts;
    uint64_t before = finder->pending;
    uint64_t first_end = start + firsts->first_length + finder->band;
    for (uint64_t rest = before & jumble_low_mask(firsts->size + 1 - first_end); rest;
         rest &= rest - 1) {
        unsigned i = jumble_lowest_one(rest);
        if (firsts->prefix[first_end + i] - firsts->prefix[start] != firsts->most[finder->band + i])
            continue;
        firsts->starts[finder->band + i] = firsts->offset + start;
        finder->pending ^= UINT64_C(1) << i;
    }
    if (finder->pending != before)
        set_needed(finder);
}

/* The block has a start of the band's first length. */
static void search(struct finder *finder, unsigned level, uint64_t block)
{
    unsigned shift = shift_of(level);
    uint64_t size = finder->firsts->size;
    uint64_t length = finder->firsts->first_length + finder->band;
    uint64_t first = block << shift;
    uint64_t last = JUMBLE_MIN(first + jumble_low_mask(shift), size - length);
    double high = -INFINITY;
    for (uint64_t i = (first + length) >> shift; i <= JUMBLE_MIN(last + length + 63, size) >> shift;
         i++)
        high = JUMBLE_MAX(high, finder->levels[level][i].high);
    if (high - finder->levels[level][block].low < finder->needed)
        return;
    for (uint64_t at = first; at <= last && finder->pending;
         at += level ? 1ULL << (shift - 3) : 1) {
        if (level)
            search(finder, level - 1, at >> (shift - 3));
        else if (high - height_of(finder, at) >= finder->needed)
            try_start(finder, at);
    }
}

jumble_status jumble_find_firsts(const jumble_firsts *firsts)
{
    struct finder finder = {.firsts = firsts};
    jumble_status status = JUMBLE_OK;
    for (; finder.band < firsts->lengths && status == JUMBLE_OK; finder.band += 64) {
        finder.pending = 0;
        for (size_t i = 0; i < 64 && finder.band + i < firsts->lengths; i++)
            finder.pending |=
                (uint64_t)(firsts->starts[finder.band + i] == (JUMBLE_IN_PIECE | firsts->offset))
                << i;
        if (!finder.pending)
            continue;
        if (!finder.levels[0] && !build(&finder)) {
            status = JUMBLE_RESOURCE_EXHAUSTED;
            break;
        }
        set_needed(&finder);
        search(&finder, finder.top, 0);
        if (finder.band / 64 % BANDS_PER_PAUSE == 0 && !jumble_proceed(firsts->monitor, 0))
            status = JUMBLE_CANCELLED;
    }
    for (unsigned level = 0; level < MOST_LEVELS; level++)
        free(finder.levels[level]);
    return status;
}
