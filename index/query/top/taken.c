#include "query/top/taken.h"

#include "base/random.h"
#include "query/top/room.h"

#define MOST_PER_WINDOW 4 /* two halves, and the copy of each */

bool jumble_taken_next_gap(const jumble_taken *taken, jumble_area *rest, jumble_area *gap)
{
    while (!jumble_area_is_empty(*rest)) {
        jumble_stretch next = jumble_taken_after(taken, rest->first_start);
        *gap = jumble_area_meet(*rest, (jumble_area){0, UINT64_MAX, 1, UINT64_MAX, next.first});
        rest->first_start = next.end;
        if (!jumble_area_is_empty(*gap))
            return true;
    }
    return false;
}

static uint64_t priority_of(uint64_t node)
{
    return jumble_random(&node);
}

/* Returns the root of the subtree. */
static size_t insert(struct jumble_taken_node *nodes, size_t root, size_t node)
{
    if (!root)
        return node;
    bool side = nodes[node].stretch.first > nodes[root].stretch.first;
    size_t child = nodes[root].children[side] = insert(nodes, nodes[root].children[side], node);
    if (child != node || priority_of(child) < priority_of(root))
        return root;
    nodes[root].children[side] = nodes[child].children[!side];
    nodes[child].children[!side] = root;
    return child;
}

static void add_stretch(jumble_taken *taken, uint64_t start, uint64_t end)
{
    if (start >= end)
        return;
    taken->nodes[++taken->count] = (struct jumble_taken_node){.stretch = {start, end}};
    taken->root = insert(taken->nodes, taken->root, taken->count);
}

/* The positions hold no break, and do not wrap. */
static void add_positions(jumble_taken *taken, const jumble_text *text, jumble_region region)
{
    size_t run = 0;
    uint64_t offset = jumble_text_offset(text, region.record, region.start, &run);
    add_stretch(taken, offset, offset + region.end - region.start);
    if (!text->copied)
        return;
    uint64_t copy =
        jumble_text_offset(text, region.record, text->records[region.record].length, &run);
    const jumble_run *last = &text->runs[jumble_text_run_at(text, copy - 1, 0)];
    add_stretch(taken, copy + region.start,
                JUMBLE_MIN(copy + region.end, last->offset + last->length));
}

jumble_status jumble_taken_add(jumble_taken *taken, jumble_cursor *cursor, const jumble_text *text,
                               jumble_window window, jumble_error *error)
{
    uint64_t length = text->records[window.record].length;
    JUMBLE_TRY(jumble_claim_room(cursor, &taken->nodes, &taken->capacity,
                                 taken->count + 1 + MOST_PER_WINDOW, sizeof *taken->nodes, error));
    add_positions(taken, text,
                  (jumble_region){window.record, window.start, JUMBLE_MIN(window.end, length)});
    if (window.end > length)
        add_positions(taken, text, (jumble_region){window.record, 0, window.end - length});
    return JUMBLE_OK;
}
