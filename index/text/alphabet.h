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

/* As jumble_alphabet_guess, from how often each character is in the sample. Small letters count
 * with their capitals. */
const char *jumble_alphabet_guess_from(const uint64_t seen[256]);

/* Whether this is `letters`, which skips all other bytes and keeps their places. */
static inline bool jumble_alphabet_skips(const jumble_alphabet *alphabet)
{
    return strcmp(alphabet->name, "letters") == 0;
}

#endif
