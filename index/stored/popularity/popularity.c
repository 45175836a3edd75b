#include "stored/popularity/popularity.h"

#include <math.h>

#include "base/parallel.h"
#include "text/runs.h"
#include "text/sweep.h"

#define USUAL_SIDE 64 /* the blocks of the bounds, so that a pair is an entry of a bucket */
#define LEAST_PAIRS (UINT64_C(1) << 16) /* per length: a short text gets a smaller side */
#define MOST_PAIR_WORDS (UINT64_C(1) << 21)
#define LEAST_SHARE 16 /* popular cells hold at least one window in this many */
#define SAMPLED_LENGTHS 8
#define THRESHOLDS 128 /* that are tried: each about a fifth above the one before */

/* Enters every cell that has a pair, with its popularity. */
static bool count_pairs(jumble_table *cells, const jumble_packing *packing, uint64_t length,
                        uint64_t side)
{
    const jumble_text *text = packing->text;
    uint64_t key[JUMBLE_MAX_KEY_WORDS] = {0};
    uint64_t mask = jumble_cell_mask(packing);
    jumble_sweep sweep;
    jumble_sweep_init(&sweep, packing, length);
    if (!jumble_table_init(cells, packing->words, 1, JUMBLE_MIN(text->size.symbols / side, 4096)))
        return false;
    uint64_t last = UINT64_MAX;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        uint64_t end = run->offset + jumble_run_windows(text, run, length);
        for (uint64_t at = (run->offset + side - 1) / side * side; at < end;
             last = at, at += side) {
            jumble_sweep_move(&sweep, last, at, key);
            uint64_t first = key[0];
            key[0] &= mask;
            if (!jumble_table_add(cells, key, 1))
                return false;
            key[0] = first;
        }
    }
    return true;
}

static uint64_t popularity_at(const jumble_table *cells, size_t slot)
{
    return jumble_table_slot(cells, slot)[cells->words];
}

bool jumble_popular_cells(jumble_table *popular, const jumble_packing *packing, uint64_t length,
                          const jumble_threshold *threshold)
{
    jumble_table all;
    *popular = (jumble_table){0};
    bool fits = count_pairs(&all, packing, length, threshold->side);
    size_t count = 0;
    uint64_t pairs = 0;
    uint64_t held = 0;
    for (size_t i = 0; fits && i < all.capacity; i++) {
        uint64_t popularity = popularity_at(&all, i);
        pairs += popularity;
        count += popularity >= threshold->popularity;
        /* A cell's own first pair says nothing of how many other windows it holds. */
        held += popularity >= threshold->popularity ? popularity - (threshold->side > 1) : 0;
    }
    fits = fits && jumble_table_init(popular, packing->words, 1, 2 * count);
    for (size_t i = 0; fits && held * LEAST_SHARE >= pairs && i < all.capacity; i++)
        if (popularity_at(&all, i) >= threshold->popularity)
            fits = jumble_table_add(popular, jumble_table_slot(&all, i), 1);
    jumble_table_free(&all);
    return fits;
}

static double cell_bytes(const jumble_packing *packing, double windows)
{
    double room = pow(4, JUMBLE_MIN(packing->fields, 3));
    double vectors = room * (1 - pow(1 - 1 / room, windows));
    return 4.0 / 3 * (packing->words + JUMBLE_CELL_VALUES) * sizeof(uint64_t) +
           vectors * (log2(windows / vectors) + 2) / 8;
}

static uint64_t candidate(size_t number)
{
    return number + (uint64_t)pow(1.2, (double)number) / 8 + 1;
}

/* Adds to bytes[i] what `lengths` lengths like this one take at threshold candidate(i). */
static bool add_bytes(const jumble_text *text, uint64_t length, uint64_t side, double lengths,
                      double bytes[THRESHOLDS])
{
    jumble_packing packing = jumble_packing_for(text, length);
    jumble_table cells;
    jumble_table alike = {0}; /* how many cells have each popularity */
    bool fits = count_pairs(&cells, &packing, length, side) && jumble_table_init(&alike, 1, 1, 0);
    for (size_t i = 0; fits && i < cells.capacity; i++)
        if (popularity_at(&cells, i))
            fits = jumble_table_add(&alike, &(uint64_t){popularity_at(&cells, i)}, 1);
    for (size_t i = 0; fits && i < alike.capacity; i++) {
        const uint64_t *slot = jumble_table_slot(&alike, i);
        double each = slot[1] ? cell_bytes(&packing, (double)(slot[0] * side)) : 0;
        for (size_t j = 0; j < THRESHOLDS && slot[0] >= candidate(j); j++)
            bytes[j] += lengths * (double)slot[1] * each;
    }
    jumble_table_free(&cells);
    jumble_table_free(&alike);
    return fits;
}

uint64_t jumble_popularity_side(uint64_t symbols, unsigned words)
{
    uint64_t side = 1;
    while ((side < USUAL_SIDE && symbols / side >= 2 * LEAST_PAIRS) ||
           symbols / side * words > MOST_PAIR_WORDS)
        side *= 2;
    return side;
}

jumble_status jumble_threshold_choose(jumble_threshold *threshold, const jumble_text *text,
                                      uint64_t first, uint64_t last, uint64_t room,
                                      const jumble_monitor *monitor)
{
    uint64_t side =
        jumble_popularity_side(text->size.symbols, jumble_packing_for(text, last).words);
    double bytes[THRESHOLDS] = {0};
    double growth = pow((double)(last + 1) / (double)first, 1.0 / SAMPLED_LENGTHS);
    for (uint64_t from = first, end; from <= last; from = end) {
        end = JUMBLE_MIN((uint64_t)ceil((double)from * growth), last + 1);
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_CANCELLED;
        if (!add_bytes(text, (from + end - 1) / 2, side, (double)(end - from), bytes))
            return JUMBLE_RESOURCE_EXHAUSTED;
    }
    size_t least = 0;
    while (least < THRESHOLDS && bytes[least] > (double)room)
        least++;
    *threshold = (jumble_threshold){side, least < THRESHOLDS ? candidate(least) : 0};
    return JUMBLE_OK;
}
