#include "footprint.h"

#include <math.h>

#include "base/error.h"
#include "base/parallel.h"
#include "base/size.h"
#include "index.h"
#include "popularity/budget.h"

/* Per symbol. */
#define PLANE_BYTES 0.16
#define CODE_BYTES 1.25
#define BOUNDS_BYTES 0.15
#define BOUNDARY_BYTES 0.35
#define FINGERPRINT_BYTES 2
#define CLASS_BYTES 0.6   /* a stored class */
#define PRUNING_BYTES 1.5 /* and the scratch of its build */
#define REPEAT_BYTES 32   /* the transform of a repeat, besides its buffers */

#define TRANSFORM_BUFFERS (UINT64_C(700) << 20)
#define LEAST_HALVED_BUDGET (UINT64_C(64) << 10)

static uint64_t record_bytes(const jumble_text *text)
{
    return text->size.records * sizeof *text->records + text->names.size +
           text->run_count * sizeof *text->runs;
}

uint64_t jumble_text_footprint(const jumble_text *text)
{
    double each = jumble_text_is_planar(text) ? PLANE_BYTES * text->axes : CODE_BYTES;
    uint64_t symbols = text->size.symbols;
    if (text->circular && !text->finished)
        symbols = 2 * (symbols - text->copied);
    return sizeof *text + record_bytes(text) + (uint64_t)(each * (double)symbols);
}

uint64_t jumble_saved_text_footprint(const jumble_alphabet *alphabet, uint64_t saved)
{
    /* Samples add a quarter, and two planes give rise to a third. */
    bool derives_plane = alphabet->size > 2 && alphabet->size <= JUMBLE_MAX_PLANAR_SYMBOLS;
    return sizeof(jumble_text) + saved + (derives_plane ? saved : saved / 3);
}

static jumble_status count_bytes(void *total, const void *data, size_t size, jumble_error *error)
{
    (void)data, (void)error;
    *(uint64_t *)total += size;
    return JUMBLE_OK;
}

uint64_t jumble_saved_index_footprint(const jumble_text *text, uint64_t saved, bool for_ranges)
{
    uint64_t symbols = text->size.symbols;
    if (saved == 0 || text->alphabet.size == 2)
        return saved + saved / 4; /* rank samples */
    return for_ranges ? (uint64_t)(BOUNDS_BYTES * (double)symbols)
                      : saved + FINGERPRINT_BYTES * symbols;
}

uint64_t jumble_index_footprint(const jumble_text *text, const jumble_index *index)
{
    uint64_t saved = 0;
    if (!jumble_index_has(index, JUMBLE_PART_BOUNDS))
        return 0;
    if (jumble_index_save(index, &(jumble_sink){count_bytes, &saved}, NULL) != JUMBLE_OK)
        saved = (uint64_t)(BOUNDARY_BYTES * (double)text->size.symbols);
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY | JUMBLE_PART_FINGERPRINTS))
        saved = jumble_saved_index_footprint(text, saved, false);
    return saved + (uint64_t)(JUMBLE_PROJECTION_BYTES *
                              (double)(index->classes.count * text->size.symbols));
}

static uint64_t whole_bytes(double bytes)
{
    return (uint64_t)fmin(ceil(bytes), 0x1p62);
}

/* With two symbols, that includes the scratch of pruning. */
static uint64_t fixed_bytes(uint32_t alphabet_size, uint64_t symbols, size_t classes)
{
    double each = alphabet_size == 2 ? 2 : alphabet_size <= JUMBLE_MAX_PLANAR_SYMBOLS ? 2.6 : 3.4;
    if (classes > 0)
        each += CLASS_BYTES * (double)classes + PRUNING_BYTES;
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
    if (needs->least <= limit)
        return JUMBLE_OK;
    return JUMBLE_FAIL(
        error, JUMBLE_RESOURCE_EXHAUSTED,
        "the build may need %s of memory, and the limit is %s: %s",
        jumble_name_size((double)needs->least).text, jumble_name_size((double)limit).text,
        frugal.least <= limit ? "give a smaller --budget, or raise the daemon's --memory"
                              : "raise the daemon's --memory, or use --method scan");
}

jumble_status jumble_index_check(const jumble_alphabet *alphabet, uint64_t symbols,
                                 const jumble_build_options *options, jumble_error *error)
{
    return weigh_build(alphabet, symbols, 0, options, &(jumble_build_needs){0}, error);
}

jumble_status jumble_build_footprint(const jumble_text *text, const jumble_build_options *options,
                                     jumble_build_needs *needs, jumble_error *error)
{
    return weigh_build(&text->alphabet, text->size.symbols, record_bytes(text), options, needs,
                       error);
}
