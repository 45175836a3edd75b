/* The lines of a text file, however it was saved: with LF, CRLF or CR, with a byte-order mark, in
 * UTF-16 or UTF-32, or with a last NUL or Ctrl-Z. */
#ifndef JUMBLE_FORMATS_INPUT_LINES_H
#define JUMBLE_FORMATS_INPUT_LINES_H

#include "formats/input/bytes.h"

#define LINE_LOOKAHEAD 512

struct line_input;

/* A line without its end. One of more than a megabyte comes in several fragments. */
struct line {
    const char *text; /* NULL at the end of the file; lasts until the next line is read */
    size_t size;
    uint64_t number; /* from 1 */
    bool continues;  /* it is not the line's first fragment */
};

/* Close the input also on failure. */
jumble_status line_input_open(const char *path, const jumble_read_options *options,
                              struct line_input **out, jumble_error *error);
/* The same for bytes that are open and unread. They stay the caller's, and must outlive it. */
jumble_status line_input_open_on(struct byte_input *bytes, struct line_input **out,
                                 jumble_error *error);
/* Text that is yet unread, with LF line ends: a megabyte or so before the first line is read, and
 * at least LINE_LOOKAHEAD bytes after a line that came whole. */
const char *line_input_peek(const struct line_input *input, size_t *size);
jumble_status line_input_next(struct line_input *input, struct line *line, jumble_error *error);
/* See byte_input_blame_damage. */
void line_input_blame_damage(struct line_input *input, jumble_error *error);
uint64_t line_input_position(const struct line_input *input);
void line_input_close(struct line_input *input);

#endif
