/* A bit vector that grows at its end and, once sealed, counts the ones before any position in
 * O(1). The counts take a quarter of the space of the bits. */
#ifndef JUMBLE_BASE_BITS_H
#define JUMBLE_BASE_BITS_H

#include "jumble.h"

/* All zeros is an empty one. */
typedef struct jumble_bits {
    uint64_t *words; /* [length / 64 + 2]; bit i is bit i % 64 of word i / 64; the rest are 0 */
    uint16_t *near;  /* [length / 64 + 1] ones before each word, since the last `far` sample */
    uint64_t *far;   /* [length / 65536 + 1] ones before each multiple of 65,536 */
    uint64_t length;
    size_t capacity; /* of `words` */
} jumble_bits;

static inline uint64_t jumble_popcount(uint64_t word)
{
    return (uint64_t)__builtin_popcountll(word);
}

/* The place of the lowest one of a word that has any. */
static inline unsigned jumble_lowest_one(uint64_t word)
{
    return (unsigned)__builtin_ctzll(word);
}

/* The bits up to the highest one of a word that has any. */
static inline unsigned jumble_bit_length(uint64_t word)
{
    return 64 - (unsigned)__builtin_clzll(word);
}

/* The bits that tell `count` things apart, and at least one. */
static inline unsigned jumble_bits_to_number(uint64_t count)
{
    return jumble_bit_length(count > 1 ? count - 1 : 1);
}

/* A word whose lowest `count` bits are set: all of them from 64 on. */
static inline uint64_t jumble_low_mask(uint64_t count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

/* The 64 bits from bit `position` on. It reads two words. */
static inline uint64_t jumble_word_at(const uint64_t *words, uint64_t position)
{
    const uint64_t *pair = words + position / 64;
    unsigned shift = position % 64;
    return pair[0] >> shift | pair[1] << 1 << (63 - shift);
}

/* Bit `bit` of each of 64 bytes, as a word. */
uint64_t jumble_gather_bits(const uint8_t bytes[64], unsigned bit);

/* The ones before `position`, which is at most the length. The vector must be sealed. */
static inline uint64_t jumble_bits_rank(const jumble_bits *bits, uint64_t position)
{
    uint64_t before = bits->words[position / 64] & ((UINT64_C(1) << position % 64) - 1);
    return bits->far[position >> 16] + bits->near[position / 64] + jumble_popcount(before);
}

/* Makes an all-zero vector, whose words the caller may then set. */
JUMBLE_MUST_CHECK bool jumble_bits_init(jumble_bits *bits, uint64_t length);
/* Appends the lowest `count` bits of a word, 64 at most. */
JUMBLE_MUST_CHECK bool jumble_bits_append(jumble_bits *bits, uint64_t word, uint64_t count);
/* Appends `count` bits of `words` from bit `position` on. It also reads the word after them, as
 * jumble_word_at(words, position + count) would. */
JUMBLE_MUST_CHECK bool jumble_bits_append_from(jumble_bits *bits, const uint64_t *words,
                                               uint64_t position, uint64_t count);
JUMBLE_MUST_CHECK bool jumble_bits_seal(jumble_bits *bits);
void jumble_bits_free(jumble_bits *bits);

jumble_status jumble_bits_save(const jumble_bits *bits, const jumble_sink *sink,
                               jumble_error *error);
/* Reads a vector of a known length, and leaves it unsealed. */
jumble_status jumble_bits_load(jumble_bits *bits, uint64_t length, jumble_source *source,
                               jumble_error *error);

#endif
