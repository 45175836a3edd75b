/* The SVG of profile --plot: a class's least and greatest share, or a sum's value per symbol,
 * against window length. */
#ifndef CLIENT_CLI_PLOT_H
#define CLIENT_CLI_PLOT_H

#include "base/error.h"

struct plot;

enum plot_subject {
    PLOT_CLASS,
    PLOT_SUM, /* divided by the length */
    PLOT_MEAN
};

/* Checks that the path can be written; only plot_finish changes it. The path must outlive the plot.
 * Free the plot also on failure. */
jumble_status plot_open(const char *path, struct plot **out, jumble_error *error);
/* Takes a row of the profile, per symbol, in constant time and space. Lengths must rise. */
void plot_add(struct plot *plot, uint64_t length, double least, double greatest);
/* Writes the file. `title` names the data, and both texts may hold any bytes. `mean_share` is from
 * 0 to 1; any other value, such as NAN, draws no mean. */
jumble_status plot_finish(struct plot *plot, const char *title, const char *class_name,
                          enum plot_subject subject, double mean_share, jumble_error *error);
/* `plot` may be NULL. */
void plot_free(struct plot *plot);

#endif
