/* Whether a file holds nucleotides or proteins, and keeping the two out of one dataset. */
#ifndef JUMBLE_FORMATS_SEQUENCES_MOLECULE_H
#define JUMBLE_FORMATS_SEQUENCES_MOLECULE_H

#include "base/span.h"
#include "formats/sequences/parser.h"

enum molecule {
    MOLECULE_UNKNOWN,
    MOLECULE_NUCLEOTIDES,
    MOLECULE_PROTEIN,
};

/* By the letters of a sample, if they leave no doubt. */
enum molecule molecule_of_letters(struct span sample);
/* Whether it is the other kind than the alphabet, or than what was read so far if that is still to
 * be guessed. */
bool molecule_clashes(const struct parser *parser, enum molecule molecule);
/* Declines a member that clashes. */
jumble_status molecule_decline(struct parser *parser, enum molecule molecule);
/* Takes a file's own word for its next record. It settles a guess. If it clashes, the file is
 * declined, or is an error, or gets a warning if the user chose the alphabet. */
jumble_status molecule_state(struct parser *parser, enum molecule molecule, const char *record);

#endif
