/* A sum of symbols, words and lower case, made ready for one text and strand. */
#ifndef JUMBLE_QUERY_TOP_SUMMAND_H
#define JUMBLE_QUERY_TOP_SUMMAND_H

#include "query/linear/form.h"
#include "query/rows/cursor.h"

#define JUMBLE_LARGEST_RANKED_SUM 0x1p58 /* a bound may be several times a sum */

/* It is `base` * length + `step` * what the gauge measures. Two weights make the gauge a class:
 * that of the heavier. It points into itself. All zeros may be freed. */
typedef struct jumble_summand {
    int32_t weights[JUMBLE_MAX_SYMBOLS]; /* the gauge's, unless that is a class */
    int64_t base;
    int64_t step; /* 0 if all weigh the same, and then there is no gauge */
    jumble_gauge gauge;
    jumble_projection projection;
    jumble_weighed_marks *parts;
    jumble_marks *marks; /* those that the toolbox lacks */
    size_t marks_count;
} jumble_summand;

/* Which sum it is to be. */
typedef struct jumble_summand_plan {
    const int32_t *weights;
    int64_t sign;
    bool reverse;
    const jumble_measure *words; /* whose words and lower case count too, or NULL */
} jumble_summand_plan;

/* Errors name the cursor's "by". The caller frees it, also on failure. */
jumble_status jumble_summand_make(jumble_summand *summand, jumble_cursor *cursor,
                                  const jumble_toolbox *toolbox, jumble_summand_plan plan,
                                  jumble_error *error);
void jumble_summand_free(jumble_summand *summand);

static inline jumble_form jumble_summand_form(const jumble_summand *summand,
                                              const jumble_monitor *monitor)
{
    return (jumble_form){&summand->gauge, summand->step, summand->base, monitor};
}

#endif
