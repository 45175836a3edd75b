/* What gRPC adds to HTTP/2, for both ends: message framing and header values. */
#ifndef JUMBLE_WIRE_GRPC_H
#define JUMBLE_WIRE_GRPC_H

#include <nghttp2/nghttp2.h>
#include <protobuf-c/protobuf-c.h>

#include "base/memory.h"
#include "wire/link.h"

#define JUMBLE_SERVICE "jumble.v1.Jumble"
#define JUMBLE_GRPC_PREFIX 5                  /* a flag byte and a 4-byte length */
#define JUMBLE_MAX_MESSAGE ((size_t)64 << 20) /* of a reply, and by default of a request */
#define JUMBLE_LONGEST_TIMEOUT 1e8            /* seconds; a later deadline is as good as none */
#define JUMBLE_MAX_TOKEN 1024

/* HTTP/2's default of 64 KiB would throttle uploads and long results. */
#define JUMBLE_STREAM_WINDOW (4 << 20)
#define JUMBLE_CONNECTION_WINDOW (64 << 20)
#define JUMBLE_FRAME_SIZE (256 << 10)

typedef struct jumble_span {
    const uint8_t *data;
    size_t size;
} jumble_span;

/* Takes the first message off `input`. If it is not all there yet, message->data is NULL. One
 * of more than `limit` bytes is JUMBLE_RESOURCE_EXHAUSTED as soon as its prefix is there. */
jumble_status jumble_grpc_take(jumble_span *input, size_t limit, jumble_span *message,
                               jumble_error *error);

/* Writes the prefix of a message of `size` bytes. */
void jumble_grpc_prefix(uint8_t prefix[JUMBLE_GRPC_PREFIX], size_t size);
JUMBLE_MUST_CHECK bool jumble_grpc_append(jumble_buffer *out, const ProtobufCMessage *message);

/* Percent-encoding, as grpc-message has it. What does not fit is dropped. Both end in a NUL. */
void jumble_grpc_escape(char *out, size_t capacity, const char *text);
void jumble_grpc_unescape(char *out, size_t capacity, jumble_span value);

/* Reads a grpc-timeout such as "250m". */
JUMBLE_MUST_CHECK bool jumble_grpc_timeout(jumble_span value, double *seconds);
/* Writes one for a time below JUMBLE_LONGEST_TIMEOUT, rounded up. */
void jumble_grpc_write_timeout(char out[16], double seconds);

/* Whether it can be a bearer token: 1 to JUMBLE_MAX_TOKEN visible ASCII characters. */
bool jumble_is_token(jumble_span text);

/* nghttp2 copies both strings when the header is submitted. */
nghttp2_nv jumble_header(const char *name, const char *value);
bool jumble_span_is(jumble_span span, const char *text);
bool jumble_span_starts(jumble_span span, const char *text);

/* Queues a new session's settings. The limits are on the peer. */
JUMBLE_MUST_CHECK bool jumble_http2_start(nghttp2_session *session, uint32_t max_streams,
                                          uint32_t max_headers);

/* Sends what a session has to send, until the socket is full. `pending` keeps what it refused.
 * Returns how many bytes went, or -1 with the link's failure set. */
ssize_t jumble_http2_flush(nghttp2_session *session, jumble_link *link, jumble_buffer *pending);

#endif
