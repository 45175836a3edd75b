/* Cut the rows and the sums into blocks of side D. A cell is a block of each.
 *
 *   1. Bounds on the cells give each sum a window of O(D) values, which holds its greatest.
 *   2. A transform counts the pairs in parts of each window. Its modulus R is twice a random prime,
 *      so the counts also hold the pairs that lie a multiple of R away.
 *   3. Those lie in the cells whose bounds, moved by a multiple of R, meet a window. The pairs
 *      of each such cell are counted directly, and taken off.
 *   4. The counts, which are then exact, narrow each window to a fifth. It goes on from step 2.
 *
 * A cell collides if R divides one of O(D) numbers, each of which has O(1) prime factors that
 * large. So its chance is O(D log R / R). A round then takes about n R + n^2 D / R + (n / D)^2,
 * which is n^1.6 at D = n^0.2 and R = n^0.6, and there are O(log D) rounds. The prime changes only
 * the time. */
#include "additive/minplus/residue.h"

#include <stdlib.h>
#include <string.h>

#include "additive/fft/hash.h"
#include "additive/fft/product.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/basic.h"
#include "cost/minplus.h"

#define MARGIN 1e-3                   /* far more than the rounding of a height */
#define BELOW_ALL (UINT32_C(1) << 29) /* puts a missing term under any window of its cell */
#define SEEDS 4                       /* cells that give each block of sums its first known ones */
#define USUAL_ROUNDS 2

struct solver {
    jumble_engine *engine;
    const jumble_curves *curves;
    unsigned bits;
    size_t side;
    double slope;
    /* The values modulo 2^32, with a block of missing ones before them and two after. */
    uint32_t *values[2];
    /* By block. Those of the second curve are of a block and the one before it. */
    jumble_extent *heights[2];
    size_t blocks[2];

    /* By sum, from the block of the first wanted one: the greatest is from `known` to `depth` more.
     */
    size_t origin;
    size_t count;
    int64_t *known;
    uint32_t *depth;

    jumble_transform transform;
    size_t counted_block;                             /* 1 + the one that `collisions` is of */
    int32_t (*collisions)[JUMBLE_LANES][JUMBLE_BAND]; /* [side / JUMBLE_BAND] */
    uint32_t *cuts;                                   /* [2 * side] of that block's windows */
};

static unsigned side_bits_for(const jumble_curves *curves)
{
    double longer = (double)JUMBLE_MAX(curves->count[0], curves->count[1]);
    return (unsigned)fmax(JUMBLE_BAND_BITS, round(1 + 0.2 * log2(longer)));
}

/* The wanted sums of curves that may be far longer, as many times as each has pairs at most. */
static double pairs_of(const jumble_curves *curves, size_t sums)
{
    return fmin((double)curves->count[0] * (double)curves->count[1],
                (double)sums * (double)JUMBLE_MIN(curves->count[0], curves->count[1]));
}

static jumble_transform transform_of(const jumble_curves *curves, size_t first, size_t end)
{
    return (jumble_transform){.span = {curves->count[0], curves->count[1]},
                              .mirrored = curves->mirrored,
                              .modulus = 2,
                              .first = first,
                              .count = end - first,
                              .stride = 1,
                              .may_collide = true};
}

/* The engine's limit, less what the solver holds. */
static size_t room_for_transform(const jumble_engine *engine, const jumble_curves *curves)
{
    size_t limit = engine->max_bytes ? engine->max_bytes : JUMBLE_MAX_PRODUCT_BYTES;
    size_t own = 5 * (curves->count[0] + curves->count[1]) + 12 * (curves->end - curves->first);
    return limit > own ? limit - own : 1;
}

/* The modulus at which the transform takes as long as the collisions, for cells and windows that
 * are together so wide. `*cost` becomes that of both. */
static double balance(const jumble_engine *engine, const jumble_curves *curves,
                      jumble_transform transform, double width, double *cost)
{
    transform.modulus = 2;
    double least = jumble_transform_cost(engine, &transform);
    transform.modulus = 4;
    double each = isinf(least) ? least : (jumble_transform_cost(engine, &transform) - least) / 2;
    double all = JUMBLE_NS_COLLIDING_PAIR * pairs_of(curves, transform.count) * width;
    *cost = 2 * sqrt(all * each);
    return sqrt(all / each);
}

