#include "text/sweep.h"

#include <string.h>

#define COUNTED_BLOCKS 32

static void tabulate_steps(jumble_sweep *sweep)
{
    for (unsigned bits = 0; jumble_text_is_planar(sweep->text) && bits < 256; bits++) {
        uint64_t sum = 0;
        for (unsigned i = 0; i < 2; i++) {
            unsigned at = bits >> i;
            sum += sweep->weight[(at >> 4 & 1) | (at >> 5 & 2)] -
                   sweep->weight[(at & 1) | (at >> 1 & 2)];
            sweep->steps[bits][i] = sum;
        }
    }
}

static void clear(jumble_sweep *sweep, const jumble_text *text, unsigned words, uint64_t length)
{
    sweep->text = text;
    sweep->length = length;
    sweep->words = words;
    memset(sweep->word, 0, sizeof sweep->word);
    memset(sweep->weight, 0, sizeof sweep->weight);
}

void jumble_sweep_init(jumble_sweep *sweep, const jumble_packing *packing, uint64_t length)
{
    clear(sweep, packing->text, packing->words, length);
    for (unsigned field = 0; field < packing->fields; field++) {
        uint8_t symbol = packing->text->used[field];
        sweep->word[symbol] = (uint8_t)(field / packing->per_word);
        sweep->weight[symbol] = UINT64_C(1) << jumble_field_shift(packing, field);
    }
    tabulate_steps(sweep);
}

void jumble_sweep_init_weighted(jumble_sweep *sweep, const jumble_text *text,
                                const uint64_t *weight, uint64_t length)
{
    clear(sweep, text, 1, length);
    memcpy(sweep->weight, weight, text->alphabet.size * sizeof *weight);
    tabulate_steps(sweep);
}

void jumble_sweep_key(const jumble_sweep *sweep, uint64_t offset, uint64_t *key)
{
    const jumble_text *text = sweep->text;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, offset, sweep->length, counts);
    uint64_t first = 0; /* in a register, as most keys have no other word */
    for (unsigned word = 1; word < sweep->words; word++)
        key[word] = 0;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++) {
        if (sweep->word[symbol] == 0)
            first += counts[symbol] * sweep->weight[symbol];
        else
            key[sweep->word[symbol]] += counts[symbol] * sweep->weight[symbol];
    }
    key[0] = first;
}

static inline void step(const jumble_sweep *sweep, uint64_t offset, uint64_t *key)
{
    unsigned leaving = jumble_text_symbol(sweep->text, offset);
    unsigned entering = jumble_text_symbol(sweep->text, offset + sweep->length);
    key[sweep->word[leaving]] -= sweep->weight[leaving];
    key[sweep->word[entering]] += sweep->weight[entering];
}

void jumble_sweep_move(const jumble_sweep *sweep, uint64_t from, uint64_t to, uint64_t *key)
{
    if (to < from || to - from > jumble_text_farthest_slide(sweep->text, sweep->length))
        jumble_sweep_key(sweep, to, key);
    else
        for (; from < to; from++)
            step(sweep, from, key);
}

/* Byte b of codes[i] names the two steps from `offset` + 8 b + 2 i on. */
static inline void name_steps(const jumble_sweep *sweep, uint64_t offset, uint64_t codes[4])
{
    const uint64_t pairs = 0x0303030303030303;
    memset(codes, 0, 4 * sizeof *codes);
    for (unsigned plane = 0; plane < jumble_text_stored_planes(sweep->text); plane++) {
        const uint64_t *words = sweep->text->planes[plane].words;
        uint64_t leaving = jumble_word_at(words, offset);
        uint64_t entering = jumble_word_at(words, offset + sweep->length);
        for (unsigned i = 0; i < 4; i++)
            codes[i] |= ((leaving >> 2 * i & pairs) | (entering >> 2 * i & pairs) << 4)
                        << 2 * plane;
    }
}

static void sweep_planes(const jumble_sweep *sweep, uint64_t offset, size_t steps,
                         uint64_t *restrict keys)
{
    uint64_t key = *keys++;
    for (uint64_t at = offset; at < offset + steps; at += 64) {
        uint64_t codes[4];
        name_steps(sweep, at, codes);
        for (size_t byte = 0; byte < 8; byte++) {
            for (size_t i = 0; i < 4; codes[i++] >>= 8) {
                const uint64_t *added = sweep->steps[codes[i] & 0xff];
                *keys++ = key + added[0];
                *keys++ = key += added[1];
            }
        }
    }
}

/* `blocks` is at most COUNTED_BLOCKS. Returns the key after them. */
static uint64_t count_planes(const jumble_sweep *sweep, uint64_t offset, size_t blocks,
                             uint64_t key, uint32_t *restrict counters)
{
    uint64_t codes[COUNTED_BLOCKS][4];
    for (size_t block = 0; block < blocks; block++)
        name_steps(sweep, offset + 64 * block, codes[block]);
    for (size_t block = 0; block < blocks; block++) {
        const uint8_t *bytes = (const uint8_t *)codes[block];
        for (size_t byte = 0; byte < 8; byte++) {
            for (size_t i = 0; i < 4; i++) {
                const uint64_t *added = sweep->steps[bytes[8 * i + byte]];
                counters[key]++;
                counters[key + added[0]]++;
                key += added[1];
            }
        }
    }
    return key;
}

void jumble_sweep_count(const jumble_sweep *sweep, uint64_t offset, size_t windows, uint64_t *key,
                        uint32_t *restrict counters)
{
    const jumble_text *text = sweep->text;
    uint64_t end = offset + windows;
    uint64_t at_key = *key;
    for (size_t blocks; jumble_text_is_planar(text) && end - offset >= 64; offset += 64 * blocks) {
        blocks = JUMBLE_MIN((end - offset) / 64, COUNTED_BLOCKS);
        at_key = count_planes(sweep, offset, blocks, at_key, counters);
    }
    for (; offset < end; offset++) {
        counters[at_key]++;
        at_key += sweep->weight[jumble_text_symbol(text, offset + sweep->length)] -
                  sweep->weight[jumble_text_symbol(text, offset)];
    }
    *key = at_key;
}

static void sweep_codes(const jumble_sweep *sweep, uint64_t offset, size_t steps,
                        uint64_t *restrict keys)
{
    const uint8_t *leaving = sweep->text->codes.data + offset;
    const uint8_t *entering = leaving + sweep->length;
    uint64_t key = keys[0];
    for (size_t i = 0; i < steps; i++)
        keys[i + 1] = key += sweep->weight[entering[i]] - sweep->weight[leaving[i]];
}

void jumble_sweep_on(const jumble_sweep *sweep, uint64_t offset, size_t steps, uint64_t *keys)
{
    unsigned words = sweep->words;
    if (words == 1) {
        (jumble_text_is_planar(sweep->text) ? sweep_planes : sweep_codes)(sweep, offset, steps,
                                                                          keys);
        return;
    }
    for (size_t i = 0; i < steps; i++, keys += words) {
        unsigned leaving = jumble_text_symbol(sweep->text, offset + i);
        unsigned entering = jumble_text_symbol(sweep->text, offset + i + sweep->length);
        for (unsigned word = 0; word < words; word++)
            keys[words + word] = keys[word] +
                                 (word == sweep->word[entering] ? sweep->weight[entering] : 0) -
                                 (word == sweep->word[leaving] ? sweep->weight[leaving] : 0);
    }
}
