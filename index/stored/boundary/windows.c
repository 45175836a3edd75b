#include "stored/boundary/windows.h"

#include "stored/boundary/best.h"

#define GROUP_LENGTHS ((size_t)64 * JUMBLE_FANOUT)

static void read_prefixes(const void *context, size_t side, size_t first, size_t count,
                          int64_t *values)
{
    const jumble_window_curves *windows = context;
    uint64_t offset = windows->run->offset;
    uint64_t from = offset + (side ? first : windows->size - first - count);
    int64_t ones =
        (int64_t)(jumble_bits_rank(windows->ones, from) - jumble_bits_rank(windows->ones, offset));
    for (size_t done = 0; done < count; done += 64) {
        uint64_t word = jumble_word_at(windows->ones->words, from + done);
        for (size_t i = done; i < JUMBLE_MIN(done + 64, count); i++, word >>= 1) {
            values[side ? i : count - 1 - i] = side ? ones : -ones;
            ones += (int64_t)(word & 1);
        }
    }
}

/* The best that holds the length of a sum, or NULL if its group is not open. The side of the fewest
 * ones holds the most zeros, which are `*lift` more than the sum. */
static jumble_best *best_at(const jumble_window_curves *windows, size_t sum, size_t *length,
                            int64_t *lift)
{
    size_t middle = windows->size - 1;
    const jumble_ties *ties = windows->sides[sum > middle ? JUMBLE_MOST : JUMBLE_FEWEST];
    *length = sum > middle ? sum - middle : middle - sum;
    *lift = sum > middle ? 0 : (int64_t)*length;
    return ties && *length / 64 < ties->bands && ties->open[*length / GROUP_LENGTHS]
               ? &ties->bests[*length / 64]
               : NULL;
}

static void read_known(const void *context, size_t first, size_t count, int64_t *sums)
{
    for (size_t i = 0; i < count; i++) {
        size_t length;
        int64_t lift;
        const jumble_best *best = best_at(context, first + i, &length, &lift);
        sums[i] = best ? (int64_t)(best->origin + best->over[length % 64]) - lift : JUMBLE_SETTLED;
    }
}

static void raise_known(void *context, size_t first, size_t count, const int64_t *sums)
{
    for (size_t i = 0; i < count; i++) {
        size_t length;
        int64_t lift;
        jumble_best *best = best_at(context, first + i, &length, &lift);
        if (best)
            jumble_best_raise(best, length % 64, (uint64_t)(sums[i] + lift));
    }
}

jumble_curves jumble_curves_of_windows(jumble_window_curves *windows)
{
    size_t middle = windows->size - 1;
    jumble_curves curves = {.count = {windows->size, windows->size},
                            .mirrored = true,
                            .first = SIZE_MAX,
                            .read = read_prefixes,
                            .known = read_known,
                            .raise = raise_known,
                            .context = windows};
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        const jumble_ties *ties = windows->sides[side];
        for (size_t group = 0; ties && group < jumble_groups_of(ties->bands); group++) {
            size_t least = group * GROUP_LENGTHS;
            size_t most =
                JUMBLE_MIN(JUMBLE_MIN(least + GROUP_LENGTHS, ties->bands * 64) - 1, middle);
            if (!ties->open[group] || least > most)
                continue;
            curves.first =
                JUMBLE_MIN(curves.first, side == JUMBLE_MOST ? middle + least : middle - most);
            curves.end =
                JUMBLE_MAX(curves.end, 1 + (side == JUMBLE_MOST ? middle + most : middle - least));
        }
    }
    curves.first = JUMBLE_MIN(curves.first, curves.end);
    return curves;
}

/* Windows with many ones end on the second curve, and those with few start there. A block past the
 * curves becomes one too. */
static size_t curve_of(unsigned side, bool ends)
{
    return ends == (side == JUMBLE_MOST);
}

static size_t block_on(const jumble_window_curves *windows, size_t curve, size_t block)
{
    size_t blocks = windows->size / 64;
    return curve == 1 || block >= blocks ? JUMBLE_MIN(block, blocks) : blocks - 1 - block;
}

jumble_costly_cell jumble_cell_of_survivor(const jumble_window_curves *windows, unsigned side,
                                           const jumble_survivor *survivor)
{
    jumble_costly_cell cell = {.cost = survivor->cost};
    size_t size = (size_t)1 << survivor->level * JUMBLE_FANOUT_BITS;
    for (size_t ends = 0; ends < 2; ends++) {
        size_t curve = curve_of(side, ends);
        size_t first = (survivor->cell + ends * (survivor->band / size)) * size;
        size_t one = block_on(windows, curve, first);
        size_t other = block_on(windows, curve, first + (1 + ends) * size - 1);
        cell.first[curve] = (uint32_t)JUMBLE_MIN(one, other);
        cell.last[curve] = (uint32_t)JUMBLE_MAX(one, other);
    }
    return cell;
}

struct biclique {
    const jumble_window_curves *windows;
    unsigned side;
    const jumble_covered *covered;
    unsigned bit;
};

static bool has_block(const void *context, size_t block, bool ends)
{
    const struct biclique *biclique = context;
    size_t curve = curve_of(biclique->side, ends);
    return biclique->covered->members[curve][block_on(biclique->windows, curve, block)] &
           biclique->bit;
}

bool jumble_view_of_biclique(jumble_view *view, const jumble_window_curves *windows, unsigned side,
                             const jumble_covered *covered, unsigned number)
{
    const jumble_ties *ties = windows->sides[side];
    const struct biclique biclique = {windows, side, covered, 1U << number};
    if (!jumble_view_by_cover(view, ties->walk, has_block, &biclique))
        return false;
    size_t middle = windows->size - 1;
    for (size_t band = 0; band < ties->bands && 64 * band + 63 <= middle; band++) {
        size_t first = side == JUMBLE_MOST ? middle + 64 * band : middle - 64 * band - 63;
        view->sure[band] =
            covered->sure[first / 64] & covered->sure[(first + 63) / 64] & biclique.bit;
    }
    return true;
}
