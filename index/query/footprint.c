#include "query/footprint.h"

#include <math.h>

#include "query/linear/count.h"
#include "query/search/predicate.h"
#include "stored/index.h"

/* Per symbol. */
#define PLANE_BYTES 0.16
#define CODE_BYTES 1.25
#define BOUNDS_BYTES 0.15
#define BOUNDARY_BYTES 0.35
#define FINGERPRINT_BYTES 2

uint64_t jumble_text_footprint(const jumble_text *text)
{
    double each = jumble_text_is_planar(text) ? PLANE_BYTES * text->axes : CODE_BYTES;
    uint64_t symbols = jumble_text_most_offsets(text);
    return sizeof *text + jumble_text_record_bytes(text) + (uint64_t)(each * (double)symbols);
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

uint64_t jumble_excerpt_footprint(const jumble_text *text, uint64_t symbols, size_t stretches)
{
    double each = jumble_text_is_planar(text) ? PLANE_BYTES * text->axes : CODE_BYTES;
    uint64_t runs = JUMBLE_MIN(text->run_count, symbols) + stretches;
    return (uint64_t)(each * (double)symbols) + runs * sizeof *text->runs;
}

static size_t motifs_of(const jumble_query_list *queries, const jumble_range_query *range)
{
    size_t motifs = 0;
    for (size_t i = 0; i < range->test_count; i++) {
        const jumble_test *test = &queries->tests[range->first_test + i];
        motifs += test->measure ? jumble_marks_needed(test->measure, queries->alphabet)
                                : 2 * (test->kind == JUMBLE_MEASURE_RUN);
    }
    return motifs;
}

/* On planes, weights have the bounds of those. */
static size_t terrains_of(const jumble_text *text, const jumble_query_list *queries,
                          const jumble_range_query *range)
{
    if (range->anchor || range->lengths.last - range->lengths.first < JUMBLE_LENGTHS_TO_SURVEY - 1)
        return 0;
    size_t terrains = 0;
    for (size_t i = 0; !jumble_text_is_planar(text) && i < range->term_count; i++)
        terrains += queries->terms[range->first_term + i].weights != NULL;
    for (size_t i = 0; i < range->test_count; i++) {
        jumble_measure_kind kind = queries->tests[range->first_test + i].kind;
        terrains += kind == JUMBLE_MEASURE_WORD_SUM || kind == JUMBLE_MEASURE_WORD_MEAN;
    }
    return terrains;
}

/* A range of one limit and many lengths may be counted with a table of heights (linear/count.h). */
static double counting_footprint(const jumble_text *text, const jumble_range_query *range,
                                 double symbols)
{
    if (range->anchor || range->term_count + range->test_count != 1 ||
        range->lengths.last - range->lengths.first < 64)
        return 0;
    double longest = fmin((double)text->longest_run, symbols);
    double piece = fmin(longest, 9 * (double)range->lengths.last);
    return sizeof(uint32_t) * fmax(piece, fmin((double)JUMBLE_COUNTING_ROOM, 16 * longest));
}

/* The ranges share some projections and marks, and each makes the others that it needs. */
static double ranges_footprint(const jumble_text *text, const jumble_query_list *queries,
                               double symbols)
{
    size_t most_terms = 0;
    size_t most_motifs = 0;
    size_t all_motifs = 0;
    size_t most_terrains = 0;
    double counting = 0;
    unsigned anchors = 0;
    for (size_t i = 0; i < queries->range_count; i++) {
        const jumble_range_query *range = &queries->ranges[i];
        size_t motifs = motifs_of(queries, range);
        size_t terrains = terrains_of(text, queries, range);
        most_terms = JUMBLE_MAX(most_terms, range->term_count);
        most_motifs = JUMBLE_MAX(most_motifs, motifs);
        all_motifs += motifs;
        most_terrains = JUMBLE_MAX(most_terrains, terrains);
        counting = fmax(counting, counting_footprint(text, range, symbols));
        anchors |= 1U << range->anchor;
    }
    size_t strands = queries->scope.both_strands ? 2 : 1;
    size_t marks = JUMBLE_MIN(strands * all_motifs, JUMBLE_SHARED_MARKS + strands * most_motifs);
    size_t ends = queries->scope.regions ? queries->scope.region_count : text->run_count;
    double bytes = counting + JUMBLE_MARKS_BYTES * symbols * (double)marks +
                   JUMBLE_TERRAIN_BYTES * symbols * (double)(strands * most_terrains) +
                   (double)(jumble_popcount(anchors >> 1) * ends * sizeof(jumble_anchorage));
    if (jumble_text_is_planar(text))
        return bytes + BOUNDS_BYTES * symbols;
    double each = JUMBLE_PROJECTION_BYTES * symbols;
    double shared = fmin(each * JUMBLE_SHARED_PROJECTIONS, JUMBLE_SHARED_PROJECTION_BYTES + each);
    return bytes + fmin(each * (double)queries->term_count, shared + each * (double)most_terms);
}

uint64_t jumble_queries_footprint(const jumble_text *text, const jumble_query_list *queries)
{
    const jumble_scope *scope = &queries->scope;
    uint64_t symbols = jumble_scope_symbols(scope, text);
    uint64_t copied = JUMBLE_MIN(symbols, text->size.symbols / JUMBLE_EXCERPT_BELOW);
    return (scope->regions ? jumble_excerpt_footprint(text, copied, scope->region_count) : 0) +
           (queries->range_count ? (uint64_t)ranges_footprint(text, queries, (double)symbols) : 0);
}

uint64_t jumble_coverage_footprint(const jumble_text *text, const jumble_query_list *queries)
{
    return jumble_scope_symbols(&queries->scope, text) / 8;
}
