/* Saved texts and indexes as rows of the chunks table. A chunk's checksum is seeded with its place,
 * so a chunk that is missing, out of order, another dataset's or an earlier index's is noticed
 * too.
 */
#ifndef SERVER_STORE_CHUNKS_H
#define SERVER_STORE_CHUNKS_H

#include "base/memory.h"
#include "jumble.h"
#include "store/sql.h"

enum part {
    PART_SEQUENCE,
    PART_INDEX,
    PART_FIRST_EXTRA /* and the others in the order of jumble_extra */
};

/* Set the first five, and zero the rest. */
struct chunks {
    struct sql *sql;
    int64_t dataset;
    enum part part;
    uint64_t job;                  /* that built the index; 0 for the other parts */
    const jumble_monitor *monitor; /* is asked before each chunk, unless NULL */

    int64_t next_number;
    uint64_t bytes_written;
    jumble_buffer buffer;
    sqlite3_stmt *query;
    const uint8_t *unread;
    size_t unread_size;
};

/* Deletes what the part holds, and returns the sink for its new bytes. */
jumble_sink chunks_begin_write(struct chunks *chunks);
/* Returns how many bytes were written. */
uint64_t chunks_end_write(struct chunks *chunks);

jumble_source chunks_begin_read(struct chunks *chunks);
void chunks_end_read(struct chunks *chunks);

/* Reads a part of so many bytes for its checksums alone. */
void chunks_verify(struct chunks *chunks, uint64_t bytes);

#endif
