/* The stretches of offsets that top has picked, which do not overlap. They are a treap, so a step
 * takes O(log picks), and the memory does not depend on the text. */
#ifndef JUMBLE_QUERY_TOP_TAKEN_H
#define JUMBLE_QUERY_TOP_TAKEN_H

#include "query/rows/cursor.h"
#include "query/search/scope.h"

/* All zeros is an empty one. Nodes are numbered from 1. */
typedef struct jumble_taken {
    struct jumble_taken_node {
        jumble_stretch stretch;
        size_t children[2];
    } * nodes;
    size_t count;
    size_t capacity;
    size_t root;
} jumble_taken;

/* The first stretch that ends after an offset. If there is none, both its ends are UINT64_MAX. */
static inline jumble_stretch jumble_taken_after(const jumble_taken *taken, uint64_t offset)
{
    jumble_stretch found = {UINT64_MAX, UINT64_MAX};
    for (size_t node = taken->root; node;) {
        bool is_past = taken->nodes[node].stretch.end <= offset;
        found = is_past ? found : taken->nodes[node].stretch;
        node = taken->nodes[node].children[is_past];
    }
    return found;
}

/* Moves the windows of the next gap between picks from `rest` to `gap`, or returns false. */
bool jumble_taken_next_gap(const jumble_taken *taken, jumble_area *rest, jumble_area *gap);

/* On a circular record a window takes both copies of each symbol. */
jumble_status jumble_taken_add(jumble_taken *taken, jumble_cursor *cursor, const jumble_text *text,
                               jumble_window window, jumble_error *error);

#endif
