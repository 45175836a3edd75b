/* The least sums of a biclique of tiles, by the FFT Lemma. Its terms are the plane points
 * (i, -value). If they stay near parallel lines they are a tube (additive/fft/tube.h), and one
 * transform gives the highest sum at every position. Others are only worth their whole sumset to a
 * forced method. */
#include <math.h>
#include <stdlib.h>

#include "additive/fft/tube.h"
#include "additive/minplus/routes.h"
#include "additive/sumset/sparse.h"
#include "base/memory.h"

#define MAX_TILES 128
#define MAX_FORCED_TILES 1024 /* so that one pair of them is never too large to transform */
#define BANDS_PER_SAMPLE 16   /* at least, so that a sample is a small part of the work */

struct biclique_room {
    jumble_descent *descent;
    int64_t *points[2];
    int64_t *highest; /* per wanted sum */
    int64_t slope;    /* that the points are sheared by */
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
    const jumble_tile_cover *cover = &room->descent->cover;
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

static jumble_status solve_biclique(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    struct biclique_room *room = context;
    const jumble_terms *terms = room->descent->terms;
    jumble_points sets[] = {gather(room, 0, biclique->in_a), gather(room, 1, biclique->in_b)};
    room->slope = whole_slope(sets);
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < sets[side].count; i++)
            room->points[side][2 * i + 1] -= room->slope * room->points[side][2 * i];
    jumble_tube tube;
    int64_t first = (int64_t)terms->first;
    int64_t last = (int64_t)terms->end - 1;
    *solved = jumble_tube_fit(&tube, sets[0], sets[1], 2) &&
              jumble_tube_highest_cost(&tube, first, last) < worth;
    if (!*solved && jumble_method_is_forced(terms->call->method)) {
        jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = worth};
        JUMBLE_TRY(jumble_sparse_sums(terms->call, sets, 2, &attempt,
                                      &(jumble_sum_sink){first, last, take_sum, room}));
        *solved = attempt.solved;
        return JUMBLE_OK;
    }
    if (!*solved)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_tube_highest(&terms->call->engine, &tube, first, last, room->highest));
    for (int64_t k = first; k <= last; k++)
        if (room->highest[k - first] != INT64_MIN)
            take_sum(room, (int64_t[]){k, room->highest[k - first]});
    return JUMBLE_OK;
}

static bool make_tiles(jumble_descent *descent)
{
    const size_t *count = descent->terms->count;
    unsigned bits = JUMBLE_BAND_BITS;
    bool forced = jumble_method_is_forced(descent->terms->call->method);
    while ((count[JUMBLE_COLUMNS] - 1) >> bits >= (forced ? MAX_FORCED_TILES : MAX_TILES))
        bits++;
    descent->tile_bits = bits;
    jumble_tile_cover *cover = &descent->cover;
    if (!jumble_tile_cover_init(cover, ((count[0] - 1) >> bits) + 1, ((count[1] - 1) >> bits) + 1))
        return false;
    for (size_t side = 0; side < 2; side++)
        for (size_t tile = 0; tile <= cover->tiles[side]; tile++)
            cover->starts[side][tile] = JUMBLE_MIN(tile << bits, count[side]);
    return true;
}

jumble_status jumble_minplus_cover(jumble_descent *descent, double *cost)
{
    const jumble_terms *terms = descent->terms;
    size_t wanted = terms->end - terms->first;
    int64_t *words =
        jumble_allocate(wanted + 2 * (terms->count[0] + terms->count[1]), sizeof *words);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (words && make_tiles(descent)) {
        int64_t *points = words + wanted;
        struct biclique_room room = {descent, {points, points + 2 * terms->count[0]}, words, 0};
        jumble_tile_cover *cover = &descent->cover;
        *cost =
            jumble_descent_sample(descent, JUMBLE_MIN(cover->tiles[0] + cover->tiles[1],
                                                      wanted / JUMBLE_BAND / BANDS_PER_SAMPLE + 1));
        cover->point_nanoseconds = JUMBLE_NS_PLAN_TERM;
        double before = jumble_tile_cover_cost(cover);
        status = jumble_tile_cover_run(terms->call, cover, solve_biclique, &room);
        *cost *= jumble_tile_cover_cost(cover) / fmax(before, 1);
    }
    free(words);
    return status;
}
