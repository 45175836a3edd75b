/* libjumble-formats: writing the rows of an answer as `jumble` prints them.
 *
 *   the default  BED6 for find and top, bedGraph for track, FASTA for get, and else tab-separated
 *   tsv, csv     a header, and positions from 1 and inclusive, named first and last. Cells are
 *                quoted as need be, and text that would start a formula gets a ' before it
 *   json         an object per line, with positions as in BED
 *   fasta        for find and top: each row's sequence, named record:first-last
 *   raw          for get: only the characters, without headers or line ends
 *
 * A missing value is `.`, or null. Bytes that are not printable UTF-8 are written as \xNN. */
#ifndef JUMBLE_WRITER_H
#define JUMBLE_WRITER_H

#include "jumble_inquiry.h"

#ifdef __cplusplus
extern "C" {
#endif

/* It serves one thread at a time. */
typedef struct jumble_writer jumble_writer;

typedef struct jumble_output {
    void (*write)(void *context, const char *text, size_t size);
    /* Unless it is NULL, it gets the answer's warnings, and those of names that other tools drop.
     */
    void (*warn)(void *context, const char *message);
    void *context;
} jumble_output;

/* `format` may be NULL for the default. Call it once the inquiry is complete and before it is
 * asked, since it adds what the format needs. The caller frees the writer. */
JUMBLE_MUST_CHECK jumble_status jumble_writer_new(jumble_inquiry *inquiry, const char *format,
                                                  const jumble_output *output,
                                                  jumble_writer **writer, jumble_error *error);
/* Writes the next rows, and before the first any header. */
JUMBLE_MUST_CHECK jumble_status jumble_writer_write(jumble_writer *writer, const jumble_rows *rows,
                                                    jumble_error *error);
/* Writes the end of an answer that is whole. */
void jumble_writer_finish(jumble_writer *writer);
/* Accepts NULL. */
void jumble_writer_free(jumble_writer *writer);

#ifdef __cplusplus
}
#endif
#endif
