/* Limits on the substitutions that would give a window the counts of a vector: the sum of what it
 * has too many of. That never falls when a symbol is added, and a step of the window changes it by
 * at most 1. So a window that is far from the limit decides those that follow it. */
#include "query/search/tester.h"
#include "text/strands.h"

static bool is_symmetric(const jumble_test *test)
{
    return !jumble_complement_counts(test->counts, (uint64_t[JUMBLE_BASES]){0});
}

static uint64_t excess_of(const jumble_tester *tester, jumble_stretch stretch)
{
    if (stretch.first >= stretch.end)
        return 0;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(tester->text, stretch.first, stretch.end - stretch.first, counts);
    uint64_t excess = 0;
    for (uint32_t symbol = 0; symbol < tester->text->alphabet.size; symbol++) {
        uint64_t wanted =
            tester->test->counts[tester->reverse ? jumble_complement(symbol) : symbol];
        excess += JUMBLE_MAX(counts[symbol], wanted) - wanted;
    }
    return excess;
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    return excess_of(tester, (jumble_stretch){offset, offset + length}) <= tester->test->most;
}

static jumble_judgement judge(const jumble_tester *tester, jumble_stretch inner,
                              jumble_stretch outer, jumble_length_range lengths)
{
    (void)lengths;
    return excess_of(tester, inner) > tester->test->most    ? JUMBLE_NONE_MATCH
           : excess_of(tester, outer) <= tester->test->most ? JUMBLE_ALL_MATCH
                                                            : JUMBLE_SOME_MATCH;
}

static void match(const jumble_tester *tester, jumble_group *group)
{
    uint64_t most = tester->test->most;
    for (uint64_t blocks = group->blocks; blocks; blocks &= blocks - 1) {
        unsigned block = jumble_lowest_one(blocks);
        uint64_t kept = 0;
        for (uint64_t rest = group->starts[block]; rest;) {
            unsigned bit = jumble_lowest_one(rest);
            uint64_t start = group->offset + 64 * (uint64_t)block + bit;
            uint64_t excess = excess_of(tester, (jumble_stretch){start, start + group->length});
            uint64_t alike = excess > most ? excess - most : JUMBLE_MIN(most - excess, 63) + 1;
            uint64_t decided = rest & jumble_low_mask(bit + alike);
            kept |= excess > most ? 0 : decided;
            rest ^= decided;
        }
        jumble_group_keep(group, block, kept);
    }
}

const jumble_tester_kind jumble_distance_tester = {
    .is_symmetric = is_symmetric, .holds = holds, .judge = judge, .match = match};
