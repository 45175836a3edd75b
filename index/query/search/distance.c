/* Limits on the substitutions that would give a window the counts of a vector: the sum of what it
 * has too many of. That never falls when a symbol is added, and a step of the window changes it by
 * at most 1.
 *
 * A window is within N exactly if it has at most N too few of every class. Up to four symbols there
 * are at most seven classes and their complements, so the kernels of ranges decide alone. A larger
 * alphabet takes one class, the symbols in which the vector is richer than the text: there windows
 * fall short the most. Those that pass get a sliding distance, which skips as many starts as it is
 * away from the limit. */
#include <stdlib.h>

#include "query/search/gauge.h"
#include "query/search/tester.h"
#include "text/strands.h"

#define MOST_CLASSES 7

struct tables {
    size_t count;
    struct filter {
        jumble_gauge gauge;
        uint64_t least;
        uint64_t most;
    } filters[MOST_CLASSES];
    int32_t weights[JUMBLE_MAX_SYMBOLS]; /* of the one class of a large alphabet */
};

static bool is_symmetric(const jumble_test *test)
{
    return !jumble_complement_counts(test->counts, (uint64_t[JUMBLE_BASES]){0});
}

static uint64_t wanted_of(const jumble_tester *tester, uint32_t symbol)
{
    return tester->test->counts[tester->reverse ? jumble_complement(symbol) : symbol];
}

/* It leaves out a class that every window passes. */
static void add_filter(const jumble_tester *tester, jumble_gauge gauge, const jumble_class *members)
{
    struct tables *tables = tester->tables;
    uint64_t inside = 0;
    uint64_t outside = 0;
    for (uint32_t symbol = 0; symbol < tester->text->alphabet.size; symbol++)
        *(members->has[symbol] ? &inside : &outside) += wanted_of(tester, symbol);
    uint64_t most = tester->test->most;
    if (most < JUMBLE_MAX(inside, outside))
        tables->filters[tables->count++] = (struct filter){gauge, inside - JUMBLE_MIN(inside, most),
                                                           inside + JUMBLE_MIN(outside, most)};
}

static bool prepare(jumble_tester *tester, uint64_t length)
{
    /* The pairs vary the most, so they come first. No class has the last symbol. */
    static const uint8_t classes[MOST_CLASSES] = {6, 3, 5, 1, 2, 4, 7};
    const jumble_text *text = tester->text;
    uint32_t size = text->alphabet.size;
    struct tables *tables = tester->tables = calloc(1, sizeof *tables);
    jumble_class members = {0};
    if (!tables)
        return false;
    if (jumble_text_is_planar(text)) {
        /* Of four symbols, one that is two off puts some pair two off, so the pairs may do. */
        size_t count = size == JUMBLE_BASES && tester->test->most == 1 ? 3 : MOST_CLASSES;
        for (const uint8_t *bits = classes; bits < classes + count; bits++) {
            for (uint32_t symbol = 0; symbol < size; symbol++)
                members.has[symbol] = *bits >> symbol & 1;
            if (2U * *bits < 1U << size)
                add_filter(tester, jumble_gauge_of_planes(text, NULL, &members), &members);
        }
        return true;
    }
    uint64_t totals[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, 0, text->size.symbols, totals);
    for (uint32_t symbol = 0; symbol < size; symbol++)
        tables->weights[symbol] = members.has[symbol] =
            (jumble_wide)wanted_of(tester, symbol) * text->size.symbols >
            (jumble_wide)totals[symbol] * length;
    if (memchr(members.has, true, size) && memchr(members.has, false, size))
        add_filter(tester, jumble_gauge_of_weights(text, NULL, tables->weights), &members);
    return true;
}

/* It leaves in `surplus` how many more of each symbol the stretch has than the vector. */
static uint64_t excess_of(const jumble_tester *tester, jumble_stretch stretch, int64_t *surplus)
{
    if (stretch.first >= stretch.end)
        return 0;
    jumble_text_tally(tester->text, stretch.first, stretch.end - stretch.first,
                      (uint64_t *)surplus);
    uint64_t excess = 0;
    for (uint32_t symbol = 0; symbol < tester->text->alphabet.size; symbol++) {
        surplus[symbol] -= (int64_t)wanted_of(tester, symbol);
        excess += (uint64_t)JUMBLE_MAX(surplus[symbol], 0);
    }
    return excess;
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    int64_t surplus[JUMBLE_MAX_SYMBOLS];
    return excess_of(tester, (jumble_stretch){offset, offset + length}, surplus) <=
           tester->test->most;
}

static jumble_judgement judge(const jumble_tester *tester, jumble_stretch inner,
                              jumble_stretch outer, jumble_length_range lengths)
{
    int64_t surplus[JUMBLE_MAX_SYMBOLS];
    uint64_t most = tester->test->most;
    if (most >= lengths.last)
        return JUMBLE_ALL_MATCH;
    if (excess_of(tester, inner, surplus) > most)
        return JUMBLE_NONE_MATCH;
    return outer.end - outer.first <= lengths.last + most &&
                   excess_of(tester, outer, surplus) <= most
               ? JUMBLE_ALL_MATCH
               : JUMBLE_SOME_MATCH;
}

/* The window at `start`, which is UINT64_MAX until there is one. */
struct sliding {
    uint64_t start;
    uint64_t excess;
    int64_t surplus[JUMBLE_MAX_SYMBOLS];
};

static void move_to(const jumble_tester *tester, struct sliding *window, uint64_t start,
                    uint64_t length)
{
    const uint8_t *codes = tester->text->codes.data;
    uint64_t excess = window->excess;
    if (start < window->start ||
        start - window->start > jumble_text_farthest_slide(tester->text, length)) {
        excess = excess_of(tester, (jumble_stretch){start, start + length}, window->surplus);
    } else {
        for (uint64_t at = window->start; at < start; at++) {
            excess -= window->surplus[codes[at]]-- > 0;
            excess += ++window->surplus[codes[at + length]] > 0;
        }
    }
    window->start = start;
    window->excess = excess;
}

static void match(const jumble_tester *tester, jumble_group *group)
{
    const struct tables *tables = tester->tables;
    for (size_t i = 0; i < tables->count && group->blocks; i++)
        jumble_gauge_match(&tables->filters[i].gauge, tables->filters[i].least,
                           tables->filters[i].most, group);
    if (jumble_text_is_planar(tester->text))
        return;
    uint64_t most = tester->test->most;
    uint64_t decided_until = 0; /* the starts up to here are as the window's */
    struct sliding window;
    window.start = window.excess = UINT64_MAX;
    for (uint64_t blocks = group->blocks; blocks; blocks &= blocks - 1) {
        unsigned block = jumble_lowest_one(blocks);
        uint64_t base = group->offset + 64 * (uint64_t)block;
        uint64_t kept = 0;
        for (uint64_t rest = group->starts[block]; rest;) {
            uint64_t start = base + jumble_lowest_one(rest);
            if (start >= decided_until) {
                move_to(tester, &window, start, group->length);
                decided_until = start + (window.excess > most
                                             ? window.excess - most
                                             : JUMBLE_MIN(most - window.excess, group->length) + 1);
            }
            uint64_t decided = rest & jumble_low_mask(decided_until - base);
            kept |= window.excess > most ? 0 : decided;
            rest ^= decided;
        }
        jumble_group_keep(group, block, kept);
    }
}

const jumble_tester_kind jumble_distance_tester = {.prepare = prepare,
                                                   .is_symmetric = is_symmetric,
                                                   .holds = holds,
                                                   .judge = judge,
                                                   .match = match};
