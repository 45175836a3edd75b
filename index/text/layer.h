/* A layer: a bit vector that is zero in most places, or changes seldom.
 *
 * In memory it is cut into pages, and one that is all zeros takes no room. A saved page lists
 * where its bits change, in a Rice code, unless its plain bits are shorter. So a change costs about
 * two bits more than the logarithm of its distance from the last, and no page costs more than its
 * bits. Each can be read without the others. */
#ifndef JUMBLE_TEXT_LAYER_H
#define JUMBLE_TEXT_LAYER_H

#include "base/bits.h"

#define JUMBLE_PAGE_WORDS 1024
#define JUMBLE_PAGE_BITS (UINT64_C(64) * JUMBLE_PAGE_WORDS)

/* All zeros is one without ones. */
typedef struct jumble_layer {
    uint64_t **pages; /* [page_count], each NULL or [JUMBLE_PAGE_WORDS] */
    size_t page_count;
    size_t page_capacity;
    size_t held; /* the pages that are not NULL */
} jumble_layer;

static inline uint64_t jumble_layer_word(const jumble_layer *layer, uint64_t word)
{
    uint64_t page = word / JUMBLE_PAGE_WORDS;
    return page < layer->page_count && layer->pages[page]
               ? layer->pages[page][word % JUMBLE_PAGE_WORDS]
               : 0;
}

/* The 64 bits from any position on. */
static inline uint64_t jumble_layer_at(const jumble_layer *layer, uint64_t position)
{
    const uint64_t pair[] = {jumble_layer_word(layer, position / 64),
                             jumble_layer_word(layer, position / 64 + 1)};
    return jumble_word_at(pair, position % 64);
}

/* Sets the ones of `bits` from a position on. False if memory is short. */
JUMBLE_MUST_CHECK bool jumble_layer_set(jumble_layer *layer, uint64_t position, uint64_t bits);
uint64_t jumble_layer_bytes(const jumble_layer *layer);
void jumble_layer_free(jumble_layer *layer);

/* The sizes of all the layers' pages come first, so that a reader can seek to any page. */
jumble_status jumble_layers_save(const jumble_layer *layers, size_t count, const jumble_sink *sink,
                                 jumble_error *error);
/* None may have a page past `length` bits. The caller frees the layers, also on failure. */
jumble_status jumble_layers_load(jumble_layer *layers, size_t count, uint64_t length,
                                 jumble_source *source, jumble_error *error);

#endif
