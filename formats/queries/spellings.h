/* Queries as people have them, outside the language: a bare sequence, or A27 G21 C30 T22. */
#ifndef JUMBLE_FORMATS_QUERIES_SPELLINGS_H
#define JUMBLE_FORMATS_QUERIES_SPELLINGS_H

#include "base/error.h"
#include "base/span.h"
#include "jumble_alphabet.h"

/* Whether a trimmed text can only be meant as a sequence, even if a letter of it is wrong. */
bool spelling_is_sequence(const jumble_alphabet *alphabet, struct span text);
/* Appends a sequence without its blanks, its marks such as 5'-, and a final stop. */
JUMBLE_MUST_CHECK bool spelling_append_sequence(const jumble_alphabet *alphabet, struct span text,
                                                jumble_buffer *query);

/* Appends the query that a trimmed text stands for, and a NUL. That is the text itself, unless it
 * is a bare sequence, or counts without their equals signs. It returns false if memory is short. */
JUMBLE_MUST_CHECK bool spelling_append(const jumble_alphabet *alphabet, struct span text,
                                       jumble_buffer *query);

#endif
