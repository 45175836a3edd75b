/* The codes of three letters for amino acids. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TRIPLETS_H
#define JUMBLE_FORMATS_SEQUENCES_TRIPLETS_H

#include "base/span.h"

enum triplets_verdict {
    TRIPLETS_NONE,
    TRIPLETS_READ,
    TRIPLETS_POSSIBLE, /* codes in one case, with nothing between them */
    TRIPLETS_UNKNOWN,  /* codes, and among them one that is not known */
};

/* The one letter for the three at `text`, in any case, or 0. */
char triplet_letter(const char *text);

/* Writes the letters to out[text.size]. `cut` is a string: it takes and gives the start of a code
 * that a line's end has cut, or gives the unknown code. With `expected`, one code is enough. */
enum triplets_verdict triplets_read(struct span text, bool expected, char cut[4], char *out,
                                    size_t *size);

/* Whether most of a text's letters are in codes that are written like Met, and at least three. */
bool triplets_prevail(struct span text);

#endif
