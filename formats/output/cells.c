#include "output/cells.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/printable.h"

#define MILLION 1000000

/* The digits of a number below 10^8 as eight bytes, the first in the lowest. */
static uint64_t eight_digits(uint64_t number)
{
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t high = fours * 10486 >> 20 & 0x0000007f0000007f;
    uint64_t twos = high | (fours - 100 * high) << 16;
    high = twos * 103 >> 10 & 0x000f000f000f000f;
    return high | (twos - 10 * high) << 8;
}

/* It writes eight bytes, of which `count` matter. */
static char *put_digits(char *out, uint64_t digits, unsigned count)
{
    digits += 0x3030303030303030;
    memcpy(out, &digits, sizeof digits);
    return out + count;
}

char *cell_whole(char *out, uint64_t whole)
{
    if (whole >= 100000000)
        return put_digits(cell_whole(out, whole / 100000000), eight_digits(whole % 100000000), 8);
    uint64_t digits = eight_digits(whole);
    unsigned zeros = whole ? (unsigned)__builtin_ctzll(digits) / 8 : 7;
    return put_digits(out, digits >> 8 * zeros, 8 - zeros);
}

char *cell_missing(char *out, enum cell_style style)
{
    return stpcpy(out, style == CELL_JSON ? "null" : ".");
}

/* Scaling rounds too, so a number that is nearly halfway is left to printf. */
static bool scale(double size, uint64_t *millionths)
{
    double scaled = size * MILLION;
    if (scaled >= 0x1p40)
        return false;
    *millionths = (uint64_t)(scaled + 0.5);
    return fabs(fabs(scaled - (double)*millionths) - 0.5) > 0x1p-10;
}

char *cell_number(char *out, double number, enum cell_style style)
{
    uint64_t millionths;
    if (!(fabs(number) < 1e38))
        return cell_missing(out, style);
    if (number >= 0 && number < 0x1p53 && number == (double)(int64_t)number)
        return cell_whole(out, (uint64_t)number);
    if (!scale(fabs(number), &millionths)) {
        char *end = out + snprintf(out, CELL_NUMBER_ROOM, "%.6f", number);
        end[-7] = '.'; /* whatever the locale */
        while (end[-1] == '0')
            end--;
        end -= end[-1] == '.';
        return end == out + 2 && memcmp(out, "-0", 2) == 0 ? cell_whole(out, 0) : end;
    }
    if (number < 0 && millionths > 0)
        *out++ = '-';
    out = cell_whole(out, millionths / MILLION);
    uint64_t decimals = eight_digits(millionths % MILLION) >> 16;
    if (decimals == 0)
        return out;
    *out++ = '.';
    return put_digits(out, decimals, 8 - (unsigned)__builtin_clzll(decimals) / 8);
}

bool cells_are_simple(const char *text, size_t size, enum cell_style style)
{
    uint8_t comma = style == CELL_CSV ? ',' : '"';
    uint8_t special = 0;
    for (size_t i = 0; i < size; i++) {
        uint8_t own = (uint8_t)text[i];
        special |= (uint8_t)(((uint8_t)(own - ' ') > '~' - ' ') | (own == '"') | (own == comma) |
                             (own == '\\'));
    }
    return !special;
}

/* A sign on its own, as a strand is, starts none. */
static bool starts_formula(const char *text, size_t size, enum cell_style style)
{
    size_t at = 0;
    while (at < size && text[at] == ' ')
        at++;
    return (style == CELL_TSV || style == CELL_CSV) && at < size &&
           (text[at] == '=' || text[at] == '@' ||
            (size > 1 && (text[at] == '+' || text[at] == '-')));
}

char *cell_simple_text(char *out, const char *text, size_t size, enum cell_style style)
{
    if (style == CELL_JSON)
        *out++ = '"';
    else if (starts_formula(text, size, style))
        *out++ = '\'';
    out = mempcpy(out, text, size);
    if (style == CELL_JSON)
        *out++ = '"';
    return out;
}

/* JSON keeps a control character, as an escape of its own. */
static char *put_escape(char *out, const char **text, const char *end, enum cell_style style)
{
    const uint8_t *at = (const uint8_t *)*text;
    bool is_layout = jumble_is_layout_control(*text, (size_t)(end - *text));
    *text += style == CELL_JSON && is_layout ? 3 : 1;
    if (style != CELL_JSON || (!is_layout && *at >= 0x80))
        return out + sprintf(out, style == CELL_JSON ? "\\\\x%02x" : "\\x%02x", *at);
    return out + sprintf(out, "\\u%04x",
                         is_layout ? 0x2000 | (at[1] & 0x3fU) << 6 | (at[2] & 0x3fU) : *at);
}

char *cell_text(char *out, const char *text, size_t size, enum cell_style style)
{
    bool is_quoted = style == CELL_JSON || (style != CELL_PLAIN && memchr(text, '"', size)) ||
                     (style == CELL_CSV && memchr(text, ',', size));
    if (is_quoted)
        *out++ = '"';
    if (starts_formula(text, size, style))
        *out++ = '\'';
    for (const char *end = text + size; text < end;) {
        size_t harmless = jumble_harmless_size(text, (size_t)(end - text));
        if (!harmless) {
            out = put_escape(out, &text, end, style);
            continue;
        }
        if (is_quoted && (*text == '"' || (*text == '\\' && style == CELL_JSON)))
            *out++ = style == CELL_JSON ? '\\' : '"';
        out = mempcpy(out, text, harmless);
        text += harmless;
    }
    if (is_quoted)
        *out++ = '"';
    return out;
}
