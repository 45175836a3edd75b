#include "base/printable.h"

#include <stdio.h>
#include <string.h>

/* The size of the printable character that starts here, or 0. */
static size_t printable_size(const uint8_t *at, size_t available)
{
    if (at[0] < 0x80)
        return at[0] >= 0x20 && at[0] != 0x7f;
    size_t size = at[0] >= 0xf0 ? 4 : at[0] >= 0xe0 ? 3 : 2;
    if (at[0] < 0xc2 || at[0] > 0xf4 || size > available)
        return 0;
    uint32_t point = at[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (at[i] & 0x3fU);
    }
    static const uint32_t least[] = {0, 0, 0xa0, 0x800, 0x10000};
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point >= least[size] && point <= 0x10ffff && !surrogate ? size : 0;
}

bool jumble_is_layout_control(const char *text, size_t size)
{
    const uint8_t *at = (const uint8_t *)text;
    if (size < 3 || at[0] != 0xe2 || (at[1] & 0xc0) != 0x80 || (at[2] & 0xc0) != 0x80)
        return false;
    unsigned point = 0x2000 | (at[1] & 0x3fU) << 6 | (at[2] & 0x3fU);
    return point == 0x200e || point == 0x200f || (point >= 0x2028 && point <= 0x202e) ||
           (point >= 0x2066 && point <= 0x2069);
}

size_t jumble_harmless_size(const char *text, size_t size)
{
    return jumble_is_layout_control(text, size) ? 0 : printable_size((const uint8_t *)text, size);
}

bool jumble_is_printable(const char *text)
{
    size_t size = strlen(text);
    for (size_t at = 0; at < size;) {
        size_t step = printable_size((const uint8_t *)text + at, size - at);
        if (!step)
            return false;
        at += step;
    }
    return true;
}

void jumble_printable_copy(char *out, size_t capacity, const char *text, size_t size)
{
    if (size == SIZE_MAX)
        size = strlen(text);
    size_t used = 0;
    for (size_t at = 0; at < size;) {
        size_t step = jumble_harmless_size(text + at, size - at);
        size_t needed = step ? step : 4;
        if (used + needed >= capacity)
            break;
        if (step)
            memcpy(out + used, text + at, step);
        else
            snprintf(out + used, 5, "\\x%02x", (uint8_t)text[at]);
        used += needed;
        at += step ? step : 1;
    }
    out[used] = '\0';
}

jumble_character_name jumble_name_character(uint8_t character)
{
    jumble_character_name name;
    if (character >= ' ' && character < 0x7f)
        snprintf(name.text, sizeof name.text, "'%c'", character);
    else
        snprintf(name.text, sizeof name.text, "byte 0x%02x", character);
    return name;
}
