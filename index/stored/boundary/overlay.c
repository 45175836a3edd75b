/* Blocks of equal content are of one kind. Up to a constant, the windows from one block to another
 * depend only on the two kinds. So a biclique with few kinds needs only one small transform per
 * pair of kinds, in place of one as long as the run.
 *
 * With blocks of B positions, take a start in block i and an end in block i + d. Then
 *
 *     length = d B + j, where -B < j < B
 *     ones   = the ones from block i up to block i + d  +  a term of the two kinds and offsets
 *
 * The first term is the lift of that pair of blocks. A pair of kinds' curve is the most of the
 * second term at each j, and one transform gives it. Of the pairs of blocks at distance d that have
 * the same kinds, only the one with the greatest lift matters. So the most ones at length d B + j
 * are the upper envelope of the curves, each raised by that lift. We call it an overlay.
 *
 *     blocks         X Y X Y X Y      X has 3 ones, and Y has 5
 *     distance 1     XY lifted by 3, YX lifted by 5
 *     distance 2     XX lifted by 8, YY lifted by 8
 *     distance 3     XY lifted by 11, YX lifted by 13: the overlay of distance 1, raised by 8
 *
 * Distances whose lifts differ by a constant share an overlay, as 1 and 3 do. In a repeat nearly
 * all of them do, so the last few overlays are kept.
 *
 * Cost: a transform of 2 B positions per pair of kinds, a look at every pair of blocks, and 2 B
 * steps per distance and per curve of each new overlay. The paper has no such step. */
#include "stored/boundary/overlay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "cost/stored.h"
#include "stored/boundary/ribbon.h"

#define KEPT_OVERLAYS 32

/* Pair number s * (the kinds of ends) + e has starts of kind s and ends of kind e. */
struct envelopes {
    const jumble_overlay *overlay;
    const jumble_sum_kernels *kernels;
    size_t pairs;
    size_t span;     /* 2 B - 1, for j from 1 - B to B - 1 */
    int32_t *curves; /* [pairs][span] */
    int32_t *lifts;  /* [pairs] of the distance in hand; JUMBLE_NO_WINDOW if a pair is absent */

    /* Overlay number n, and the lifts that made it, are in slot n % KEPT_OVERLAYS. */
    size_t made;
    int32_t *kept_lifts;    /* [KEPT_OVERLAYS][pairs] */
    int32_t *kept_overlays; /* [KEPT_OVERLAYS][span] */
};

bool jumble_overlay_init(jumble_overlay *overlay, const jumble_tiling *tiling)
{
    size_t blocks = (tiling->walk->length >> tiling->block_bits) + 1;
    *overlay = (jumble_overlay){.tiling = tiling,
                                .blocks = blocks,
                                .renumbered = jumble_allocate(blocks + 1, sizeof(uint32_t))};
    bool fits = overlay->renumbered != NULL;
    for (jumble_side_kinds *side = overlay->sides; side < overlay->sides + 2; side++) {
        side->example = jumble_allocate(blocks, sizeof *side->example);
        side->of_block = jumble_allocate(blocks, sizeof *side->of_block);
        fits &= side->example && side->of_block;
    }
    return fits;
}

void jumble_overlay_free(jumble_overlay *overlay)
{
    for (jumble_side_kinds *side = overlay->sides; side < overlay->sides + 2; side++) {
        free(side->example);
        free(side->of_block);
    }
    free(overlay->renumbered);
}

static void sort_by_kind(const jumble_overlay *overlay, const bool *tiles, jumble_side_kinds *side)
{
    const jumble_tiling *tiling = overlay->tiling;
    for (size_t kind = 0; kind <= overlay->blocks; kind++)
        overlay->renumbered[kind] = JUMBLE_LEFT_OUT;
    side->count = side->blocks = 0;
    for (uint32_t block = 0; block < overlay->blocks; block++) {
        side->of_block[block] = JUMBLE_LEFT_OUT;
        if (!tiles[block >> (tiling->tile_bits - tiling->block_bits)])
            continue;
        uint32_t *kind = &overlay->renumbered[tiling->kind_of_block[block]];
        if (*kind == JUMBLE_LEFT_OUT) {
            *kind = (uint32_t)side->count++;
            side->example[*kind] = block;
        }
        side->of_block[block] = *kind;
        side->blocks++;
    }
}

