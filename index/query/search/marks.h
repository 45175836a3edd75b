/* Marks turn a test into a count. A bit per offset says whether some pattern of `width` symbols
 * starts there, so a window holds as many as are marked in all but its last `width` - 1 offsets. A
 * run is at most 9 long if the window holds no 10 equal symbols in a row, and at least 5 long if it
 * holds some 5. Making them takes a few operations per 64 symbols, times the logarithm of a run's
 * width, or times a word's letters. */
#ifndef JUMBLE_QUERY_SEARCH_MARKS_H
#define JUMBLE_QUERY_SEARCH_MARKS_H

#include "query/language/model.h"
#include "query/measure/lexicon.h"

#define JUMBLE_MARKS_BYTES 0.16 /* per symbol */
#define JUMBLE_SHARED_MARKS 16  /* the most that the ranges of a question keep for each other */

typedef enum jumble_motif_kind {
    JUMBLE_MOTIF_RUN, /* one of the members, `width` times in a row */
    JUMBLE_MOTIF_WORD,
    JUMBLE_MOTIF_LOWER, /* a letter in lower case */
    JUMBLE_MOTIF_DIGIT  /* a one in some binary digit of a lexicon's weights. It is never shared */
} jumble_motif_kind;

/* What a kind has no use for is zero. */
typedef struct jumble_motif {
    jumble_members members;
    uint64_t width;
    jumble_motif_kind kind;
    jumble_word word; /* of weight 0 */
} jumble_motif;

bool jumble_motifs_are_equal(const jumble_motif *a, const jumble_motif *b);

/* The motifs that a measure weighs are its words, and then lower case if that has a weight. */
static inline size_t jumble_motif_count(const jumble_measure *measure)
{
    return measure->word_count + (measure->lower != 0);
}

/* Gives one of them as a strand has it, and returns its weight. */
int32_t jumble_motif_of(const jumble_measure *measure, size_t number, bool reverse,
                        jumble_motif *motif);

/* How many marks a measure takes on one strand. */
size_t jumble_marks_needed(const jumble_measure *measure, const jumble_alphabet *alphabet);

/* What a test asks of one motif: that the window hold none, or else some. */
typedef struct jumble_demand {
    jumble_motif motif;
    bool is_absent;
} jumble_demand;

/* Gives the demands that a test comes to on a strand, and returns how many there are. */
size_t jumble_demands_of(const jumble_test *test, const jumble_text *text, bool reverse,
                         jumble_demand demands[2]);

/* All zeros may be freed. */
typedef struct jumble_marks {
    jumble_motif motif;
    jumble_text text; /* of two symbols. It has only its plane, its size and its kernels */
} jumble_marks;

/* The caller frees the marks, also on failure. */
jumble_status jumble_marks_make(jumble_marks *marks, const jumble_text *text,
                                const jumble_motif *motif, jumble_error *error);
/* The same for each binary digit of a lexicon's weights, in two's complement. */
jumble_status jumble_marks_of_digits(jumble_marks *marks, size_t digits, const jumble_text *text,
                                     const jumble_lexicon *lexicon, const jumble_monitor *monitor,
                                     jumble_error *error);
void jumble_marks_free(jumble_marks *marks);
/* The one of `count` that is of this motif, or NULL. */
const jumble_marks *jumble_marks_for(const jumble_marks *all, size_t count,
                                     const jumble_motif *motif);

/* The first marked offset from `from` on, or else `end`, which is at most the text's size. It takes
 * the logarithm of the distance. */
uint64_t jumble_next_mark(const jumble_bits *marks, uint64_t from, uint64_t end);

#endif
