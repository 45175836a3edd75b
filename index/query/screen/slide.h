/* The measures that are neither linear nor a run, in a design's windows: ratios, words, lower case,
 * entropy and mass. Each length takes a pass.
 *
 * A window with degenerate letters gets bounds on its value that no reading passes. A skew reaches
 * them. Another measure need not, so where they leave a doubt, the readings are tried if they are
 * few. */
#ifndef JUMBLE_QUERY_SCREEN_SLIDE_H
#define JUMBLE_QUERY_SCREEN_SLIDE_H

#include "query/screen/offences.h"

/* A window without a value meets no limit, so it stands beyond all on the side that is looked at.
 */
#define JUMBLE_BEYOND_ALL (INT64_C(1) << 62)

typedef struct jumble_slide {
    jumble_design *design;
    const jumble_rule_term *term;
    jumble_window_set windows;
    jumble_side side;
    jumble_reading reading;
} jumble_slide;

/* The first window that lies furthest to the side. */
jumble_peak jumble_slide_peak(jumble_slide slide);
/* Whether any lies beyond the side's limit. Unless `marks` is NULL, it gets them. */
bool jumble_slide_breach(jumble_slide slide, jumble_offences *marks);

#endif
