#include "rivals.h"

#include <stdlib.h>
#include <string.h>

void rivals_init(struct rivals *rivals, const jumble_text *text, const jumble_index *index)
{
    size_t size = text->size.symbols;
    uint32_t dimension = text->alphabet.size;
    require(size < UINT32_MAX && dimension > 2, "this needs three symbols, and 32-bit offsets");
    *rivals = (struct rivals){.text = text, .fingerprints = &index->fingerprints};
    rivals->symbols = allocate(size + 1, 1);
    for (size_t i = 0; i < size; i++)
        rivals->total[rivals->symbols[i] = (uint8_t)jumble_text_symbol(text, i)]++;
    if (!jumble_text_is_planar(text))
        return;
    rivals->prefix = allocate(size + 1, dimension * sizeof *rivals->prefix);
    for (uint32_t symbol = 0; symbol < dimension; symbol++)
        rivals->after[symbol] = allocate(rivals->total[symbol] + 1, sizeof(uint32_t));
    for (size_t i = 0; i < size; i++) {
        uint32_t *counts = rivals->prefix + (i + 1) * dimension;
        memcpy(counts, counts - dimension, dimension * sizeof *counts);
        rivals->after[rivals->symbols[i]][++counts[rivals->symbols[i]]] = (uint32_t)i + 1;
    }
}

void rivals_free(struct rivals *rivals)
{
    free(rivals->symbols);
    free(rivals->prefix);
    for (size_t symbol = 0; symbol < JUMBLE_MAX_SYMBOLS; symbol++)
        free(rivals->after[symbol]);
}

static uint64_t length_of(const jumble_text *text, const uint64_t *counts)
{
    uint64_t length = 0;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        length += counts[symbol];
    return length;
}

uint64_t by_sliding(const struct rivals *rivals, const uint64_t *counts, bool first_only)
{
    const jumble_text *text = rivals->text;
    uint64_t length = length_of(text, counts);
    uint64_t matches = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        const uint8_t *symbols = rivals->symbols + run->offset;
        int64_t lacking[JUMBLE_MAX_SYMBOLS];
        int64_t missing = (int64_t)length;
        memcpy(lacking, counts, text->alphabet.size * sizeof *counts);
        for (uint64_t i = 0; i < run->length; i++) {
            missing -= lacking[symbols[i]]-- > 0;
            if (i >= length)
                missing += ++lacking[symbols[i - length]] > 0;
            if (missing == 0 && ++matches && first_only)
                return 1;
        }
    }
    return matches;
}

uint64_t by_scan(const struct rivals *rivals, const uint64_t *counts, bool first_only)
{
    const jumble_text *text = rivals->text;
    const struct baselines *simple = baselines();
    uint64_t length = length_of(text, counts);
    uint16_t target = jumble_fingerprint_of(rivals->fingerprints, counts, text->alphabet.size);
    uint64_t matches = 0;
    size_t end = text->size.symbols - length + 1;
    for (size_t at = 0, run = 0; (at = simple->next_fingerprint(rivals->fingerprints->prefix, at,
                                                                end, length, target)) < end;
         at++) {
        uint64_t seen[JUMBLE_MAX_SYMBOLS];
        run = jumble_text_run_at(text, at, run);
        jumble_text_tally(text, at, length, seen);
        matches += at + length <= text->runs[run].offset + text->runs[run].length &&
                   memcmp(seen, counts, text->alphabet.size * sizeof *seen) == 0;
        if (matches && first_only)
            break;
    }
    return matches;
}

/* The shortest prefix that holds the counts at `offset`, plus `sign` times the vector. */
static uint64_t first_fit(const struct rivals *rivals, uint64_t offset, const uint64_t *counts,
                          int64_t sign)
{
    uint32_t dimension = rivals->text->alphabet.size;
    uint64_t fit = 0;
    for (uint32_t symbol = 0; symbol < dimension; symbol++) {
        int64_t needed =
            rivals->prefix[offset * dimension + symbol] + sign * (int64_t)counts[symbol];
        if (needed > rivals->total[symbol])
            return UINT64_MAX;
        fit = JUMBLE_MAX(fit, rivals->after[symbol][needed]);
    }
    return fit;
}

uint64_t by_jumping(const struct rivals *rivals, const uint64_t *counts, bool first_only)
{
    const jumble_text *text = rivals->text;
    uint64_t length = length_of(text, counts);
    uint64_t matches = 0;
    size_t run = 0;
    for (uint64_t left = 0, right;
         !(matches && first_only) && (right = first_fit(rivals, left, counts, 1)) != UINT64_MAX;) {
        if (right - left != length)
            left = first_fit(rivals, right, counts, -1);
        if (right - left == length) {
            run = jumble_text_run_at(text, left++, run);
            matches += right <= text->runs[run].offset + text->runs[run].length;
        }
    }
    return matches;
}
