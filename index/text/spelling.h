/* What tells apart the characters that a text takes for one symbol, or for a break.
 *
 * A character's spelling is a byte. Its lowest bit says that it is in lower case. The others are
 * its variant: its place among the characters of its class, or among the breaks. T, N and the first
 * character of a class are spelled 0, so most files have no other spelling. */
#ifndef JUMBLE_TEXT_SPELLING_H
#define JUMBLE_TEXT_SPELLING_H

#include "jumble_alphabet.h"
#include "kernel/kernel.h"

#define JUMBLE_SPELLING_BITS 8
#define JUMBLE_ANY_BREAK JUMBLE_MAX_SYMBOLS /* in place of a symbol */

/* Flags beside those of jumble_alphabet.h. */
enum {
    JUMBLE_CODE_LOWER = 0x800,
    JUMBLE_CODE_VARIANT = 0x1000, /* other than 0 */
    JUMBLE_CODE_T = 0x2000,
    JUMBLE_CODE_U = 0x4000
};

typedef struct jumble_spellings {
    jumble_code_table table; /* the alphabet's codes, with the flags */
    uint8_t of[256];         /* per character: its spelling */
    uint8_t used[256];       /* per character: the bits of a spelling that its class needs */
    bool is_gc;              /* which keeps no variant of a symbol, and writes W and S */
    /* Per symbol, and for the breaks. */
    uint8_t plain[JUMBLE_ANY_BREAK + 1];  /* variant 0 */
    uint8_t mask[JUMBLE_ANY_BREAK + 1];   /* of the variant's bits */
    uint16_t first[JUMBLE_ANY_BREAK + 1]; /* where its variants start in `characters` */
    uint8_t characters[2 * 256 + JUMBLE_ANY_BREAK + 1];
    uint32_t fours[256]; /* four plain symbols, by their low bits and then their high ones */
} jumble_spellings;

void jumble_spellings_init(jumble_spellings *spellings, const jumble_alphabet *alphabet);

/* The bits of the spelling that the symbol does not need may be anything. */
static inline uint8_t jumble_spell(const jumble_spellings *spellings, unsigned symbol,
                                   unsigned spelling)
{
    unsigned variant = spelling >> 1 & spellings->mask[symbol];
    return (uint8_t)(spellings->characters[spellings->first[symbol] + variant] | (spelling & 1)
                                                                                     << 5);
}

#endif
