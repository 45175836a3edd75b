/* Pieces of a query's text. */
#ifndef CLIENT_QUERIES_SLICE_H
#define CLIENT_QUERIES_SLICE_H

#include <string.h>
#include <strings.h>

#include "base/memory.h"

struct slice {
    const char *text;
    size_t size;
};

#define SHOW(slice) (int)JUMBLE_MIN((slice).size, 60), (slice).text /* for %.*s */

static inline struct slice trimmed(const char *from, const char *to)
{
    while (from < to && *from == ' ')
        from++;
    while (from < to && to[-1] == ' ')
        to--;
    return (struct slice){from, (size_t)(to - from)};
}

/* Takes the text up to the next comma. After the last, `*rest` is NULL. */
static inline struct slice next_item(const char **rest)
{
    const char *end = strchrnul(*rest, ',');
    struct slice item = trimmed(*rest, end);
    *rest = *end ? end + 1 : NULL;
    return item;
}

static inline bool is_word(struct slice slice, const char *word)
{
    return slice.size == strlen(word) && strncasecmp(slice.text, word, slice.size) == 0;
}

/* Whether it is a range. If not, it is both of the ends. */
static inline bool split_range(struct slice slice, struct slice ends[2])
{
    const char *dots = memmem(slice.text, slice.size, "..", 2);
    ends[0] = dots ? trimmed(slice.text, dots) : slice;
    ends[1] = dots ? trimmed(dots + 2, slice.text + slice.size) : slice;
    return dots != NULL;
}

#endif
