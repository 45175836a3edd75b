#include "stored/popularity/tiles.h"

#include <stdlib.h>

#include "text/runs.h"

#define BLOCK JUMBLE_CENSUS_BLOCK
#define LEAST_ROWS 16 /* of a tile, where its run is long enough */

static uint64_t nearest(const jumble_text_tiles *tiles)
{
    return tiles->lengths.first / BLOCK;
}

static uint64_t farthest(const jumble_text_tiles *tiles)
{
    return (tiles->lengths.last + BLOCK - 1) / BLOCK;
}

bool jumble_text_tiles_pairs(const jumble_text_tiles *tiles, jumble_block_pairs *pairs)
{
    pairs->nearest = nearest(tiles);
    return jumble_graph_init(&pairs->graph, tiles->text->size.symbols / BLOCK + 1,
                             farthest(tiles) - nearest(tiles) + 1);
}

/* Cuts points into blocks, of which only the last may be short. */
static bool cut(jumble_clusters *cells, jumble_points points, unsigned dimension)
{
    size_t count = (points.count + BLOCK - 1) / BLOCK;
    *cells = (jumble_clusters){.dimension = dimension,
                               .points = points,
                               .count = count,
                               .starts = jumble_allocate(count + 1, sizeof *cells->starts)};
    for (size_t cell = 0; cells->starts && cell <= count; cell++)
        cells->starts[cell] = JUMBLE_MIN(cell * BLOCK, points.count);
    return cells->starts != NULL;
}

/* Makes the cells of the rows from `row` to before `end`, whose blocks lie in the run. */
static bool make_cells(jumble_text_tiles *tiles, const jumble_run *run, size_t row, size_t end)
{
    jumble_prefixes *prefixes = &tiles->prefixes;
    uint64_t offset = JUMBLE_MAX(run->offset, BLOCK * (row - JUMBLE_MIN(row, farthest(tiles))));
    if (!jumble_prefixes_make(prefixes, tiles->text, offset, BLOCK * end - 1 - offset,
                              BLOCK * (end - nearest(tiles)) - offset))
        return false;
    jumble_points ends = {prefixes->a.items + (BLOCK * row - offset) * prefixes->dimension,
                          BLOCK * (end - row)};
    return cut(&tiles->ends, ends, prefixes->dimension) &&
           cut(&tiles->starts, prefixes->b, prefixes->dimension);
}

/* The sums of a biclique must all be windows, so a tile keeps within one run. A block of ends that
 * two runs share is left to the remainder, as is a run whose sums could go round a circular record
 * more than once. */
bool jumble_text_tiles_lay(jumble_text_tiles *tiles, size_t row, jumble_split_tile *tile)
{
    const jumble_text *text = tiles->text;
    jumble_text_tiles_free(tiles);
    *tile = (jumble_split_tile){.rows = 1};
    if (row == 0)
        return true;
    tiles->run = jumble_text_run_at(text, BLOCK * row - 1, tiles->run);
    const jumble_run *run = &text->runs[tiles->run];
    size_t end = JUMBLE_MIN(row + JUMBLE_MAX(LEAST_ROWS, farthest(tiles)),
                            (run->offset + run->length + 1) / BLOCK);
    if (end <= row)
        return true;
    tile->rows = end - row;
    if (BLOCK * end <= run->offset + tiles->lengths.first ||
        jumble_run_longest(text, run) < JUMBLE_MIN(run->length, tiles->lengths.last))
        return true;
    *tile = (jumble_split_tile){end - row, &tiles->ends, &tiles->starts, 1};
    return make_cells(tiles, run, row, end);
}

void jumble_text_tiles_free(jumble_text_tiles *tiles)
{
    jumble_prefixes_free(&tiles->prefixes);
    jumble_clusters_free(&tiles->ends);
    jumble_clusters_free(&tiles->starts);
    *tiles = (jumble_text_tiles){.text = tiles->text, .lengths = tiles->lengths, .run = tiles->run};
}
