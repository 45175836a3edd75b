/* Telling a table from one sequence in plain text. The rows start at `first`, and `sequences` is
 * the column of their letters. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_PLAIN_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_PLAIN_H

#include "formats/sequences/table_sample.h"

enum names {
    NAMES_NONE,
    NAMES_DOUBTFUL, /* they stand as names do, but are letters like the sequence's */
    NAMES_CLEAR,
};

/* Whether blanks or tabs part names from sequences, and not blocks, parts or position numbers. With
 * `is_asked`, the user has named a column of sequences. */
enum names sample_find_names(const struct table_sample *sample, size_t first, size_t sequences,
                             bool is_asked);
/* Whether bare lines are a sequence each, and not one that was wrapped. */
bool sample_is_list(const struct table_sample *sample, size_t first, size_t sequences);

#endif
