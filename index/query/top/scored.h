/* Rows that are windows with a value, as top and segments give them. They wait until they are put,
 * so that they can be sorted first. */
#ifndef JUMBLE_QUERY_TOP_SCORED_H
#define JUMBLE_QUERY_TOP_SCORED_H

#include "query/rows/shown.h"

/* Set the measure and leave the rest zero. All zeros may be freed. */
typedef struct jumble_scored {
    const jumble_measure *measure; /* that gives the value, or NULL if the rows have none */
    const char *label;             /* of every row, or NULL for that of its query */
    const jumble_members *kept;    /* by trimming, or NULL */
    jumble_cursor *cursor;
    jumble_shown shown;
    jumble_meter meter;
    struct jumble_scored_row *waiting;
    size_t count;
    size_t capacity;
    size_t next;
} jumble_scored;

/* Adds the columns. `heading` is that of the value. */
jumble_status jumble_scored_open(jumble_scored *scored, jumble_cursor *cursor, struct span heading,
                                 jumble_error *error);
/* A window that wraps is two rows, and both have the value of the whole. If `value` is NaN, or the
 * window is trimmed, it is measured. */
jumble_status jumble_scored_add(jumble_scored *scored, jumble_window window, size_t query,
                                double value, jumble_error *error);
void jumble_scored_sort(jumble_scored *scored);
/* Puts rows until the batch is full, or none waits and `count` is 0. */
jumble_status jumble_scored_put(jumble_scored *scored, jumble_error *error);
void jumble_scored_free(jumble_scored *scored);

#endif
