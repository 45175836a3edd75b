/* A guise is a text in which another's lower-case letters are breaks, or some of its symbols are
 * one. It has the same records and positions, and borrows their names and extras. Every question is
 * asked of it as of any text, though no index of the source serves it. Making one takes about as
 * long as one scan. */
#ifndef JUMBLE_TEXT_GUISE_H
#define JUMBLE_TEXT_GUISE_H

#include "text/text.h"

/* In these two, `masked` has a bit per offset of the source, or is NULL. */
uint64_t jumble_guise_most_runs(const jumble_text *source, const jumble_bits *masked);
/* Symbol s becomes becomes[s], also in the guise's alphabet, which keeps its size. The caller frees
 * the guise, also on failure. */
jumble_status jumble_guise_make(const jumble_text *source, const jumble_bits *masked,
                                const uint8_t *becomes, jumble_text **guise, jumble_error *error);
void jumble_guise_free(jumble_text *guise); /* accepts NULL */

#endif
