/* The costs of queries, on 2^21 random symbols. */
#include "cost/query.h"

#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "costs.h"
#include "query/count/batch.h"

#define SYMBOLS ((size_t)1 << 21)
#define BLOCKS (SYMBOLS >> 6)
#define GROUPS (BLOCKS >> 6)

static jumble_text *random_text(const char *alphabet_name, const char *letters)
{
    jumble_alphabet alphabet;
    jumble_text *text;
    uint8_t *characters = allocate(SYMBOLS, 1);
    uint64_t random = 1;
    for (size_t i = 0; i < SYMBOLS; i++)
        characters[i] = (uint8_t)letters[jumble_random(&random) % strlen(letters)];
    MUST(jumble_alphabet_init(&alphabet, alphabet_name, NULL, &error));
    MUST(jumble_text_new(&alphabet, &text, &error));
    MUST(jumble_text_add_record(text, "", &error));
    MUST(jumble_text_append(text, characters, SYMBOLS, &error));
    MUST(jumble_text_finish(text, &error));
    free(characters);
    return text;
}

static void answer(void *context)
{
    jumble_workload *workload = allocate(1, sizeof *workload);
    *workload = *(const jumble_workload *)context;
    MUST(jumble_workload_begin(workload, 0, NULL, &error));
    for (size_t task = 0; task < jumble_workload_tasks(workload); task++)
        MUST(jumble_workload_run(workload, task, NULL, &error));
    jumble_workload_finish(workload);
    jumble_workload_free(workload);
}

/* Of a batch, by the route that `plan` forces. */
static double batch_seconds(jumble_workload plan, const uint64_t *counts, size_t vectors,
                            bool counting)
{
    const jumble_query_list list = {
        .alphabet = &plan.text->alphabet, .counts = counts, .vector_count = vectors};
    uint64_t *answers = allocate(vectors, sizeof *answers);
    plan.list = &list;
    plan.asked = (jumble_answers){(bool *)answers, counting ? answers : NULL, NULL};
    double seconds = least_seconds(answer, &plan);
    free(answers);
    return seconds;
}

static void probe_all(void *context)
{
    const jumble_workload *plan = context;
    jumble_probe coarse;
    jumble_probe fine;
    jumble_bounds_aim(&plan->index->bounds, 1000, (uint64_t[]){500, 500, 500}, &coarse, &fine);
    for (size_t block = 0; block < BLOCKS - 128; block += 64)
        plan->text->kernels->probe_fine(&fine, block);
}

static void measure_searches(const jumble_text *dna, const jumble_index *index)
{
    jumble_text *protein = random_text("protein", "ACDEFGHIKLMNPQRSTVWY");
    const uint64_t counts[20] = {60, 40, 55, 45};
    REPORT_COST(JUMBLE_NS_PROBE,
                least_seconds(probe_all, &(jumble_workload){.text = dna, .index = index}), GROUPS);
    REPORT_COST(JUMBLE_NS_SCAN_BLOCK,
                batch_seconds((jumble_workload){.text = dna}, counts, 1, true), BLOCKS);
    REPORT_COST(JUMBLE_NS_SLIDE, batch_seconds((jumble_workload){.text = protein}, counts, 1, true),
                SYMBOLS);
    jumble_text_free(protein);
}

static void build_bounds(void *text)
{
    jumble_bounds bounds = {0};
    MUST(jumble_bounds_build(&bounds, text, 1, NULL, &error));
    jumble_bounds_free(&bounds);
}

static void build_boundary(void *text)
{
    jumble_profile *profile;
    const jumble_profile_plan plan = {{{false, true, true}}, UINT64_MAX, UINT64_MAX};
    MUST(jumble_profile_new(text, NULL, &plan, NULL, &profile, &error));
    jumble_profile_free(profile);
}

static void scan_extremes(void *profile)
{
    jumble_profile_at(profile, 20, &(uint64_t){0}, &(uint64_t){0});
}

static void build_index(void *text)
{
    const jumble_build_options options = {.threads = 1, .budget = JUMBLE_LEAST_BUDGET};
    jumble_index_free(build(text, options, NULL));
}

static void measure_builds(jumble_text *dna)
{
    jumble_profile *profile;
    const jumble_profile_plan plan = {{{false, true, true}}, UINT64_MAX, 1};
    MUST(jumble_profile_new(dna, NULL, &plan, NULL, &profile, &error));
    REPORT_COST(JUMBLE_NS_SCAN_EXTREMES, least_seconds(scan_extremes, profile), BLOCKS);
    jumble_profile_free(profile);
    REPORT_COST(JUMBLE_NS_BUILD_BOUNDS, least_seconds(build_bounds, dna), SYMBOLS);
    REPORT_COST(JUMBLE_NS_BUILD_BOUNDARY, least_seconds(build_boundary, dna), SYMBOLS);
    REPORT_COST(JUMBLE_NS_BUILD_INDEX, least_seconds(build_index, dna), SYMBOLS);
}

/* `each` vectors for each of some lengths from 200 on. They hold so much A that none occurs. */
static uint64_t *absent_vectors(size_t lengths, size_t each)
{
    uint64_t *counts = allocate(lengths * each, 4 * sizeof *counts);
    for (size_t i = 0; i < lengths * each; i++) {
        uint64_t *vector = counts + 4 * i;
        for (size_t base = 1, rest = i % each; base < 4; base++, rest /= 16)
            vector[base] = rest % 16;
        vector[0] = 200 + i / each - vector[1] - vector[2] - vector[3];
    }
    return counts;
}

