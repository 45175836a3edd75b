/* find: each query's windows or regions, page by page. */
#include <stdlib.h>

#include "query/find/coverage.h"
#include "query/find/listing.h"
#include "query/search/vector.h"

/* Bounds spare a vector's search most of the text. */
#define SHARE_SCANNED_PER_VECTOR 0.25

struct jumble_finder {
    jumble_queries queries;
    jumble_merge merge;
    jumble_toolbox toolbox;
    jumble_explanation *work; /* per query */
    jumble_matcher matcher;
    jumble_listing listing;
    jumble_coverage coverage;
};

jumble_status jumble_find(const jumble_text *text, const jumble_index *index,
                          const uint64_t *counts, const jumble_monitor *monitor, jumble_page *page,
                          jumble_error *error)
{
    jumble_toolbox toolbox = {.text = text, .index = index};
    jumble_matcher matcher;
    jumble_explanation so_far = page->explanation;
    page->count = 0;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    JUMBLE_TRY(jumble_matcher_make(&matcher, &toolbox,
                                   &(jumble_queries){.counts = counts, .vector_count = 1}, 0,
                                   monitor, &page->explanation, error));
    if (page->cursor > 0)
        page->explanation = so_far;
    if (!matcher.counts[0])
        return JUMBLE_OK;
    jumble_listing listing = {.next_start = page->cursor};
    jumble_status status = jumble_listing_fill(&listing, &matcher, monitor, page, error);
    page->cursor = listing.next_start;
    return status;
}

static jumble_status prepare(jumble_finder *finder, const jumble_text *text,
                             const jumble_index *index, const jumble_monitor *monitor,
                             jumble_error *error)
{
    const jumble_queries *queries = &finder->queries;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    JUMBLE_TRY(jumble_check_strands(text, queries, error));
    if ((unsigned)finder->merge > JUMBLE_MERGE_ALL)
        return JUMBLE_INVALID(error, "unknown kind of merge %d", (int)finder->merge);
    for (size_t i = 0; i < queries->vector_count; i++)
        JUMBLE_TRY(
            jumble_vector_length(queries->counts, i, text->alphabet.size, &(uint64_t){0}, error));
    JUMBLE_TRY(jumble_toolbox_make(&finder->toolbox, text, index, queries, monitor, error));
    finder->work = jumble_allocate(jumble_queries_count(queries) + 1, sizeof *finder->work);
    if (!finder->work || (finder->merge && !jumble_coverage_init(&finder->coverage, text)))
        return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

jumble_status jumble_finder_new(const jumble_text *text, const jumble_index *index,
                                const jumble_queries *queries, jumble_merge merge,
                                const jumble_monitor *monitor, jumble_finder **finder,
                                jumble_error *error)
{
    *finder = malloc(sizeof **finder);
    if (!*finder)
        return JUMBLE_NO_MEMORY(error);
    **finder = (jumble_finder){.queries = *queries, .merge = merge};
    jumble_status status = prepare(*finder, text, index, monitor, error);
    if (status != JUMBLE_OK) {
        jumble_finder_free(*finder);
        *finder = NULL;
    }
    return status;
}

bool jumble_finder_is_slow(const jumble_finder *finder)
{
    const jumble_toolbox *toolbox = &finder->toolbox;
    if (finder->merge != JUMBLE_MERGE_ALL)
        return toolbox->heaviest > JUMBLE_SLOW_WINDOWS;
    double per_vector = SHARE_SCANNED_PER_VECTOR * (double)toolbox->text->size.symbols;
    return toolbox->total + per_vector * (double)finder->queries.vector_count > JUMBLE_SLOW_WINDOWS;
}

static jumble_status aim(jumble_finder *finder, size_t query, const jumble_monitor *monitor,
                         jumble_error *error)
{
    jumble_matcher_free(&finder->matcher);
    return jumble_matcher_make(&finder->matcher, &finder->toolbox, &finder->queries, query, monitor,
                               &finder->work[query], error);
}

static jumble_status cover(jumble_finder *finder, size_t first, size_t end,
                           const jumble_monitor *monitor, jumble_error *error)
{
    jumble_coverage_clear(&finder->coverage);
    const jumble_collector collector = jumble_coverage_collector(&finder->coverage);
    for (size_t query = first; query < end; query++) {
        JUMBLE_TRY(aim(finder, query, monitor, error));
        for (unsigned strand = 0; strand < finder->matcher.strands; strand++)
            JUMBLE_TRY(jumble_matcher_run(&finder->matcher, strand, JUMBLE_EVERYWHERE, &collector,
                                          monitor, error));
    }
    return JUMBLE_OK;
}

jumble_status jumble_finder_next(jumble_finder *finder, size_t query, const jumble_monitor *monitor,
                                 jumble_page *page, jumble_error *error)
{
    size_t count = jumble_queries_count(&finder->queries);
    bool all = finder->merge == JUMBLE_MERGE_ALL;
    page->count = 0;
    if (query >= (all ? 1 : count))
        return JUMBLE_INVALID(error, "there is no query %zu", query);
    if (page->cursor == 0 && finder->merge) {
        JUMBLE_TRY(cover(finder, query, all ? count : query + 1, monitor, error));
    } else if (page->cursor == 0) {
        JUMBLE_TRY(aim(finder, query, monitor, error));
        jumble_listing_begin(&finder->listing, &finder->matcher);
    }
    page->cursor++;
    if (finder->merge)
        jumble_coverage_fill(&finder->coverage, page);
    else
        JUMBLE_TRY(jumble_listing_fill(&finder->listing, &finder->matcher, monitor, page, error));
    page->explanation = finder->work[query];
    return JUMBLE_OK;
}

jumble_explanation jumble_finder_explain(const jumble_finder *finder, size_t query)
{
    return finder->work[query];
}

void jumble_finder_free(jumble_finder *finder)
{
    if (!finder)
        return;
    jumble_matcher_free(&finder->matcher);
    jumble_listing_free(&finder->listing);
    jumble_coverage_free(&finder->coverage);
    jumble_toolbox_free(&finder->toolbox);
    free(finder->work);
    free(finder);
}
