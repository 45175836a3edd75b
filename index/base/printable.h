/* Keeping users' text harmless in messages, logs, table cells and protobuf strings.
 * Printable means valid UTF-8 without C0 or C1 control characters. */
#ifndef JUMBLE_BASE_PRINTABLE_H
#define JUMBLE_BASE_PRINTABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define JUMBLE_BYTE_ORDER_MARK "\xef\xbb\xbf"

/* How many bytes at the start of `text` are the mark that some editors put there. */
static inline size_t jumble_mark_size(const char *text)
{
    size_t size = strlen(JUMBLE_BYTE_ORDER_MARK);
    return strncmp(text, JUMBLE_BYTE_ORDER_MARK, size) == 0 ? size : 0;
}

bool jumble_is_printable(const char *text);
/* Whether a text starts with a character of three bytes that breaks the line, or reverses what
 * follows, though it is printable. Names may hold one, so it is escaped wherever it is shown. */
bool jumble_is_layout_control(const char *text, size_t size);
/* The bytes of the first character if it is printable and none of those, else 0. */
size_t jumble_harmless_size(const char *text, size_t size);

/* Copies up to `size` bytes of `text`, or up to a NUL if `size` is SIZE_MAX, with each offending
 * byte written as \xNN. What does not fit is dropped. The copy ends in a NUL. */
void jumble_printable_copy(char *out, size_t capacity, const char *text, size_t size);

typedef struct jumble_character_name {
    char text[16];
} jumble_character_name;

/* Names a character for a message: 'x', or byte 0x00. */
jumble_character_name jumble_name_character(uint8_t character);

#endif
