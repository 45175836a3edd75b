/* find: each query's windows or regions, page by page. */
#include <stdlib.h>

#include "query/find/coverage.h"
#include "query/find/listing.h"
#include "query/find/stock.h"
#include "query/language/structs.h"
#include "query/search/vector.h"
#include "query/search/work.h"

/* Bounds spare a vector's search most of the text. */
#define SHARE_SCANNED_PER_VECTOR 0.25

struct jumble_finder {
    const jumble_query_list *list;
    jumble_query_list own_list; /* if the queries came as structs */
    jumble_merge merge;
    jumble_toolbox toolbox;
    jumble_explanation *work;     /* per query */
    jumble_window_count existing; /* of the query that the matchers are for */
    jumble_matchers matchers;
    jumble_listing listing;
    jumble_coverage coverage;
    jumble_stock stock;
    jumble_stocked stocked; /* what is left of it, for the query in hand */
    bool is_aimed;          /* the matchers are for that query */
};

jumble_status jumble_find(const jumble_text *text, const jumble_index *index,
                          const uint64_t *counts, const jumble_monitor *monitor, jumble_page *page,
                          jumble_error *error)
{
    const jumble_query_list list = {
        .alphabet = &text->alphabet, .counts = counts, .vector_count = 1};
    const jumble_toolbox toolbox = {.text = text, .index = index, .list = &list};
    jumble_matchers matchers = {0};
    jumble_explanation so_far = page->explanation;
    page->count = 0;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    JUMBLE_TRY(jumble_matchers_aim(&matchers, &toolbox, 0, monitor, &page->explanation, error));
    if (page->cursor > 0)
        page->explanation = so_far;
    if (matchers.first_length > matchers.last_length)
        return JUMBLE_OK;
    jumble_listing listing = {.next_start = page->cursor};
    jumble_status status = jumble_listing_fill(&listing, &matchers, monitor, page, error);
    page->cursor = listing.next_start;
    /* A page cannot remember how far the windows were summed, so only the last sums them. */
    jumble_window_count existing = {.lengths = jumble_query_list_lengths(&list, 0)};
    if (page->count == page->capacity) {
        existing.runs = text->run_count;
        existing.windows = text->size.symbols - matchers.first_length + 1;
    }
    jumble_work_fit(&page->explanation, text, &existing);
    return status;
}

/* `structs` is NULL if the finder has a list. */
static jumble_status prepare(jumble_finder *finder, const jumble_text *text,
                             const jumble_index *index, const jumble_queries *structs,
                             const jumble_monitor *monitor, jumble_error *error)
{
    if (structs) {
        finder->own_list = jumble_query_list_on(&text->alphabet);
        finder->list = &finder->own_list;
        JUMBLE_TRY(jumble_query_list_take(&finder->own_list, structs, error));
    }
    const jumble_query_list *list = finder->list;
    JUMBLE_TRY(jumble_check_list(text, list, error));
    if ((unsigned)finder->merge > JUMBLE_MERGE_ALL)
        return JUMBLE_INVALID(error, "unknown kind of merge %d", (int)finder->merge);
    for (size_t i = 0; i < list->vector_count; i++)
        JUMBLE_TRY(
            jumble_vector_length(list->counts, i, text->alphabet.size, &(uint64_t){0}, error));
    JUMBLE_TRY(jumble_toolbox_make(&finder->toolbox, text, index, list, monitor, error));
    finder->work = jumble_allocate(jumble_query_list_size(list) + 1, sizeof *finder->work);
    if (!finder->work ||
        (finder->merge && !jumble_coverage_init(&finder->coverage, finder->toolbox.text)))
        return JUMBLE_NO_MEMORY(error);
    finder->stock = (jumble_stock){.toolbox = &finder->toolbox, .work = finder->work};
    return JUMBLE_OK;
}

static jumble_status start(const jumble_text *text, const jumble_index *index,
                           const jumble_query_list *list, const jumble_queries *structs,
                           jumble_merge merge, const jumble_monitor *monitor,
                           jumble_finder **finder, jumble_error *error)
{
    *finder = malloc(sizeof **finder);
    if (!*finder)
        return JUMBLE_NO_MEMORY(error);
    **finder = (jumble_finder){.list = list, .merge = merge};
    jumble_status status = prepare(*finder, text, index, structs, monitor, error);
    if (status != JUMBLE_OK) {
        jumble_finder_free(*finder);
        *finder = NULL;
    }
    return status;
}

jumble_status jumble_finder_new(const jumble_text *text, const jumble_index *index,
                                const jumble_queries *queries, jumble_merge merge,
                                const jumble_monitor *monitor, jumble_finder **finder,
                                jumble_error *error)
{
    return start(text, index, NULL, queries, merge, monitor, finder, error);
}

jumble_status jumble_finder_new_parsed(const jumble_text *text, const jumble_index *index,
                                       const jumble_query_list *queries, jumble_merge merge,
                                       const jumble_monitor *monitor, jumble_finder **finder,
                                       jumble_error *error)
{
    return start(text, index, queries, NULL, merge, monitor, finder, error);
}

