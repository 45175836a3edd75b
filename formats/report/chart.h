/* The plot of one measure along one design, as SVG inside a page that has CHART_STYLE. */
#ifndef FORMATS_REPORT_CHART_H
#define FORMATS_REPORT_CHART_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define CHART_MOST_STRETCHES 256 /* of each kind */

#define CHART_STYLE                                                                                \
    "svg{display:block;width:100%;height:auto;font-size:12px;fill:#5b6470}\n"                      \
    "svg .g{stroke:#e4e7eb;fill:none}\n"                                                           \
    "svg .a{stroke:#9aa2ad;fill:none}\n"                                                           \
    "svg .c{fill:#2b5f9e;fill-opacity:.35;stroke:#2b5f9e;stroke-width:1.2;"                        \
    "stroke-linejoin:round}\n"                                                                     \
    "svg .o{fill:#d6453d;fill-opacity:.16}\n"                                                      \
    "svg .l{stroke:#b3261e;stroke-dasharray:5 4;stroke-width:1.2}\n"                               \
    "svg .t{fill:#b3261e}\n"

struct chart_stretch {
    uint64_t start;
    uint64_t end;
    double low; /* the values of a point */
    double high;
};

struct chart {
    uint64_t start; /* of the design */
    uint64_t end;
    double limits[2]; /* NaN for none */
    bool is_percentage;
    bool has_bars;
    struct chart_stretch points[CHART_MOST_STRETCHES]; /* in order */
    size_t point_count;
    struct chart_stretch offences[CHART_MOST_STRETCHES];
    size_t offence_count;
};

/* It needs a point, and a design that is not empty. */
void chart_draw(const struct chart *chart, FILE *page);

#endif
