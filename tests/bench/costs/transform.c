/* The costs of transforms and sumsets. Where a cost cannot be timed alone, it is the difference
 * between two inputs that differ only in it. */
#include <math.h>
#include <stdlib.h>

#include "additive/fft/hash.h"
#include "additive/fft/hashed.h"
#include "additive/fft/outline.h"
#include "additive/fft/transform.h"
#include "additive/sumset/parts.h"
#include "base/random.h"
#include "cost/transform.h"
#include "costs.h"

#define KEYS ((size_t)1 << 18)
#define PIECES 512

struct problem {
    jumble_sums_call call;
    uint64_t keys[KEYS];
    jumble_sparse sparse; /* of the first keys, with themselves */
    uint32_t modulus;
    double probes;
    jumble_transform transform;
};

/* Rising keys, with gaps from `least` up to `most`. */
static void draw_keys(struct problem *problem, size_t count, uint64_t least, uint64_t most)
{
    for (size_t i = 0; i < count; i++)
        problem->keys[i] = (i ? problem->keys[i - 1] : 0) + least +
                           jumble_random(&problem->call.random) % (most - least + 1);
    problem->sparse = (jumble_sparse){.call = &problem->call,
                                      .words = 1,
                                      .keys = {problem->keys, problem->keys},
                                      .count = {count, count}};
}

/* With plans and memory of its own, as a call's first convolution has. */
static void count(void *context)
{
    struct problem *problem = context;
    jumble_hashed hashed = {.engine = &problem->call.engine,
                            .modulus = problem->modulus,
                            .words = 1,
                            .keys = {problem->keys, problem->keys},
                            .count = {problem->sparse.count[0], problem->sparse.count[1]}};
    require(jumble_hashed_count(&hashed) == JUMBLE_OK, "a count failed");
    jumble_hashed_free(&hashed);
    jumble_spectra_free(&problem->call.engine.spectra);
}

static double count_seconds(struct problem *problem, size_t keys, uint32_t modulus)
{
    draw_keys(problem, keys, 1, UINT64_C(1) << 40);
    problem->modulus = modulus;
    return least_seconds(count, problem);
}

/* Random keys have no perfect modulus, so it tries all the candidates. */
static void pick(void *context)
{
    struct problem *problem = context;
    jumble_keys keys = {problem->keys, KEYS};
    jumble_keys wanted = {problem->keys, 64};
    jumble_family_plan plan = {keys, wanted, &problem->call.random, .first_candidates = 8};
    jumble_family family;
    require(jumble_family_build(&plan, &family) == JUMBLE_OK, "no family");
    problem->probes = 8 + 6 * ((double)family.count - 1);
    jumble_family_free(&family);
}

static void probe(void *context)
{
    struct problem *problem = context;
    jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = INFINITY};
    problem->call.random = 1;
    jumble_sparse_size(&problem->sparse, &attempt);
    problem->probes = attempt.spent / JUMBLE_NS_SUM_PROBE;
}

static void try_pairs(void *context)
{
    struct problem *problem = context;
    jumble_sum_rows rows = {0};
    double size = 2 * (double)problem->sparse.count[0];
    require(jumble_sparse_direct(&problem->sparse, size, &rows) == JUMBLE_OK, "out of memory");
    free(rows.items);
}

static void aim_low(void *context, uint64_t first, size_t count, int64_t (*windows)[2])
{
    (void)context, (void)first;
    for (size_t i = 0; i < count; i++) {
        windows[i][0] = 0;
        windows[i][1] = 2;
    }
}

static jumble_status ignore(void *context, uint64_t first, size_t count, int64_t (*counted)[2],
                            const int64_t *counts)
{
    (void)counted;
    (void)context, (void)first, (void)count, (void)counts;
    return JUMBLE_OK;
}

static void transform(void *context)
{
    struct problem *problem = context;
    require(jumble_transform_run(&problem->call.engine, &problem->transform) == JUMBLE_OK,
            "no sums");
}

/* Of one frequency, on two sides of that span, all of whose values are 0. */
static double frequency_seconds(struct problem *problem, size_t span, uint32_t modulus,
                                uint32_t stride, size_t bytes_per_position)
{
    uint32_t *zeros = allocate(span, sizeof *zeros);
    problem->transform = (jumble_transform){.span = {span, span},
                                            .modulus = modulus,
                                            .count = 2 * span - 1,
                                            .stride = stride,
                                            .residues = {zeros, zeros},
                                            .aim = aim_low,
                                            .take = ignore};
    problem->call.engine.max_bytes = bytes_per_position * span;
    double seconds = least_seconds(transform, problem);
    problem->call.engine.max_bytes = 0;
    free(zeros);
    return seconds / modulus * 2;
}