bool jumble_finder_is_slow(const jumble_finder *finder)
{
    /* One page may have to wait for all the queries: if they are merged, or share a search. */
    const jumble_toolbox *toolbox = &finder->toolbox;
    bool waits = finder->merge == JUMBLE_MERGE_ALL || finder->list->test_count > 1;
    double per_vector = SHARE_SCANNED_PER_VECTOR * (double)toolbox->text->size.symbols;
    return JUMBLE_MAX(waits ? toolbox->total : 0, toolbox->heaviest) +
               per_vector * (double)finder->list->vector_count >
           JUMBLE_SLOW_WINDOWS;
}

/* Takes a query's part of the stock. */
static jumble_status begin_query(jumble_finder *finder, size_t query, size_t wanted,
                                 const jumble_monitor *monitor, jumble_error *error)
{
    size_t place = jumble_query_list_place(finder->list, query);
    finder->existing =
        (jumble_window_count){.lengths = jumble_query_list_lengths(finder->list, place)};
    finder->is_aimed = false;
    return jumble_stock_take(&finder->stock, query, wanted, monitor, &finder->stocked, error);
}

/* For the search beyond the stock's horizon. Its work adds to that of the shared one. */
static jumble_status aim(jumble_finder *finder, size_t query, const jumble_monitor *monitor,
                         jumble_error *error)
{
    const jumble_explanation shared = finder->work[query];
    JUMBLE_TRY(jumble_matchers_aim(&finder->matchers, &finder->toolbox,
                                   jumble_query_list_place(finder->list, query), monitor,
                                   &finder->work[query], error));
    if (finder->stocked.horizon > 0)
        finder->work[query] = shared;
    finder->is_aimed = true;
    return JUMBLE_OK;
}

static jumble_status cover(jumble_finder *finder, size_t first, size_t end,
                           const jumble_monitor *monitor, jumble_error *error)
{
    jumble_coverage_clear(&finder->coverage);
    jumble_window_sink sink = jumble_coverage_sink(&finder->coverage);
    jumble_stocked *stocked = &finder->stocked;
    for (size_t query = first; query < end; query++) {
        JUMBLE_TRY(begin_query(finder, query, SIZE_MAX, monitor, error));
        for (; stocked->next != stocked->end; stocked->next++)
            jumble_sink_windows(&sink, jumble_stocked_offset(*stocked->next), 1,
                                (*stocked->next)[1] / 2);
        if (stocked->horizon == JUMBLE_NO_HORIZON)
            continue;
        JUMBLE_TRY(aim(finder, query, monitor, error));
        const jumble_area rest = {stocked->horizon, UINT64_MAX, 1, UINT64_MAX, UINT64_MAX};
        for (unsigned strand = 0; strand < finder->matchers.count; strand++)
            JUMBLE_TRY(jumble_matcher_run(&finder->matchers.of_strand[strand], rest, &sink, monitor,
                                          error));
        jumble_work_fit(&finder->work[query], finder->toolbox.text, &finder->existing);
    }
    return JUMBLE_OK;
}

static jumble_status list_page(jumble_finder *finder, size_t query, const jumble_monitor *monitor,
                               jumble_page *page, jumble_error *error)
{
    bool is_first = page->cursor == 1;
    if (is_first)
        JUMBLE_TRY(begin_query(finder, query, page->capacity, monitor, error));
    finder->stock.wants_all |= !is_first;
    jumble_stock_fill(&finder->stock, &finder->stocked, page);
    uint64_t horizon = finder->stocked.horizon;
    if (horizon == JUMBLE_NO_HORIZON || (horizon > 0 && page->count == page->capacity))
        return JUMBLE_OK;
    if (!finder->is_aimed) {
        JUMBLE_TRY(aim(finder, query, monitor, error));
        jumble_listing_begin(&finder->listing, &finder->matchers, horizon);
    }
    JUMBLE_TRY(jumble_listing_fill(&finder->listing, &finder->matchers, monitor, page, error));
    jumble_work_fit(&finder->work[query], finder->toolbox.text, &finder->existing);
    return JUMBLE_OK;
}

jumble_status jumble_finder_next(jumble_finder *finder, size_t query, const jumble_monitor *monitor,
                                 jumble_page *page, jumble_error *error)
{
    size_t count = jumble_query_list_size(finder->list);
    bool all = finder->merge == JUMBLE_MERGE_ALL;
    page->count = 0;
    if (query >= (all ? 1 : count))
        return JUMBLE_INVALID(error, "there is no query %zu", query);
    if (page->cursor == 0 && finder->merge)
        JUMBLE_TRY(cover(finder, query, all ? count : query + 1, monitor, error));
    page->cursor++;
    if (finder->merge) {
        jumble_coverage_fill(&finder->coverage, page);
    } else {
        jumble_status status = list_page(finder, query, monitor, page, error);
        page->cursor -= status != JUMBLE_OK && !finder->is_aimed; /* so it can be asked again */
        JUMBLE_TRY(status);
    }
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
    jumble_matchers_free(&finder->matchers);
    jumble_listing_free(&finder->listing);
    jumble_coverage_free(&finder->coverage);
    jumble_stock_free(&finder->stock);
    jumble_toolbox_free(&finder->toolbox);
    jumble_query_list_release(&finder->own_list);
    free(finder->work);
    free(finder);
}
