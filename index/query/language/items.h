/* Cutting a query's text, at its commas and at the dots of a range. */
#ifndef JUMBLE_QUERY_LANGUAGE_ITEMS_H
#define JUMBLE_QUERY_LANGUAGE_ITEMS_H

#include <string.h>

#include "base/span.h"

/* Only of spaces: any other character may be a symbol. */
static inline struct span trimmed(const char *from, const char *to)
{
    while (from < to && *from == ' ')
        from++;
    while (from < to && to[-1] == ' ')
        to--;
    return (struct span){from, (size_t)(to - from)};
}

/* Takes the text up to the next comma. After the last, `*rest` is NULL. */
static inline struct span next_item(const char **rest)
{
    const char *end = strchrnul(*rest, ',');
    struct span item = trimmed(*rest, end);
    *rest = *end ? end + 1 : NULL;
    return item;
}

/* Whether it is a range. If not, it is both of the ends. */
static inline bool split_range(struct span span, struct span ends[2])
{
    const char *dots = memmem(span.text, span.size, "..", 2);
    ends[0] = dots ? trimmed(span.text, dots) : span;
    ends[1] = dots ? trimmed(dots + 2, span.text + span.size) : span;
    return dots != NULL;
}

#endif
