/* The queries that go out together, and room for their answers. A batch has its vectors first, so
 * a round remembers where each query of the input went. */
#ifndef CLIENT_CLI_ROUND_H
#define CLIENT_CLI_ROUND_H

#include "query/language/parse.h"

struct round_entry {
    const char *label;
    size_t number; /* in the batch, once the round is closed */
    bool is_range;
};

/* All zeros is an empty one. It keeps its memory when it is cleared. */
struct round {
    struct round_entry *entries; /* [count], in the order of the input */
    size_t count;
    jumble_queries queries; /* its arrays are set when the round is closed */
    bool *found;            /* these three go by number */
    uint64_t *windows;
    jumble_explanation *explanations;

    uint64_t *counts;
    jumble_range *ranges;
    jumble_term *terms;
    size_t term_count;
    jumble_buffer classes; /* of the terms, each with a NUL */
    struct {
        size_t entries, counts, ranges, terms, found, windows, explanations;
    } capacity;
};

void round_clear(struct round *round);
/* The label must outlive the round. */
JUMBLE_MUST_CHECK bool round_add(struct round *round, const char *label, const struct query *query,
                                 uint32_t dimension);
JUMBLE_MUST_CHECK bool round_close(struct round *round, bool explains);
/* About how many lengths its vectors have. It is never more than they do. */
size_t round_lengths(const struct round *round, uint32_t dimension);
void round_free(struct round *round);

#endif
