/* Cells in a table whose columns only blanks part, though names and sequences hold blanks too. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_BLANKS_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_BLANKS_H

#include "formats/sheets/cells.h"
#include "jumble_alphabet.h"

/* Beside the separators of cells.h. With the first, each word is a cell, or each run of codons or
 * blocks. With the second, so are all the words before the sequence, or else all those after it. */
#define BY_WORDS ' '
#define BY_PHRASES '_'

/* As row_feed, with any of those separators. */
jumble_status table_split(struct row *row, struct span line, uint64_t number, char separator,
                          const jumble_alphabet *alphabet, jumble_error *error);

#endif