double jumble_residue_cost(const jumble_engine *engine, const jumble_curves *curves, double spread)
{
    double side = exp2(side_bits_for(curves));
    double cost;
    balance(&(jumble_engine){.max_bytes = room_for_transform(engine, curves)}, curves,
            transform_of(curves, curves->first, curves->end), side * fmax(spread, 1), &cost);
    double cells = pairs_of(curves, curves->end - curves->first) / (side * side);
    return USUAL_ROUNDS * (cost + 2 * JUMBLE_NS_MARK * cells);
}

static bool read_curve(struct solver *solver, size_t side)
{
    const jumble_curves *curves = solver->curves;
    size_t count = curves->count[side];
    size_t blocks = ((count - 1) >> solver->bits) + 1;
    uint32_t *values = jumble_allocate((blocks + 3) * solver->side, sizeof *values);
    jumble_extent *heights = solver->heights[side] = jumble_allocate(blocks + 1, sizeof *heights);
    solver->values[side] = values ? values + solver->side : NULL;
    if (!values || !heights)
        return false;
    values += solver->side;
    for (size_t at = 0; at < count; at += JUMBLE_BATCH) {
        int64_t batch[JUMBLE_BATCH];
        curves->read(curves->context, side, at, JUMBLE_MIN(JUMBLE_BATCH, count - at), batch);
        for (size_t i = 0; i < JUMBLE_MIN(JUMBLE_BATCH, count - at); i++)
            values[at + i] = (uint32_t)batch[i];
    }
    for (size_t i = 1; i <= solver->side; i++)
        *(values - i) = values[0] - BELOW_ALL;
    for (size_t i = count; i < (blocks + 2) * solver->side; i++)
        values[i] = values[count - 1] - BELOW_ALL;
    jumble_curve_heights(curves, side, solver->slope, solver->bits, 0, blocks, heights);
    heights[blocks] = heights[blocks - 1];
    for (size_t block = blocks - 1; side == 1 && block > 0; block--)
        heights[block] = (jumble_extent){fmin(heights[block].low, heights[block - 1].low),
                                         fmax(heights[block].high, heights[block - 1].high)};
    solver->blocks[side] = blocks + side;
    return true;
}

static int64_t value_at(const jumble_curves *curves, size_t side, size_t at)
{
    int64_t value;
    curves->read(curves->context, side, at, 1, &value);
    return value;
}

/* The blocks of rows that have pairs with a block of sums. */
static size_t first_row(const struct solver *solver, size_t block)
{
    return block + 1 - JUMBLE_MIN(block + 1, solver->blocks[1]);
}

static size_t end_row(const struct solver *solver, size_t block)
{
    return JUMBLE_MIN(block + 1, solver->blocks[0]);
}

static double upper_bound(const struct solver *solver, size_t row, size_t block)
{
    return solver->heights[0][row].high + solver->heights[1][block - row].high + MARGIN;
}

/* The greatest sum at a position from a block of rows, or from the nearest row that has any. */
static int64_t greatest_in(const struct solver *solver, size_t row, size_t sum)
{
    const jumble_curves *curves = solver->curves;
    size_t least = sum + 1 - JUMBLE_MIN(sum + 1, curves->count[1]);
    size_t most = JUMBLE_MIN(sum, curves->count[0] - 1);
    size_t first = JUMBLE_MIN(JUMBLE_MAX(row << solver->bits, least), most);
    size_t last = JUMBLE_MAX(JUMBLE_MIN(((row + 1) << solver->bits) - 1, most), least);
    uint32_t base = solver->values[0][first] + solver->values[1][sum - first];
    int32_t rise = 0;
    for (size_t i = first; i <= last; i++)
        rise =
            JUMBLE_MAX(rise, (int32_t)(solver->values[0][i] + solver->values[1][sum - i] - base));
    solver->engine->operations += (double)(last + 1 - first);
    return value_at(curves, 0, first) + value_at(curves, 1, sum - first) + rise;
}

