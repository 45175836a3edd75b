/* What the plots share. */
#ifndef FORMATS_OUTPUT_SVG_H
#define FORMATS_OUTPUT_SVG_H

#include <stdint.h>
#include <stdio.h>

#define SVG_INK "#222"
#define SVG_GRID "#e2e2e2"

/* Starts a file, with the font and the ink. */
void svg_begin(FILE *svg, int width, int height);
/* Writes a user's text for XML or HTML, also within an attribute, cut to about `room` narrow
 * letters. The viewer chooses the font, so widths are guesses. It may hold any bytes. */
void svg_text(FILE *svg, const char *text, double room);
void svg_line(FILE *svg, double x1, double y1, double x2, double y2, const char *style);
/* A whole number, with commas between its thousands. */
void svg_whole(FILE *svg, uint64_t whole);
/* The least of 1, 2, 5, 10, 20 and so on that cuts a range into at most eight steps. */
uint64_t svg_round_step(uint64_t range);

/* An axis of values, whose ends are multiples of a round step. */
struct svg_scale {
    double least;
    double greatest;
    double step;
};

/* One that takes in a range, which may be a single value, in about `steps` steps. */
struct svg_scale svg_scale_for(double least, double greatest, double steps);

#endif
