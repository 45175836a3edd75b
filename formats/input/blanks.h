/* White space, with the kinds that come along when text is pasted from a web page or Word. */
#ifndef JUMBLE_FORMATS_INPUT_BLANKS_H
#define JUMBLE_FORMATS_INPUT_BLANKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline bool is_blank(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

/* The size of the blank that starts `text`, or 0. `size` is not 0. */
static inline size_t blank_size(const char *text, size_t size)
{
    const uint8_t *at = (const uint8_t *)text;
    if (at[0] < 0x80)
        return is_blank(*text);
    if (size >= 2 && at[0] == 0xc2 && at[1] == 0xa0)
        return 2; /* no-break space */
    if (size < 3)
        return 0;
    uint32_t bytes = (uint32_t)at[0] << 16 | (uint32_t)at[1] << 8 | at[2];
    bool blank = (bytes >= 0xe28080 && bytes <= 0xe2808b) || /* en quad to zero-width space */
                 bytes == 0xe280af ||                        /* narrow no-break space */
                 bytes == 0xe38080 ||                        /* ideographic space */
                 bytes == 0xefbbbf;                          /* byte-order mark */
    return blank ? 3 : 0;
}

/* How many bytes of blanks start `text`. */
static inline size_t leading_blanks(const char *text, size_t size)
{
    size_t at = 0;
    for (size_t step; at < size && (step = blank_size(text + at, size - at)) > 0;)
        at += step;
    return at;
}

/* How many bytes of blanks end `text`. */
static inline size_t trailing_blanks(const char *text, size_t size)
{
    size_t end = size;
    while (end > 0) {
        size_t start = end - 1;
        while (start > 0 && end - start < 3 && ((uint8_t)text[start] & 0xc0) == 0x80)
            start--;
        if (blank_size(text + start, end - start) != end - start)
            break;
        end = start;
    }
    return size - end;
}

static inline bool is_visible(char character)
{
    return character > ' ' && character < 0x7f;
}

/* How many bytes of visible ASCII start `text`. Nearly every byte of a file passes through here,
 * so it tests eight at a time. */
static inline size_t leading_visible(const char *text, size_t size)
{
    const uint64_t ones = 0x0101010101010101;
    size_t at = 0;
    for (uint64_t word; at + sizeof word <= size; at += sizeof word) {
        __builtin_memcpy(&word, text + at, sizeof word);
        if (((word - '!' * ones) | (word + ones) | word) & 0x80 * ones)
            break;
    }
    while (at < size && is_visible(text[at]))
        at++;
    return at;
}

/* The size of the word that starts `text`. */
static inline size_t word_size(const char *text, size_t size)
{
    size_t at = leading_visible(text, size);
    while (at < size && blank_size(text + at, size - at) == 0)
        at++;
    return at;
}

/* Copies a text without its blanks, and returns the size of the copy. */
static inline size_t copy_words(const char *text, size_t size, char *out)
{
    size_t kept = 0;
    for (size_t at = 0; at < size; at += leading_blanks(text + at, size - at)) {
        size_t word = word_size(text + at, size - at);
        __builtin_memcpy(out + kept, text + at, word);
        kept += word;
        at += word;
    }
    return kept;
}

#endif
