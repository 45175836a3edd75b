/* The costs of a boundary, on one band of a repeat of 2^22 symbols, where every leaf survives. Then
 * those of the patterns of a larger alphabet, on repeats of DNA. */
#include <stdlib.h>

#include "base/random.h"
#include "cost/stored.h"
#include "costs.h"
#include "stored/boundary/best.h"
#include "stored/boundary/fold.h"
#include "stored/boundary/twins.h"
#include "stored/popularity/repeats.h"

#define SYMBOL_BITS 22
#define SYMBOLS ((size_t)1 << SYMBOL_BITS)
#define BAND 1000
#define LEAVES ((size_t)8192)
#define REPEATS 50 /* of the work on that band, for a time that a clock can tell */

struct band {
    const jumble_kernels *kernels;
    jumble_walk walk;
    jumble_kinds kinds;
    jumble_twins *twins;
    uint32_t all[LEAVES]; /* 0, 1, 2 and so on */
    uint32_t cells[LEAVES + JUMBLE_FANOUT];
    uint64_t starts;
    jumble_best best;
};

static void try_leaves(void *context)
{
    struct band *band = context;
    jumble_best_start(&band->best, &band->walk, BAND);
    band->starts = 0;
    for (int i = 0; i < REPEATS; i++)
        band->starts +=
            band->kernels->leaves(&band->walk.string, BAND, band->all, LEAVES, &band->best);
}

static void sift(void *context)
{
    struct band *band = context;
    const jumble_cells cells = {band->walk.pyramid.levels, band->all, LEAVES / JUMBLE_FANOUT, BAND};
    for (int i = 0; i < REPEATS; i++)
        band->kernels->sift(&cells, band->kernels->witness(&cells, band->cells), band->cells);
}

static void seek_twins(void *context)
{
    struct band *band = context;
    for (int i = 0; i < REPEATS; i++) {
        memcpy(band->cells, band->all, sizeof band->all);
        jumble_twins_start_band(band->twins, &band->walk, &band->kinds, 0, BAND);
        jumble_twins_merge(band->twins, band->cells, LEAVES);
    }
}

static void thin_out(void *context)
{
    struct band *band = context;
    const jumble_level *level = band->walk.pyramid.levels;
    for (size_t i = 0; i < REPEATS * LEAVES / JUMBLE_FANOUT; i += JUMBLE_BROODS) {
        jumble_broods broods = {band->all + i % (LEAVES / JUMBLE_FANOUT), UINT64_MAX, {0}};
        band->kernels->sums->thin_out(&broods, level->high + BAND, level->valley, 0);
    }
}

/* Leaves that have one start each, and lie all over a string too long for the cache. */
static void try_bare_leaves(void *context)
{
    struct band *band = context;
    uint64_t random = 1;
    for (size_t i = 0; i < REPEATS * LEAVES; i += JUMBLE_FANOUT) {
        size_t own = jumble_random(&random) % (band->walk.blocks[0] / 2);
        for (size_t j = 0; j < JUMBLE_FANOUT; j++)
            band->cells[j] = (uint32_t)(jumble_random(&random) % (band->walk.blocks[0] / 2));
        band->kernels->leaves(&band->walk.string, own, band->cells, JUMBLE_FANOUT, &band->best);
    }
}

static void make_views(void *context)
{
    struct band *band = context;
    jumble_view views[2];
    require(jumble_view_by_slope(&views[0], &band->walk, 0.5) &&
                jumble_view_by_shift(&views[1], &band->walk, JUMBLE_BY_LEFT_SHIFT, 171),
            "out of memory");
    jumble_view_free(&views[0]);
    jumble_view_free(&views[1]);
}

static void fold(void *context)
{
    struct band *band = context;
    jumble_view view;
    require(jumble_view_by_fold(&view, &band->walk, band->kernels,
                                jumble_periodic_at(&band->walk, 0, SYMBOLS, 171)),
            "out of memory");
    jumble_view_free(&view);
}

static void seek_folds(void *context)
{
    struct band *band = context;
    for (uint64_t i = 0; i < REPEATS; i++)
        require(jumble_periodic_at(&band->walk, i, SYMBOLS, 170).period == 0, "a false period");
}

