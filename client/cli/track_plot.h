/* The SVG of track --plot: a panel per measure, along the sequence. */
#ifndef CLIENT_CLI_TRACK_PLOT_H
#define CLIENT_CLI_TRACK_PLOT_H

#include "base/error.h"
#include "jumble_inquiry.h"

struct track_plot;

/* Checks that the path can be written; only track_plot_finish changes it. The path and the inquiry
 * must outlive the plot. Free it also on failure. */
jumble_status track_plot_open(const char *path, const jumble_inquiry *inquiry,
                              struct track_plot **out, jumble_error *error);
/* Takes the next rows, in constant space. */
jumble_status track_plot_add(void *plot, const jumble_rows *rows, jumble_error *error);
/* Writes the file. `title` names the data, and may hold any bytes. */
jumble_status track_plot_finish(struct track_plot *plot, const char *title, jumble_error *error);
void track_plot_free(struct track_plot *plot); /* accepts NULL */

#endif
