#include "text/layer.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/serial.h"

#define PAGE_BYTES (JUMBLE_PAGE_WORDS * sizeof(uint64_t))
#define SHIFT_BITS 4
#define COUNT_BITS 16
#define MOST_CHANGES (JUMBLE_PAGE_BITS / 4) /* more would hardly be shorter than the plain bits */

static uint64_t *hold_page(jumble_layer *layer, size_t page)
{
    if (!jumble_reserve(&layer->pages, &layer->page_capacity, page + 1, sizeof *layer->pages))
        return NULL;
    while (layer->page_count <= page)
        layer->pages[layer->page_count++] = NULL;
    if (!layer->pages[page] && (layer->pages[page] = calloc(1, PAGE_BYTES)))
        layer->held++;
    return layer->pages[page];
}

static bool set_word(jumble_layer *layer, uint64_t word, uint64_t bits)
{
    if (bits == 0)
        return true;
    size_t number = word / JUMBLE_PAGE_WORDS;
    uint64_t *page = number < layer->page_count ? layer->pages[number] : NULL;
    if (!page && !(page = hold_page(layer, number)))
        return false;
    page[word % JUMBLE_PAGE_WORDS] |= bits;
    return true;
}

bool jumble_layer_set(jumble_layer *layer, uint64_t position, uint64_t bits)
{
    unsigned shift = position % 64;
    return set_word(layer, position / 64, bits << shift) &&
           set_word(layer, position / 64 + 1, bits >> 1 >> (63 - shift));
}

uint64_t jumble_layer_bytes(const jumble_layer *layer)
{
    return layer->page_count * sizeof *layer->pages + layer->held * PAGE_BYTES;
}

void jumble_layer_free(jumble_layer *layer)
{
    for (size_t page = 0; page < layer->page_count; page++)
        free(layer->pages[page]);
    free(layer->pages);
    *layer = (jumble_layer){0};
}

/* A page as it is saved. The two spare words let any of its bits start a whole word. */
struct code {
    uint64_t words[JUMBLE_PAGE_WORDS + 2];
    uint64_t at; /* the next bit */
};

static void put_bits(struct code *code, uint64_t bits, unsigned count)
{
    jumble_wide placed = (jumble_wide)bits << code->at % 64;
    code->words[code->at / 64] |= (uint64_t)placed;
    code->words[code->at / 64 + 1] |= (uint64_t)(placed >> 64);
    code->at += count;
}

static uint64_t take_bits(struct code *code, unsigned count)
{
    code->at += count;
    return jumble_word_at(code->words, code->at - count) & jumble_low_mask(count);
}

/* Lists how many bits lie between each change and the last. It stops at MOST_CHANGES. */
static size_t list_gaps(const uint64_t *page, uint16_t gaps[MOST_CHANGES])
{
    size_t count = 0;
    uint64_t next = 0;
    for (uint64_t word = 0, before = 0; word < JUMBLE_PAGE_WORDS; before = page[word++] >> 63) {
        for (uint64_t changes = page[word] ^ (page[word] << 1 | before); changes;
             changes &= changes - 1) {
            if (count == MOST_CHANGES)
                return count;
            uint64_t at = word * 64 + jumble_lowest_one(changes);
            gaps[count++] = (uint16_t)(at - next);
            next = at + 1;
        }
    }
    return count;
}

static uint64_t coded_bits(const uint16_t *gaps, size_t count, unsigned shift)
{
    uint64_t bits = SHIFT_BITS + COUNT_BITS + count * (shift + 1);
    for (size_t i = 0; i < count; i++)
        bits += gaps[i] >> shift;
    return bits;
}

/* Returns the saved page's size. Only the plain bits take PAGE_BYTES. */
static size_t encode(const uint64_t *page, struct code *code)
{
    uint16_t gaps[MOST_CHANGES];
    size_t count = page ? list_gaps(page, gaps) : 0;
    if (count == 0)
        return 0;
    /* The length is convex in the shift, and least at or below the logarithm of the mean gap. */
    unsigned shift = JUMBLE_MIN(jumble_bit_length(JUMBLE_PAGE_BITS / count), 15);
    uint64_t bits = coded_bits(gaps, count, shift);
    for (uint64_t fewer; shift > 0 && (fewer = coded_bits(gaps, count, shift - 1)) < bits; shift--)
        bits = fewer;
    if (count == MOST_CHANGES || (bits + 7) / 8 >= PAGE_BYTES) {
        memcpy(code->words, page, PAGE_BYTES);
        return PAGE_BYTES;
    }
    code->at = 0;
    memset(code->words, 0, (bits / 64 + 2) * sizeof *code->words);
    put_bits(code, shift, SHIFT_BITS);
    put_bits(code, count, COUNT_BITS);
    for (size_t i = 0; i < count; i++) {
        code->at += gaps[i] >> shift;
        put_bits(code, (gaps[i] & jumble_low_mask(shift)) << 1 | 1, shift + 1);
    }
    return (bits + 7) / 8;
}

