/* Rows as FASTA, in lines of 60. Both functions append to `out`, and fail for lack of memory. */
#ifndef FORMATS_OUTPUT_FASTA_H
#define FORMATS_OUTPUT_FASTA_H

#include "base/memory.h"
#include "jumble_inquiry.h"

/* Rows of find or top. Any further column goes in the header, as NAME=VALUE. */
jumble_status fasta_write_hits(const jumble_rows *rows, jumble_buffer *out, jumble_error *error);
/* Rows of get. `*line` is how many letters the last line has, which is open unless that is 0. */
jumble_status fasta_write_pieces(const jumble_rows *rows, size_t *line, jumble_buffer *out,
                                 jumble_error *error);

#endif
