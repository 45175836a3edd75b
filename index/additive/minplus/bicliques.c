/* The forced methods' cover of sequences that are too long or too steep for the paper's reduction.
 * A biclique's terms are the plane points (i, -value), and the FFT Lemma gives all their sums: as a
 * tube (additive/fft/tube.h) if they stay near parallel lines, and else hashed. */
#include <math.h>
#include <stdlib.h>

#include "additive/bsg/tiling.h"
#include "additive/fft/tube.h"
#include "additive/minplus/routes.h"
#include "additive/sumset/sparse.h"
#include "base/memory.h"

#define MAX_TILES 1024      /* so that one pair of them is never too large to transform */
#define BANDS_PER_SAMPLE 16 /* at least, so that a sample is a small part of the work */

struct biclique_room {
    jumble_descent *descent;
    int64_t *points[2];
    jumble_tile_cover cover;
    unsigned tile_bits; /* a tile has 2^this blocks */
    int64_t slope;      /* that the points are sheared by */
};

/* Tubes have small slopes, so the points are sheared by the whole part of the biclique's own. */
static int64_t whole_slope(const jumble_points sets[2])
{
    double rise = 0;
    double run = 0;
    for (size_t side = 0; side < 2; side++) {
        const int64_t *last = sets[side].items + 2 * (sets[side].count - 1);
        run += (double)(last[0] - sets[side].items[0]);
        rise += (double)(last[1] - sets[side].items[1]);
    }
    double slope = rise / fmax(run, 1);
    double reach =
        (double)(sets[0].items[2 * sets[0].count - 2] + sets[1].items[2 * sets[1].count - 2]);
    return fabs(slope) * reach < 0x1p60 ? (int64_t)slope : 0;
}

static jumble_points gather(const struct biclique_room *room, size_t side, const bool *chosen)
{
    const jumble_tile_cover *cover = &room->cover;
    int64_t *point = room->points[side];
    for (size_t tile = 0; tile < cover->tiles[side]; tile++) {
        for (size_t i = cover->starts[side][tile];
             chosen[tile] && i < cover->starts[side][tile + 1]; i++) {
            *point++ = (int64_t)i;
            *point++ = -room->descent->terms->values[side][i];
        }
    }
    return (jumble_points){room->points[side], (size_t)(point - room->points[side]) / 2};
}

static jumble_status take_sum(void *context, const int64_t *sum)
{
    const struct biclique_room *room = context;
    int64_t *best = room->descent->terms->best + sum[0];
    *best = JUMBLE_MIN(*best, -(sum[1] + room->slope * sum[0]));
    return JUMBLE_OK;
}

static void enter(const struct biclique_room *room, const jumble_biclique *biclique)
{
    jumble_descent *descent = room->descent;
    uint16_t bit = (uint16_t)(1U << descent->covered.count++);
    for (size_t side = 0; side < 2; side++)
        for (size_t block = 0; block < descent->levels->blocks[side]; block++)
            if (jumble_biclique_side(biclique, side)[block >> room->tile_bits])
                descent->covered.members[side][block] |= bit;
    for (size_t band = 0; band < descent->levels->blocks[0] + descent->levels->blocks[1]; band++)
        descent->covered.sure[band] |= bit;
}

static jumble_status solve_biclique(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    struct biclique_room *room = context;
    const jumble_terms *terms = room->descent->terms;
    if (room->descent->covered.count == JUMBLE_MAX_BULK_BICLIQUES)
        return JUMBLE_OK;
    jumble_points sets[] = {gather(room, 0, biclique->in_a), gather(room, 1, biclique->in_b)};
    room->slope = whole_slope(sets);
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < sets[side].count; i++)
            room->points[side][2 * i + 1] -= room->slope * room->points[side][2 * i];
    const jumble_sum_sink sink = {(int64_t)terms->first, (int64_t)terms->end - 1, take_sum, room};
    jumble_tube tube;
    jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = worth};
    bool is_thin = jumble_tube_fit(&tube, sets[0], sets[1], 2) &&
                   jumble_tube_cost(&tube, sink.first, sink.last) < worth;
    JUMBLE_TRY(is_thin ? jumble_tube_sums(&terms->call->engine, &tube, &sink)
                       : jumble_sparse_sums(terms->call, sets, 2, &attempt, &sink));
    if ((*solved = is_thin || attempt.solved))
        enter(room, biclique);
    return JUMBLE_OK;
}

static bool make_tiles(struct biclique_room *room)
{
    const size_t *count = room->descent->terms->count;
    while ((count[JUMBLE_COLUMNS] - 1) >> JUMBLE_BAND_BITS >> room->tile_bits >= MAX_TILES)
        room->tile_bits++;
    unsigned bits = JUMBLE_BAND_BITS + room->tile_bits;
    jumble_tile_cover *cover = &room->cover;
    if (!jumble_tile_cover_init(cover, ((count[0] - 1) >> bits) + 1, ((count[1] - 1) >> bits) + 1))
        return false;
    for (size_t side = 0; side < 2; side++)
        for (size_t tile = 0; tile <= cover->tiles[side]; tile++)
            cover->starts[side][tile] = JUMBLE_MIN(tile << bits, count[side]);
    return true;
}

static void charge(void *context, size_t row, size_t band, double cost)
{
    const struct biclique_room *room = context;
    size_t columns = room->cover.tiles[1];
    room->cover.costs[(row >> room->tile_bits) * columns +
                      JUMBLE_MIN((band - row) >> room->tile_bits, columns - 1)] += cost;
}

jumble_status jumble_minplus_force_cover(jumble_descent *descent)
{
    const jumble_terms *terms = descent->terms;
    int64_t *points = jumble_allocate(terms->count[0] + terms->count[1], 2 * sizeof *points);
    struct biclique_room room = {.descent = descent};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (points && make_tiles(&room) &&
        jumble_covered_init(&descent->covered, descent->levels->blocks)) {
        room.points[0] = points;
        room.points[1] = points + 2 * terms->count[0];
        descent->charge = charge;
        descent->context = &room;
        jumble_descent_sample(
            descent, JUMBLE_MIN(room.cover.tiles[0] + room.cover.tiles[1],
                                (terms->end - terms->first) / JUMBLE_BAND / BANDS_PER_SAMPLE + 1));
        descent->charge = NULL;
        descent->context = NULL;
        room.cover.point_nanoseconds = JUMBLE_NS_PLAN_TERM;
        status = jumble_tile_cover_run(terms->call, &room.cover, solve_biclique, &room);
        jumble_descent_set_covered(descent);
    }
    jumble_tile_cover_free(&room.cover);
    free(points);
    return status;
}
