#include "stored/needs.h"

#include <math.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/size.h"
#include "stored/classes/classes.h"
#include "stored/popularity/budget.h"
#include "text/text.h"

#define REPEAT_BYTES 64 /* per symbol: the points of a repeat of DNA, besides its transform */

#define TRANSFORM_BUFFERS (UINT64_C(700) << 20)
#define LEAST_HALVED_BUDGET (UINT64_C(64) << 10)

static uint64_t whole_bytes(double bytes)
{
    return (uint64_t)fmin(ceil(bytes), 0x1p62);
}

/* With two symbols, that includes the scratch of pruning. */
static uint64_t fixed_bytes(uint32_t alphabet_size, uint64_t symbols, size_t classes)
{
    double each = alphabet_size == 2 ? 2 : alphabet_size <= JUMBLE_MAX_PLANAR_SYMBOLS ? 2.6 : 3.4;
    if (classes > 0)
        each += JUMBLE_CLASS_BYTES * (double)classes + JUMBLE_PRUNING_BYTES;
    return whole_bytes(each * (double)symbols);
}

/* Adds the stored answers, and the scratch of the threads. */
static void add_split(jumble_build_needs *needs, uint32_t alphabet_size, uint64_t symbols,
                      uint64_t asked, unsigned threads)
{
    jumble_budget budget = jumble_budget_for(alphabet_size, symbols, asked);
    needs->budget = budget.bytes;
    needs->least = needs->fixed + whole_bytes(budget.stored_bytes + budget.thread_bytes);
    needs->useful = needs->least + whole_bytes((threads - 1) * (budget.thread_bytes + 1)) +
                    TRANSFORM_BUFFERS + REPEAT_BYTES * symbols;
}

/* Boundaries are built before the stored answers, and one at a time. */
static void add_boundary(jumble_build_needs *needs, jumble_method method, uint64_t symbols)
{
    needs->least =
        JUMBLE_MAX(needs->least, needs->fixed + jumble_boundary_least_bytes(method, symbols));
    needs->useful =
        JUMBLE_MAX(needs->useful, needs->fixed + jumble_boundary_useful_bytes(method, symbols));
}

static jumble_status weigh_build(const jumble_alphabet *alphabet, uint64_t symbols,
                                 uint64_t of_records, const jumble_build_options *options,
                                 jumble_build_needs *needs, jumble_error *error)
{
    jumble_class members[JUMBLE_MAX_CLASSES];
    size_t classes;
    *needs = (jumble_build_needs){0};
    JUMBLE_TRY(jumble_build_options_check(options, error));
    JUMBLE_TRY(jumble_classes_parse(alphabet, options->classes, members, &classes, error));
    if (options->method == JUMBLE_METHOD_SCAN)
        return JUMBLE_OK;
    uint64_t limit = options->memory ? options->memory : UINT64_MAX;
    unsigned threads = options->threads ? options->threads : jumble_processors();
    needs->fixed = needs->least = needs->useful =
        of_records + fixed_bytes(alphabet->size, symbols, classes);
    jumble_build_needs frugal = *needs;
    if (alphabet->size > 2) {
        add_split(&frugal, alphabet->size, symbols, JUMBLE_LEAST_BUDGET, threads);
        add_split(needs, alphabet->size, symbols, options->budget, threads);
        while (options->budget == 0 && needs->least > limit &&
               needs->budget / 2 >= LEAST_HALVED_BUDGET)
            add_split(needs, alphabet->size, symbols, needs->budget / 2, threads);
    }
    if (alphabet->size == 2 || classes > 0) {
        add_boundary(needs, options->method, symbols);
        add_boundary(&frugal, options->method, symbols);
    }
    if (needs->least <= limit)
        return JUMBLE_OK;
    return JUMBLE_FAIL(
        error, JUMBLE_RESOURCE_EXHAUSTED,
        "the build may need %s of memory, and the limit is %s: %s",
        jumble_name_size((double)needs->least).text, jumble_name_size((double)limit).text,
        frugal.least <= limit ? "give a smaller --budget, or raise the daemon's --memory"
        : options->method == JUMBLE_METHOD_RESIDUE
            ? "raise the daemon's --memory, or use --method auto"
            : "raise the daemon's --memory, or use --method scan");
}

jumble_status jumble_index_check(const jumble_alphabet *alphabet, uint64_t symbols,
                                 const jumble_build_options *options, jumble_error *error)
{
    return weigh_build(alphabet, symbols, 0, options, &(jumble_build_needs){0}, error);
}

jumble_status jumble_build_needs_of(const jumble_text *text, const jumble_build_options *options,
                                    jumble_build_needs *needs, jumble_error *error)
{
    return weigh_build(&text->alphabet, text->size.symbols, jumble_text_record_bytes(text), options,
                       needs, error);
}
