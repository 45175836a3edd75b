#include "stored/popularity/band.h"

#include <math.h>
#include <stdlib.h>

#include "additive/clustered/cluster_cover.h"
#include "additive/fft/tube.h"
#include "base/parallel.h"
#include "cost/basic.h"
#include "stored/prefixes.h"
#include "text/runs.h"

#define TILE_STARTS 1024 /* at least */
#define TILE_CELLS 256
/* On irregular text a biclique's superset is hundreds of times its pairs, so covering a genome
 * would take hours. This much time per symbol and band plays the part of the paper's alpha. */
#define ALLOWANCE_PER_SYMBOL (4 * JUMBLE_NS_TABLE_ENTRY)

struct tile {
    jumble_band_cover *band;
    jumble_engine *engine;
    const jumble_text *text;
    double allowance;
    jumble_prefixes prefixes;
    jumble_clusters ends;   /* A */
    jumble_clusters starts; /* B, the last start first */
    jumble_graph graph;
};

static jumble_status keep_sum(void *context, const int64_t *sum)
{
    const struct tile *tile = context;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    uint64_t key[JUMBLE_MAX_KEY_WORDS];
    jumble_packing packing = jumble_packing_for(tile->text, (uint64_t)sum[0]);
    jumble_point_counts(tile->text, sum, counts);
    jumble_pack(&packing, counts, key);
    return jumble_table_add(&tile->band->sums[(uint64_t)sum[0] - tile->band->first], key, 1)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

static jumble_patch patch_of(const struct tile *tile, size_t end_cell, size_t start_cell)
{
    uint64_t offset = tile->prefixes.offset;
    const size_t *ends = tile->ends.starts + end_cell;
    const size_t *starts = tile->starts.starts + start_cell;
    uint64_t past_starts = offset + tile->prefixes.b.count;
    return (jumble_patch){past_starts - starts[1], past_starts - starts[0], offset + ends[0],
                          offset + ends[1]};
}

static bool reaches_band(const jumble_band_cover *band, jumble_patch patch)
{
    return patch.end_end > patch.first_start + band->first &&
           patch.first_end < patch.end_start + band->last;
}

static bool add_patch(jumble_band_cover *band, jumble_patch patch)
{
    jumble_patch *last = band->patch_count ? &band->patches[band->patch_count - 1] : NULL;
    if (last && last->first_start == patch.first_start && last->end_end == patch.first_end) {
        last->end_end = patch.end_end;
        return true;
    }
    if (!jumble_reserve(&band->patches, &band->patch_capacity, band->patch_count + 1, sizeof patch))
        return false;
    band->patches[band->patch_count++] = patch;
    return true;
}

/* Lists the pairs of cells that have left the graph. */
static bool add_patches(struct tile *tile)
{
    const jumble_prefixes *all = &tile->prefixes;
    if (jumble_graph_edges(&tile->graph) == 0)
        return add_patch(tile->band, (jumble_patch){all->offset, all->offset + all->b.count,
                                                    all->offset, all->offset + all->a.count});
    for (size_t start = tile->starts.count; start-- > 0;) {
        for (size_t end = 0; end < tile->ends.count; end++) {
            jumble_patch patch = patch_of(tile, end, start);
            if (reaches_band(tile->band, patch) && !jumble_graph_has(&tile->graph, end, start) &&
                !add_patch(tile->band, patch))
                return false;
        }
    }
    return true;
}

static jumble_status cover_tile(struct tile *tile)
{
    const jumble_prefixes *prefixes = &tile->prefixes;
    jumble_tube tube;
    if (tile->allowance <= 0 &&
        !jumble_tube_fit(&tube, prefixes->a, prefixes->b, prefixes->dimension))
        return JUMBLE_OK;
    unsigned side_bits = jumble_clusters_side(prefixes->a, prefixes->dimension, TILE_CELLS);
    if (!jumble_clusters_make(&tile->ends, prefixes->a, prefixes->dimension, side_bits) ||
        !jumble_clusters_make(&tile->starts, prefixes->b, prefixes->dimension, side_bits) ||
        !jumble_graph_init(&tile->graph, tile->ends.count, tile->starts.count))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t end = 0; end < tile->ends.count; end++)
        for (size_t start = 0; start < tile->starts.count; start++)
            if (reaches_band(tile->band, patch_of(tile, end, start)))
                jumble_graph_add(&tile->graph, end, start);
    jumble_cluster_cover cover = {
        &tile->ends,  &tile->starts,
        &tile->graph, {(int64_t)tile->band->first, (int64_t)tile->band->last, keep_sum, tile},
        INFINITY,     &tile->allowance};
    jumble_status status = jumble_cover_clusters(tile->engine, &cover);
    return status != JUMBLE_OK || add_patches(tile) ? status : JUMBLE_RESOURCE_EXHAUSTED;
}

static jumble_status cover_run(jumble_band_cover *band, jumble_engine *engine,
                               const jumble_text *text, const jumble_run *run, double *allowance)
{
    uint64_t end = run->offset + run->length;
    jumble_status status = JUMBLE_OK;
    uint64_t end_start = run->offset + jumble_run_windows(text, run, band->first);
    if (jumble_run_longest(text, run) < JUMBLE_MIN(run->length, band->last))
        return JUMBLE_OK; /* some sums would go round a circular record more than once */
    for (uint64_t at = run->offset, starts; at < end_start && status == JUMBLE_OK; at += starts) {
        starts = JUMBLE_MIN(JUMBLE_MAX(TILE_STARTS, band->last), end_start - at);
        struct tile tile = {.band = band,
                            .engine = engine,
                            .text = text,
                            .allowance = *allowance + ALLOWANCE_PER_SYMBOL * (double)starts};
        if (!jumble_proceed(engine->monitor, 0))
            return JUMBLE_CANCELLED;
        status = jumble_prefixes_make(&tile.prefixes, text, at,
                                      JUMBLE_MIN(starts - 1 + band->last, end - at), starts)
                     ? cover_tile(&tile)
                     : JUMBLE_RESOURCE_EXHAUSTED;
        *allowance = tile.allowance;
        jumble_prefixes_free(&tile.prefixes);
        jumble_clusters_free(&tile.ends);
        jumble_clusters_free(&tile.starts);
        jumble_graph_free(&tile.graph);
    }
    return status;
}

jumble_status jumble_band_cover_transform(jumble_band_cover *band, jumble_engine *engine,
                                          const jumble_text *text, uint64_t first, uint64_t last)
{
    *band = (jumble_band_cover){.first = first, .last = last};
    band->sums = jumble_allocate(last - first + 1, sizeof *band->sums);
    for (uint64_t length = first; length <= last; length++)
        if (!band->sums || !jumble_table_init(&band->sums[length - first],
                                              jumble_packing_for(text, length).words, 1, 0))
            return JUMBLE_RESOURCE_EXHAUSTED;
    double allowance = 0;
    jumble_status status = JUMBLE_OK;
    for (size_t i = 0; i < text->run_count && status == JUMBLE_OK; i++)
        status = cover_run(band, engine, text, &text->runs[i], &allowance);
    return status;
}

void jumble_band_cover_free(jumble_band_cover *band)
{
    for (uint64_t length = band->first; band->sums && length <= band->last; length++)
        jumble_table_free(&band->sums[length - band->first]);
    free(band->sums);
    free(band->patches);
    *band = (jumble_band_cover){0};
}
