/* Tables of sequences, in which each row is a record. docs/tables.md has the rules. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_H

#include "formats/sequences/format.h"

extern const struct sequence_format format_table;
extern const struct sequence_format format_workbook;

#endif