/* Step 1. The cells with the highest bounds give the known sums. */
static void open_windows(const struct solver *solver, size_t block)
{
    const jumble_curves *curves = solver->curves;
    size_t first = first_row(solver, block);
    size_t rows = end_row(solver, block) - first;
    size_t seeds[SEEDS];
    jumble_extent heights = {0, -INFINITY};
    for (size_t part = 0; part < SEEDS; part++) {
        seeds[part] = first + rows * part / SEEDS;
        double highest = upper_bound(solver, seeds[part], block);
        for (size_t row = seeds[part]; row < first + rows * (part + 1) / SEEDS; row++) {
            double own = upper_bound(solver, row, block);
            seeds[part] = own > highest ? row : seeds[part];
            highest = JUMBLE_MAX(highest, own);
        }
        heights.high = JUMBLE_MAX(heights.high, highest);
    }
    solver->engine->operations += (double)rows;
    for (size_t sum = JUMBLE_MAX(block << solver->bits, curves->first);
         sum < JUMBLE_MIN((block + 1) << solver->bits, curves->end); sum++) {
        int64_t *known = &solver->known[sum - solver->origin];
        int64_t top = jumble_greatest_in(heights, solver->slope * (double)sum);
        for (size_t i = 0; i < SEEDS && *known < top; i++) {
            int64_t own = greatest_in(solver, seeds[i], sum);
            *known = JUMBLE_MAX(*known, own);
        }
        solver->depth[sum - solver->origin] = (uint32_t)JUMBLE_MAX(top - *known, 0);
    }
}

static void window_of(const struct solver *solver, size_t sum, int64_t window[2])
{
    int64_t known = solver->known[sum - solver->origin];
    window[1] = known + solver->depth[sum - solver->origin] + 1;
    window[0] = JUMBLE_MIN(known + solver->transform.stride, window[1]);
}

static void aim(void *solver, uint64_t first, size_t count, int64_t (*windows)[2])
{
    for (size_t i = 0; i < count; i++)
        window_of(solver, first + i, windows[i]);
}

static void count_cell(const struct solver *solver, size_t row, size_t block, int64_t multiple)
{
    uint32_t lift = (uint32_t)(multiple * solver->transform.modulus);
    for (size_t from = 0; from < solver->side; from += JUMBLE_BAND) {
        for (size_t i = row << solver->bits; i < (row + 1) << solver->bits; i += JUMBLE_BAND) {
            const jumble_windows windows = {solver->cuts + from, solver->cuts + solver->side + from,
                                            solver->transform.stride};
            solver->engine->kernels->sums->count_within(
                solver->values[0] + i, solver->values[1] + ((block << solver->bits) + from) - i,
                lift, &windows, multiple % 2 ? -1 : 1, solver->collisions[from / JUMBLE_BAND]);
        }
    }
    solver->engine->pairs_direct += (double)(solver->side * solver->side);
    solver->engine->operations += (double)(solver->side * solver->side);
}

/* Step 3, for a block of sums none of which has been narrowed in this round. */
static void count_collisions(struct solver *solver, size_t block)
{
    jumble_extent heights = {INFINITY, -INFINITY};
    for (size_t i = 0, sum = block << solver->bits; i < solver->side; i++, sum++) {
        int64_t window[2];
        window_of(solver, sum, window);
        solver->cuts[i] = (uint32_t)window[0];
        solver->cuts[solver->side + i] = (uint32_t)(window[1] - window[0]);
        if (window[0] == window[1])
            continue;
        heights.low = fmin(heights.low, (double)window[0] - solver->slope * (double)sum);
        heights.high = fmax(heights.high, (double)(window[1] - 1) - solver->slope * (double)sum);
    }
    solver->counted_block = block + 1;
    memset(solver->collisions, 0, solver->side / JUMBLE_BAND * sizeof *solver->collisions);
    if (heights.low > heights.high)
        return;
    double step = 1 / (double)solver->transform.modulus;
    for (size_t row = first_row(solver, block); row < end_row(solver, block); row++) {
        double lowest = solver->heights[0][row].low + solver->heights[1][block - row].low - MARGIN;
        double least = (heights.low - upper_bound(solver, row, block)) * step;
        for (int64_t multiple = (int64_t)((heights.high - lowest) * step);
             (double)multiple >= least; multiple--)
            if (multiple != 0)
                count_cell(solver, row, block, multiple);
    }
    solver->engine->operations += (double)(end_row(solver, block) - first_row(solver, block));
}

