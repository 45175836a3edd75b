/* Check and Backup. */
#include <stdlib.h>
#include <string.h>

#include "rpc/handlers.h"

#define BACKUP_PIECE ((size_t)1 << 20)

struct inspection {
    struct call *call;
    bool file_is_checked;
    int64_t last_id;
    char lost[JUMBLE_MAX_DATASET_NAME + 1];   /* the last dataset whose sequence was damaged */
    char broken[JUMBLE_MAX_DATASET_NAME + 1]; /* one whose index alone is, and awaits a repair */
};

static jumble_status send_damage(void *context, const jumble_damage *damage, jumble_error *error)
{
    struct inspection *inspection = context;
    if (!grant_covers(inspection->call->grant, damage->dataset))
        return JUMBLE_OK;
    if (damage->part == JUMBLE_PART_OF_SEQUENCE)
        memcpy(inspection->lost, damage->dataset, sizeof inspection->lost);
    bool mendable =
        damage->part == JUMBLE_PART_OF_INDEX && strcmp(inspection->lost, damage->dataset) != 0;
    if (mendable)
        memcpy(inspection->broken, damage->dataset, sizeof inspection->broken);
    Jumble__V1__Damage message = JUMBLE__V1__DAMAGE__INIT;
    message.dataset = (char *)damage->dataset;
    message.part = (Jumble__V1__Part)damage->part;
    message.detail = (char *)damage->detail;
    message.rebuilding = mendable && store_owns_jobs(inspection->call->service->store);
    return call_send(inspection->call, &message.base) == JUMBLE_OK ? JUMBLE_OK
                                                                   : JUMBLE_NO_MEMORY(error);
}

static jumble_status check_step(struct call *call)
{
    const char *name = ((Jumble__V1__CheckRequest *)call->request)->dataset;
    struct store *store = call->service->store;
    struct inspection *inspection = call->state;
    const struct checker checker = {call_monitor(call), send_damage, inspection};
    inspection->call = call;
    *inspection->broken = '\0';
    if (*name) {
        JUMBLE_TRY(jumble_check_dataset_name(name, &call->error));
        JUMBLE_TRY(store_check_dataset(store, name, &checker, &call->error));
    } else if (!inspection->file_is_checked && !grant_is_limited(call->grant)) {
        JUMBLE_TRY(store_check_file(store, &checker, &call->error));
        inspection->file_is_checked = true;
        call->next = CALL_AGAIN;
    } else {
        JUMBLE_TRY(store_check_next(store, &inspection->last_id, &checker, &call->error));
        call->next = inspection->last_id != 0 ? CALL_AGAIN : CALL_DONE;
    }
    if (*inspection->broken) {
        call_log(call, "found the index of '%s' damaged", inspection->broken);
        builders_repair(call->service->builders, inspection->broken);
    }
    return JUMBLE_OK;
}

struct copier {
    struct service *service;
    struct backup *backup;
    uint64_t sent;
    uint8_t piece[BACKUP_PIECE];
};

static void end_copy(void *state)
{
    struct copier *copier = state;
    if (copier->backup)
        atomic_fetch_sub(&copier->service->backups, 1);
    backup_end(copier->backup);
    copier->backup = NULL;
}

/* It must wait for the readers of earlier states. All but other backups end soon. */
static jumble_status begin_copy(struct call *call, struct copier *copier)
{
    copier->service = call->service;
    JUMBLE_TRY(backup_begin(call->service->store, &copier->backup, &call->error));
    if (copier->backup)
        atomic_fetch_add(&call->service->backups, 1);
    else if (atomic_load(&call->service->backups) > 0)
        return JUMBLE_FAIL(&call->error, JUMBLE_UNAVAILABLE,
                           "an earlier backup is still being read: try again when it has ended");
    return JUMBLE_OK;
}

static jumble_status backup_step(struct call *call)
{
    struct copier *copier = call->state;
    if (grant_is_limited(call->grant))
        return JUMBLE_FAIL(&call->error, JUMBLE_PERMISSION_DENIED,
                           "a backup holds every dataset, so it needs an admin token without "
                           "datasets=");
    if (!copier->backup)
        JUMBLE_TRY(begin_copy(call, copier));
    if (!copier->backup) {
        call->next = CALL_LATER;
        return JUMBLE_OK;
    }
    Jumble__V1__BackupResponse response = JUMBLE__V1__BACKUP_RESPONSE__INIT;
    response.size = backup_size(copier->backup);
    response.data.data = copier->piece;
    response.data.len = JUMBLE_MIN(response.size - copier->sent, BACKUP_PIECE);
    JUMBLE_TRY(
        backup_read(copier->backup, copier->sent, copier->piece, response.data.len, &call->error));
    copier->sent += response.data.len;
    if (copier->sent < response.size)
        call->next = CALL_AGAIN;
    else
        end_copy(copier);
    return call_send(call, &response.base);
}

const struct method method_check = {
    .name = "Check",
    .request = &jumble__v1__check_request__descriptor,
    .step = check_step,
    .state_size = sizeof(struct inspection),
};

const struct method method_backup = {
    .name = "Backup",
    .request = &jumble__v1__backup_request__descriptor,
    .step = backup_step,
    .state_size = sizeof(struct copier),
    .clean_up = end_copy,
};
