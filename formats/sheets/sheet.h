/* The lines of a table, from a text file or from the sheets of a workbook. A row of a sheet comes
 * as the line that it would be in tab-separated text, so every reader of tables takes both. */
#ifndef JUMBLE_FORMATS_SHEETS_SHEET_H
#define JUMBLE_FORMATS_SHEETS_SHEET_H

#include "formats/input/lines.h"
#include "formats/sheets/cells.h"
#include "formats/sheets/workbook.h"

/* All zeros is a closed one. */
struct sheet {
    const char *name; /* for messages: the file's, and in a workbook the sheet's too */
    bool is_workbook;
    bool has_tabs;     /* it is a sheet with several columns, so no other separator is possible */
    struct span start; /* a megabyte or so, with LF line ends; lasts until a line is read */

    struct byte_input *bytes;
    struct line_input *lines;
    bool owns_input;
    jumble_buffer line;
    struct line ahead; /* the start of the next line of a text, once it has been read */
    bool has_ahead;

    struct workbook book;
    bool *is_chosen; /* [book.sheet_count] */
    size_t next_sheet;
    size_t next_cell;
    size_t end_cell;
    size_t turns;
    uint64_t written; /* bytes of rows */
    bool warned_of_hidden;
    jumble_buffer rendered; /* holds `start` */
    char title[JUMBLE_MESSAGE_SIZE];
};

/* Each of these leaves a sheet that must be closed, also on failure. The first two read what stays
 * the caller's. After the last two, a workbook's sheets must be chosen. */
void sheet_on_text(struct sheet *sheet, struct byte_input *bytes, struct line_input *lines);
jumble_status sheet_on_workbook(struct sheet *sheet, struct byte_input *bytes, jumble_error *error);
jumble_status sheet_open(struct sheet *sheet, const char *path, const jumble_read_options *options,
                         jumble_error *error);
void sheet_close(struct sheet *sheet);

/* Goes to the start of one of a workbook's sheets. */
jumble_status sheet_turn_to(struct sheet *sheet, size_t index, jumble_error *error);
/* Goes to the next of those that were chosen. A text is one sheet. Call it before reading. */
jumble_status sheet_turn(struct sheet *sheet, bool *found, jumble_error *error);
/* Gives a whole line. The empty rows of a workbook are left out. */
jumble_status sheet_next_line(struct sheet *sheet, struct line *line, jumble_error *error);

/* Fails if so many bytes are more than a table may hold in memory. */
jumble_status sheet_check_held(const struct sheet *sheet, uint64_t size, uint64_t line,
                               jumble_error *error);

struct place {
    char text[512];
};

/* Names a cell for a message: "FILE, line 4, column 3", or "FILE, sheet 'A', cell C4". Columns
 * count from 0. */
struct place sheet_place(const struct sheet *sheet, uint64_t line, size_t column);

#endif
