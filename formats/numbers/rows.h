/* Files of integers: a row per line, whose numbers are separated by white space, commas or
 * semicolons. Empty rows and lines that start with # are skipped, and so is one line of names above
 * the numbers. */
#ifndef JUMBLE_FORMATS_NUMBERS_H
#define JUMBLE_FORMATS_NUMBERS_H

#include "formats/input/bytes.h"

/* All zeros is an empty one. */
struct numbers {
    const char *name; /* of the file, for messages */
    int64_t *values;  /* [count * width] row after row */
    size_t count;
    unsigned width;       /* that was asked for, else of the rows, else 0 */
    uint64_t header_line; /* 0 if there is none */

    struct stretch {
        size_t row;
        uint64_t line;
    } * stretches; /* of rows on consecutive lines */
    size_t stretch_count;
};

/* Every row has `width` numbers, or with 0 as many as the first. The path must outlive the numbers.
 * Free them also on failure. */
jumble_status numbers_read(const char *path, struct input_limits limits, unsigned width,
                           struct numbers *numbers, jumble_error *error);

/* Takes the rows from `first` on, which last only for the call. It may set `*enough`, which ends
 * the reading. */
typedef jumble_status numbers_taker(void *context, const struct numbers *numbers, size_t first,
                                    bool *enough);
/* Reads stdin, as plain text, and gives `take` the rows that have arrived each time before it waits
 * for more, or fails at a bad line. */
jumble_status numbers_follow(unsigned width, numbers_taker *take, void *context,
                             jumble_error *error);

/* The line of a row. Rows count from 0, and lines from 1. */
uint64_t numbers_line(const struct numbers *numbers, size_t row);
void numbers_free(struct numbers *numbers);

#endif
