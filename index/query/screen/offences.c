#include "query/screen/offences.h"

#include "text/runs.h"

bool jumble_offences_clear(jumble_offences *marks, jumble_design *design)
{
    size_t words = design->length / 64 + 1;
    if (!jumble_design_reserve(design, &marks->words, &marks->capacity, words, sizeof(uint64_t)))
        return false;
    memset(marks->words, 0, words * sizeof(uint64_t));
    marks->length = design->length;
    marks->start = marks->end = 0;
    return true;
}

static void set_bits(uint64_t *words, uint64_t start, uint64_t end)
{
    for (uint64_t word = start / 64; 64 * word < end; word++)
        words[word] |= jumble_bits_between(64 * word, start, end);
}

void jumble_offences_flush(jumble_offences *marks)
{
    uint64_t length = marks->length;
    if (marks->start < length)
        set_bits(marks->words, marks->start, JUMBLE_MIN(marks->end, length));
    if (marks->end > length)
        set_bits(marks->words, JUMBLE_MAX(marks->start, length) - length, marks->end - length);
    marks->start = marks->end = 0;
}

/* The first position from `at` on whose bit differs from those of `same`, or else the length. */
static uint64_t skip(const jumble_offences *marks, uint64_t at, uint64_t same)
{
    for (; at < marks->length; at = (at | 63) + 1) {
        uint64_t others = (marks->words[at / 64] ^ same) >> at % 64;
        if (others)
            return at + jumble_lowest_one(others);
    }
    return marks->length;
}

bool jumble_offences_next(jumble_offences *marks, uint64_t *start, uint64_t *end)
{
    jumble_offences_flush(marks);
    *start = skip(marks, *end, 0);
    *end = skip(marks, *start, UINT64_MAX);
    return *start < *end;
}
