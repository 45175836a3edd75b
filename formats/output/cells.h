/* One cell as text. Each function writes at `out`, and returns where it ended. */
#ifndef FORMATS_OUTPUT_CELLS_H
#define FORMATS_OUTPUT_CELLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CELL_NUMBER_ROOM 48
/* The most that a text of `size` bytes takes. */
#define CELL_TEXT_ROOM(size) (6 * (size) + 4)

enum cell_style {
    CELL_PLAIN,
    CELL_TSV,
    CELL_CSV,
    CELL_JSON
};

char *cell_whole(char *out, uint64_t whole);
/* With up to six decimals, and none that are zeros at the end. */
char *cell_number(char *out, double number, enum cell_style style);
char *cell_missing(char *out, enum cell_style style);
char *cell_text(char *out, const char *text, size_t size, enum cell_style style);

/* Whether no character needs an escape or quotes. */
bool cells_are_simple(const char *text, size_t size, enum cell_style style);
/* cell_text for such a text. It takes at most 2 bytes more. */
char *cell_simple_text(char *out, const char *text, size_t size, enum cell_style style);

#endif
