#include "stored/boundary/aids.h"

size_t jumble_drop_covered(const jumble_aids *aids, size_t band, uint32_t *cells, size_t count)
{
    unsigned shift = aids->tile_bits - jumble_block_bits(aids->tuning->top_level);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        bool covered = true;
        for (size_t next = 0; next < 2; next++) {
            size_t end_tile = (cells[i] + band + next) >> shift;
            covered &= end_tile >= aids->open->b_count ||
                       !jumble_graph_has(aids->open, cells[i] >> shift, end_tile);
        }
        cells[kept] = cells[i];
        kept += !covered;
    }
    return kept;
}

/* Adds `leaves` for each cell, at the tiles of its middle window. */
static void add_to_tally(const jumble_aids *aids, unsigned level, const uint32_t *cells,
                         size_t count, int64_t leaves)
{
    jumble_tally *tally = aids->tally;
    uint64_t in_tile = jumble_low_mask(aids->tile_bits);
    for (size_t i = 0; i < count; i++) {
        uint64_t start = (2 * (uint64_t)cells[i] + 1) << (jumble_block_bits(level) - 1);
        bool further = (start & in_tile) + (tally->length & in_tile) > in_tile;
        tally->leaves[start >> aids->tile_bits][further] += leaves;
    }
}

size_t jumble_drop_twins(const jumble_aids *aids, jumble_twins *twins, unsigned level,
                         uint32_t *cells, size_t count)
{
    jumble_tally *tally = aids->tally;
    if (!tally)
        return jumble_twins_merge(twins, cells, count);
    int64_t leaves = INT64_C(1) << level * JUMBLE_FANOUT_BITS;
    add_to_tally(aids, level, cells, count, leaves);
    size_t kept = jumble_twins_merge(twins, cells, count);
    if (level > 0) {
        /* A cell that stays is sifted, which counts as one leaf. Those of its leaves that survive
         * are counted when the search reaches them. */
        add_to_tally(aids, level, cells, kept, 1 - leaves);
    } else {
        tally->leaves_sifted += count;
        tally->leaves_kept += kept;
    }
    return kept;
}
