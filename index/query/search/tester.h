/* A tester decides a test that no sum can: in one window exactly, and in many at once if it can. */
#ifndef JUMBLE_QUERY_SEARCH_TESTER_H
#define JUMBLE_QUERY_SEARCH_TESTER_H

#include "query/search/marks.h"
#include "query/search/scope.h"

typedef enum jumble_judgement {
    JUMBLE_NONE_MATCH,
    JUMBLE_SOME_MATCH, /* or nothing is known */
    JUMBLE_ALL_MATCH
} jumble_judgement;

/* It is immutable once prepared. All zeros may be freed. */
typedef struct jumble_tester {
    const struct jumble_tester_kind *kind;
    const jumble_test *test;
    const jumble_query_list *list;
    const jumble_text *text;
    bool reverse;              /* it tests each window's reverse complement */
    const jumble_bits *marks;  /* where the measure's word starts, if it wants marks */
    void *tables;              /* one block of memory, or NULL */
    const jumble_text *source; /* the text that `text` is an excerpt of, or else NULL */
} jumble_tester;

/* All but `holds` may be NULL. */
typedef struct jumble_tester_kind {
    /* Makes the tables for windows of up to a length. False if memory is short. */
    bool (*prepare)(jumble_tester *tester, uint64_t last_length);
    /* Whether both strands give the same windows. Without it, they may differ. */
    bool (*is_symmetric)(const jumble_test *test);
    /* The window lies in one run. */
    bool (*holds)(const jumble_tester *tester, uint64_t offset, uint64_t length);
    /* For windows that all hold `inner`, which may be empty or reversed, and lie within `outer`. */
    jumble_judgement (*judge)(const jumble_tester *tester, jumble_stretch inner,
                              jumble_stretch outer, jumble_length_range lengths);
    /* Keeps those of a group's candidates that hold. They are all windows. */
    void (*match)(const jumble_tester *tester, jumble_group *group);
    /* In its place, one that may also raise a block's entry in `shortest`, unless that is NULL: no
     * window that starts there holds, from this length up to that one, exclusive. */
    void (*match_ahead)(const jumble_tester *tester, jumble_group *group, uint64_t *shortest);
} jumble_tester_kind;

extern const jumble_tester_kind jumble_entropy_tester;
extern const jumble_tester_kind jumble_cpg_tester;
extern const jumble_tester_kind jumble_distance_tester;
extern const jumble_tester_kind jumble_mass_tester; /* in query/mass/ */

/* A tester finds its word anew in windows of few and short lengths, which is cheaper than marks. */
static inline bool jumble_test_wants_marks(const jumble_test *test, jumble_length_range lengths)
{
    return test->measure && jumble_motif_count(test->measure) > 0 &&
           (test->kind != JUMBLE_MEASURE_CPG_RATIO || lengths.last > 1024 ||
            lengths.last - lengths.first >= 8);
}

/* NULL if a test of this measure comes to marks and sums. */
const jumble_tester_kind *jumble_tester_kind_of(jumble_measure_kind measure);

/* The kind's `match`, or else its `holds` for each candidate. */
void jumble_tester_match(const jumble_tester *tester, jumble_group *group);

/* Of a value that lies from `low` to `high`, which are computed in doubles. It is on the safe side
 * of their rounding, and the limits reach `tolerance` further. */
jumble_judgement jumble_judge_value(const jumble_limits *limits, double low, double high,
                                    double tolerance);

#endif
