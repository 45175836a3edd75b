/* Parsing FASTA, and plain text, which is FASTA without a header. */
#ifndef JUMBLE_FORMATS_SEQUENCES_FASTA_H
#define JUMBLE_FORMATS_SEQUENCES_FASTA_H

#include "formats/sequences/content.h"

/* The lines of plain text, whose lengths tell one wrapped sequence from a list. */
struct widths {
    uint64_t lines;
    uint64_t first;
    uint64_t latest;
    uint64_t first_line;
    uint64_t uneven_line; /* the first that a wrapped sequence could not have, or 0 */
};

/* For each file, set `has_headers` and zero the rest. */
struct fasta {
    bool has_headers;
    bool skipping;      /* the rest of this line */
    bool has_words;     /* which were skipped */
    uint64_t last_line; /* that was given to `content` */
    uint64_t before;    /* the record's length before that line */
    struct content content;
    struct widths widths;
};

jumble_status fasta_take_line(struct fasta *fasta, struct parser *parser, struct line *line);
/* Call it at the end of the file. */
jumble_status fasta_finish(struct fasta *fasta, struct parser *parser);

#endif
