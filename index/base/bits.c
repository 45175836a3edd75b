#include "base/bits.h"

#include <stdlib.h>
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base/memory.h"
#include "base/serial.h"

uint64_t jumble_gather_bits(const uint8_t bytes[64], unsigned bit)
{
    uint64_t word = 0;
#ifdef __SSE2__
    for (size_t i = 0; i < 64; i += 16) {
        __m128i sixteen = _mm_loadu_si128((const void *)(bytes + i));
        word |= (uint64_t)_mm_movemask_epi8(_mm_slli_epi16(sixteen, 7 - (int)bit)) << i;
    }
#else
    for (size_t i = 0; i < 64; i += 8) {
        uint64_t eight;
        memcpy(&eight, bytes + i, sizeof eight);
        /* The product adds the eight chosen bits into its top byte, without carries. */
        word |= ((eight >> bit & 0x0101010101010101) * 0x0102040810204080 >> 56) << i;
    }
#endif
    return word;
}

bool jumble_bits_init(jumble_bits *bits, uint64_t length)
{
    *bits = (jumble_bits){.length = length, .capacity = length / 64 + 2};
    bits->words = jumble_allocate(bits->capacity, sizeof *bits->words);
    return bits->words != NULL;
}

static bool make_room(jumble_bits *bits, uint64_t count)
{
    size_t needed = (bits->length + count) / 64 + 3;
    return needed <= bits->capacity ||
           jumble_reserve(&bits->words, &bits->capacity, needed, sizeof *bits->words);
}

/* Writes whole words, so that room never needs to be zeroed first. */
static void push(jumble_bits *bits, uint64_t word, uint64_t count)
{
    uint64_t *last = bits->words + bits->length / 64;
    unsigned used = bits->length % 64;
    word &= jumble_low_mask(count);
    last[0] = (used ? last[0] : 0) | word << used;
    last[1] = word >> 1 >> (63 - used);
    last[2] = 0;
    bits->length += count;
}

bool jumble_bits_append(jumble_bits *bits, uint64_t word, uint64_t count)
{
    if (!make_room(bits, count))
        return false;
    push(bits, word, count);
    return true;
}

bool jumble_bits_append_from(jumble_bits *bits, const uint64_t *words, uint64_t position,
                             uint64_t count)
{
    if (!make_room(bits, count))
        return false;
    uint64_t head = JUMBLE_MIN(count, -bits->length % 64);
    push(bits, jumble_word_at(words, position), head);
    position += head;
    size_t whole = (count - head) / 64;
    uint64_t *restrict out = bits->words + bits->length / 64;
    for (size_t i = 0; i < whole; i++)
        out[i] = jumble_word_at(words + i, position);
    bits->length += whole * 64;
    push(bits, jumble_word_at(words + whole, position), (count - head) % 64);
    return true;
}

bool jumble_bits_seal(jumble_bits *bits)
{
    if (bits->length == 0 && !jumble_bits_append(bits, 0, 0))
        return false;
    size_t words = bits->length / 64 + 1;
    bits->near = jumble_allocate(words, sizeof *bits->near);
    bits->far = jumble_allocate((bits->length >> 16) + 1, sizeof *bits->far);
    if (!bits->near || !bits->far)
        return false;
    uint64_t total = 0;
    for (size_t first = 0; first < words; first += 1024) {
        uint64_t since = 0;
        for (size_t i = first; i < JUMBLE_MIN(first + 1024, words); i++) {
            bits->near[i] = (uint16_t)since;
            since += jumble_popcount(bits->words[i]);
        }
        bits->far[first / 1024] = total;
        total += since;
    }
    return true;
}

void jumble_bits_free(jumble_bits *bits)
{
    free(bits->words);
    free(bits->near);
    free(bits->far);
    *bits = (jumble_bits){0};
}

jumble_status jumble_bits_save(const jumble_bits *bits, const jumble_sink *sink,
                               jumble_error *error)
{
    return jumble_write(sink, bits->words, (bits->length + 63) / 64 * 8, error);
}

jumble_status jumble_bits_load(jumble_bits *bits, uint64_t length, jumble_source *source,
                               jumble_error *error)
{
    if (length / 8 > source->remaining)
        return JUMBLE_MALFORMED(error, "a bit vector is cut short");
    if (!jumble_bits_init(bits, length))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_read(source, bits->words, (length + 63) / 64 * 8, error));
    if (bits->words[length / 64] >> length % 64)
        return JUMBLE_MALFORMED(error, "a bit vector runs past its length");
    return JUMBLE_OK;
}
