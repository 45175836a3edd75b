/* Headings that name a measure as people write it: GC%, word:GAATTC, Min. GC content (%), m/z. */
#ifndef JUMBLE_FORMATS_QUERIES_MEASURE_HEADINGS_H
#define JUMBLE_FORMATS_QUERIES_MEASURE_HEADINGS_H

#include "formats/queries/amounts.h"
#include "formats/queries/query_file.h"

#define HEADING_TERM_SIZE 1024 /* 256 bytes in hex, with a + between them */

enum bound {
    BOUND_NONE,
    BOUND_LEAST,
    BOUND_MOST
};

/* What a column gives to its row's query. */
struct term {
    char name[HEADING_TERM_SIZE]; /* the left side */
    enum bound bound;
    enum amount_kind kind;
    bool is_loose; /* tables of release 1.0 could have such a column, and it was ignored */
    bool is_order; /* its measure depends on the order of the symbols, and not just their counts */
};

/* Whether the heading is one, and then its term. The length is called len. */
bool measure_heading_read(const struct query_file *file, struct span heading, struct term *term);

#endif
