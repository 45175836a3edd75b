#include "query/top/repeats.h"

#include <stdlib.h>

#include "query/measure/meter.h"

#define LEAF_SHIFT 9
#define LEAF (UINT64_C(1) << LEAF_SHIFT)

/* An offset is a link if its symbol counts, and the next is the same. Of `size` offsets, these are
 * the links in a row at the start, at the end, and at most. */
struct jumble_links {
    uint64_t size; /* 0 in a node that has not been filled */
    uint64_t head;
    uint64_t tail;
    uint64_t most;
};

static struct jumble_links join(struct jumble_links a, struct jumble_links b)
{
    uint64_t inner = JUMBLE_MAX(a.most, b.most);
    return (struct jumble_links){a.size + b.size, a.head == a.size ? a.size + b.head : a.head,
                                 b.tail == b.size ? b.size + a.tail : b.tail,
                                 JUMBLE_MAX(inner, a.tail + b.head)};
}

/* Adds the offsets from `first` up to `end`, a word at a time. */
static struct jumble_links extend(const jumble_repeats *repeats, struct jumble_links links,
                                  uint64_t first, uint64_t end)
{
    for (uint64_t at = first; at < end; at += 64) {
        uint64_t size = JUMBLE_MIN(end - at, 64);
        uint64_t word = jumble_repeats_at(repeats->text, at) & jumble_low_mask(size);
        if (repeats->members)
            word &= jumble_class_word(repeats->members, at);
        uint64_t others = ~word & jumble_low_mask(size);
        struct jumble_links own = {size, size, size, size};
        if (others) {
            own.head = jumble_lowest_one(others);
            own.tail = size - jumble_bit_length(others);
            for (own.most = 0; word; word &= word << 1)
                own.most++;
        }
        links = join(links, own);
    }
    return links;
}

/* The nodes lie in the order of their middles. */
static struct jumble_links node_at(const jumble_repeats *repeats, unsigned height, uint64_t block)
{
    struct jumble_links *node = &repeats->nodes[((2 * block + 1) << height) - 1];
    if (node->size == 0 && height == 0)
        *node = extend(repeats, *node, block * LEAF, (block + 1) * LEAF);
    else if (node->size == 0)
        *node = join(node_at(repeats, height - 1, 2 * block),
                     node_at(repeats, height - 1, 2 * block + 1));
    return *node;
}

bool jumble_repeats_init(jumble_repeats *repeats, const jumble_text *text,
                         const jumble_class_reader *members)
{
    /* Huge pages would make a few nodes cost as much as all. */
    *repeats = (jumble_repeats){
        text, members, calloc(2 * (text->size.symbols / LEAF) + 1, sizeof *repeats->nodes)};
    return repeats->nodes != NULL;
}

uint64_t jumble_repeats_longest(const jumble_repeats *repeats, uint64_t first, uint64_t end)
{
    uint64_t last = end - 1; /* it links to nothing inside */
    uint64_t at = JUMBLE_MIN((first + LEAF - 1) / LEAF * LEAF, last);
    struct jumble_links links = extend(repeats, (struct jumble_links){0}, first, at);
    while (last - at >= LEAF) {
        unsigned widest = jumble_bit_length(last - at) - 1;
        unsigned shift = jumble_lowest_one(at | UINT64_C(1) << widest);
        links = join(links, node_at(repeats, shift - LEAF_SHIFT, at >> shift));
        at += UINT64_C(1) << shift;
    }
    uint64_t most = extend(repeats, links, at, last).most;
    bool has_any = most || !repeats->members || jumble_class_count(repeats->members, first, end);
    return most + has_any;
}

void jumble_repeats_free(jumble_repeats *repeats)
{
    free(repeats->nodes);
}
