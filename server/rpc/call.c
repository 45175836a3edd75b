#include "rpc/call.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "log.h"
#include "rpc/unpack.h"

#define STEP_SECONDS 0.005

static void drop_request(struct call *call)
{
    unpack_free(call->request);
    call->request = NULL;
    call->request_bytes = 0;
}

static jumble_status run_handler(struct call *call)
{
    if (atomic_load(&call->abandoned))
        return JUMBLE_STOPPED(&call->error);
    if (!call->state && !(call->state = jumble_allocate(call->method->state_size, 1)))
        return JUMBLE_NO_MEMORY(&call->error);
    call->next = CALL_DONE;
    return call->method->step(call);
}

static jumble_status handle_input(struct call *call)
{
    const struct method *method = call->method;
    jumble_span input = {call->input.data, call->input.size};
    while (input.size > 0 && call->reply.size < CALL_REPLY_BYTES) {
        jumble_span message;
        JUMBLE_TRY(jumble_grpc_take(&input, SIZE_MAX, &message, &call->error));
        if (method->shortcut && method->shortcut(call, message))
            break;
        JUMBLE_TRY(
            unpack(method->request, message, &call->request, &call->request_bytes, &call->error));
        JUMBLE_TRY(subject_check(call->request, call->grant, &call->error));
        if (!atomic_load(&call->has_subject)) {
            subject_read(&call->subject, call->request);
            atomic_store(&call->has_subject, true);
        }
        JUMBLE_TRY(run_handler(call));
        if (method->streams_input)
            drop_request(call);
    }
    jumble_buffer_drop_front(&call->input, call->input.size - input.size);
    if (input.size > 0 && call->next == CALL_INPUT)
        call->next = CALL_AGAIN;
    return JUMBLE_OK;
}

void call_step(struct call *call)
{
    call->step_started = jumble_now();
    store_heed(&call->abandoned);
    call->error.status = call->input.size > 0 ? handle_input(call) : run_handler(call);
    store_heed(NULL);
    if (call->input.size == 0)
        jumble_buffer_free(&call->input);
    if (call->error.status != JUMBLE_OK)
        call->next = CALL_DONE;
}

void call_clean_up(struct call *call)
{
    if (call->state && call->method->clean_up)
        call->method->clean_up(call->state);
    free(call->state);
    call->state = NULL;
    if (call->claim.ledger)
        claim_set(&call->claim, 0);
    snapshot_release(call->snapshot);
    call->snapshot = NULL;
    drop_request(call);
    jumble_buffer_free(&call->input);
    jumble_buffer_free(&call->reply);
}

const struct subject *call_subject(const struct call *call)
{
    static const struct subject none;
    return atomic_load(&call->has_subject) ? &call->subject : &none;
}

/* The caller comes last, where no name of a dataset can pose as it. */
void call_log(const struct call *call, const char *format, ...)
{
    char event[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event, sizeof event, format, arguments);
    va_end(arguments);
    log_line(LOG_INFO, "%s (%s%s, from %s)", event, call->grant ? "token " : "no token",
             call->grant ? call->grant->name : "", call->peer.text);
}

jumble_status call_send(struct call *call, const ProtobufCMessage *message)
{
    return jumble_grpc_append(&call->reply, message) ? JUMBLE_OK : JUMBLE_NO_MEMORY(&call->error);
}

jumble_status call_send_explained(struct call *call, const ProtobufCMessage *message,
                                  Jumble__V1__Explanation ***field,
                                  const jumble_explanation *explanations, size_t count)
{
    Jumble__V1__Explanation *items = jumble_allocate(count, sizeof *items);
    Jumble__V1__Explanation **list = *field =
        jumble_allocate(count, sizeof(Jumble__V1__Explanation *));
    for (size_t i = 0; items && list && i < count; i++) {
        items[i] = jumble_explanation_to_wire(&explanations[i]);
        list[i] = &items[i];
    }
    jumble_status status =
        items && list ? call_send(call, message) : JUMBLE_NO_MEMORY(&call->error);
    *field = NULL;
    free(items);
    free(list);
    return status;
}

bool call_yields(struct call *call)
{
    if (call->reply.size < CALL_REPLY_BYTES && jumble_now() - call->step_started < STEP_SECONDS)
        return false;
    call->next = CALL_AGAIN;
    return true;
}

static bool is_wanted(void *context, double done)
{
    (void)done;
    struct call *call = context;
    return !atomic_load(&call->abandoned);
}

jumble_monitor call_monitor(struct call *call)
{
    return (jumble_monitor){is_wanted, call};
}

jumble_status call_open_dataset(struct call *call, struct wanted wanted)
{
    if (!call->snapshot) {
        JUMBLE_TRY(jumble_check_dataset_name(wanted.name, &call->error));
        const jumble_monitor monitor = call_monitor(call);
        JUMBLE_TRY(
            catalog_get(call->service->catalog, wanted, &monitor, &call->snapshot, &call->error));
    }
    if (!snapshot_suits(call->snapshot, wanted.id))
        return JUMBLE_FAIL(&call->error, JUMBLE_ABORTED,
                           "dataset '%s' was replaced or appended to meanwhile: ask again",
                           wanted.name);
    return JUMBLE_OK;
}

jumble_status call_deepen_dataset(struct call *call, const char *name, enum depth depth)
{
    const struct wanted wanted = {name, depth, (uint64_t)snapshot_id(call->snapshot),
                                  snapshot_extras(call->snapshot)};
    const jumble_monitor monitor = call_monitor(call);
    struct snapshot *deeper;
    jumble_error cause;
    jumble_status status = catalog_get(call->service->catalog, wanted, &monitor, &deeper, &cause);
    if (status != JUMBLE_OK)
        return status == JUMBLE_NOT_FOUND ? JUMBLE_OK
                                          : JUMBLE_FAIL(&call->error, status, "%s", cause.message);
    bool is_same = snapshot_suits(deeper, wanted.id);
    snapshot_release(is_same ? call->snapshot : deeper);
    call->snapshot = is_same ? deeper : call->snapshot;
    return JUMBLE_OK;
}

jumble_status call_check_batch(struct call *call, uint64_t queries)
{
    uint64_t most = call->service->quotas.batch;
    if (queries <= most)
        return JUMBLE_OK;
    return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                       "a call asks at most %" PRIu64
                       " queries: send fewer, or raise the daemon's --max-batch",
                       most);
}

jumble_status call_claim(struct call *call, uint64_t bytes, const char *dataset)
{
    struct catalog *catalog = call->service->catalog;
    call->claim.ledger = catalog_ledger(catalog);
    const jumble_monitor monitor = call_monitor(call);
    return catalog_claim(catalog, &call->claim, call->claim.bytes + bytes, "this query of", dataset,
                         &monitor, &call->error);
}