#define LENGTHS 17

/* What one more length adds to a pass. */
static double length_seconds(jumble_workload plan, size_t each)
{
    uint64_t *counts = absent_vectors(LENGTHS, each);
    double added =
        batch_seconds(plan, counts, LENGTHS * each, true) - batch_seconds(plan, counts, each, true);
    free(counts);
    return added / (LENGTHS - 1);
}

static double sieve_seconds(jumble_text *dna, const jumble_kernels *kernels)
{
    const jumble_kernels *own = dna->kernels;
    dna->kernels = kernels;
    double seconds = length_seconds(
        (jumble_workload){.text = dna, .route = JUMBLE_ROUTE_PASS, .sieves_only = true}, 16);
    dna->kernels = own;
    return seconds;
}

/* Every vector of length 30 but that of nothing but T: every window matches one, and one is never
 * found, so the pass goes on to the end. */
static double matching_seconds(jumble_workload plan, bool counting)
{
    uint64_t *counts = allocate(31 * 31 * 31, 4 * sizeof *counts);
    size_t vectors = 0;
    for (uint64_t i = 1; i < 31 * 31 * 31; i++) {
        uint64_t vector[] = {i % 31, i / 31 % 31, i / 31 / 31, 0};
        vector[3] = 30 - vector[0] - vector[1] - vector[2];
        if (vector[3] <= 30)
            memcpy(counts + 4 * vectors++, vector, sizeof vector);
    }
    double seconds = batch_seconds(plan, counts, vectors, counting);
    free(counts);
    return seconds;
}

static void measure_passes(jumble_text *dna)
{
    const jumble_workload plan = {.text = dna, .route = JUMBLE_ROUTE_PASS};
    double map = length_seconds(plan, 4096);
    uint64_t *counts = absent_vectors(1, 4096);
    double bare = batch_seconds(plan, counts, 4096, true);
    double hits = matching_seconds(plan, false);
    free(counts);
    REPORT_COST(JUMBLE_NS_PASS_PRINTS, bare - map, SYMBOLS);
    REPORT_COST(JUMBLE_NS_PASS_MAP, map, SYMBOLS);
    REPORT_COST(JUMBLE_NS_PASS_HIT, hits - bare, SYMBOLS);
    REPORT_COST(JUMBLE_NS_WINDOW_CHECK, matching_seconds(plan, true) - hits, SYMBOLS);
    const jumble_kernels *kernels;
    for (size_t i = 0; (kernels = jumble_kernels_runnable(i)); i++) {
        if (i == 0)
            REPORT_COST(JUMBLE_NS_SIEVE_PORTABLE, sieve_seconds(dna, kernels), SYMBOLS);
        else if (strcmp(kernels->name, "avx2") == 0)
            REPORT_COST(JUMBLE_NS_SIEVE_AVX2, sieve_seconds(dna, kernels), SYMBOLS);
        else if (kernels->sieve_shape.digits == JUMBLE_SIEVE_LANES)
            REPORT_COST(JUMBLE_NS_SIEVE_VBMI, sieve_seconds(dna, kernels), SYMBOLS);
    }
}

#define SLICES 1024

struct slicing {
    const jumble_kernels *kernels;
    jumble_columns columns;
    jumble_slice slice;
};

static void join_slices(void *context)
{
    const struct slicing *slicing = context;
    jumble_slice_hits hits;
    for (size_t i = 0; i < SLICES; i++)
        slicing->kernels->join(&slicing->columns, &slicing->slice, &hits);
}

static void measure_joins(const jumble_text *dna, const jumble_index *index)
{
    const jumble_workload plan = {.text = dna, .index = index, .route = JUMBLE_ROUTE_BUCKET};
    uint64_t *counts = absent_vectors(1, 4);
    REPORT_COST(JUMBLE_NS_JOIN_BLOCK, batch_seconds(plan, counts, 4, true), BLOCKS);
    free(counts);

    /* The vectors' heights are 0, so the box holds none of them, and then all. */
    const uint16_t *prefix = index->fingerprints.prefix;
    struct slicing slicing = {dna->kernels, .slice = {.count = JUMBLE_SLICE,
                                                      .low = {9, 9},
                                                      .at_start = prefix,
                                                      .at_end = prefix + 256}};
    void *storage = allocate(JUMBLE_SLICE + 64, JUMBLE_COLUMN_BYTES);
    jumble_columns_init(&slicing.columns, storage, JUMBLE_SLICE);
    REPORT_COST(JUMBLE_NS_JOIN_SLICE, least_seconds(join_slices, &slicing), SLICES * JUMBLE_SLICE);
    slicing.slice.low[0] = slicing.slice.low[1] = 0;
    REPORT_COST(JUMBLE_NS_JOIN_COMPARE, least_seconds(join_slices, &slicing),
                SLICES * JUMBLE_SLICE);
    free(storage);
}

void measure_query_costs(void)
{
    jumble_text *dna = random_text("dna", "ACGT");
    jumble_index *index = build(dna, (jumble_build_options){.budget = JUMBLE_LEAST_BUDGET}, NULL);
    measure_searches(dna, index);
    measure_builds(dna);
    measure_passes(dna);
    measure_joins(dna, index);
    jumble_index_free(index);
    jumble_text_free(dna);
}
