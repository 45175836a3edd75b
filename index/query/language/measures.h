/* A measure is a number that a window has: the left side of a term. */
#ifndef JUMBLE_QUERY_LANGUAGE_MEASURES_H
#define JUMBLE_QUERY_LANGUAGE_MEASURES_H

#include "base/span.h"
#include "jumble_alphabet.h"

/* The sum of the weights of a window's symbols, divided by `unit`, and perhaps by more. */
typedef struct jumble_measure {
    enum {
        JUMBLE_MEASURE_SUM,
        JUMBLE_MEASURE_MEAN, /* also by the window's length */
        JUMBLE_MEASURE_RATIO /* also by the sum of `under`. Where that is 0, it meets no limit */
    } kind;
    uint32_t unit; /* 10 gives the weights one decimal */
    int32_t weights[JUMBLE_MAX_SYMBOLS];
    int32_t under[JUMBLE_MAX_SYMBOLS]; /* none is negative */
} jumble_measure;

typedef struct jumble_named_measure {
    /* In any letter case. One that spells a class hides it, and so changes what a released query
     * means: check the name against the alphabet's letters. */
    const char *name;
    const char *alphabet; /* the one that has it, or NULL for all */
    /* Changes what differs from a sum of whole weights that are all 0. */
    void (*define)(const jumble_alphabet *alphabet, jumble_measure *measure);
} jumble_named_measure;

/* It ends with a row that has no name. */
extern const jumble_named_measure jumble_measures[];

/* The row of a table that gives the name a meaning on this alphabet, or NULL. */
const jumble_named_measure *jumble_measure_find(const jumble_named_measure *table,
                                                const jumble_alphabet *alphabet, struct span name);
void jumble_measure_define(const jumble_named_measure *row, const jumble_alphabet *alphabet,
                           jumble_measure *measure);

/* Limits on this measure become the lengths of a range. */
void jumble_define_length(const jumble_alphabet *alphabet, jumble_measure *measure);

#endif
