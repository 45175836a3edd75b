#include "query/measure/lexicon.h"

#include "query/measure/words.h"

#define FEWEST_WORDS 48 /* a look-up per offset costs about as much as finding so many */

static bool is_degenerate(const jumble_word *word, const jumble_alphabet *alphabet)
{
    for (size_t i = 0; alphabet->size <= JUMBLE_MAX_MASKED && i < word->size; i++)
        if (jumble_popcount(word->letters[i]) > 1)
            return true;
    return false;
}

jumble_lexicon_plan jumble_lexicon_plan_of(const jumble_measure *measure,
                                           const jumble_alphabet *alphabet)
{
    jumble_lexicon_plan plan = {0};
    size_t longest = JUMBLE_LEXICON_BITS / jumble_bits_to_number(alphabet->size);
    for (size_t size = 2; measure->word_count >= FEWEST_WORDS && size <= longest; size++) {
        size_t count = 0;
        uint64_t plain = 0; /* only one such word starts at an offset */
        uint64_t others = 0;
        for (size_t i = 0; i < measure->word_count; i++) {
            const jumble_word *word = &measure->words[i];
            uint64_t weight = (uint64_t)JUMBLE_MAX(word->weight, -word->weight);
            count += word->size == size;
            if (word->size == size && is_degenerate(word, alphabet))
                others += weight;
            else if (word->size == size)
                plain = JUMBLE_MAX(plain, weight);
        }
        if (count >= FEWEST_WORDS)
            plan.digits[size] = (uint8_t)(jumble_bit_length((plain + others) | 1) + 1);
    }
    return plan;
}

/* Adds a word's weight to each of its spellings that begin with `prefix`, of `at` symbols. */
static void enter(jumble_lexicon *lexicon, const jumble_alphabet *alphabet, const jumble_word *word,
                  size_t at, size_t prefix)
{
    if (at == word->size)
        lexicon->weights[prefix] += word->weight;
    for (uint32_t symbol = 0; at < word->size && symbol < alphabet->size; symbol++)
        if (jumble_word_allows(word, at, symbol, alphabet))
            enter(lexicon, alphabet, word, at + 1, prefix << lexicon->symbol_bits | symbol);
}

jumble_lexicon *jumble_lexicon_new(const jumble_measure *measure, const jumble_alphabet *alphabet,
                                   size_t size, bool reverse)
{
    unsigned bits = jumble_bits_to_number(alphabet->size);
    jumble_lexicon *lexicon =
        jumble_allocate(sizeof *lexicon + (sizeof *lexicon->weights << size * bits), 1);
    if (!lexicon)
        return NULL;
    lexicon->size = size;
    lexicon->symbol_bits = bits;
    for (size_t i = 0; i < measure->word_count; i++) {
        if (measure->words[i].size != size)
            continue;
        jumble_word word = reverse ? jumble_word_reversed(&measure->words[i]) : measure->words[i];
        enter(lexicon, alphabet, &word, 0, 0);
    }
    return lexicon;
}

void jumble_lexicon_weigh(const jumble_lexicon *lexicon, const jumble_text *text, uint64_t offset,
                          size_t count, int64_t *weights)
{
    const unsigned bits = lexicon->symbol_bits;
    const uint64_t mask = jumble_low_mask(lexicon->size * bits);
    uint64_t spelling = 0;
    for (size_t i = 0; i + 1 < lexicon->size; i++)
        spelling = spelling << bits | jumble_text_symbol(text, offset + i);
    uint8_t room[64];
    const uint8_t *lasts = jumble_text_read(text, offset + lexicon->size - 1, room);
    for (size_t i = 0; i < count; i++) {
        spelling = spelling << bits | lasts[i];
        weights[i] = lexicon->weights[spelling & mask];
    }
}
