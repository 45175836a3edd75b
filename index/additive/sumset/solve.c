/* A sample tells about how many sums there are (size.c). If transforms then cost less than the
 * quadratic loop, it takes rounds of them (round.c) until no sum is missing: one plain convolution
 * if the keys are dense, and else hash functions of the paper's families (additive/fft/hash.h),
 * each sized for the sums that are left. A problem too large for one transform is cut in two. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/hash.h"
#include "additive/fft/hashed.h"
#include "additive/sumset/parts.h"
#include "base/cgroup.h"
#include "base/random.h"
#include "base/rows.h"

#define BYTES_PER_BUCKET 100.0
#define MAX_BYTES ((size_t)1 << 30)
/* 12 / pi^2: no smaller modulus isolates a progression of two steps. */
#define BUCKETS_PER_SUM 1.22
#define ROUNDS_PER_FIRST 1.6 /* the cost of all rounds; 1 for a progression, and 2.3 at worst */
#define CANDIDATES 96
#define FEW_COLLISIONS 4
#define SAMPLE_PER_ROOT 150.0 /* of the buckets, to choose a function by */
#define MOST_IDLE_ROUNDS 8

static double max_buckets(const jumble_sparse *problem)
{
    size_t bytes = problem->call->engine.max_bytes;
    return (double)(bytes ? bytes : MAX_BYTES) /
           (BYTES_PER_BUCKET + 8.0 * jumble_sparse_width(problem));
}

struct plan {
    bool is_plain;
    double excess; /* of the memory, over that of one transform */
    double cost;
};

/* A round takes time for every key, so more buckets than sums are then free. */
static double buckets_for(const jumble_sparse *problem, double missing, double found)
{
    double keys = (double)(problem->count[0] + problem->count[1]) + found;
    return fmax(BUCKETS_PER_SUM * missing, fmin(keys / 8, 64 * missing)) + 16;
}

/* Cutting both sets in two may only halve the sums, so the cost grows with the excess. */
static struct plan plan_for(const jumble_sparse *problem, double missing, double found)
{
    double buckets = buckets_for(problem, missing, found);
    double span = jumble_sparse_span(problem);
    struct plan hashed = {false, buckets / max_buckets(problem),
                          ROUNDS_PER_FIRST * jumble_peel_cost(problem, buckets, found)};
    struct plan plain = {true, span / 1.5 / max_buckets(problem),
                         span < 0x1p40 ? jumble_peel_cost(problem, span, found) : INFINITY};
    hashed.cost *= fmax(1, hashed.excess);
    plain.cost *= fmax(1, plain.excess);
    return plain.cost <= hashed.cost ? plain : hashed;
}

/* A hash function, on trial against a sample of the missing sums. */
struct candidate {
    jumble_hashed hashed;
    uint32_t factors[JUMBLE_MAX_POINT_DIMENSION];
    uint32_t *holders; /* by bucket: `before` + 1 + the last sum that fell there */
    uint32_t before;   /* sums that earlier candidates took */
    jumble_keys sample;
};

static void draw_missing(const jumble_peeling *peeling, uint64_t *sum)
{
    const jumble_sparse *problem = peeling->problem;
    if (peeling->likely_count == 0) {
        jumble_sparse_draw(problem, sum);
        return;
    }
    size_t drawn = jumble_random(&problem->call->random) % peeling->likely_count;
    memcpy(sum, peeling->likely + drawn * problem->words, problem->words * sizeof *sum);
}

/* Returns how many of `most` sums it takes before a few have collided, plus how many of those few
 * never came. The sample grows as needed. */
