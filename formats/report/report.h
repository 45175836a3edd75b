/* The HTML report of a screen: one file, without scripts or links. It is made from the answer to
 * one inquiry that has "curves", and holds a few megabytes at most. */
#ifndef FORMATS_REPORT_REPORT_H
#define FORMATS_REPORT_REPORT_H

#include "jumble_writer.h"

struct report;

/* The caller frees the report, also on failure. */
jumble_status report_new(struct report **report, jumble_error *error);
jumble_status report_add(struct report *report, const jumble_rows *rows, jumble_error *error);
/* After the last rows. `title` names what was screened, and may hold any bytes. */
jumble_status report_write(struct report *report, const char *title, const jumble_output *output,
                           jumble_error *error);
/* Accepts NULL. */
void report_free(struct report *report);

#endif
