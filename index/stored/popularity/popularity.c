#include "stored/popularity/popularity.h"

#include <math.h>

#include "base/parallel.h"
#include "stored/census.h"
#include "text/runs.h"
#include "text/sweep.h"

#define USUAL_SIDE 64 /* the blocks of the bounds, so that a pair is an entry of a bucket */
#define LEAST_PAIRS (UINT64_C(1) << 16) /* per length: a short text gets a smaller side */
#define MOST_PAIR_WORDS (UINT64_C(1) << 21)
#define LEAST_SHARE 16     /* popular cells hold at least one window in this many */
#define MOST_SWEPT_SIDE 16 /* up to here, a sweep over every window is quicker than skipping */
#define CHUNK 1024         /* windows of such a sweep */
#define SAMPLED_LENGTHS 8
#define THRESHOLDS 128 /* that are tried: each about a fifth above the one before */

bool jumble_length_pairs(const jumble_text *text, uint64_t length, uint64_t side, uint64_t nearest,
                         jumble_pair_list *pairs)
{
    jumble_packing packing = jumble_packing_for(text, length);
    uint64_t keys[CHUNK + JUMBLE_MAX_KEY_WORDS] = {0};
    uint64_t mask = jumble_cell_mask(&packing);
    jumble_sweep sweep;
    jumble_sweep_init(&sweep, &packing, length);
    if (!jumble_reserve(&pairs->items, &pairs->capacity, text->size.symbols / side + 1,
                        sizeof *pairs->items))
        return false;
    uint64_t chunk = side <= MOST_SWEPT_SIDE && packing.words == 1 ? CHUNK : side;
    uint64_t last = UINT64_MAX;
    jumble_pair *pair = pairs->items;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        uint64_t end = run->offset + jumble_run_windows(text, run, length);
        for (uint64_t at = (run->offset + side - 1) / side * side; at < end;
             last = at, at += chunk) {
            uint64_t windows = JUMBLE_MIN(chunk, end - at);
            jumble_sweep_move(&sweep, last, at, keys);
            if (windows > side)
                jumble_sweep_on(&sweep, at, windows - 1, keys);
            for (uint64_t i = 0; i < windows; i += side, pair++) {
                *pair = jumble_block_pair(nearest, at + i, length);
                pair->key = jumble_cell_key(keys + i, packing.words, mask);
            }
        }
    }
    pairs->count = (size_t)(pair - pairs->items);
    return true;
}

static uint64_t popularity_at(const jumble_table *cells, size_t slot)
{
    return jumble_table_slot(cells, slot)[1];
}

bool jumble_popular_cells_pay(const jumble_ranking *ranking, uint64_t side)
{
    const jumble_table *popular = &ranking->popular;
    uint64_t held = 0;
    for (size_t i = 0; i < popular->capacity; i++)
        held += popularity_at(popular, i);
    /* A cell's own first pair says nothing of how many other windows it holds. */
    held -= side > 1 ? popular->count : 0;
    return popular->count > 0 && held * LEAST_SHARE >= ranking->pairs.count;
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

/* The pairs of the lengths that are sampled. A range is a length. */
struct samples {
    const jumble_text *text;
    uint64_t side;
    jumble_ranking ranking;
};

static jumble_status list_sample(void *context, size_t length, jumble_pair_list *pairs)
{
    const struct samples *samples = context;
    return jumble_length_pairs(samples->text, length, samples->side, 0, pairs)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

/* Adds to bytes[i] what `lengths` lengths like this one take at threshold candidate(i). */
static bool add_bytes(struct samples *samples, uint64_t length, double lengths,
                      double bytes[THRESHOLDS])
{
    jumble_packing packing = jumble_packing_for(samples->text, length);
    uint64_t side = samples->side;
    const jumble_pairs pairs = {length + 1, list_sample, samples};
    const jumble_table *cells = &samples->ranking.cells;
    jumble_table alike = {0}; /* how many cells have each popularity */
    bool fits = jumble_rank(&samples->ranking, &pairs, length, INFINITY) == JUMBLE_OK &&
                jumble_table_init(&alike, 1, 1, 0);
    for (size_t i = 0; fits && i < cells->capacity; i++)
        if (popularity_at(cells, i))
            fits = jumble_table_add(&alike, &(uint64_t){popularity_at(cells, i)}, 1);
    for (size_t i = 0; fits && i < alike.capacity; i++) {
        const uint64_t *slot = jumble_table_slot(&alike, i);
        double each = slot[1] ? cell_bytes(&packing, (double)(slot[0] * side)) : 0;
        for (size_t j = 0; j < THRESHOLDS && slot[0] >= candidate(j); j++)
            bytes[j] += lengths * (double)slot[1] * each;
    }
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
    struct samples samples = {.text = text, .side = side};
    jumble_status status = JUMBLE_OK;
    for (uint64_t from = first, end; from <= last && status == JUMBLE_OK; from = end) {
        end = JUMBLE_MIN((uint64_t)ceil((double)from * growth), last + 1);
        status = add_bytes(&samples, (from + end - 1) / 2, (double)(end - from), bytes)
                     ? jumble_go_on(monitor, 0)
                     : JUMBLE_RESOURCE_EXHAUSTED;
    }
    jumble_ranking_free(&samples.ranking);
    size_t least = 0;
    while (least < THRESHOLDS && bytes[least] > (double)room)
        least++;
    *threshold = (jumble_threshold){side, least < THRESHOLDS ? candidate(least) : 0};
    return status;
}
