/* Exists messages without protobuf-c, whose varints cost several times the look-ups that they ask
 * for. The readers take only the layout that protobuf libraries write by default. They return
 * false for anything else, and the caller then falls back on protobuf-c. */
#ifndef JUMBLE_WIRE_EXISTS_H
#define JUMBLE_WIRE_EXISTS_H

#include "wire/grpc.h"

typedef struct jumble_exists_view {
    jumble_span dataset;
    jumble_span counts; /* varints */
    uint64_t dimension;
    uint64_t dataset_id;
} jumble_exists_view;

/* The two writers append a whole gRPC message. */
JUMBLE_MUST_CHECK bool jumble_exists_write_request(jumble_buffer *out, const char *dataset,
                                                   const uint64_t *counts, size_t count,
                                                   uint32_t dimension, uint64_t dataset_id);
/* Sets `warn` in the request that is all that `out` holds. */
JUMBLE_MUST_CHECK bool jumble_exists_ask_for_warnings(jumble_buffer *out);
/* Returns the answers' place in the message, for the caller to fill. NULL if memory is short. */
bool *jumble_exists_write_response(jumble_buffer *out, size_t vectors);

JUMBLE_MUST_CHECK bool jumble_exists_read_request(jumble_span message, jumble_exists_view *view);
JUMBLE_MUST_CHECK bool jumble_exists_read_response(jumble_span message, bool *found,
                                                   size_t vectors);

/* How many varints end among these bytes. */
size_t jumble_varints_count(jumble_span varints);
/* Takes exactly `count` varints off the front. */
JUMBLE_MUST_CHECK bool jumble_varints_take(jumble_span *varints, uint64_t *numbers, size_t count);

#endif