static void measure_boundary_costs(void)
{
    jumble_text *text = read_text((char[]){"4194304:period 171"}, "gc");
    struct band *band = allocate(1, sizeof *band);
    band->kernels = text->kernels;
    band->twins = jumble_twins_new();
    require(band->twins &&
                jumble_walk_prepare(&band->walk, &text->planes[0], 0, SYMBOLS, false, 1) &&
                jumble_kinds_make(&band->kinds, &band->walk, 0),
            "out of memory");
    for (uint32_t i = 0; i < LEAVES; i++)
        band->all[i] = i;
    double trying = least_seconds(try_leaves, band);
    REPORT_COST(JUMBLE_NS_START, trying, band->starts);
    REPORT_COST(JUMBLE_NS_SIFT, least_seconds(sift, band),
                (double)(REPEATS * LEAVES) / JUMBLE_FANOUT);
    REPORT_COST(JUMBLE_NS_TWIN, least_seconds(seek_twins, band), REPEATS * LEAVES);
    REPORT_COST(JUMBLE_NS_THIN_OUT, least_seconds(thin_out, band),
                (double)(REPEATS * LEAVES) / JUMBLE_FANOUT);
    REPORT_COST(JUMBLE_NS_VIEW_BLOCK, least_seconds(make_views, band), 2 * band->walk.blocks[0]);
    REPORT_COST(JUMBLE_NS_FOLD_POSITION, least_seconds(fold, band), SYMBOLS);
    REPORT_COST(JUMBLE_NS_FOLD_PERIOD, least_seconds(seek_folds, band), REPEATS * 170);
    for (size_t i = 0; i < band->walk.blocks[0]; i++)
        band->walk.string.starts[i] = 1;
    REPORT_COST(JUMBLE_NS_LEAF, least_seconds(try_bare_leaves, band), REPEATS * LEAVES);
    free(band->twins);
    jumble_kinds_free(&band->kinds);
    jumble_walk_free(&band->walk);
    free(band);
    jumble_text_free(text);
}

struct repeat {
    jumble_text *text;
    jumble_method method;
    jumble_build_stats stats;
};

static void find_patterns(void *context)
{
    struct repeat *repeat = context;
    const jumble_repeats_plan plan = {repeat->text, 1, UINT32_MAX, UINT32_MAX, repeat->method};
    jumble_engine engine = {.kernels = repeat->text->kernels, .threads = 1};
    jumble_patterns patterns = {0};
    repeat->stats = (jumble_build_stats){0};
    require(jumble_repeats_build(&patterns, &engine, &plan, &repeat->stats) == JUMBLE_OK &&
                patterns.count > 0,
            "a repeat has no patterns");
    jumble_patterns_free(&patterns);
    jumble_spectra_free(&engine.spectra);
}

/* `size` symbols of a repeated unit, which is drawn from the letters given. */
static jumble_text *repeat_of(const char *letters, size_t period, size_t size)
{
    uint8_t *symbols = allocate(size, 1);
    uint64_t random = 1;
    for (size_t i = 0; i < size; i++)
        symbols[i] = i < period ? (uint8_t)letters[jumble_random(&random) % strlen(letters)]
                                : symbols[i - period];
    jumble_alphabet dna;
    jumble_text *text;
    MUST(jumble_alphabet_init(&dna, "dna", NULL, &error));
    MUST(jumble_text_new(&dna, &text, &error));
    MUST(jumble_text_add_record(text, "", &error));
    MUST(jumble_text_append(text, symbols, size, &error));
    MUST(jumble_text_finish(text, &error));
    free(symbols);
    return text;
}

static void measure_pattern_costs(void)
{
    struct repeat repeat = {.text = repeat_of("ACGT", 500, 20000), .method = JUMBLE_METHOD_PRUNE};
    double enumerating = least_seconds(find_patterns, &repeat);
    REPORT_COST(JUMBLE_NS_PATTERN_WINDOW, enumerating, repeat.stats.pairs_direct);
    jumble_text_free(repeat.text);

    const size_t size = 200000;
    repeat = (struct repeat){.text = repeat_of("ACGT", 3, size),
                             .method = JUMBLE_METHOD_BSG_DETERMINISTIC};
    REPORT_COST(JUMBLE_NS_TUBE_SYMBOL, least_seconds(find_patterns, &repeat), size);
    jumble_text_free(repeat.text);
}

void measure_stored_costs(void)
{
    measure_boundary_costs();
    measure_pattern_costs();
}
