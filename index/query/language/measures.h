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
    JUMBLE_MEASURE_RUN,       /* the longest of one symbol whose weight is not 0 */
    JUMBLE_MEASURE_WORD_SUM,  /* a sum that also weighs words, or lower case */
    JUMBLE_MEASURE_WORD_MEAN, /* that divided by the window's length */
    JUMBLE_MEASURE_ENTROPY,
    JUMBLE_MEASURE_CPG_RATIO, /* its one word's count, times the length, over C times G */
    JUMBLE_MEASURE_MASS,      /* a sum and `constant`, with any fixed shifts */
    JUMBLE_MEASURE_DISTANCE   /* only of a test: the substitutions to a vector */
} jumble_measure_kind;

#define JUMBLE_MAX_WORD 59
#define JUMBLE_MAX_WORDS 340 /* all those of up to four bases */
#define JUMBLE_MAX_MASKED 4

/* It counts where it lies wholly inside a window, and has at least two letters. */
typedef struct jumble_word {
    int32_t weight;
    uint8_t size;
    /* Up to JUMBLE_MAX_MASKED symbols, a bit for each that is allowed. Else the one symbol. */
    uint8_t letters[JUMBLE_MAX_WORD];
} jumble_word;

static inline bool jumble_word_allows(const jumble_word *word, size_t at, uint32_t symbol,
                                      const jumble_alphabet *alphabet)
{
    return alphabet->size <= JUMBLE_MAX_MASKED ? word->letters[at] >> symbol & 1
                                               : word->letters[at] == symbol;
}

typedef struct jumble_measure {
    jumble_measure_kind kind;
    bool is_percentage; /* it was written with %, so its value is 100 times a share */
    uint32_t unit;      /* 10 gives the weights one decimal */
    int32_t weights[JUMBLE_MAX_SYMBOLS];
    int32_t under[JUMBLE_MAX_SYMBOLS]; /* none is negative */
    int32_t lower;                     /* the weight of a letter in lower case */
    int64_t constant;
    size_t word_count;
    jumble_word words[JUMBLE_MAX_WORDS]; /* last, so that a copy may end with those in use */
} jumble_measure;

static inline size_t jumble_measure_bytes(const jumble_measure *measure)
{
    return offsetof(jumble_measure, words) + measure->word_count * sizeof *measure->words;
}

/* Whether it weighs only symbols. */
static inline bool jumble_measure_is_linear(const jumble_measure *measure)
{
    return measure->kind <= JUMBLE_MEASURE_RATIO;
}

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
/* Whether the name would be a measure's, a word's or a sum's, if it did not spell a class. */
bool jumble_measure_has_yielded(const jumble_named_measure *table, const jumble_alphabet *alphabet,
                                struct span name);
/* `row` may be NULL, for a sum of weights that are all 0. */
void jumble_measure_define(const jumble_named_measure *row, const jumble_alphabet *alphabet,
                           jumble_measure *measure);

/* Whether the name is one of the list's table, or of a scale. If so it sets the measure. */
bool jumble_measure_named(const jumble_query_list *list, struct span name, jumble_measure *measure);

/* Reads a name, a class or a sum, such as len, GC%, run:AT or G-C, by a list's alphabet and its
 * table. */
jumble_status jumble_measure_parse(const jumble_query_list *list, struct span text,
                                   jumble_measure *measure, jumble_error *error);

/* Limits on this measure become the lengths of a range. */
void jumble_define_length(const jumble_alphabet *alphabet, jumble_measure *measure);

#endif
