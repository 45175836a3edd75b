/* Reading shifts of mass, and listing the sets of them that a window may have. */
#ifndef JUMBLE_QUERY_LANGUAGE_SHIFTS_H
#define JUMBLE_QUERY_LANGUAGE_SHIFTS_H

#include "query/language/chemistry.h"

/* Reads C+57.021464, STY+79.97 or nterm-17.03. It borrows the text. */
jumble_status jumble_mod_parse(const jumble_alphabet *alphabet, const char *text, jumble_mod *mod,
                               jumble_error *error);

/* Gives a chemistry every set of up to `most` of its mods. It owns them, also on failure. */
jumble_status jumble_list_shift_sets(jumble_chemistry *chemistry, uint64_t most,
                                     jumble_error *error);

#endif
