/* A measure is a number that a window has: the left side of a term. */
#ifndef JUMBLE_QUERY_LANGUAGE_MEASURES_H
#define JUMBLE_QUERY_LANGUAGE_MEASURES_H

#include "base/span.h"
#include "jumble_query.h"

/* The first three kinds are linear: the sum of the weights of a window's symbols, divided by
 * `unit`, and perhaps by more. */
typedef enum jumble_measure_kind {
    JUMBLE_MEASURE_SUM,
    JUMBLE_MEASURE_MEAN,   /* also by the window's length */
    JUMBLE_MEASURE_RATIO,  /* also by the sum of `under`. Where that is 0, it meets no limit */
    JUMBLE_MEASURE_LENGTH, /* in positions, so with any breaks */
    JUMBLE_MEASURE_BREAKS,
    JUMBLE_MEASURE_RUN /* the longest of one symbol whose weight is not 0 */
} jumble_measure_kind;

typedef struct jumble_measure {
    jumble_measure_kind kind;
    bool is_percentage; /* it was written with %, so its value is 100 times a share */
    uint32_t unit;      /* 10 gives the weights one decimal */
    int32_t weights[JUMBLE_MAX_SYMBOLS];
    int32_t under[JUMBLE_MAX_SYMBOLS]; /* none is negative */
} jumble_measure;

typedef struct jumble_named_measure {
    /* In any letter case. */
    const char *name;
    const char *alphabet; /* the one that has it, or NULL for all */
    /* Changes what differs from a sum of whole weights that are all 0. */
    void (*define)(const jumble_alphabet *alphabet, jumble_measure *measure);
    /* Whether it gives way on an alphabet in which its name spells a class. One that does not hides
     * that class, and so changes what a released query means. */
    bool yields;
} jumble_named_measure;

/* It ends with a row that has no name. */
extern const jumble_named_measure jumble_measures[];

/* The row of a table that gives the name a meaning on this alphabet, or NULL. */
const jumble_named_measure *jumble_measure_find(const jumble_named_measure *table,
                                                const jumble_alphabet *alphabet, struct span name);
/* Whether the name would be a measure's, if it did not spell a class. */
bool jumble_measure_has_yielded(const jumble_named_measure *table, const jumble_alphabet *alphabet,
                                struct span name);
/* `row` may be NULL, for a sum of weights that are all 0. */
void jumble_measure_define(const jumble_named_measure *row, const jumble_alphabet *alphabet,
                           jumble_measure *measure);

/* Reads a name or a class, such as len, GC, GC% or run:AT, by a list's alphabet and its table. */
jumble_status jumble_measure_parse(const jumble_query_list *list, struct span text,
                                   jumble_measure *measure, jumble_error *error);

/* Limits on this measure become the lengths of a range. */
void jumble_define_length(const jumble_alphabet *alphabet, jumble_measure *measure);

#endif