static void outline(void *context)
{
    jumble_outline outline;
    require(jumble_outline_make(&outline, context, JUMBLE_MAX_MODULUS) && outline.modulus,
            "no outline");
    jumble_outline_free(&outline);
}

/* A frequency transforms 8 numbers per position of a side, and a pass fills or adds to 4. There are
 * 2 passes with room to spare, and 8 in 58 bytes per position. */
static void measure_thin_transforms(struct problem *problem)
{
    const size_t span = 1 << 19;
    double roomy = frequency_seconds(problem, span, 8, 1, 0);
    double pass = (frequency_seconds(problem, span, 8, 1, 58) - roomy) / 6;
    REPORT_COST(JUMBLE_NS_PASS_POSITION, pass, 4 * span);
    REPORT_COST(JUMBLE_NS_SPECTRUM_NUMBER, roomy - 2 * pass, 8 * span);
    REPORT_COST(JUMBLE_NS_WINDOW, (frequency_seconds(problem, span, 2, 1, 0) - roomy) * 4 / 3,
                2 * span);
    REPORT_COST(JUMBLE_NS_TUBE_DECODE,
                frequency_seconds(problem, 1 << 12, 128, 0, 0) -
                    frequency_seconds(problem, 1 << 12, 128, 1, 0),
                128 << 13);
    jumble_boxes stairs = {.dimension = 2};
    for (int i = 0; i < PIECES; i++)
        require(jumble_pieces_add(
                    &stairs,
                    (jumble_extent[]){{4096.0 * i, 4096.0 * i + 4000}, {48.0 * i, 48.0 * i + 1}},
                    1),
                "out of memory");
    REPORT_COST(JUMBLE_NS_OUTLINE_PAIR, least_seconds(outline, (jumble_boxes[]){stairs, stairs}),
                PIECES * PIECES);
    free(stairs.items);
}

/* Progressions have few sums, and their steps choose the loop's form. */
static void measure_loops(struct problem *problem)
{
    draw_keys(problem, 1 << 14, 16, 16);
    REPORT_COST(JUMBLE_NS_UNITE_BYTE, least_seconds(try_pairs, problem), 0x1p14 * 0x1p15);
    draw_keys(problem, 1 << 11, 401, 401);
    double narrow = least_seconds(try_pairs, problem);
    REPORT_COST(JUMBLE_NS_NEAR_PAIR, narrow, 0x1p22);
    draw_keys(problem, 1 << 11, 4001, 4001);
    REPORT_COST(JUMBLE_NS_SPAN_BYTE, least_seconds(try_pairs, problem) - narrow, 0x1p12 * 3600);
    draw_keys(problem, 1 << 11, 7046029254387, 7046029254387);
    REPORT_COST(JUMBLE_NS_FAR_PAIR, least_seconds(try_pairs, problem), 0x1p22);
}

void measure_transform_costs(void)
{
    struct problem *problem = allocate(1, sizeof *problem);
    require(jumble_sums_call_begin(&problem->call, NULL) == JUMBLE_OK, "no call");
    REPORT_COST(JUMBLE_NS_TRANSFORM_START, count_seconds(problem, 64, 251), 1);
    REPORT_COST(JUMBLE_NS_TRANSFORM_POSITION, count_seconds(problem, 1 << 12, 1500007), 3000014);
    REPORT_COST(JUMBLE_NS_HASHED_KEY,
                count_seconds(problem, KEYS, 65521) - count_seconds(problem, 1 << 10, 65521),
                2 * KEYS);
    draw_keys(problem, KEYS, 1, UINT64_C(1) << 40);
    double seconds = least_seconds(pick, problem);
    REPORT_COST(JUMBLE_NS_MODULUS_KEY, seconds, problem->probes * KEYS);
    draw_keys(problem, 1 << 16, 1, 15);
    seconds = least_seconds(probe, problem);
    REPORT_COST(JUMBLE_NS_SUM_PROBE, seconds, problem->probes);
    measure_thin_transforms(problem);
    measure_loops(problem);
    jumble_spectra_free(&problem->call.engine.spectra);
    free(problem);
}