/* `page` is all zeros, and so is the code after its `size` bytes. */
static bool decode(struct code *code, size_t size, uint64_t *page)
{
    unsigned shift = (unsigned)take_bits(code, SHIFT_BITS);
    uint64_t next = 0;
    for (uint64_t count = take_bits(code, COUNT_BITS); count > 0; count--) {
        uint64_t first = code->at;
        while (code->at < 8 * size && !jumble_word_at(code->words, code->at))
            code->at += 64;
        if (code->at >= 8 * size)
            return false;
        code->at += jumble_lowest_one(jumble_word_at(code->words, code->at)) + 1;
        next += (code->at - 1 - first) << shift;
        next += take_bits(code, shift);
        if (next >= JUMBLE_PAGE_BITS)
            return false;
        page[next / 64] |= UINT64_C(1) << next % 64;
        next++;
    }
    /* A bit is the parity of the changes up to it. */
    for (uint64_t word = 0, before = 0; word < JUMBLE_PAGE_WORDS; before = page[word++] >> 63) {
        uint64_t bits = page[word];
        for (unsigned step = 1; bits && step < 64; step *= 2)
            bits ^= bits << step;
        page[word] = bits ^ -before;
    }
    return (code->at + 7) / 8 == size;
}

jumble_status jumble_layers_save(const jumble_layer *layers, size_t count, const jumble_sink *sink,
                                 jumble_error *error)
{
    struct code code;
    for (const jumble_layer *layer = layers; layer < layers + count; layer++)
        JUMBLE_TRY(jumble_write(sink, &layer->page_count, sizeof layer->page_count, error));
    for (const jumble_layer *layer = layers; layer < layers + count; layer++) {
        for (size_t page = 0; page < layer->page_count; page++) {
            uint16_t size = (uint16_t)encode(layer->pages[page], &code);
            JUMBLE_TRY(jumble_write(sink, &size, sizeof size, error));
        }
    }
    for (const jumble_layer *layer = layers; layer < layers + count; layer++)
        for (size_t page = 0; page < layer->page_count; page++)
            JUMBLE_TRY(jumble_write(sink, code.words, encode(layer->pages[page], &code), error));
    return JUMBLE_OK;
}

static jumble_status load_page(jumble_layer *layer, size_t number, size_t size,
                               jumble_source *source, jumble_error *error)
{
    if (size == 0)
        return JUMBLE_OK;
    if (size > PAGE_BYTES)
        return JUMBLE_MALFORMED(error, "a page of a layer is too long");
    uint64_t *page = hold_page(layer, number);
    if (!page)
        return JUMBLE_NO_MEMORY(error);
    if (size == PAGE_BYTES)
        return jumble_read(source, page, size, error);
    struct code code = {0};
    JUMBLE_TRY(jumble_read(source, code.words, size, error));
    return decode(&code, size, page) ? JUMBLE_OK
                                     : JUMBLE_MALFORMED(error, "a page of a layer is not valid");
}

static jumble_status load_pages(jumble_layer *layers, size_t count, const uint64_t *page_counts,
                                uint16_t **sizes, jumble_source *source, jumble_error *error)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += page_counts[i];
    JUMBLE_TRY(jumble_read_array(source, sizes, total, sizeof **sizes, error));
    const uint16_t *size = *sizes;
    for (size_t i = 0; i < count; i++)
        for (size_t page = 0; page < page_counts[i]; page++)
            JUMBLE_TRY(load_page(&layers[i], page, *size++, source, error));
    return JUMBLE_OK;
}

jumble_status jumble_layers_load(jumble_layer *layers, size_t count, uint64_t length,
                                 jumble_source *source, jumble_error *error)
{
    uint64_t *page_counts = NULL;
    uint16_t *sizes = NULL;
    jumble_status status =
        jumble_read_array(source, &page_counts, count, sizeof *page_counts, error);
    for (size_t i = 0; status == JUMBLE_OK && i < count; i++)
        if (page_counts[i] > length / JUMBLE_PAGE_BITS + 1)
            status = JUMBLE_MALFORMED(error, "a layer is longer than its text");
    if (status == JUMBLE_OK)
        status = load_pages(layers, count, page_counts, &sizes, source, error);
    free(page_counts);
    free(sizes);
    return status;
}
