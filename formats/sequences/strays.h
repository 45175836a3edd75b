/* Refusing a character that is outside the alphabet, with the likeliest reason why it is there. */
#ifndef JUMBLE_FORMATS_SEQUENCES_STRAYS_H
#define JUMBLE_FORMATS_SEQUENCES_STRAYS_H

#include "formats/sequences/batch.h"

/* Fails at the first such character, naming its file and line. Read no further batch after that.
 * Otherwise `*is_all_bases` says whether the batch has nothing but A, C, G, T, U and N. */
jumble_status strays_check(const struct sequence_batch *batch, const jumble_alphabet *alphabet,
                           bool *is_all_bases, jumble_error *error);

#endif
