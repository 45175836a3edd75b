/* Telling a table from one sequence in plain text. The rows start at `first`, and `sequences` is
 * the column of their letters. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_PLAIN_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_PLAIN_H

#include "formats/sequences/table_sample.h"

/* Whether blanks or tabs part names from sequences, and not blocks or position numbers. */
bool sample_has_names(const struct table_sample *sample, size_t first, size_t sequences);
/* Whether bare lines are a sequence each, and not one that was wrapped. */
bool sample_is_list(const struct table_sample *sample, size_t first, size_t sequences);

#endif
