/* A sample of sums tells about how many there are. If transforms then cost less than the quadratic
 * loop, it takes rounds of them (round.c) until no sum is missing: one plain convolution if the
 * keys are dense, and else hash functions of the paper's families (additive/fft/hash.h), each sized
 * for the sums that are left. A problem too large for one transform is cut in two. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/hash.h"
#include "additive/sumset/parts.h"
#include "base/random.h"
#include "base/rows.h"

#define BYTES_PER_BUCKET 100.0
#define MAX_BYTES ((size_t)1 << 30)
#define BUCKETS_PER_SUM 1.4
#define ROUNDS_PER_FIRST 1.6 /* the cost of all rounds; 1 for a progression, and 2.3 at worst */
/* Sums from the middle of a sumset are drawn most, so repeats suggest too few. */
#define UNEVENNESS 1.6
#define ENOUGH_REPEATS 100
#define PAIRS_PER_DRAW 256
#define MOST_DRAWS ((size_t)1 << 20)
#define FIRST_CANDIDATES 48
#define SAFETY 2.0 /* the estimate may be far too low, and the work done until then is lost */
#define LEAST_TRANSFORM_NANOSECONDS 2e5
#define LEAST_HASHED_NANOSECONDS 300.0 /* per sum */
#define MOST_IDLE_ROUNDS 8

/* Draws keys, sorted and distinct, and returns how many pairs of draws were equal. They are sums,
 * or with `from` some of those `count` keys. */
static double draw_keys(const jumble_sparse *problem, const uint64_t *from, size_t count,
                        jumble_keys *sample)
{
    unsigned words = problem->words;
    uint64_t *keys = sample->items;
    uint64_t *random = &problem->call->random;
    for (size_t i = 0; i < sample->count; i++) {
        const uint64_t *a =
            from ? from + jumble_random(random) % count * words
                 : problem->keys[0] + jumble_random(random) % problem->count[0] * words;
        const uint64_t *b = problem->keys[1] + jumble_random(random) % problem->count[1] * words;
        for (unsigned word = 0; word < words; word++)
            keys[i * words + word] = a[word] + (from ? 0 : b[word]);
    }
    jumble_sort_rows(keys, sample->count, words, words);
    double repeats = 0;
    size_t kept = 0;
    for (size_t i = 0, run = 0; i < sample->count; i++) {
        bool repeated =
            i > 0 && jumble_compare_words(keys + (kept - 1) * words, keys + i * words, words) == 0;
        run = repeated ? run + 1 : 0;
        repeats += (double)run;
        if (!repeated)
            memmove(keys + kept++ * words, keys + i * words, words * sizeof *keys);
    }
    sample->count = kept;
    return repeats;
}

static double span_of(const jumble_sparse *problem)
{
    return problem->words > 1 ? INFINITY
                              : (double)jumble_sparse_range(problem, 0, 0) +
                                    (double)jumble_sparse_range(problem, 1, 0) + 1;
}

/* A size far above `most` need not be told from any greater one. */
static jumble_status estimate_size(const jumble_sparse *problem, double most, double *size)
{
    double pairs = jumble_sparse_pairs(problem);
    double least = (double)(problem->count[0] + problem->count[1] - 1);
    double most_draws = fmin(fmin(pairs / PAIRS_PER_DRAW, MOST_DRAWS), 16 * sqrt(most));
    *size = fmin(pairs, span_of(problem));
    for (size_t draws = 64; *size > 2 * least && (double)draws <= most_draws; draws *= 2) {
        jumble_keys sample = {jumble_allocate(draws, problem->words * sizeof(uint64_t)), draws};
        if (!sample.items)
            return JUMBLE_RESOURCE_EXHAUSTED;
        double repeats = draw_keys(problem, NULL, 0, &sample);
        free(sample.items);
        bool is_last = 2.0 * (double)draws > most_draws;
        if (repeats < (is_last ? 3 : ENOUGH_REPEATS))
            continue;
        *size = fmin(*size, fmax(least, UNEVENNESS * (double)(draws * draws) / (2 * repeats)));
        break;
    }
    if ((double)problem->likely_count >= least && (double)problem->likely_count < 1.5 * *size)
        *size = (double)problem->likely_count;
    return JUMBLE_OK;
}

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
    double span = span_of(problem);
    struct plan hashed = {false, buckets / max_buckets(problem),
                          ROUNDS_PER_FIRST * jumble_peel_cost(problem, buckets, found)};
    struct plan plain = {true, span / 1.5 / max_buckets(problem),
                         span < 0x1p40 ? jumble_peel_cost(problem, span, found) : INFINITY};
    hashed.cost *= fmax(1, hashed.excess);
    plain.cost *= fmax(1, plain.excess);
    return plain.cost <= hashed.cost ? plain : hashed;
}