/* Step 4. */
static jumble_status narrow(void *context, uint64_t first, size_t count, int64_t (*counted)[2],
                            const int64_t *counts)
{
    (void)counted;
    struct solver *solver = context;
    uint32_t stride = solver->transform.stride;
    for (size_t sum = first; sum < first + count; sum++, counts += JUMBLE_LANES) {
        if (solver->counted_block != (sum >> solver->bits) + 1)
            count_collisions(solver, sum >> solver->bits);
        size_t at = sum % solver->side;
        uint32_t *depth = &solver->depth[sum - solver->origin];
        uint32_t reached = 0;
        for (uint32_t lane = 0; lane < JUMBLE_LANES && (lane + 1) * stride <= *depth; lane++) {
            int64_t pairs =
                counts[lane] - solver->collisions[at / JUMBLE_BAND][lane][at % JUMBLE_BAND];
            if (pairs < 0)
                return JUMBLE_INTERNAL;
            reached += pairs > 0;
        }
        solver->known[sum - solver->origin] += (int64_t)reached * stride;
        *depth -= reached * stride;
        *depth = reached < JUMBLE_LANES ? JUMBLE_MIN(*depth, stride - 1) : *depth;
    }
    return JUMBLE_OK;
}

struct survey {
    size_t first; /* of the sums that are still open */
    size_t end;
    size_t open;
    uint32_t deepest;
    double mean_depth;
};

static struct survey survey_of(const struct solver *solver)
{
    struct survey survey = {.first = SIZE_MAX};
    for (size_t i = 0; i < solver->count; i++) {
        if (solver->depth[i] == 0)
            continue;
        survey.first = JUMBLE_MIN(survey.first, solver->origin + i);
        survey.end = solver->origin + i + 1;
        survey.open++;
        survey.deepest = JUMBLE_MAX(survey.deepest, solver->depth[i]);
        survey.mean_depth += solver->depth[i];
    }
    survey.mean_depth /= fmax((double)survey.open, 1);
    return survey;
}

/* Returns the expected nanoseconds of the round. No pair collides at a modulus above all heights.
 */
static double choose_modulus(struct solver *solver, struct survey survey, uint32_t least_prime,
                             uint64_t *random)
{
    double width = survey.mean_depth;
    double range = 1;
    for (size_t side = 0; side < 2; side++) {
        jumble_extent all = solver->heights[side][0];
        for (size_t block = 0; block < solver->blocks[side]; block++) {
            jumble_extent own = solver->heights[side][block];
            width += (own.high - own.low) / (double)solver->blocks[side];
            all = (jumble_extent){fmin(all.low, own.low), fmax(all.high, own.high)};
        }
        range += all.high - all.low;
    }
    double cost;
    double modulus = balance(solver->engine, solver->curves, solver->transform, width, &cost);
    double prime = least_prime ? least_prime : fmin(modulus, range) / 2;
    solver->transform.modulus = 2 * jumble_family_member(random, prime, 0);
    return range < modulus ? cost * range / modulus / 2 : cost;
}

static jumble_status run_round(struct solver *solver)
{
    const jumble_curves *curves = solver->curves;
    uint32_t *residues[2] = {NULL, NULL};
    jumble_status status = JUMBLE_OK;
    for (size_t side = curves->mirrored; side < 2 && status == JUMBLE_OK; side++) {
        solver->transform.residues[side] = residues[side] =
            jumble_allocate(curves->count[side], sizeof(uint32_t));
        if (residues[side])
            jumble_curve_residues(curves, side, solver->transform.modulus, 0, curves->count[side],
                                  residues[side]);
        else
            status = JUMBLE_RESOURCE_EXHAUSTED;
    }
    solver->transform.aim = aim;
    solver->transform.take = narrow;
    solver->transform.context = solver;
    solver->counted_block = 0;
    if (status == JUMBLE_OK)
        status = jumble_transform_run(solver->engine, &solver->transform);
    free(residues[0]);
    free(residues[1]);
    return status;
}

/* For a few sums, which are not worth a round. */
static jumble_status settle_directly(const struct solver *solver)
{
    for (size_t i = 0; i < solver->count; i++) {
        size_t sum = solver->origin + i;
        size_t block = sum >> solver->bits;
        JUMBLE_TRY(jumble_go_on(solver->depth[i] ? solver->engine->monitor : NULL, 0));
        for (size_t row = first_row(solver, block);
             solver->depth[i] && row < end_row(solver, block); row++) {
            solver->engine->operations++;
            if (upper_bound(solver, row, block) + solver->slope * (double)sum <
                (double)(solver->known[i] + 1))
                continue;
            int64_t own = greatest_in(solver, row, sum);
            solver->known[i] = JUMBLE_MAX(solver->known[i], own);
        }
    }
    return JUMBLE_OK;
}

