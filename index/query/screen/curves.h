/* The rows of "curves": what a report shows. Their number is bounded, however many designs there
 * are. jumble.proto says what each kind of row holds. */
#ifndef JUMBLE_QUERY_SCREEN_CURVES_H
#define JUMBLE_QUERY_SCREEN_CURVES_H

#include "query/screen/judge.h"

#define JUMBLE_CURVE_POINTS 250 /* of a plot, which has at most as many offences */
#define JUMBLE_CURVE_ROWS (2 * JUMBLE_CURVE_POINTS + 8)

/* All zeros is a new one. Free `totals`. */
typedef struct jumble_curve_maker {
    uint64_t (*totals)[JUMBLE_VERDICTS]; /* per rule, and then of all */
    uint64_t listed[JUMBLE_VERDICTS];    /* rows so far, of designs and their findings */
    uint64_t plots;
    bool is_plotted; /* the design in hand */
} jumble_curve_maker;

jumble_status jumble_curves_open(jumble_curve_maker *curves, jumble_cursor *cursor,
                                 const jumble_sheet *sheet, jumble_error *error);
/* Counts the design in hand, whose verdicts are per rule and then of all. Returns whether it is
 * listed, and so needs its findings. */
bool jumble_curves_put_design(jumble_curve_maker *curves, jumble_judge *judge,
                              const jumble_sheet *sheet, const jumble_ruling *verdicts,
                              struct span name);
/* It puts at most JUMBLE_CURVE_ROWS. */
void jumble_curves_put_finding(const jumble_curve_maker *curves, jumble_judge *judge,
                               const jumble_sheet_row *row);
/* `rule` is a rule's number, or their count for the designs as a whole. */
void jumble_curves_put_totals(const jumble_curve_maker *curves, jumble_row_builder *rows,
                              const jumble_sheet *sheet, size_t rule);

#endif
