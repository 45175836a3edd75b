/* Questions whose answer is a table: what `jumble` asks, and what it prints.
 *
 * An inquiry is a command with its options, by the names that `jumble` gives them. libjumble
 * answers it in process (jumble_cursor.h), libjumble-client sends it to a daemon, and
 * libjumble-formats writes the rows (jumble_writer.h). jumble.proto lists each command's options
 * and columns. */
#ifndef JUMBLE_INQUIRY_H
#define JUMBLE_INQUIRY_H

#include "jumble_types.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct jumble_inquiry jumble_inquiry;

/* `command` is find, exists, count, profile, track, top, screen, get, segments or islands. The
 * caller frees the inquiry. It copies all the texts that it is given. */
JUMBLE_MUST_CHECK jumble_status jumble_inquiry_new(const char *command, jumble_inquiry **inquiry,
                                                   jumble_error *error);
/* Whether its command has this option. A `-` in a name is the same as `_`. */
bool jumble_inquiry_takes(const jumble_inquiry *inquiry, const char *option);
/* Sets an option, such as "window" to "1kb", or adds to one that is a list, such as "region". The
 * value of a switch is "", "1" or "true", or else "0" or "false". */
JUMBLE_MUST_CHECK jumble_status jumble_inquiry_set(jumble_inquiry *inquiry, const char *option,
                                                   const char *value, jumble_error *error);
/* Adds a query, or a rule of screen. If `label` is NULL, its rows are labelled with its text. */
JUMBLE_MUST_CHECK jumble_status jumble_inquiry_add_query(jumble_inquiry *inquiry, const char *text,
                                                         const char *label, jumble_error *error);
/* Adds a region as BED gives it: from 0, and without `end`. `name` may be NULL. */
JUMBLE_MUST_CHECK jumble_status jumble_inquiry_add_region(jumble_inquiry *inquiry,
                                                          const char *record, uint64_t start,
                                                          uint64_t end, const char *name,
                                                          jumble_error *error);
/* Asks only about the regions that are added, even if there are none. */
void jumble_inquiry_use_regions(jumble_inquiry *inquiry);
/* Finds the faults that need no dataset to be seen. Asking finds them too. */
JUMBLE_MUST_CHECK jumble_status jumble_inquiry_check(const jumble_inquiry *inquiry,
                                                     jumble_error *error);
/* Accepts NULL. */
void jumble_inquiry_free(jumble_inquiry *inquiry);

/* ---- Answers ---- */

typedef enum jumble_column_type {
    JUMBLE_COLUMN_WHOLE = 0,
    JUMBLE_COLUMN_START = 1,  /* a position, from 0 */
    JUMBLE_COLUMN_END = 2,    /* the position after the last */
    JUMBLE_COLUMN_FLAG = 3,   /* 0 or 1 */
    JUMBLE_COLUMN_NUMBER = 4, /* NaN where there is no value */
    JUMBLE_COLUMN_TEXT = 5    /* any bytes */
} jumble_column_type;

#define JUMBLE_NOWHERE UINT64_MAX /* a start or an end that has no value */

typedef struct jumble_column {
    const char *name;
    jumble_column_type type;
    const uint64_t *wholes; /* one per row, for the first four types */
    const double *numbers;  /* one per row */
    /* Rows may share a text. Read them with jumble_column_text. */
    const char *characters; /* the texts, end to end */
    const uint64_t *ends;   /* [text_count] */
    size_t text_count;
    const uint32_t *picks; /* each row's text; NULL if all have the first, or each has its own */
} jumble_column;

/* A row's text, which does not end in a NUL. */
const char *jumble_column_text(const jumble_column *column, size_t row, size_t *size);

/* The next rows of an answer. Every answer has at least one such batch, and each has all the
 * columns, even if it has no rows. */
typedef struct jumble_rows {
    size_t count;
    const jumble_column *columns;
    size_t column_count;
    const char *const *warnings; /* printable lines for the user, of what the rows do not show */
    size_t warning_count;
    const jumble_explanation *explanations; /* with "explain": those of the next queries */
    size_t explanation_count;
    double done; /* about how much of the answer has come, from 0 to 1 */
} jumble_rows;

/* The first column of this name, or NULL. */
const jumble_column *jumble_rows_column(const jumble_rows *rows, const char *name);

#ifdef __cplusplus
}
#endif
#endif
