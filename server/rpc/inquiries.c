/* Every method that answers with rows. The library's cursor does the work, a batch per turn. */
#include "wire/inquiries.h"

#include "query/open.h"
#include "rpc/handlers.h"
#include "wire/rows.h"

struct answering {
    jumble_addressed asked;
    jumble_cursor *cursor;
    jumble_rows_sending sending;
};

static void free_answering(void *state)
{
    jumble_cursor_free(((struct answering *)state)->cursor);
}

static jumble_status claim(void *context, uint64_t bytes, jumble_error *error)
{
    struct call *call = context;
    jumble_status status =
        call_claim(call, bytes, ((struct answering *)call->state)->asked.dataset);
    if (status != JUMBLE_OK && error && error != &call->error)
        *error = call->error;
    return status;
}

static jumble_status open_dataset(struct call *call, const jumble_addressed *asked)
{
    const jumble_inquiry *inquiry = &asked->inquiry;
    bool uses_index = jumble_inquiry_uses_index(inquiry);
    JUMBLE_TRY(call_open_dataset(
        call, (struct wanted){asked->dataset, uses_index ? DEPTH_RANGES : DEPTH_SEQUENCE,
                              asked->dataset_id, jumble_inquiry_extras(inquiry)}));
    const jumble_alphabet *alphabet = jumble_text_alphabet(snapshot_text(call->snapshot));
    bool deepens = uses_index && snapshot_depth(call->snapshot) < DEPTH_WHOLE &&
                   jumble_inquiry_has_vectors(inquiry, alphabet);
    return deepens ? call_deepen_dataset(call, asked->dataset, DEPTH_WHOLE) : JUMBLE_OK;
}

static jumble_status begin(struct call *call, struct answering *answering)
{
    jumble_addressed *asked = &answering->asked;
    JUMBLE_TRY(jumble_inquiry_from_wire((jumble_command)(call->method - inquiry_methods),
                                        call->request, asked, &call->error));
    JUMBLE_TRY(jumble_inquiry_check(&asked->inquiry, &call->error));
    JUMBLE_TRY(call_check_batch(call, asked->inquiry.queries.count));
    JUMBLE_TRY(open_dataset(call, asked));
    const jumble_monitor monitor = call_monitor(call);
    return jumble_cursor_open(snapshot_text(call->snapshot), snapshot_index(call->snapshot),
                              &asked->inquiry, &monitor, (jumble_account){claim, call},
                              &answering->cursor, &call->error);
}

static jumble_status step(struct call *call)
{
    struct answering *answering = call->state;
    const jumble_monitor monitor = call_monitor(call);
    if (!answering->cursor)
        JUMBLE_TRY(begin(call, answering));
    jumble_cursor *cursor = answering->cursor;
    do {
        const jumble_rows **rows = &answering->sending.rows;
        bool is_first = !cursor->has_begun;
        if (!*rows)
            JUMBLE_TRY(jumble_cursor_next(cursor, &monitor, rows, &call->error));
        if (!*rows)
            break;
        if (!is_first && (*rows)->count + (*rows)->warning_count + (*rows)->explanation_count == 0)
            *rows = NULL;
        else if (!jumble_rows_send(&answering->sending, &call->reply))
            return JUMBLE_NO_MEMORY(&call->error);
    } while ((cursor->is_done && !answering->sending.rows) || !call_yields(call));
    return JUMBLE_OK;
}

#define METHOD(command, method, type)                                                              \
    [JUMBLE_##command] = {.name = (method),                                                        \
                          .role = ROLE_READ,                                                       \
                          .request = &jumble__v1__##type##_request__descriptor,                    \
                          .is_query = true,                                                        \
                          .step = step,                                                            \
                          .state_size = sizeof(struct answering),                                  \
                          .clean_up = free_answering}

const struct method inquiry_methods[JUMBLE_COMMANDS] = {JUMBLE_INQUIRY_METHODS(METHOD)};
