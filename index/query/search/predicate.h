/* A predicate is a range made ready for one text and strand: its terms and tests are conditions
 * with gauges or testers, and its lengths start at the first that stored boundaries allow. */
#ifndef JUMBLE_QUERY_SEARCH_PREDICATE_H
#define JUMBLE_QUERY_SEARCH_PREDICATE_H

#include "query/search/gauge.h"
#include "query/search/tester.h"
#include "query/search/toolbox.h"

/* One side of a term in doubles, to compare with block bounds. A window's rise (gauge.h) meets the
 * line where it equals `constant` + `slope` * length. */
typedef struct jumble_rough_line {
    double constant; /* infinite if there is no limit */
    double slope;
    double margin; /* more than all the rounding */
} jumble_rough_line;

typedef struct jumble_condition {
    jumble_linear_term term; /* its lines and divisor. What it sums is the gauge's business */
    jumble_gauge gauge;
    bool is_of_bases; /* it is a term on four symbols, and the gauge gives them these weights: */
    int32_t of_bases[JUMBLE_BASES];
    const jumble_boundary *boundary; /* the gauge's, if it can rule lengths out; else NULL */
    jumble_rough_line floor;
    jumble_rough_line ceiling;
    const jumble_test *test;     /* that it comes from, or NULL for a term */
    const jumble_tester *tester; /* unless it is NULL, it stands for all but `test` */
} jumble_condition;

/* The sums that a condition allows at one length. There are none if `least` is above `most`. */
typedef struct jumble_allowed {
    jumble_signed_wide least;
    jumble_signed_wide most;
} jumble_allowed;

/* For a class they lie from -1 to the length and 1. */
jumble_allowed jumble_condition_at(const jumble_condition *condition, uint64_t length);

/* From this many lengths on, a sum that has no bounds gets a terrain. */
#define JUMBLE_LENGTHS_TO_SURVEY 24

/* All zeros may be freed. */
typedef struct jumble_predicate {
    const jumble_text *text;
    uint64_t first_length; /* past the last if nothing can match */
    uint64_t last_length;
    jumble_anchor anchor;
    jumble_condition *conditions;
    size_t condition_count;
    bool certain;                   /* some window of the text matches, at the first length */
    bool symmetric;                 /* both strands give the same windows */
    jumble_route route;             /* that of a search, or what made one needless */
    jumble_projection *projections; /* those that the toolbox had no room for */
    size_t projection_count;
    jumble_marks *marks; /* likewise */
    size_t marks_count;
    jumble_weighed_marks *parts; /* of the gauges */
    size_t part_count;
    jumble_tester *testers;
    size_t tester_count;
    jumble_terrain *terrains; /* NULL, or one for each condition */
} jumble_predicate;

/* Whether a line is at or below `slope` * length at all the predicate's lengths; with a `sign` of
 * -1, at or above. */
static inline bool jumble_stays_below(const jumble_predicate *predicate, jumble_line line,
                                      jumble_signed_wide slope, int sign)
{
    line.slope -= slope;
    return sign * jumble_line_at(&line, predicate->first_length) <= 0 &&
           sign * jumble_line_at(&line, predicate->last_length) <= 0;
}

/* The range is one of the toolbox's. The caller frees the predicate, also on failure. */
jumble_status jumble_predicate_make(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                    const jumble_range_query *range, jumble_strands strands,
                                    const jumble_monitor *monitor, jumble_error *error);
void jumble_predicate_free(jumble_predicate *predicate);

/* Whether a window, which lies in one run, meets a condition. */
bool jumble_condition_holds(const jumble_condition *condition, uint64_t offset, uint64_t length);
/* Whether it meets all the conditions, but for those of the test `known`, which may be NULL. */
bool jumble_predicate_holds(const jumble_predicate *predicate, const jumble_test *known,
                            uint64_t offset, uint64_t length);

#endif
