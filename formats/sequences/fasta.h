/* Parsing FASTA, and plain text, which is FASTA without a header. */
#ifndef JUMBLE_FORMATS_SEQUENCES_FASTA_H
#define JUMBLE_FORMATS_SEQUENCES_FASTA_H

#include "formats/sequences/parser.h"

/* For each file, set `has_headers` and zero the rest. */
struct fasta {
    bool has_headers;
    bool skipping;   /* the rest of this line */
    uint64_t length; /* of the record so far */
    bool numbered;   /* a line of this record had a position number */
    uint64_t shift;  /* the latest such number, less the length before its line */
    bool doubted;    /* the file's numbers have had their warning */
};

jumble_status fasta_take_line(struct fasta *fasta, struct parser *parser, struct line *line);

#endif
