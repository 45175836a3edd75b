/* Where a word starts, for 64 offsets at once. It takes a few operations per letter, and stops at
 * the first letter that leaves no start. */
#ifndef JUMBLE_QUERY_MEASURE_WORDS_H
#define JUMBLE_QUERY_MEASURE_WORDS_H

#include "query/language/measures.h"
#include "text/text.h"

/* The word that a stretch of bases has where its reverse complement has this one. */
jumble_word jumble_word_reversed(const jumble_word *word);

/* Those bits i of `among` for which the word starts at `offset` + i. Each of those words would end
 * within the text. It takes no notice of where runs end. */
uint64_t jumble_word_starts(const jumble_text *text, const jumble_word *word, uint64_t offset,
                            uint64_t among);

#endif
