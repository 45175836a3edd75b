/* A finder gives each query's rows in order. Where that is not already the order of positions, a
 * sorted answer gathers them all first. */
#include "query/find/hits.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/rows.h"
#include "query/footprint.h"
#include "query/rows/shown.h"
#include "query/rows/trim.h"

#define PAGE 2048
#define FILL_SECONDS 0.005
#define MOST_LIMIT_WARNINGS 1000

/* As a row of words, it sorts by position. */
struct hit {
    jumble_region region;
    uint64_t query_and_strand; /* twice the query, and 1 more on the reverse strand */
};

struct hits {
    jumble_finder *finder;
    jumble_shown shown;
    size_t query;
    size_t query_count; /* 1 if all are merged */
    size_t explained;
    jumble_members kept; /* by trimming */
    jumble_page page;
    uint64_t listed; /* of this query */
    size_t cut_off;  /* queries */
    bool gathers;
    struct hit *waiting;
    size_t waiting_count;
    size_t waiting_capacity;
    size_t next_waiting;
    jumble_window windows[PAGE];
};

static jumble_status open_hits(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct hits *hits = cursor->state;
    jumble_merge merge = jumble_inquiry_merge(inquiry);
    JUMBLE_TRY(jumble_cursor_parse(cursor, error));
    JUMBLE_TRY(jumble_rows_add_hit_columns(&cursor->rows, error));
    JUMBLE_TRY(jumble_shown_open(&hits->shown, cursor, NULL, error));
    for (size_t query = 0; inquiry->trim && query < inquiry->queries.count; query++)
        JUMBLE_TRY(jumble_trim_members(cursor, query, &hits->kept, error));
    if (merge)
        JUMBLE_TRY(jumble_cursor_claim(
            cursor, jumble_coverage_footprint(cursor->text, &cursor->queries), error));
    JUMBLE_TRY(jumble_finder_new_parsed(cursor->text, cursor->index, &cursor->queries, merge,
                                        cursor->monitor, &hits->finder, error));
    hits->query_count = JUMBLE_MIN(inquiry->queries.count, inquiry->merge_all ? 1 : SIZE_MAX);
    hits->gathers =
        inquiry->sorted && (hits->query_count > 1 || (cursor->text->circular && !merge));
    cursor->is_slow = hits->gathers || jumble_finder_is_slow(hits->finder);
    return JUMBLE_OK;
}

static jumble_status make_room(jumble_cursor *cursor, size_t more, jumble_error *error)
{
    struct hits *hits = cursor->state;
    size_t needed = hits->waiting_count + more;
    if (needed <= hits->waiting_capacity)
        return JUMBLE_OK;
    needed = JUMBLE_MAX(needed, 2 * hits->waiting_capacity);
    jumble_status status =
        jumble_cursor_claim(cursor, (needed - hits->waiting_capacity) * sizeof(struct hit), error);
    if (status == JUMBLE_RESOURCE_EXHAUSTED && hits->gathers && error)
        return JUMBLE_FAIL(error, status,
                           "--sorted holds all the rows: merge them, or sort them afterwards; %s",
                           error->message);
    JUMBLE_TRY(status);
    return jumble_reserve(&hits->waiting, &hits->waiting_capacity, needed, sizeof(struct hit))
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

/* A window that wraps is two rows. */
static void add_window(const jumble_cursor *cursor, const jumble_window *window)
{
    struct hits *hits = cursor->state;
    uint64_t length = cursor->text->records[window->record].length;
    struct hit hit = {{window->record, window->start, JUMBLE_MIN(window->end, length)},
                      2 * hits->query + window->reverse};
    if (cursor->inquiry->trim)
        jumble_trim(cursor->text, &hits->kept, &hit.region);
    if (hit.region.start < hit.region.end)
        hits->waiting[hits->waiting_count++] = hit;
    if (window->end > length)
        hits->waiting[hits->waiting_count++] =
            (struct hit){{window->record, 0, window->end - length}, hit.query_and_strand};
}

static void warn_of_limit(jumble_cursor *cursor)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct hits *hits = cursor->state;
    if (hits->cut_off++ < MOST_LIMIT_WARNINGS)
        jumble_warn_of_limit(&cursor->rows, inquiry->limit,
                             inquiry->merge_all ? NULL
                                                : jumble_inquiry_label(inquiry, hits->query));
}

