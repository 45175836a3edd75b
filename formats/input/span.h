/* Trimming the text of a file. */
#ifndef JUMBLE_FORMATS_INPUT_SPAN_H
#define JUMBLE_FORMATS_INPUT_SPAN_H

#include "base/span.h"
#include "formats/input/blanks.h"

#define NO_BREAK_SPACE "\xc2\xa0"

/* Without white space at either end, no-break spaces included. */
static inline struct span span_trimmed(struct span span)
{
    const char *from = span.text;
    const char *to = from + span.size;
    while (from < to) {
        if (is_blank(*from))
            from++;
        else if (is_blank(to[-1]))
            to--;
        else if (to - from >= 2 && memcmp(from, NO_BREAK_SPACE, 2) == 0)
            from += 2;
        else if (to - from >= 2 && memcmp(to - 2, NO_BREAK_SPACE, 2) == 0)
            to -= 2;
        else
            break;
    }
    return (struct span){from, (size_t)(to - from)};
}

#endif
