#include "formats/sequences/positions.h"

#include <string.h>

#include "formats/input/blanks.h"

#define MAX_DIGITS 18
#define BLOCK 10 /* letters, as databases print them */
#define NEAR 20  /* a ruler has a number every ten or twenty positions */

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* The size of the number that starts a text, which may be written 1,201, or 0. */
static size_t number_size(const char *text, size_t size, uint64_t *number)
{
    size_t at = 0;
    *number = 0;
    for (size = JUMBLE_MIN(size, MAX_DIGITS); at < size && is_digit(text[at]);) {
        *number = *number * 10 + (uint64_t)(text[at++] - '0');
        at += at + 3 < size && text[at] == ',' && is_digit(text[at + 1]) &&
              is_digit(text[at + 2]) && is_digit(text[at + 3]);
    }
    return at;
}

size_t position_before(struct span line, uint64_t *position)
{
    size_t size = number_size(line.text, line.size, position);
    if (size == 0 || size == line.size)
        return 0;
    size += line.text[size] == ':' || line.text[size] == '.' || line.text[size] == ')';
    size_t end = size + leading_blanks(line.text + size, line.size - size);
    if (end == size || end == line.size)
        return 0;
    /* The 5 of 5'-ACGT is no digit of binary text. */
    return !is_digit(line.text[end]) ||
                   (line.text[end] == '5' && end + 1 < line.size && !is_digit(line.text[end + 1]) &&
                    !is_blank(line.text[end + 1]))
               ? end
               : 0;
}

size_t position_after(struct span line, uint64_t *position)
{
    size_t start = line.size;
    while (start > 0 && (is_digit(line.text[start - 1]) || line.text[start - 1] == ','))
        start--;
    size_t size = line.size - start;
    size_t blanks = size > 0 ? trailing_blanks(line.text, start) : 0;
    if (blanks == 0 || blanks == start || is_digit(line.text[start - blanks - 1]) ||
        number_size(line.text + start, size, position) != size)
        return 0;
    return size + blanks;
}

void positions_note(struct positions *positions, uint64_t position, uint64_t length)
{
    positions->disagree |= positions->has_shift && position - length != positions->shift;
    positions->numbered = positions->has_shift = true;
    positions->shift = position - length;
}

/* Whether a text starts with ten of the 64 codes that hold the letters, and a blank. */
static bool is_block(const char *text)
{
    const uint64_t ones = 0x0101010101010101;
    uint64_t front;
    uint64_t back;
    memcpy(&front, text, sizeof front);
    memcpy(&back, text + BLOCK - sizeof back, sizeof back);
    return text[BLOCK] == ' ' && (front & back & 0x40 * ones) == 0x40 * ones &&
           !((front | back) & 0x80 * ones);
}

size_t positions_copy_around(struct positions *positions, struct span line, uint64_t length,
                             char *out)
{
    size_t kept = 0;
    for (size_t at = 0; at < line.size; at += leading_blanks(line.text + at, line.size - at)) {
        for (; line.size - at > BLOCK + 1 && is_block(line.text + at);
             at += BLOCK + 1, kept += BLOCK)
            memcpy(out + kept, line.text + at, BLOCK);
        size_t size = word_size(line.text + at, line.size - at);
        uint64_t number;
        bool counts = is_digit(line.text[at]) && kept > 0 && !is_digit(out[kept - 1]) &&
                      number_size(line.text + at, size, &number) == size &&
                      (number - length - kept <= 1 ||
                       (positions->has_shift && number - length - kept == positions->shift));
        positions->numbered |= counts;
        memcpy(out + kept, line.text + at, size);
        kept += counts ? 0 : size;
        at += size;
    }
    return kept;
}

enum ruler ruler_of(struct span line, uint64_t length, bool *is_near)
{
    size_t numbers = 0;
    size_t ticks = 0;
    size_t lone = 0; /* dots and stars between blanks */
    size_t fillers = 0;
    *is_near = false;
    for (size_t at = 0, step; at < line.size; at += step) {
        const char *text = line.text + at;
        uint64_t number;
        if ((step = number_size(text, line.size - at, &number)) > 0) {
            numbers++;
            *is_near |= number <= length + NEAR && length <= number + NEAR;
        } else if (*text && strchr("|:+^=_", *text)) {
            ticks += step = 1;
        } else if (*text && strchr("-.*", *text)) {
            fillers += step = 1;
            lone += *text != '-' && (at == 0 || is_blank(text[-1])) &&
                    (at + 1 == line.size || is_blank(text[1]));
        } else if ((step = blank_size(text, line.size - at)) == 0) {
            return RULER_NONE;
        }
    }
    if (ticks + fillers == 0)
        return line.size >= 9 && memcmp(line.text, "123456789", 9) == 0 ? RULER_MARKS
                                                                        : RULER_NUMBERS;
    /* Gaps and stops alone are sequence, unless they are spaced out, or a star comes in every ten.
     */
    bool is_spaced = lone >= 2 && lone == fillers && line.size >= 3 * lone;
    bool is_starred = line.size >= 10 && memcmp(line.text, "....*....", 9) == 0;
    return (ticks > 0 && line.size > 1) || (numbers > 0 && fillers >= 3 * numbers) || is_spaced ||
                   is_starred
               ? RULER_MARKS
               : RULER_NONE;
}
