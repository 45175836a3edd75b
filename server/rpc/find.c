/* Find: each query's windows or regions, a page per message. */
#include "query/find/stock.h"
#include "query/footprint.h"
#include "rpc/handlers.h"
#include "rpc/queries.h"
#include "text/text.h"

/* Even with a record of the longest name per window, a page is within stock clients' 4 MiB. */
#define PAGE 2048
#define ROWS (2 * PAGE) /* a window that wraps is two */

struct lister {
    jumble_query_list *queries;
    jumble_finder *finder;
    size_t query;
    jumble_page page;
    uint64_t sent;

    jumble_window windows[PAGE];
    uint64_t starts[ROWS];
    uint64_t ends[ROWS];
    protobuf_c_boolean reverse[ROWS];
    Jumble__V1__Matches matches[PAGE];
    Jumble__V1__Matches *match_list[PAGE];
};

static void free_lister(void *state)
{
    struct lister *lister = state;
    jumble_finder_free(lister->finder);
    jumble_query_list_free(lister->queries);
}

static void add_row(Jumble__V1__Matches *matches, const jumble_text *text, uint64_t start,
                    uint64_t end, bool reverse)
{
    jumble_text_place(text, matches->record_number, &start, &end);
    matches->reverse[matches->n_starts] = reverse;
    matches->starts[matches->n_starts++] = start;
    matches->ends[matches->n_ends++] = end;
    if (reverse || matches->n_reverse > 0)
        matches->n_reverse = matches->n_starts;
}

static void add_matches(Jumble__V1__FindResponse *response, struct lister *lister,
                        const jumble_text *text, size_t count)
{
    response->matches = lister->match_list;
    Jumble__V1__Matches *matches = NULL;
    uint64_t length = 0;
    for (size_t i = 0, rows = 0; i < count; i++) {
        const jumble_window *window = &lister->windows[i];
        if (!matches || matches->record_number != window->record) {
            rows += matches ? matches->n_starts : 0;
            matches = &lister->matches[response->n_matches];
            lister->match_list[response->n_matches++] = matches;
            jumble__v1__matches__init(matches);
            matches->record = (char *)jumble_text_record_name(text, window->record);
            matches->record_number = window->record;
            matches->starts = &lister->starts[rows];
            matches->ends = &lister->ends[rows];
            matches->reverse = &lister->reverse[rows];
            length = jumble_text_record_length(text, window->record);
        }
        add_row(matches, text, window->start, JUMBLE_MIN(window->end, length), window->reverse);
        if (window->end > length)
            add_row(matches, text, 0, window->end - length, window->reverse);
    }
}

static jumble_status send_page(struct call *call, struct lister *lister, size_t query, size_t count,
                               bool truncated, bool explained)
{
    Jumble__V1__FindResponse response = JUMBLE__V1__FIND_RESPONSE__INIT;
    response.query = query;
    response.truncated = truncated;
    jumble_explanation work = jumble_finder_explain(lister->finder, query);
    Jumble__V1__Explanation explanation = jumble_explanation_to_wire(&work);
    response.explanation = explained ? &explanation : NULL;
    add_matches(&response, lister, snapshot_text(call->snapshot), count);
    return call_send(call, &response.base);
}

static jumble_status next_page(struct call *call, struct lister *lister,
                               const Jumble__V1__FindRequest *request)
{
    /* One window past the limit shows whether it cut anything off. */
    uint64_t allowed = request->limit ? request->limit - lister->sent : UINT64_MAX;
    jumble_page *page = &lister->page;
    page->windows = lister->windows;
    page->capacity = allowed < PAGE ? allowed + 1 : PAGE;
    jumble_monitor monitor = call_monitor(call);
    JUMBLE_TRY(jumble_finder_next(lister->finder, lister->query, &monitor, page, &call->error));
    bool truncated = page->count > allowed;
    bool last = truncated || page->count < page->capacity;
    if (page->count > 0 || request->explain)
        JUMBLE_TRY(send_page(call, lister, lister->query, page->count - truncated, truncated,
                             last && request->explain));
    lister->sent += page->count;
    if (last) {
        lister->query++;
        page->cursor = lister->sent = 0;
    }
    return JUMBLE_OK;
}

static jumble_status find_step(struct call *call)
{
    const Jumble__V1__FindRequest *request = (void *)call->request;
    struct lister *lister = call->state;
    if (!lister->finder) {
        jumble_monitor monitor = call_monitor(call);
        JUMBLE_TRY(queries_open(call, ASKED_IN(request), &lister->queries));
        const jumble_text *text = snapshot_text(call->snapshot);
        uint64_t bytes = jumble_stock_footprint(text, lister->queries) +
                         (request->merge ? jumble_coverage_footprint(text, lister->queries) : 0);
        JUMBLE_TRY(call_claim(call, bytes, request->dataset));
        JUMBLE_TRY(jumble_finder_new_parsed(
            snapshot_text(call->snapshot), snapshot_index(call->snapshot), lister->queries,
            (jumble_merge)request->merge, &monitor, &lister->finder, &call->error));
    }
    bool all = request->merge == JUMBLE__V1__MERGE__MERGE_ALL;
    size_t count = jumble_query_list_size(lister->queries);
    while (lister->query < count && !call_yields(call)) {
        if (!all || lister->query == 0)
            JUMBLE_TRY(next_page(call, lister, request));
        else if (request->explain)
            JUMBLE_TRY(send_page(call, lister, lister->query++, 0, false, true));
        else
            break;
    }
    return JUMBLE_OK;
}

const struct method method_find = {
    .name = "Find",
    .role = ROLE_READ,
    .request = &jumble__v1__find_request__descriptor,
    .is_query = true,
    .step = find_step,
    .state_size = sizeof(struct lister),
    .clean_up = free_lister,
};
