/* A piece of text that lies in someone else's memory. */
#ifndef JUMBLE_BASE_SPAN_H
#define JUMBLE_BASE_SPAN_H

#include <string.h>
#include <strings.h>

#include "base/memory.h"

struct span {
    const char *text;
    size_t size;
};

#define SPAN_SHOWN(span) (int)JUMBLE_MIN((span).size, 60), (span).text /* for %.*s */

/* Letter case aside. */
static inline bool span_is(struct span span, const char *word)
{
    return span.size == strlen(word) && strncasecmp(span.text, word, span.size) == 0;
}

#endif
