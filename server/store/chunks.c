#include "store/chunks.h"

#include <inttypes.h>
#include <string.h>
#include <xxhash.h>

#include "base/parallel.h"

#define CHUNK_SIZE ((size_t)256 << 10)

static const char *const part_names[] = {"sequence", "index", "letters", "descriptions", "files"};

static uint64_t checksum(const struct chunks *chunks, const void *data, size_t size)
{
    const int64_t place[] = {chunks->dataset, chunks->part, (int64_t)chunks->job,
                             chunks->next_number};
    return XXH3_64bits_withSeed(data, size, XXH3_64bits(place, sizeof place));
}

/* The first failure sticks, so a chunk that is not read after this is not taken for a lost one. */
static void stop_if_unwanted(const struct chunks *chunks)
{
    if (!jumble_proceed(chunks->monitor, 0))
        SQL_FAIL(chunks->sql, JUMBLE_CANCELLED, "cancelled");
    if (atomic_load(chunks->sql->interrupted))
        SQL_FAIL(chunks->sql, JUMBLE_UNAVAILABLE, "the daemon is stopping");
}

static void flush(struct chunks *chunks)
{
    jumble_buffer *buffer = &chunks->buffer;
    stop_if_unwanted(chunks);
    sql_run(chunks->sql, "INSERT INTO chunks VALUES (?, ?, ?, ?, ?)", "itiib", chunks->dataset,
            part_names[chunks->part], chunks->next_number,
            checksum(chunks, buffer->data, buffer->size), buffer->data, buffer->size);
    chunks->next_number++;
    chunks->bytes_written += buffer->size;
    buffer->size = 0;
}

/* The sink and the source leave their failures in the connection. */
static jumble_status write_bytes(void *context, const void *data, size_t size, jumble_error *error)
{
    (void)error;
    struct chunks *chunks = context;
    for (size_t done = 0; done < size && sql_ok(chunks->sql);) {
        size_t piece = JUMBLE_MIN(size - done, CHUNK_SIZE - chunks->buffer.size);
        if (!jumble_buffer_append(&chunks->buffer, (const uint8_t *)data + done, piece))
            SQL_FAIL(chunks->sql, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
        if (chunks->buffer.size == CHUNK_SIZE)
            flush(chunks);
        done += piece;
    }
    return chunks->sql->error.status;
}

jumble_sink chunks_begin_write(struct chunks *chunks)
{
    sql_run(chunks->sql, "DELETE FROM chunks WHERE dataset = ? AND part = ?", "it", chunks->dataset,
            part_names[chunks->part]);
    return (jumble_sink){write_bytes, chunks};
}

uint64_t chunks_end_write(struct chunks *chunks)
{
    if (chunks->buffer.size > 0)
        flush(chunks);
    jumble_buffer_free(&chunks->buffer);
    return chunks->bytes_written;
}

static void fetch(struct chunks *chunks)
{
    stop_if_unwanted(chunks);
    bool intact = sql_row(chunks->sql, chunks->query);
    if (intact) {
        chunks->unread = sql_bytes(chunks->sql, chunks->query, 1, &chunks->unread_size);
        intact =
            chunks->unread_size > 0 &&
            sql_whole(chunks->query, 0) == checksum(chunks, chunks->unread, chunks->unread_size);
    }
    if (!intact)
        SQL_FAIL(chunks->sql, JUMBLE_DATA_LOSS,
                 "chunk %" PRId64 " is missing or fails its checksum", chunks->next_number);
    chunks->next_number++;
}

static jumble_status read_bytes(void *context, void *data, size_t size, jumble_error *error)
{
    (void)error;
    struct chunks *chunks = context;
    for (size_t done = 0; done < size && sql_ok(chunks->sql);) {
        if (chunks->unread_size == 0) {
            fetch(chunks);
            continue;
        }
        size_t piece = JUMBLE_MIN(size - done, chunks->unread_size);
        memcpy((uint8_t *)data + done, chunks->unread, piece);
        chunks->unread += piece;
        chunks->unread_size -= piece;
        done += piece;
    }
    return chunks->sql->error.status;
}

jumble_source chunks_begin_read(struct chunks *chunks)
{
    const char *part = part_names[chunks->part];
    /* An upper bound on the bytes is all that loading needs, to keep its allocations in check. */
    int64_t count =
        sql_number(chunks->sql, "SELECT count(*) FROM chunks WHERE dataset = ? AND part = ?", "it",
                   chunks->dataset, part);
    chunks->query = sql_query(
        chunks->sql,
        "SELECT checksum, data FROM chunks WHERE dataset = ? AND part = ? ORDER BY number", "it",
        chunks->dataset, part);
    return (jumble_source){read_bytes, chunks, (uint64_t)count * CHUNK_SIZE};
}

void chunks_end_read(struct chunks *chunks)
{
    sqlite3_finalize(chunks->query);
}

void chunks_verify(struct chunks *chunks, uint64_t bytes)
{
    chunks_begin_read(chunks);
    for (uint64_t done = 0; done < bytes && sql_ok(chunks->sql); done += chunks->unread_size)
        fetch(chunks);
    chunks_end_read(chunks);
}
