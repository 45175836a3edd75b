/* Naming the formats that we do not read, so that the message can say what a file is. */
#ifndef JUMBLE_FORMATS_INPUT_FORMATS_H
#define JUMBLE_FORMATS_INPUT_FORMATS_H

#include "formats/input/conversions.h"

/* It may show only once a zip archive has been opened as a workbook. */
extern const struct foreign foreign_word;

/* A phrase such as "a BAM file" for a file that starts so, or NULL. FASTQ is among them. */
const char *foreign_format(const char *start, size_t size);
/* The same for a file that should hold sequences. It leaves FASTQ out, and also knows formats by
 * the shape of their first lines. */
const char *foreign_sequence_format(const char *start, size_t size);
/* Fails for such a file, with the command that converts it. */
jumble_status foreign_sequence_refuse(const char *start, size_t size, const char *file,
                                      jumble_error *error);

#endif
