/* Check and Backup. */
#include "base/printable.h"
#include "rpc/request.h"

struct damage_sink {
    jumble_damage_callback *take;
    void *context;
};

static jumble_status take_damage(void *context, const void *received, jumble_error *error)
{
    const struct damage_sink *sink = context;
    const Jumble__V1__Damage *message = received;
    jumble_damage damage = {.part = (jumble_part)message->part, .rebuilding = message->rebuilding};
    jumble_printable_copy(damage.dataset, sizeof damage.dataset, message->dataset, SIZE_MAX);
    jumble_printable_copy(damage.detail, sizeof damage.detail, message->detail, SIZE_MAX);
    return sink->take(sink->context, &damage) ? JUMBLE_OK : JUMBLE_STOPPED(error);
}

jumble_status jumble_client_check(jumble_client *client, const char *name,
                                  jumble_damage_callback *take, void *context, jumble_error *error)
{
    Jumble__V1__CheckRequest request = JUMBLE__V1__CHECK_REQUEST__INIT;
    if (name)
        request.dataset = (char *)name;
    struct damage_sink sink = {take, context};
    const jumble_receiver receiver = {&jumble__v1__damage__descriptor, take_damage, &sink, true};
    return jumble_request(client, "Check", name, &request.base, &receiver, error);
}

struct piece_sink {
    jumble_backup_callback *take;
    void *context;
    uint64_t received;
    uint64_t size;
};

static jumble_status take_piece(void *context, const void *received, jumble_error *error)
{
    struct piece_sink *sink = context;
    const Jumble__V1__BackupResponse *message = received;
    sink->size = message->size;
    sink->received += message->data.len;
    return sink->take(sink->context, message->data.data, message->data.len, message->size)
               ? JUMBLE_OK
               : JUMBLE_STOPPED(error);
}

jumble_status jumble_client_backup(jumble_client *client, jumble_backup_callback *take,
                                   void *context, jumble_error *error)
{
    Jumble__V1__BackupRequest request = JUMBLE__V1__BACKUP_REQUEST__INIT;
    struct piece_sink sink = {.take = take, .context = context};
    const jumble_receiver receiver = {&jumble__v1__backup_response__descriptor, take_piece, &sink,
                                      true};
    JUMBLE_TRY(jumble_request(client, "Backup", NULL, &request.base, &receiver, error));
    return sink.size > 0 && sink.received == sink.size ? JUMBLE_OK : JUMBLE_BAD_REPLY(error);
}
