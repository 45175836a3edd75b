/* Find: each vector's windows, a page per message. */
#include "rpc/handlers.h"

/* Even with a record of the longest name per window, a page is within stock clients' 4 MiB. */
#define PAGE 2048

struct finder {
    struct vectors vectors;
    jumble_page page; /* of the current vector */
    uint64_t sent;

    jumble_window windows[PAGE];
    uint64_t starts[PAGE];
    uint64_t ends[PAGE];
    Jumble__V1__Matches matches[PAGE];
    Jumble__V1__Matches *match_list[PAGE];
};

static jumble_status send_page(struct call *call, struct finder *finder, size_t count,
                               bool truncated, bool explained)
{
    Jumble__V1__FindResponse response = JUMBLE__V1__FIND_RESPONSE__INIT;
    response.query = finder->vectors.done;
    response.truncated = truncated;
    Jumble__V1__Explanation explanation = jumble_explanation_to_wire(&finder->page.explanation);
    response.explanation = explained ? &explanation : NULL;
    response.matches = finder->match_list;
    Jumble__V1__Matches *matches = NULL;
    for (size_t i = 0; i < count; i++) {
        const jumble_window *window = &finder->windows[i];
        if (!matches || matches->record_number != window->record) {
            matches = &finder->matches[response.n_matches];
            finder->match_list[response.n_matches++] = matches;
            jumble__v1__matches__init(matches);
            matches->record =
                (char *)jumble_text_record_name(snapshot_text(call->snapshot), window->record);
            matches->record_number = window->record;
            matches->starts = &finder->starts[i];
            matches->ends = &finder->ends[i];
        }
        matches->starts[matches->n_starts++] = window->start;
        matches->ends[matches->n_ends++] = window->end;
    }
    return call_send(call, &response.base);
}

static jumble_status next_page(struct call *call, struct finder *finder,
                               const Jumble__V1__FindRequest *request)
{
    /* One window past the limit shows whether it cut anything off. */
    uint64_t allowed = request->limit ? request->limit - finder->sent : UINT64_MAX;
    jumble_page *page = &finder->page;
    page->windows = finder->windows;
    page->capacity = allowed < PAGE ? allowed + 1 : PAGE;
    jumble_monitor monitor = call_monitor(call);
    JUMBLE_TRY(jumble_find(snapshot_text(call->snapshot), snapshot_index(call->snapshot),
                           vectors_next(&finder->vectors), &monitor, page, &call->error));
    bool truncated = page->count > allowed;
    bool last = truncated || page->count < page->capacity;
    if (page->count > 0 || request->explain)
        JUMBLE_TRY(
            send_page(call, finder, page->count - truncated, truncated, last && request->explain));
    finder->sent += page->count;
    if (last) {
        finder->vectors.done++;
        page->cursor = finder->sent = 0;
    }
    return JUMBLE_OK;
}

static jumble_status find_step(struct call *call)
{
    const Jumble__V1__FindRequest *request = (void *)call->request;
    struct finder *finder = call->state;
    JUMBLE_TRY(vectors_open(call, QUESTION_OF(request), &finder->vectors));
    while (finder->vectors.done < finder->vectors.count && !call_yields(call))
        JUMBLE_TRY(next_page(call, finder, request));
    return JUMBLE_OK;
}

const struct method method_find = {
    .name = "Find",
    .request = &jumble__v1__find_request__descriptor,
    .lane = LANE_QUERY,
    .step = find_step,
    .state_size = sizeof(struct finder),
};