double jumble_overlay_plan(jumble_overlay *overlay, const jumble_biclique *biclique,
                           const jumble_ribbon *ribbon)
{
    jumble_side_kinds *starts = &overlay->sides[JUMBLE_STARTS];
    jumble_side_kinds *ends = &overlay->sides[JUMBLE_ENDS];
    sort_by_kind(overlay, biclique->in_a, starts);
    sort_by_kind(overlay, biclique->in_b, ends);
    double block = exp2(overlay->tiling->block_bits);
    double pairs = (double)(starts->count * ends->count);
    double lengths = ribbon->lengths.high - ribbon->lengths.low + 1;
    double transforms =
        pairs * jumble_transform_cost(block, block, 2 * block, jumble_ribbon_modulus(ribbon));
    double lifts = JUMBLE_NS_MARK * (double)starts->blocks * lengths / block;
    /* In a repeat, a distance has about one curve per kind. No overlay is taken to be reused. */
    double overlays = JUMBLE_NS_RAISE * sqrt(pairs) * 2 * lengths;
    return transforms + lifts + overlays + JUMBLE_NS_MARK * lengths;
}

static int32_t lift_of(const jumble_tiling *tiling, size_t start_block, size_t end_block)
{
    const uint64_t *ones_before = tiling->walk->string.block_prefix;
    unsigned shift = tiling->block_bits - jumble_block_bits(0);
    return (int32_t)ones_before[end_block << shift] - (int32_t)ones_before[start_block << shift];
}

/* Transforms the examples of a pair of kinds. */
static jumble_status find_curve(jumble_engine *engine, const struct envelopes *envelopes,
                                size_t pair, const jumble_ribbon *whole)
{
    const jumble_tiling *tiling = envelopes->overlay->tiling;
    const jumble_side_kinds *sides = envelopes->overlay->sides;
    size_t start_block = sides[JUMBLE_STARTS].example[pair / sides[JUMBLE_ENDS].count];
    size_t end_block = sides[JUMBLE_ENDS].example[pair % sides[JUMBLE_ENDS].count];
    int32_t *curve = envelopes->curves + pair * envelopes->span;
    jumble_status status =
        jumble_ribbon_most_of_blocks(engine, tiling, start_block, end_block, whole, curve);
    int32_t lift = lift_of(tiling, start_block, end_block);
    for (size_t j = 0; status == JUMBLE_OK && j < envelopes->span; j++)
        curve[j] -= curve[j] == JUMBLE_NO_WINDOW ? 0 : lift;
    return status;
}

static jumble_status find_curves(jumble_engine *engine, const struct envelopes *envelopes,
                                 const jumble_ribbon *whole)
{
    const jumble_monitor *monitor = engine->monitor;
    jumble_status status = JUMBLE_OK;
    engine->monitor = NULL; /* each transform is brief, and would report its own progress */
    for (size_t pair = 0; status == JUMBLE_OK && pair < envelopes->pairs; pair++)
        status = jumble_proceed(monitor, (double)pair / (double)envelopes->pairs)
                     ? find_curve(engine, envelopes, pair, whole)
                     : JUMBLE_CANCELLED;
    engine->monitor = monitor;
    return status;
}

/* Returns the greatest lift at a distance, or JUMBLE_NO_WINDOW if the biclique has no blocks that
 * far apart. Each pair's own greatest lift is stored less that, so that equal overlays have equal
 * lifts. */
static int32_t find_lifts(const struct envelopes *envelopes, size_t distance)
{
    const jumble_overlay *overlay = envelopes->overlay;
    int32_t *lifts = envelopes->lifts;
    for (size_t pair = 0; pair < envelopes->pairs; pair++)
        lifts[pair] = JUMBLE_NO_WINDOW;
    int32_t greatest = JUMBLE_NO_WINDOW;
    for (size_t block = 0; block + distance < overlay->blocks; block++) {
        uint32_t start_kind = overlay->sides[JUMBLE_STARTS].of_block[block];
        uint32_t end_kind = overlay->sides[JUMBLE_ENDS].of_block[block + distance];
        if (start_kind == JUMBLE_LEFT_OUT || end_kind == JUMBLE_LEFT_OUT)
            continue;
        size_t pair = start_kind * overlay->sides[JUMBLE_ENDS].count + end_kind;
        int32_t lift = lift_of(overlay->tiling, block, block + distance);
        lifts[pair] = JUMBLE_MAX(lifts[pair], lift);
        greatest = JUMBLE_MAX(greatest, lift);
    }
    for (size_t pair = 0; pair < envelopes->pairs; pair++)
        lifts[pair] -= lifts[pair] == JUMBLE_NO_WINDOW ? 0 : greatest;
    return greatest;
}

