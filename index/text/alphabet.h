/* What the files on alphabets share beyond the public header. */
#ifndef JUMBLE_TEXT_ALPHABET_H
#define JUMBLE_TEXT_ALPHABET_H

#include <string.h>

#include "jumble_alphabet.h"

/* Unlike toupper, it ignores the locale. */
static inline uint8_t jumble_upper(uint8_t character)
{
    return character >= 'a' && character <= 'z' ? (uint8_t)(character - 'a' + 'A') : character;
}

/* Whether this is `letters`, which skips all other bytes and keeps their places. */
static inline bool jumble_alphabet_skips(const jumble_alphabet *alphabet)
{
    return strcmp(alphabet->name, "letters") == 0;
}

#endif
