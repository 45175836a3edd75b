/* A form is a sum that a gauge measures, times a factor, and so much more for each symbol. A limit,
 * once multiplied out, holds where some form's sum is large enough.
 *
 * Each offset has a height as a window's start, and one as its end, and the window's sum is their
 * difference. The two are the same unless words count: a start has the words that begin before it,
 * and an end those that are complete. */
#ifndef JUMBLE_QUERY_LINEAR_FORM_H
#define JUMBLE_QUERY_LINEAR_FORM_H

#include "query/search/predicate.h"

typedef struct jumble_form {
    const jumble_gauge *gauge;
    int64_t times;
    int64_t each;
    const jumble_monitor *monitor;
    const jumble_gauge *plus; /* NULL, or a class whose members add 1 each to the heights */
} jumble_form;

/* A window's sum is a difference of heights from this length on. A shorter one can lie strictly
 * inside a word. */
uint64_t jumble_form_first_length(const jumble_form *form);

/* The most that a height changes from one offset to the next. */
double jumble_form_stride(const jumble_form *form);

/* Whether the heights of an area are exact, and fit 62 bits and a sign. */
bool jumble_form_serves(const jumble_form *form, jumble_area area);

/* Makes the form whose sum is at least `*least` just where one side of a condition holds. Returns
 * false if the condition has no such side, or its numbers are too large. It keeps the monitor. */
bool jumble_form_of_limit(jumble_form *form, const jumble_condition *condition, bool is_most,
                          int64_t *least);

/* Offsets as starts or as ends, in a stretch whose first start has the height 0. No end is nearer
 * to that than jumble_form_first_length. */
typedef struct jumble_path {
    const jumble_form *form;
    uint64_t origin;
    bool is_of_ends;
} jumble_path;

int64_t jumble_path_height(jumble_path path, uint64_t offset);
/* Gives the heights of `count` offsets, at least one. It writes whole multiples of 64. */
void jumble_path_heights(jumble_path path, uint64_t first, uint64_t count, int64_t *heights);

/* The sums of the windows of any one length at `count` starts in a row, from 1 to 64. */
void jumble_form_sums(const jumble_form *form, uint64_t first, unsigned count, uint64_t length,
                      int64_t sums[64]);

#endif
