/* What the heading of a table's column means. */
#ifndef JUMBLE_FORMATS_QUERIES_HEADINGS_H
#define JUMBLE_FORMATS_QUERIES_HEADINGS_H

#include "formats/queries/measure_headings.h"
#include "formats/sheets/margins.h"

enum heading {
    HEADING_EMPTY,
    HEADING_OTHER,
    HEADING_ACCIDENT, /* a word that happens to spell a class */
    HEADING_ID,
    HEADING_NAME,
    HEADING_LENGTH, /* the first that gives a term */
    HEADING_LIKE,
    HEADING_SEQUENCE, /* a like, unless the row has counts */
    HEADING_QUERY,    /* a whole one */
    HEADING_ANCHOR,
    HEADING_MEASURE, /* any that is not a class alone */
    HEADING_CLASS    /* by its form: the alphabet may lack it */
};

/* For a heading that gives a term of the query, it sets `term`. */
enum heading heading_read(const struct query_file *file, struct span heading, struct term *term);

/* Whether a column under this heading gives a term of the query. */
static inline bool heading_is_term(enum heading heading)
{
    return heading >= HEADING_LENGTH;
}

#endif