static size_t try_candidate(const jumble_peeling *peeling, struct candidate *own, size_t most)
{
    unsigned words = own->hashed.words;
    size_t taken = 0;
    unsigned collisions = 0;
    for (; taken < most && collisions < FEW_COLLISIONS; taken++) {
        uint64_t *sum = own->sample.items + taken * words;
        if (taken == own->sample.count)
            draw_missing(peeling, sum);
        own->sample.count = JUMBLE_MAX(own->sample.count, taken + 1);
        uint32_t *holder = own->holders + jumble_hashed_bucket(&own->hashed, sum, sum[0]);
        collisions += *holder > own->before &&
                      jumble_compare_words(own->sample.items + (*holder - own->before - 1) * words,
                                           sum, words) != 0;
        *holder = own->before + 1 + (uint32_t)taken;
    }
    own->before += (uint32_t)taken;
    return taken + FEW_COLLISIONS - collisions;
}

/* The best of many functions isolates all of a progression. A sample of the missing sums shows
 * which that is. There is one in the first round, and while likely keys are left. The smaller
 * moduli are tried first, since the first without a collision is taken. */
static jumble_status pick_function(const jumble_peeling *peeling, double buckets, uint32_t *modulus,
                                   uint32_t *factors)
{
    jumble_sums_call *call = peeling->problem->call;
    unsigned words = peeling->problem->words;
    bool can_draw = peeling->likely_count > 0 || peeling->pairs.count == 0;
    size_t most = can_draw && buckets > 1e4 ? (size_t)(SAMPLE_PER_ROOT * sqrt(buckets)) : 0;
    struct candidate own = {.hashed = {.words = words, .factors = own.factors},
                            .holders = jumble_allocate(most ? (size_t)(2 * buckets) : 0, 4),
                            .sample = {jumble_allocate(most, words * sizeof(uint64_t)), 0}};
    uint64_t moduli[CANDIDATES];
    size_t count = most ? CANDIDATES : 1;
    for (size_t i = 0; i < count; i++)
        moduli[i] = jumble_family_member(call->engine.random, buckets, (double)i / CANDIDATES);
    jumble_sort_rows(moduli, count, 1, 1);
    size_t best = 0;
    for (size_t i = 0; own.holders && own.sample.items && i < count; i++) {
        own.hashed.modulus = (uint32_t)moduli[i];
        for (unsigned word = 1; word < words; word++)
            own.factors[word] = (uint32_t)(jumble_random(&call->random) % own.hashed.modulus);
        size_t taken = try_candidate(peeling, &own, most);
        if (taken >= best) {
            best = taken;
            *modulus = own.hashed.modulus;
            memcpy(factors, own.factors, words * sizeof *factors);
        }
        if (best == most + FEW_COLLISIONS)
            break;
    }
    free(own.holders);
    free(own.sample.items);
    return *modulus ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

/* Stops early, with `*missing` above 0, if what is left needs too much time or memory. */
static jumble_status peel_all(jumble_peeling *peeling, double worth, double *missing)
{
    const jumble_sparse *problem = peeling->problem;
    for (unsigned idle = 0; *missing > 0 && idle < MOST_IDLE_ROUNDS && !peeling->too_coarse;) {
        double found = (double)peeling->pairs.count;
        struct plan plan = plan_for(problem, *missing, found);
        if (plan.excess > 1 || plan.cost >= worth)
            break;
        uint32_t modulus = plan.is_plain ? (uint32_t)jumble_sparse_span(problem) : 0;
        uint32_t factors[JUMBLE_MAX_POINT_DIMENSION];
        if (!plan.is_plain)
            JUMBLE_TRY(pick_function(peeling, buckets_for(problem, *missing, found) * (1 + idle),
                                     &modulus, factors));
        JUMBLE_TRY(jumble_peel(peeling, modulus, factors));
        peeling->cost += jumble_peel_cost(problem, modulus, found);
        /* The more buckets are mixed, the more sums each of those holds. For all to be mixed,
         * random sums need about log m in each. */
        double mixed = (double)peeling->mixed;
        if (!peeling->too_coarse)
            *missing = mixed * (2 + (mixed < modulus ? 2 * pow(mixed / modulus, 2) : log(mixed)));
        idle = peeling->pure > 0 || 2 * mixed > modulus ? 0 : idle + 1;
    }
    return JUMBLE_OK;
}

static jumble_status transform(const jumble_sparse *problem, double size, double worth,
                               jumble_sparse_attempt *attempt, jumble_sum_rows *rows);

static jumble_status transform_halves(const jumble_sparse *problem, jumble_sparse_attempt *attempt,
                                      jumble_sum_rows *rows)
{
    size_t side = problem->count[0] == 1 ||
                  (problem->count[1] > 1 &&
                   jumble_sparse_range(problem, 1, 0) > jumble_sparse_range(problem, 0, 0));
    size_t cuts[] = {0, problem->count[side] / 2, problem->count[side]};
    for (size_t half = 0; half < 2; half++) {
        jumble_sparse part = *problem;
        part.keys[side] += cuts[half] * part.words;
        part.weights[side] = part.value_words ? part.weights[side] + cuts[half] : NULL;
        part.count[side] = cuts[half + 1] - cuts[half];
        part.likely_count = 0;
        JUMBLE_TRY(transform(&part, jumble_sparse_size(&part, attempt), INFINITY, attempt, rows));
    }
    return JUMBLE_OK;
}

static jumble_status transform(const jumble_sparse *problem, double size, double worth,
                               jumble_sparse_attempt *attempt, jumble_sum_rows *rows)
{
    size_t likely_bytes = problem->likely_count * problem->words * sizeof(uint64_t);
    jumble_peeling peeling = {.problem = problem,
                              .rows = rows,
                              .first = rows->count,
                              .likely = jumble_allocate(likely_bytes, 1),
                              .likely_count = problem->likely_count};
    if (peeling.likely && likely_bytes > 0)
        memcpy(peeling.likely, problem->likely, likely_bytes);
    jumble_status status =
        peeling.likely ? peel_all(&peeling, worth, &size) : JUMBLE_RESOURCE_EXHAUSTED;
    double found = (double)peeling.pairs.count;
    free(peeling.pairs.items);
    free(peeling.likely);
    attempt->solved = size == 0 || plan_for(problem, size + found, 0).cost < worth;
    attempt->spent += peeling.cost;
    if (status == JUMBLE_OK && size > 0) {
        rows->count = peeling.first;
        status = attempt->solved ? transform_halves(problem, attempt, rows) : JUMBLE_OK;
    }
    if (status == JUMBLE_OK)
        jumble_sum_rows_settle(problem, rows, peeling.first);
    return status;
}

jumble_status jumble_sparse_solve(const jumble_sparse *problem, jumble_sparse_attempt *attempt,
                                  jumble_sum_rows *rows)
{
    jumble_sums_call *call = problem->call;
    /* Rows are sorted through a copy. */
    double fitting = (double)jumble_usable_memory() / (2 * 8 * jumble_sparse_width(problem));
    bool unlimited = isinf(attempt->most_sums);
    attempt->most_sums = fmin(attempt->most_sums, fitting);
    double size = jumble_sparse_size(problem, attempt);
    if (size > attempt->most_sums && unlimited)
        return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                           "there are about %.1e sums, too many for this machine's memory", size);
    if (size > attempt->most_sums)
        return JUMBLE_OK;
    bool forced = attempt->transforms_only || jumble_method_is_forced(call->method);
    double direct = forced ? INFINITY : jumble_sparse_direct_cost(problem, size);
    if (forced || call->method == JUMBLE_METHOD_AUTO)
        JUMBLE_TRY(transform(problem, size, fmin(attempt->allowance, direct), attempt, rows));
    attempt->transformed = attempt->solved;
    if (attempt->solved || direct >= attempt->allowance)
        return JUMBLE_OK;
    attempt->solved = true;
    attempt->spent += direct;
    JUMBLE_TRY(jumble_sparse_direct(problem, size, rows));
    jumble_sum_rows_settle(problem, rows, 0);
    return JUMBLE_OK;
}
