/* Peptides as programs print them. Each reader writes the residues to out[text.size], and returns
 * their number, or 0 if the text is not in its form. */
#ifndef JUMBLE_FORMATS_SEQUENCES_PEPTIDE_FORMS_H
#define JUMBLE_FORMATS_SEQUENCES_PEPTIDE_FORMS_H

#include "base/span.h"

/* MaxQuant's _(ac)PEPM(ox)K_, and Proteome Discoverer's [K].PEPmK.[Q]. */
size_t peptide_read_identified(struct span text, char *out);

/* ExPASy's translations, which have Met and Stop among single capitals. */
size_t peptide_read_translated(struct span text, char *out);
/* A quick test, which every such text passes. */
bool peptide_may_be_translated(struct span text);

#endif
