/* Classes that were likely meant as something else: a residue's name, a motif or a word. Most words
 * spell a class of proteins, and all do one of letters. */
#ifndef JUMBLE_QUERY_LANGUAGE_SPELLING_H
#define JUMBLE_QUERY_LANGUAGE_SPELLING_H

#include "query/language/model.h"

#define JUMBLE_READ_AS_DNA "If the sequence is nucleotides, read it with --alphabet dna"

/* The one letter of an amino acid's name or of its code of three, or 0. */
char jumble_residue_named(struct span name);

/* Whether a class, or one within a sum or a run, repeats a letter or reads as a word. If so,
 * `reason` says what it counts, and what to write instead. `text` is without the % of a share. */
bool jumble_class_is_wordy(const jumble_query_list *list, struct span text, jumble_error *reason);

#endif
