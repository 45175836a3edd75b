/* A batch of rows as messages: one, or more if it has too much text for stock clients. */
#ifndef JUMBLE_WIRE_ROWS_H
#define JUMBLE_WIRE_ROWS_H

#include "jumble/v1/jumble.pb-c.h"
#include "query/rows/builder.h"

/* Set `rows`, and the rest to zero. */
typedef struct jumble_rows_sending {
    const jumble_rows *rows; /* NULL once all of it has gone */
    uint64_t sent;           /* bytes of its texts */
} jumble_rows_sending;

/* Appends the next message, with its gRPC prefix. */
JUMBLE_MUST_CHECK bool jumble_rows_send(jumble_rows_sending *sending, jumble_buffer *out);

/* All zeros is one that has had no message. */
typedef struct jumble_rows_receiving {
    Jumble__V1__Rows *first;                      /* of the batch */
    jumble_buffer characters[JUMBLE_MAX_COLUMNS]; /* if the batch took more messages */
    bool is_partial;
    jumble_column columns[JUMBLE_MAX_COLUMNS];
    jumble_explanation *explanations;
    jumble_rows rows;
} jumble_rows_receiving;

/* Takes a message, and checks all that a reader of the rows relies on. Unless the batch
 * `is_partial`, its rows then last until the next call. A malformed message is JUMBLE_INTERNAL. */
jumble_status jumble_rows_receive(jumble_rows_receiving *receiving, const uint8_t *data,
                                  size_t size);
void jumble_rows_receiving_free(jumble_rows_receiving *receiving);

#endif
