#include "wire/grpc.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"

#define SEND_BATCH ((size_t)128 << 10)

jumble_status jumble_grpc_take(jumble_span *input, size_t limit, jumble_span *message,
                               jumble_error *error)
{
    *message = (jumble_span){0};
    if (input->size < JUMBLE_GRPC_PREFIX)
        return JUMBLE_OK;
    const uint8_t *at = input->data;
    size_t size = (size_t)at[1] << 24 | (size_t)at[2] << 16 | (size_t)at[3] << 8 | at[4];
    if (at[0] == 1)
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL,
                           "a message is marked compressed, but no compression was agreed");
    if (at[0] != 0)
        return JUMBLE_INVALID(error, "malformed gRPC frame: its flag byte is %u", at[0]);
    if (size > limit)
        return JUMBLE_FAIL(
            error, JUMBLE_RESOURCE_EXHAUSTED,
            "a message of %zu bytes is past the limit of %zu (max-message): send smaller ones",
            size, limit);
    if (input->size - JUMBLE_GRPC_PREFIX >= size) {
        *message = (jumble_span){at + JUMBLE_GRPC_PREFIX, size};
        input->data += JUMBLE_GRPC_PREFIX + size;
        input->size -= JUMBLE_GRPC_PREFIX + size;
    }
    return JUMBLE_OK;
}

void jumble_grpc_prefix(uint8_t prefix[JUMBLE_GRPC_PREFIX], size_t size)
{
    prefix[0] = 0;
    for (size_t i = 1; i < JUMBLE_GRPC_PREFIX; i++)
        prefix[i] = (uint8_t)(size >> 8 * (4 - i));
}

bool jumble_grpc_append(jumble_buffer *out, const ProtobufCMessage *message)
{
    size_t size = protobuf_c_message_get_packed_size(message);
    uint8_t *room = jumble_buffer_room(out, JUMBLE_GRPC_PREFIX + size);
    if (!room)
        return false;
    jumble_grpc_prefix(room, size);
    out->size += JUMBLE_GRPC_PREFIX + protobuf_c_message_pack(message, room + JUMBLE_GRPC_PREFIX);
    return true;
}

void jumble_grpc_escape(char *out, size_t capacity, const char *text)
{
    size_t used = 0;
    for (const char *at = text; *at && used + 4 <= capacity; at++) {
        uint8_t byte = (uint8_t)*at;
        bool at_edge = at == text || at[1] == '\0' || used + 5 > capacity;
        if (byte < ' ' || byte > '~' || byte == '%' || (byte == ' ' && at_edge))
            used += (size_t)snprintf(out + used, 4, "%%%02X", byte);
        else
            out[used++] = *at;
    }
    out[used] = '\0';
}

void jumble_grpc_unescape(char *out, size_t capacity, jumble_span value)
{
    size_t used = 0;
    for (size_t at = 0; at < value.size && used + 1 < capacity; used++) {
        int escaped = jumble_parse_percent((const char *)value.data + at, value.size - at);
        out[used] = (char)(escaped < 0 ? value.data[at] : escaped);
        at += escaped < 0 ? 1 : 3;
    }
    out[used] = '\0';
}

bool jumble_grpc_timeout(jumble_span value, double *seconds)
{
    static const char units[] = {'H', 'M', 'S', 'm', 'u', 'n'};
    static const double unit_seconds[] = {3600, 60, 1, 1e-3, 1e-6, 1e-9};
    uint64_t amount;
    if (value.size < 2 || !jumble_parse_whole((const char *)value.data, value.size - 1, &amount))
        return false;
    const char *unit = memchr(units, value.data[value.size - 1], sizeof units);
    if (unit)
        *seconds = (double)amount * unit_seconds[unit - units];
    return unit != NULL;
}

void jumble_grpc_write_timeout(char out[16], double seconds)
{
    bool is_short = seconds < 9e4; /* the number has at most eight digits */
    uint32_t amount = (uint32_t)(JUMBLE_MAX(seconds, 0) * (is_short ? 1000 : 1)) + 1;
    snprintf(out, 16, "%" PRIu32 "%c", JUMBLE_MIN(amount, 99999999), is_short ? 'm' : 'S');
}

bool jumble_is_token(jumble_span text)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] <= ' ' || text.data[i] > '~')
            return false;
    return text.size > 0 && text.size <= JUMBLE_MAX_TOKEN;
}

nghttp2_nv jumble_header(const char *name, const char *value)
{
    return (nghttp2_nv){(uint8_t *)name, (uint8_t *)value, strlen(name), strlen(value),
                        NGHTTP2_NV_FLAG_NONE};
}

bool jumble_span_starts(jumble_span span, const char *text)
{
    size_t size = strlen(text);
    return span.size >= size && memcmp(span.data, text, size) == 0;
}

bool jumble_span_is(jumble_span span, const char *text)
{
    return span.size == strlen(text) && jumble_span_starts(span, text);
}

bool jumble_http2_start(nghttp2_session *session, uint32_t max_streams, uint32_t max_headers)
{
    const nghttp2_settings_entry settings[] = {
        {NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, max_streams},
        {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, max_headers},
        {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, JUMBLE_STREAM_WINDOW},
        {NGHTTP2_SETTINGS_MAX_FRAME_SIZE, JUMBLE_FRAME_SIZE},
    };
    return nghttp2_submit_settings(session, NGHTTP2_FLAG_NONE, settings,
                                   JUMBLE_COUNT_OF(settings)) == 0 &&
           nghttp2_session_set_local_window_size(session, NGHTTP2_FLAG_NONE, 0,
                                                 JUMBLE_CONNECTION_WINDOW) == 0;
}

ssize_t jumble_http2_flush(nghttp2_session *session, jumble_link *link, jumble_buffer *pending)
{
    for (ssize_t total = 0;;) {
        while (pending->size < SEND_BATCH) {
            const uint8_t *frame;
            ssize_t size = nghttp2_session_mem_send(session, &frame);
            if (size == 0)
                break;
            if (size < 0 || !jumble_buffer_append(pending, frame, (size_t)size)) {
                link->failure = "out of memory";
                return -1;
            }
        }
        ssize_t sent = pending->size ? jumble_link_send(link, pending->data, pending->size) : 0;
        if (sent <= 0)
            return sent < 0 ? -1 : total;
        jumble_buffer_drop_front(pending, (size_t)sent);
        total += sent;
    }
}
