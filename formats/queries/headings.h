/* What the heading of a table's column means. */
#ifndef JUMBLE_FORMATS_QUERIES_HEADINGS_H
#define JUMBLE_FORMATS_QUERIES_HEADINGS_H

#include "formats/queries/cells.h"
#include "jumble_alphabet.h"

#define HEADING_TERM_SIZE 1024 /* 256 bytes in hex, with a + between them */

enum heading {
    HEADING_EMPTY,
    HEADING_OTHER,
    HEADING_ACCIDENT, /* a word that happens to spell a class */
    HEADING_ID,
    HEADING_NAME,
    HEADING_LENGTH,
    HEADING_LIKE,
    HEADING_MEASURE, /* another that has a name */
    HEADING_CLASS    /* by its form: the alphabet may lack it */
};

/* For a heading that gives a term of the query, `term` becomes its left side. */
enum heading heading_read(const jumble_alphabet *alphabet, struct span heading,
                          char term[HEADING_TERM_SIZE]);

/* Whether a column under this heading gives a term of the query. */
static inline bool heading_is_term(enum heading heading)
{
    return heading == HEADING_LENGTH || heading == HEADING_LIKE || heading == HEADING_MEASURE ||
           heading == HEADING_CLASS;
}

/* A header's first line, or its first cell, without the # that may stand before it. */
struct span header_uncommented(struct span line);
/* The heading of a column. A spreadsheet may have put the # inside the first cell's quotes. */
struct span header_cell(const struct row *header, size_t column);

#endif
