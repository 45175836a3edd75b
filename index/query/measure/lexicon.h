/* A lexicon weighs all a measure's words of one size with one look-up per offset. It serves scales
 * that have many short words, such as all those of four bases. */
#ifndef JUMBLE_QUERY_MEASURE_LEXICON_H
#define JUMBLE_QUERY_MEASURE_LEXICON_H

#include "query/language/measures.h"
#include "text/text.h"

#define JUMBLE_LEXICON_BITS 12 /* the most that spell a word */
#define JUMBLE_LEXICON_SIZES (JUMBLE_LEXICON_BITS + 1)

/* For each size: the binary digits, with a sign, that what starts at one offset may weigh. It is 0
 * for words that are too long, or too few to gain from a lexicon. */
typedef struct jumble_lexicon_plan {
    uint8_t digits[JUMBLE_MAX_WORD + 1];
} jumble_lexicon_plan;

jumble_lexicon_plan jumble_lexicon_plan_of(const jumble_measure *measure,
                                           const jumble_alphabet *alphabet);

typedef struct jumble_lexicon {
    size_t size;
    unsigned symbol_bits;
    int64_t weights[]; /* by a word's symbols, with the first in the highest bits */
} jumble_lexicon;

/* For a size that the plan has. The caller frees it. NULL if memory is short. */
jumble_lexicon *jumble_lexicon_new(const jumble_measure *measure, const jumble_alphabet *alphabet,
                                   size_t size, bool reverse);

/* What starts at each of `count` offsets, 64 at most. Each of those words would end within the
 * text. It takes no notice of where runs end. */
void jumble_lexicon_weigh(const jumble_lexicon *lexicon, const jumble_text *text, uint64_t offset,
                          size_t count, int64_t *weights);

#endif
