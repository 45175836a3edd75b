/* The columns that an inquiry names in "show" or "measures": measures, and seq, description, file,
 * region, mods and topology. */
#ifndef JUMBLE_QUERY_ROWS_SHOWN_H
#define JUMBLE_QUERY_ROWS_SHOWN_H

#include "query/measure/meter.h"
#include "query/rows/cursor.h"

typedef struct jumble_shown_column {
    enum {
        JUMBLE_SHOW_SEQ,
        JUMBLE_SHOW_DESCRIPTION,
        JUMBLE_SHOW_FILE,
        JUMBLE_SHOW_REGION,
        JUMBLE_SHOW_MODS,
        JUMBLE_SHOW_TOPOLOGY,
        JUMBLE_SHOW_MEASURE
    } kind;
    jumble_measure measure;
    double total; /* so far, if the values are cumulative */
} jumble_shown_column;

/* All zeros may be freed. */
typedef struct jumble_shown {
    jumble_cursor *cursor;
    jumble_shown_column *columns;
    size_t count;
    size_t measure_count;
    jumble_meter meter;
    size_t region; /* the rows' own, or SIZE_MAX if those around each row are to be named */
    /* That of the next row, or SIZE_MAX. Its mass says which variable shifts the row has. */
    size_t query;
    const struct jumble_chemistry *chemistry; /* NULL unless there are such shifts */
    uint64_t *sorted; /* per region: record, start, number, and the greatest end so far */
    jumble_buffer names;
} jumble_shown;

/* Adds the columns to the cursor's, but for one named `except`, which may be NULL. */
jumble_status jumble_shown_open(jumble_shown *shown, jumble_cursor *cursor, const char *except,
                                jumble_error *error);
/* Puts their cells. The regions are one, or a pool that only measures and file can describe. */
jumble_status jumble_shown_put(jumble_shown *shown, const jumble_region *regions, size_t count,
                               bool reverse, jumble_error *error);
void jumble_shown_free(jumble_shown *shown);

#endif
