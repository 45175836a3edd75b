/* A backup is the main file itself, read while a transaction holds it still. So it takes no space
 * here, and with a write-ahead log it holds up no writer. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "store/file.h"
#include "store/tables.h"

struct backup {
    struct store *store;
    struct sql reader;
    int descriptor;
    uint64_t size;
};

jumble_status backup_begin(struct store *store, struct backup **backup, jumble_error *error)
{
    struct backup *made = malloc(sizeof *made);
    *backup = NULL;
    if (!made)
        return JUMBLE_NO_MEMORY(error);
    made->store = store;
    made->descriptor = store_read_file(store, &made->reader);
    made->size = sql_database_size(&made->reader);
    if (made->descriptor >= 0 && sql_ok(&made->reader)) {
        *backup = made;
        return JUMBLE_OK;
    }
    jumble_status status = store_end(store, &made->reader, error);
    free(made);
    return status;
}

uint64_t backup_size(const struct backup *backup)
{
    return backup->size;
}

jumble_status backup_read(struct backup *backup, uint64_t offset, uint8_t *data, size_t size,
                          jumble_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(backup->descriptor, data + done, size - done, (off_t)(offset + done));
        if (got == 0)
            return JUMBLE_FAIL(error, JUMBLE_DATA_LOSS, "the database is damaged: it is cut short");
        if (got < 0 && errno != EINTR)
            return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "cannot read the database: %s",
                               strerror(errno));
        done += got > 0 ? (size_t)got : 0;
    }
    if (offset == 0) /* the copy is a file at rest */
        data[FILE_MODE_OFFSET] = data[FILE_MODE_OFFSET + 1] = FILE_ROLLBACK_MODE;
    return JUMBLE_OK;
}

void backup_end(struct backup *backup)
{
    if (backup)
        store_end(backup->store, &backup->reader, NULL);
    free(backup);
}
