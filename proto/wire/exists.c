#include "wire/exists.h"

#include <string.h>

#include "base/bits.h"

#define MAX_VARINT 10
#define HIGH_BITS UINT64_C(0x8080808080808080)

enum {
    TAG_DATASET = 1 << 3 | 2,
    TAG_COUNTS = 2 << 3 | 2,
    TAG_DIMENSION = 3 << 3,
    TAG_DATASET_ID = 4 << 3,
    TAG_WARN = 9 << 3,
    TAG_FOUND = 1 << 3 | 2
};

static uint8_t *put_varint(uint8_t *out, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *out++ = (uint8_t)(number | 0x80);
    *out++ = (uint8_t)number;
    return out;
}

/* The same without branching on the size. It may write 4 bytes. */
static uint8_t *put_count(uint8_t *out, uint64_t number)
{
    if (number >> 28)
        return put_varint(out, number);
    uint32_t spread = (uint32_t)((number & 0x3fff) | (number & 0xfffc000) << 2);
    spread = (spread & 0x007f007f) | (spread & 0x3f803f80) << 1;
    unsigned top = (unsigned)__builtin_clz(spread | 1) ^ 31;
    spread |= 0x808080U & ((1U << top) - 1);
    memcpy(out, &spread, sizeof spread);
    return out + top / 8 + 1;
}

bool jumble_exists_write_request(jumble_buffer *out, const char *dataset, const uint64_t *counts,
                                 size_t count, uint32_t dimension, uint64_t dataset_id)
{
    size_t name_size = strlen(dataset);
    uint8_t *start = jumble_buffer_room(out, name_size + (count + 8) * MAX_VARINT);
    if (!start)
        return false;
    uint8_t *at = start + JUMBLE_GRPC_PREFIX;
    *at++ = TAG_DATASET;
    at = mempcpy(put_varint(at, name_size), dataset, name_size);
    *at++ = TAG_COUNTS;
    uint8_t *packed = at + MAX_VARINT; /* moved up once its size is known */
    uint8_t *end = packed;
    for (size_t i = 0; i < count; i++)
        end = put_count(end, counts[i]);
    size_t size = (size_t)(end - packed);
    at = put_varint(at, size);
    memmove(at, packed, size);
    at[size] = TAG_DIMENSION;
    at = put_varint(at + size + 1, dimension);
    if (dataset_id != 0) {
        *at = TAG_DATASET_ID;
        at = put_varint(at + 1, dataset_id);
    }
    jumble_grpc_prefix(start, (size_t)(at - start) - JUMBLE_GRPC_PREFIX);
    out->size += (size_t)(at - start);
    return true;
}

bool jumble_exists_ask_for_warnings(jumble_buffer *out)
{
    if (!jumble_buffer_append(out, (const uint8_t[]){TAG_WARN, 1}, 2))
        return false;
    jumble_grpc_prefix(out->data, out->size - JUMBLE_GRPC_PREFIX);
    return true;
}

bool *jumble_exists_write_response(jumble_buffer *out, size_t vectors)
{
    uint8_t *start = jumble_buffer_room(out, JUMBLE_GRPC_PREFIX + 1 + MAX_VARINT + vectors);
    if (!start)
        return NULL;
    start[JUMBLE_GRPC_PREFIX] = TAG_FOUND;
    uint8_t *answers = put_varint(start + JUMBLE_GRPC_PREFIX + 1, vectors);
    size_t size = (size_t)(answers - start) + vectors;
    jumble_grpc_prefix(start, size - JUMBLE_GRPC_PREFIX);
    out->size += size;
    return (bool *)answers;
}

static void skip(jumble_span *span, size_t size)
{
    span->data += size;
    span->size -= size;
}

static bool take_varint(jumble_span *span, uint64_t *number)
{
    *number = 0;
    for (size_t i = 0; i < JUMBLE_MIN(span->size, MAX_VARINT); i++) {
        *number |= (uint64_t)(span->data[i] & 0x7f) << 7 * i;
        if (span->data[i] < 0x80) {
            skip(span, i + 1);
            return true;
        }
    }
    return false;
}

static bool take_number(jumble_span *message, uint8_t tag, uint64_t *number)
{
    if (message->size == 0 || message->data[0] != tag)
        return false;
    skip(message, 1);
    return take_varint(message, number);
}

static bool take_bytes(jumble_span *message, uint8_t tag, jumble_span *field)
{
    uint64_t size;
    if (!take_number(message, tag, &size) || size > message->size)
        return false;
    *field = (jumble_span){message->data, size};
    skip(message, size);
    return true;
}

static bool take_optional(jumble_span *message, uint8_t tag, uint64_t *number)
{
    *number = 0;
    return message->size == 0 || message->data[0] != tag || take_number(message, tag, number);
}

bool jumble_exists_read_request(jumble_span message, jumble_exists_view *view)
{
    return take_bytes(&message, TAG_DATASET, &view->dataset) &&
           take_bytes(&message, TAG_COUNTS, &view->counts) &&
           take_optional(&message, TAG_DIMENSION, &view->dimension) &&
           take_optional(&message, TAG_DATASET_ID, &view->dataset_id) && message.size == 0;
}

bool jumble_exists_read_response(jumble_span message, bool *restrict found, size_t vectors)
{
    jumble_span answers;
    if (!take_bytes(&message, TAG_FOUND, &answers) || message.size != 0 || answers.size != vectors)
        return false;
    uint8_t all = 0;
    for (size_t i = 0; i < vectors; i++) {
        found[i] = answers.data[i] & 1;
        all |= answers.data[i];
    }
    return all <= 1;
}

static uint64_t eight_at(const uint8_t *at)
{
    uint64_t eight;
    memcpy(&eight, at, sizeof eight);
    return eight;
}

size_t jumble_varints_count(jumble_span varints)
{
    size_t count = 0;
    size_t at = 0;
    for (; at + 8 <= varints.size; at += 8)
        count += jumble_popcount(~eight_at(varints.data + at) & HIGH_BITS);
    for (; at < varints.size; at++)
        count += varints.data[at] < 0x80;
    return count;
}

/* Takes two varints if each has at most four bytes, as counts below 2^28 do. */
static bool take_short_pair(jumble_span *span, uint64_t numbers[2])
{
    uint64_t eight = eight_at(span->data);
    uint64_t ends = ~eight & HIGH_BITS;
    uint64_t later_ends = ends & (ends - 1);
    if (!later_ends)
        return false;
    unsigned first_bits = jumble_lowest_one(ends) + 1;
    unsigned both_bits = jumble_lowest_one(later_ends) + 1;
    if (first_bits > 32 || both_bits - first_bits > 32)
        return false;
    uint64_t pair = (eight & (ends ^ (ends - 1))) |
                    (eight & (later_ends ^ (later_ends - 1))) >> first_bits << 32;
    pair = (pair & 0x007f007f007f007f) | (pair & 0x7f007f007f007f00) >> 1;
    pair = (pair & 0x00003fff00003fff) | (pair & 0x3fff00003fff0000) >> 2;
    numbers[0] = (uint32_t)pair;
    numbers[1] = pair >> 32;
    skip(span, both_bits / 8);
    return true;
}

bool jumble_varints_take(jumble_span *varints, uint64_t *numbers, size_t count)
{
    jumble_span rest = *varints;
    for (size_t i = 0; i < count;) {
        if (i + 2 <= count && rest.size >= 8 && take_short_pair(&rest, numbers + i))
            i += 2;
        else if (!take_varint(&rest, &numbers[i++]))
            return false;
    }
    *varints = rest;
    return true;
}
