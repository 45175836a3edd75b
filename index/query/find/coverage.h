/* Merging: a bit per offset says whether any match holds it, and regions are read off in order. So
 * matches may come in any order, and an area that matches throughout is one stroke. */
#ifndef JUMBLE_QUERY_FIND_COVERAGE_H
#define JUMBLE_QUERY_FIND_COVERAGE_H

#include "query/search/sink.h"

/* All zeros may be freed. */
typedef struct jumble_coverage {
    const jumble_text *text;
    uint64_t *words;
    uint64_t *touched;  /* a bit per 64 words: a clear one means that they are all 0 */
    uint64_t stroke[2]; /* covered offsets that are not yet in the words; it grows while it can */
    uint64_t cursor;    /* regions before it have been read */
    size_t run;
} jumble_coverage;

JUMBLE_MUST_CHECK bool jumble_coverage_init(jumble_coverage *coverage, const jumble_text *text);
void jumble_coverage_clear(jumble_coverage *coverage);
jumble_window_sink jumble_coverage_sink(jumble_coverage *coverage);
/* Adds the next regions to a page. No match may be added after the first. */
void jumble_coverage_fill(jumble_coverage *coverage, jumble_page *page);
void jumble_coverage_free(jumble_coverage *coverage);

#endif