/* The best of many moduli isolates nearly all of a progression. A sample shows which that is. */
static jumble_status pick_modulus(const jumble_peeling *peeling, double buckets, uint32_t *modulus)
{
    const jumble_sparse *problem = peeling->problem;
    jumble_engine *engine = &problem->call->engine;
    bool can_draw = problem->words == 1 && (peeling->likely_count > 0 || peeling->pairs.count == 0);
    jumble_keys sample = {NULL, can_draw ? (size_t)(12 * sqrt(buckets)) : 0};
    if (!(sample.items = jumble_allocate(sample.count, sizeof(uint64_t))))
        return JUMBLE_RESOURCE_EXHAUSTED;
    draw_keys(problem, peeling->likely_count ? peeling->likely : NULL, peeling->likely_count,
              &sample);
    jumble_family_plan plan = {.superset = sample,
                               .wanted = sample,
                               .random = engine->random,
                               .monitor = engine->monitor,
                               .first_candidates = buckets > 1e4 ? FIRST_CANDIDATES : 0};
    jumble_status status = jumble_family_pick(&plan, buckets, modulus);
    free(sample.items);
    return status;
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
        uint32_t modulus = plan.is_plain ? (uint32_t)span_of(problem) : 0;
        if (!plan.is_plain)
            JUMBLE_TRY(pick_modulus(peeling, buckets_for(problem, *missing, found) * (1 + idle),
                                    &modulus));
        JUMBLE_TRY(jumble_peel(peeling, modulus));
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
                               jumble_sum_rows *rows, bool *solved);

static jumble_status transform_halves(const jumble_sparse *problem, jumble_sum_rows *rows)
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
        double size;
        bool solved;
        JUMBLE_TRY(estimate_size(&part, INFINITY, &size));
        JUMBLE_TRY(transform(&part, size, INFINITY, rows, &solved));
    }
    return JUMBLE_OK;
}

static jumble_status transform(const jumble_sparse *problem, double size, double worth,
                               jumble_sum_rows *rows, bool *solved)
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
    *solved = size == 0 || plan_for(problem, size + found, 0).cost < worth;
    problem->call->lost += *solved ? 0 : peeling.cost;
    if (status == JUMBLE_OK && size > 0) {
        rows->count = peeling.first;
        status = *solved ? transform_halves(problem, rows) : JUMBLE_OK;
    }
    if (status == JUMBLE_OK)
        jumble_sum_rows_settle(problem, rows, peeling.first);
    return status;
}

jumble_status jumble_sparse_transform(const jumble_sparse *problem, double worth,
                                      jumble_sum_rows *rows, bool *solved)
{
    double size;
    JUMBLE_TRY(estimate_size(problem, worth / LEAST_HASHED_NANOSECONDS, &size));
    *solved = false;
    return size * 8 * jumble_sparse_width(problem) > MAX_BYTES
               ? JUMBLE_OK
               : transform(problem, size, worth, rows, solved);
}

jumble_status jumble_sparse_solve(const jumble_sparse *problem, jumble_sum_rows *rows)
{
    jumble_sums_call *call = problem->call;
    double size;
    JUMBLE_TRY(estimate_size(problem, INFINITY, &size));
    /* Rows are sorted through a copy. */
    if (2 * size * 8 * jumble_sparse_width(problem) > (double)jumble_physical_memory())
        return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                           "there are about %.1e sums, too many for this machine's memory", size);
    double worth = jumble_sparse_direct_cost(problem, size) /
                   (plan_for(problem, size, 0).is_plain ? 1 : SAFETY);
    bool forced = jumble_method_is_forced(call->method);
    bool solved = false;
    if (forced || (call->method == JUMBLE_METHOD_AUTO && worth > LEAST_TRANSFORM_NANOSECONDS))
        JUMBLE_TRY(transform(problem, size, forced ? INFINITY : worth, rows, &solved));
    call->route = solved ? "transform" : "naive";
    call->pairs += jumble_sparse_pairs(problem);
    if (solved) {
        call->engine.bicliques++;
        call->engine.pairs_fft += jumble_sparse_pairs(problem);
        return JUMBLE_OK;
    }
    JUMBLE_TRY(jumble_sparse_direct(problem, size, rows));
    jumble_sum_rows_settle(problem, rows, 0);
    return JUMBLE_OK;
}