/* The first round tries the values just above the known sums, which settles most. */
static jumble_status run_rounds(struct solver *solver, jumble_residue_tuning tuning,
                                uint64_t *random)
{
    jumble_stage stage = {solver->engine->monitor, 0, 0};
    const jumble_monitor staged = jumble_stage_monitor(&stage);
    jumble_status status = JUMBLE_OK;
    solver->engine->monitor = &staged;
    for (unsigned round = 0; status == JUMBLE_OK; round++) {
        struct survey survey = survey_of(solver);
        if (survey.open == 0)
            break;
        stage = (jumble_stage){stage.whole, stage.to, (1 + stage.to) / 2};
        solver->transform = transform_of(solver->curves, survey.first, survey.end);
        solver->transform.stride = round ? survey.deepest / (uint32_t)(JUMBLE_LANES + 1) + 1 : 1;
        double cost = choose_modulus(solver, survey, tuning.least_prime, random);
        if (round > 0 && !tuning.only_rounds &&
            JUMBLE_NS_COLLIDING_PAIR * pairs_of(solver->curves, survey.open) < cost) {
            status = settle_directly(solver);
            break;
        }
        status = run_round(solver);
    }
    solver->engine->monitor = stage.whole;
    return status;
}

static jumble_status solve(struct solver *solver, jumble_residue_tuning tuning, uint64_t *random)
{
    const jumble_curves *curves = solver->curves;
    for (size_t at = curves->first; at < curves->end; at += JUMBLE_BATCH)
        curves->known(curves->context, at, JUMBLE_MIN(JUMBLE_BATCH, curves->end - at),
                      solver->known + (at - solver->origin));
    for (size_t at = solver->origin; at < curves->end; at += solver->side) {
        JUMBLE_TRY(jumble_go_on(solver->engine->monitor, 0));
        open_windows(solver, at >> solver->bits);
    }
    JUMBLE_TRY(run_rounds(solver, tuning, random));
    for (size_t at = curves->first; at < curves->end; at += JUMBLE_BATCH)
        curves->raise(curves->context, at, JUMBLE_MIN(JUMBLE_BATCH, curves->end - at),
                      solver->known + (at - solver->origin));
    return JUMBLE_OK;
}

jumble_status jumble_residue_run(jumble_engine *engine, const jumble_curves *curves,
                                 jumble_residue_tuning tuning, uint64_t *random)
{
    unsigned bits = tuning.side_bits ? tuning.side_bits : side_bits_for(curves);
    struct solver solver = {.engine = engine,
                            .curves = curves,
                            .bits = bits,
                            .side = (size_t)1 << bits,
                            .origin = curves->first >> bits << bits};
    for (size_t side = 0; side < 2; side++)
        solver.slope +=
            (double)(value_at(curves, side, curves->count[side] - 1) - value_at(curves, side, 0)) /
            fmax((double)(curves->count[0] + curves->count[1] - 2), 1);
    solver.count = ((((curves->end - 1) >> bits) + 1) << bits) - solver.origin;
    solver.known = jumble_allocate(solver.count, sizeof *solver.known);
    solver.depth = jumble_allocate(solver.count, sizeof *solver.depth);
    solver.collisions = jumble_allocate(solver.side / JUMBLE_BAND, sizeof *solver.collisions);
    solver.cuts = jumble_allocate(2 * solver.side, sizeof *solver.cuts);
    size_t limit = engine->max_bytes;
    double counted = engine->pairs_direct;
    engine->max_bytes = room_for_transform(engine, curves);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (solver.known && solver.depth && solver.collisions && solver.cuts &&
        read_curve(&solver, 0) && read_curve(&solver, 1))
        status = solve(&solver, tuning, random);
    engine->max_bytes = limit;
    engine->bicliques++;
    engine->pairs_fft +=
        fmax(pairs_of(curves, curves->end - curves->first) - (engine->pairs_direct - counted), 0);
    jumble_spectra_release(&engine->spectra);
    for (size_t side = 0; side < 2; side++) {
        free(solver.values[side] ? solver.values[side] - solver.side : NULL);
        free(solver.heights[side]);
    }
    free(solver.known);
    free(solver.depth);
    free(solver.collisions);
    free(solver.cuts);
    return status;
}
