/* Asking an inquiry, and taking its rows. */
#include <stdlib.h>

#include "rpc/channel.h"
#include "wire/inquiries.h"
#include "wire/rows.h"

static jumble_status take_batches(jumble_call *call, jumble_rows_receiving *receiving,
                                  jumble_rows_callback *take, void *context, jumble_error *error)
{
    for (;;) {
        jumble_span bytes;
        JUMBLE_TRY(jumble_call_next(call, &bytes, error));
        if (!bytes.data)
            return receiving->is_partial || !receiving->first ? JUMBLE_BAD_REPLY(error) : JUMBLE_OK;
        jumble_status status = jumble_rows_receive(receiving, bytes.data, bytes.size);
        if (status != JUMBLE_OK)
            return status == JUMBLE_INTERNAL ? JUMBLE_BAD_REPLY(error) : JUMBLE_NO_MEMORY(error);
        if (!receiving->is_partial && !take(context, &receiving->rows))
            return JUMBLE_STOPPED(error);
    }
}

static jumble_status send_inquiry(jumble_call *call, const jumble_addressed *asked,
                                  jumble_error *error)
{
    jumble_inner_messages inner;
    ProtobufCMessage *request = jumble_inquiry_to_wire(asked, &inner);
    bool is_packed = request && jumble_grpc_append(&call->outbox, request);
    free(request);
    return is_packed ? jumble_call_send(call, true, error) : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_client_inquire(jumble_client *client, const char *dataset, uint64_t dataset_id,
                                    const jumble_inquiry *inquiry, jumble_rows_callback *take,
                                    void *context, jumble_error *error)
{
    jumble_call call;
    jumble_rows_receiving receiving = {0};
    jumble_status status =
        jumble_call_start(&call, client, jumble_inquiry_method(inquiry->command), dataset, error);
    if (status == JUMBLE_OK)
        status = send_inquiry(&call, &(jumble_addressed){dataset, dataset_id, *inquiry}, error);
    if (status == JUMBLE_OK)
        status = take_batches(&call, &receiving, take, context, error);
    bool is_old = jumble_channel_lacks_method(client, status) && !receiving.first;
    jumble_call_close(&call);
    jumble_rows_receiving_free(&receiving);
    return is_old ? JUMBLE_FAIL(error, status,
                                "this %s needs a newer daemon: this one is of release 1.0",
                                jumble_command_name(inquiry->command))
                  : status;
}
