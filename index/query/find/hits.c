/* A finder gives each query's rows in order. Where that is not already the order of positions, a
 * sorted answer gathers them all first. Queries that share a pass for their masses get their rows
 * from that (query/mass/listing.h), and not from the finder. */
#include "query/find/hits.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/rows.h"
#include "query/find/coverage.h"
#include "query/footprint.h"
#include "query/mass/listing.h"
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

/* The rows that a pass for masses has found. */
struct weighed {
    jumble_mass_listing listing;
    bool has_query;                   /* the one in hand */
    const jumble_mass_member *member; /* that query, unless it is merged */
    size_t next;                      /* of its hits */
    size_t run;
    jumble_coverage coverage;
    jumble_explanation *work; /* per query, if asked for. That of the finder's is all zeros */
};

struct hits {
    jumble_finder *finder;
    struct weighed weighed;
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

static jumble_status open_weighed(jumble_cursor *cursor, struct weighed *weighed,
                                  jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    bool merges = jumble_inquiry_merge(inquiry);
    bool keeps_all = merges || inquiry->limit == 0 || inquiry->limit == UINT64_MAX;
    size_t explained = inquiry->explain ? inquiry->queries.count : 0;
    JUMBLE_TRY(jumble_mass_listing_open(&weighed->listing, &cursor->queries, cursor->text,
                                        keeps_all ? UINT64_MAX : inquiry->limit + 1, error));
    if (weighed->listing.count == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_cursor_claim(cursor,
                                   jumble_mass_listing_footprint(&weighed->listing) +
                                       (merges ? cursor->text->size.symbols / 8 : 0) +
                                       explained * sizeof *weighed->work,
                                   error));
    if ((merges && !jumble_coverage_init(&weighed->coverage, cursor->text)) ||
        (explained && !(weighed->work = jumble_allocate(explained, sizeof *weighed->work))))
        return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

/* Takes the hits of the queries from `first` up to `end`, if the pass has those of all. */
static jumble_status take_weighed(jumble_cursor *cursor, struct weighed *weighed, size_t first,
                                  size_t end, jumble_error *error)
{
    jumble_window_sink sink = jumble_coverage_sink(&weighed->coverage);
    bool merges = weighed->coverage.words != NULL;
    weighed->next = weighed->run = 0;
    weighed->has_query = weighed->listing.count >= end - first;
    if (merges)
        jumble_coverage_clear(&weighed->coverage);
    for (size_t query = first; weighed->has_query && query < end; query++) {
        JUMBLE_TRY(jumble_mass_listing_take(&weighed->listing, query, cursor->monitor,
                                            &weighed->member, error));
        const jumble_mass_member *member = weighed->member;
        if (!(weighed->has_query = member != NULL))
            break;
        if (weighed->work)
            weighed->work[query] = jumble_mass_pass_explain(&weighed->listing.pass, member);
        for (size_t i = 0; merges && i < member->room; i++) {
            jumble_stretch window = jumble_stretch_of_hit(member->hits[i]);
            jumble_sink_windows(&sink, window.first, 1, window.end - window.first);
        }
    }
    return JUMBLE_OK;
}

static void fill_weighed(const jumble_text *text, struct weighed *weighed, jumble_page *page)
{
    page->count = 0;
    page->cursor++;
    if (weighed->coverage.words) {
        jumble_coverage_fill(&weighed->coverage, page);
        return;
    }
    while (page->count < page->capacity && weighed->next < weighed->member->room) {
        uint64_t hit = weighed->member->hits[weighed->next++];
        jumble_stretch offsets = jumble_stretch_of_hit(hit);
        jumble_window *window = &page->windows[page->count++];
        *window = jumble_window_at(text, &weighed->run, offsets.first, offsets.end - offsets.first);
        window->reverse = hit & 1;
    }
}

static jumble_explanation explain(const struct hits *hits, size_t query)
{
    const jumble_explanation *work = hits->weighed.work;
    return work && work[query].shared ? work[query] : jumble_finder_explain(hits->finder, query);
}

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
        inquiry->sorted && (hits->query_count > 1 || (cursor->text->has_circular && !merge));
    return open_weighed(cursor, &hits->weighed, error);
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
    if (page->cursor == 0)
        JUMBLE_TRY(take_weighed(cursor, &hits->weighed, hits->query,
                                inquiry->merge_all ? inquiry->queries.count : hits->query + 1,
                                error));
    if (hits->weighed.has_query)
        fill_weighed(cursor->text, &hits->weighed, page);
    else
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
            jumble_rows_explain(&cursor->rows, explain(hits, hits->explained++));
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
    jumble_mass_listing_free(&hits->weighed.listing);
    jumble_coverage_free(&hits->weighed.coverage);
    free(hits->weighed.work);
    jumble_shown_free(&hits->shown);
    free(hits->waiting);
}

const jumble_row_maker jumble_find_maker = {sizeof(struct hits), open_hits, fill_hits,
                                            release_hits};
