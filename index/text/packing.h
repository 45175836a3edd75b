/* Vectors as exact keys. Each symbol that the text uses has a bit field, but the last, whose count
 * follows from the length. The keys of one length add and sort as their vectors do. DNA takes one
 * word up to length 2^21, and proteins up to length 7. */
#ifndef JUMBLE_TEXT_PACKING_H
#define JUMBLE_TEXT_PACKING_H

#include "text/text.h"

#define JUMBLE_MAX_KEY_WORDS (JUMBLE_MAX_SYMBOLS - 1)

typedef struct jumble_packing {
    const jumble_text *text;
    unsigned fields;
    unsigned bits; /* of a field: at least 2 */
    unsigned per_word;
    unsigned words;
} jumble_packing;

static inline unsigned jumble_field_bits(uint64_t longest)
{
    return jumble_bit_length(longest | 2);
}

static inline unsigned jumble_packing_words(unsigned fields, unsigned bits)
{
    return fields * bits <= 64 ? 1 : (fields - 1) / (64 / bits) + 1;
}

/* For vectors of up to `longest` symbols. */
static inline jumble_packing jumble_packing_for(const jumble_text *text, uint64_t longest)
{
    unsigned fields = JUMBLE_MAX(text->used_count, 1) - 1;
    unsigned bits = jumble_field_bits(longest);
    unsigned words = jumble_packing_words(fields, bits);
    return (jumble_packing){text, fields, bits, words == 1 ? fields : 64 / bits, words};
}

/* How many vectors of a length there are. */
static inline double jumble_possible_vectors(uint64_t length, unsigned fields)
{
    double vectors = 1;
    for (unsigned field = 1; field <= fields; field++)
        vectors *= (double)(length + field) / field;
    return vectors;
}

/* Whether a vector of this length has only symbols that the text uses. */
static inline bool jumble_is_packable(const jumble_text *text, const uint64_t *counts,
                                      uint64_t length)
{
    if (text->used_count == text->alphabet.size)
        return true;
    for (uint32_t i = 0; i < text->used_count; i++)
        length -= counts[text->used[i]];
    return length == 0;
}

static inline void jumble_pack(const jumble_packing *packing, const uint64_t *counts, uint64_t *key)
{
    const uint8_t *used = packing->text->used;
    unsigned field = 0;
    unsigned word = 0;
    do {
        uint64_t packed = 0;
        for (unsigned end = JUMBLE_MIN(field + packing->per_word, packing->fields); field < end;
             field++)
            packed = packed << packing->bits | counts[used[field]];
        key[word] = packed;
    } while (++word < packing->words);
}

/* Where a field lies in word field / per_word. */
static inline unsigned jumble_field_shift(const jumble_packing *packing, unsigned field)
{
    unsigned end = JUMBLE_MIN((field / packing->per_word + 1) * packing->per_word, packing->fields);
    return (end - field - 1) * packing->bits;
}

/* Fills counts[0..d). */
static inline void jumble_unpack(const jumble_packing *packing, const uint64_t *key,
                                 uint64_t length, uint64_t *counts)
{
    const jumble_text *text = packing->text;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        counts[symbol] = 0;
    for (unsigned field = 0; field < packing->fields; field++) {
        uint64_t word = key[field / packing->per_word];
        length -= counts[text->used[field]] =
            word >> jumble_field_shift(packing, field) & jumble_low_mask(packing->bits);
    }
    counts[text->used[packing->fields]] = length;
}

/* The key of `length` symbols from `offset` on. */
static inline void jumble_pack_window(const jumble_packing *packing, uint64_t offset,
                                      uint64_t length, uint64_t *key)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    if (jumble_text_is_planar(packing->text))
        jumble_tally_planes(packing->text, offset, length, counts);
    else
        jumble_text_tally(packing->text, offset, length, counts);
    jumble_pack(packing, counts, key);
}

#endif