static jumble_status read_page(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct hits *hits = cursor->state;
    jumble_page *page = &hits->page;
    if (inquiry->trim && inquiry->merge && page->cursor == 0) {
        hits->kept = (jumble_members){0};
        JUMBLE_TRY(jumble_trim_members(cursor, hits->query, &hits->kept, error));
    }
    /* One window past the limit shows whether it cut anything off. */
    uint64_t allowed = inquiry->limit ? inquiry->limit - hits->listed : UINT64_MAX;
    page->windows = hits->windows;
    page->capacity = allowed < PAGE ? allowed + 1 : PAGE;
    JUMBLE_TRY(jumble_finder_next(hits->finder, hits->query, cursor->monitor, page, error));
    JUMBLE_TRY(make_room(cursor, 2 * page->count, error));
    bool is_cut = page->count > allowed;
    for (size_t i = 0; i < page->count - is_cut; i++)
        add_window(cursor, &hits->windows[i]);
    hits->listed += page->count;
    if (is_cut)
        warn_of_limit(cursor);
    if (!is_cut && page->count == page->capacity)
        return JUMBLE_OK;
    page->cursor = hits->listed = 0;
    cursor->rows.rows.done = (double)++hits->query / (double)hits->query_count;
    if (hits->query < hits->query_count)
        return JUMBLE_OK;
    if (hits->cut_off > MOST_LIMIT_WARNINGS)
        jumble_rows_warn(&cursor->rows, "--limit also cut off matches of %zu more queries",
                         hits->cut_off - MOST_LIMIT_WARNINGS);
    if (hits->gathers && hits->waiting_count > 0)
        jumble_sort_rows(&hits->waiting->region.record, hits->waiting_count, 4, 4);
    return JUMBLE_OK;
}

static jumble_status put_waiting(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct hits *hits = cursor->state;
    bool merges = inquiry->merge || inquiry->merge_all;
    while (hits->next_waiting < hits->waiting_count && !jumble_rows_are_full(&cursor->rows)) {
        const struct hit *hit = &hits->waiting[hits->next_waiting++];
        bool reverse = hit->query_and_strand & 1;
        hits->shown.query = inquiry->merge_all ? SIZE_MAX : hit->query_and_strand / 2;
        jumble_cursor_put_hit(
            cursor, hit->region,
            inquiry->merge_all ? "." : jumble_inquiry_label(inquiry, hit->query_and_strand / 2),
            (char)(merges    ? '.'
                   : reverse ? '-'
                             : '+'));
        if (hits->shown.count > 0)
            JUMBLE_TRY(jumble_shown_put(&hits->shown, &hit->region, 1, reverse, error));
        jumble_end_row(&cursor->rows);
    }
    if (hits->next_waiting == hits->waiting_count)
        hits->next_waiting = hits->waiting_count = 0;
    return JUMBLE_OK;
}

static jumble_status fill_hits(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct hits *hits = cursor->state;
    for (double until = jumble_now() + FILL_SECONDS; !jumble_rows_are_full(&cursor->rows);) {
        bool has_all = hits->query == hits->query_count;
        size_t searched = has_all ? inquiry->queries.count : hits->query;
        if (hits->waiting_count > 0 && (has_all || !hits->gathers))
            JUMBLE_TRY(put_waiting(cursor, error));
        else if (inquiry->explain && hits->explained < searched)
            jumble_rows_explain(&cursor->rows,
                                jumble_finder_explain(hits->finder, hits->explained++));
        else if ((cursor->is_done = has_all) || jumble_now() > until)
            break;
        else
            JUMBLE_TRY(read_page(cursor, error));
    }
    return JUMBLE_OK;
}

static void release_hits(void *state)
{
    struct hits *hits = state;
    jumble_finder_free(hits->finder);
    jumble_shown_free(&hits->shown);
    free(hits->waiting);
}

const jumble_row_maker jumble_find_maker = {sizeof(struct hits), open_hits, fill_hits,
                                            release_hits};
