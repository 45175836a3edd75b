/* The two parts of a workbook that hold text: a sheet's cells, and the strings that they share. */
#ifndef JUMBLE_FORMATS_SHEETS_WORKSHEET_H
#define JUMBLE_FORMATS_SHEETS_WORKSHEET_H

#include "formats/sheets/workbook.h"
#include "formats/sheets/xml.h"

/* For each part, set the first two and zero the rest. */
struct cell_reader {
    struct workbook *book;
    bool is_shared;
    struct stored_cell cell; /* the open one, or else the latest */
    uint32_t next_column;
    bool in_cell;
    bool in_reading_aid; /* the pronunciation that Japanese text carries */
    bool has_formula;
    bool has_value;
};

jumble_status cell_reader_open(struct cell_reader *reader, struct xml *xml, const char *name,
                               const char **attributes);
jumble_status cell_reader_close(struct cell_reader *reader, struct xml *xml, const char *name);

#endif
