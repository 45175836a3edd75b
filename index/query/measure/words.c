#include "query/measure/words.h"

#include "text/strands.h"

jumble_word jumble_word_reversed(const jumble_word *word)
{
    jumble_word reversed = {.weight = word->weight, .size = word->size};
    for (size_t i = 0; i < word->size; i++)
        for (unsigned base = 0; base < JUMBLE_BASES; base++)
            reversed.letters[word->size - 1 - i] |=
                (uint8_t)((word->letters[i] >> base & 1) << jumble_complement(base));
    return reversed;
}

/* Which of 64 symbols of planes a letter allows. */
static inline uint64_t allowed_by(unsigned letter, uint64_t low, uint64_t high)
{
    uint64_t if_low[] = {-(uint64_t)(letter & 1), -(uint64_t)(letter >> 1 & 1)};
    uint64_t if_high[] = {-(uint64_t)(letter >> 2 & 1), -(uint64_t)(letter >> 3 & 1)};
    return (~high & (if_low[0] ^ (low & (if_low[0] ^ if_low[1])))) |
           (high & (if_high[0] ^ (low & (if_high[0] ^ if_high[1]))));
}

uint64_t jumble_word_starts(const jumble_text *text, const jumble_word *word, uint64_t offset,
                            uint64_t among)
{
    if (jumble_text_is_planar(text)) {
        for (size_t i = 0; among && i < word->size; i++)
            among &=
                allowed_by(word->letters[i], jumble_word_at(text->planes[0].words, offset + i),
                           text->axes > 1 ? jumble_word_at(text->planes[1].words, offset + i) : 0);
        return among;
    }
    for (size_t i = 0; among && i < word->size; i++) {
        uint8_t same[64];
        const uint8_t *codes = text->codes.data + offset + i;
        for (size_t lane = 0; lane < 64; lane++)
            same[lane] = codes[lane] == word->letters[i];
        among &= jumble_gather_bits(same, 0);
    }
    return among;
}
