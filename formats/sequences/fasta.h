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

struct fasta {
    bool has_headers;
    bool skipping;      /* the rest of this line */
    bool has_words;     /* which were skipped */
    uint64_t last_line; /* that was given to `content` */
    uint64_t before;    /* the record's length before that line */
    uint64_t lines;     /* of plain text */
    uint64_t pairs;     /* of those, that may be a name and a sequence */
    bool has_odd_pair;  /* whose first word is not bases */
    bool is_from_sheet; /* it was saved as CSV */
    char padding;       /* the separator that then ends its lines, or 0 */
    struct content content;
    struct widths widths;
};

/* Call it for each file, before any of its lines is read. */
void fasta_begin(struct fasta *fasta, const struct parser *parser, bool has_headers);
/* Takes off the quotes and the empty cells that a line has if `is_from_sheet`. */
void fasta_unpad(const struct fasta *fasta, struct line *line);
jumble_status fasta_take_line(struct fasta *fasta, struct parser *parser, struct line *line);
/* Call it at the end of the file. */
jumble_status fasta_finish(struct fasta *fasta, struct parser *parser);

#endif