/* The overlay that was made from the lifts in hand, or NULL if none is kept. */
static const int32_t *kept_overlay(const struct envelopes *envelopes)
{
    for (size_t slot = 0; slot < JUMBLE_MIN(envelopes->made, KEPT_OVERLAYS); slot++)
        if (memcmp(envelopes->kept_lifts + slot * envelopes->pairs, envelopes->lifts,
                   envelopes->pairs * sizeof *envelopes->lifts) == 0)
            return envelopes->kept_overlays + slot * envelopes->span;
    return NULL;
}

static const int32_t *make_overlay(struct envelopes *envelopes)
{
    size_t slot = envelopes->made++ % KEPT_OVERLAYS;
    memcpy(envelopes->kept_lifts + slot * envelopes->pairs, envelopes->lifts,
           envelopes->pairs * sizeof *envelopes->lifts);
    int32_t *most = envelopes->kept_overlays + slot * envelopes->span;
    for (size_t j = 0; j < envelopes->span; j++)
        most[j] = JUMBLE_NO_WINDOW;
    for (size_t pair = 0; pair < envelopes->pairs; pair++)
        if (envelopes->lifts[pair] != JUMBLE_NO_WINDOW)
            envelopes->kernels->raise(most, envelopes->curves + pair * envelopes->span,
                                      envelopes->span, envelopes->lifts[pair]);
    return most;
}

/* Returns whether it reused an overlay. */
static bool lay_distance(struct envelopes *envelopes, size_t distance, int32_t *known)
{
    const jumble_tiling *tiling = envelopes->overlay->tiling;
    int64_t first = ((int64_t)distance - 1) * (INT64_C(1) << tiling->block_bits) + 1;
    int64_t from = JUMBLE_MAX(first, 1);
    int64_t end = JUMBLE_MIN(first + (int64_t)envelopes->span, (int64_t)tiling->longest + 1);
    int32_t lift = from < end ? find_lifts(envelopes, distance) : JUMBLE_NO_WINDOW;
    if (lift == JUMBLE_NO_WINDOW)
        return false;
    const int32_t *kept = kept_overlay(envelopes);
    const int32_t *most = kept ? kept : make_overlay(envelopes); /* most[0] is of length `first` */
    envelopes->kernels->raise(known + from, most + (from - first), (size_t)(end - from), lift);
    return kept != NULL;
}

jumble_status jumble_overlay_raise(jumble_engine *engine, const jumble_overlay *overlay,
                                   const jumble_ribbon *ribbon, int32_t *known, uint64_t *reused)
{
    size_t pairs = overlay->sides[JUMBLE_STARTS].count * overlay->sides[JUMBLE_ENDS].count;
    size_t span = ((size_t)2 << overlay->tiling->block_bits) - 1;
    struct envelopes envelopes = {
        .overlay = overlay,
        .kernels = engine->kernels->sums,
        .pairs = pairs,
        .span = span,
        .curves = jumble_allocate(pairs, span * sizeof(int32_t)),
        .lifts = jumble_allocate(pairs, sizeof(int32_t)),
        .kept_lifts = jumble_allocate(pairs, KEPT_OVERLAYS * sizeof(int32_t)),
        .kept_overlays = jumble_allocate(span, KEPT_OVERLAYS * sizeof(int32_t))};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (envelopes.curves && envelopes.lifts && envelopes.kept_lifts && envelopes.kept_overlays)
        status = find_curves(engine, &envelopes, ribbon);
    for (size_t distance = 0; status == JUMBLE_OK && distance < overlay->blocks; distance++) {
        *reused += lay_distance(&envelopes, distance, known);
        status = jumble_go_on(engine->monitor, 1);
    }
    free(envelopes.curves);
    free(envelopes.lifts);
    free(envelopes.kept_lifts);
    free(envelopes.kept_overlays);
    return status;
}
