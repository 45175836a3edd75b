/* The test of a mass and of the enzyme, window by window: for anchors, and for the bounds of top.
 */
#include "query/search/tester.h"

#include "query/mass/balance.h"

static bool prepare(jumble_tester *tester, uint64_t last_length)
{
    (void)last_length;
    tester->tables =
        jumble_balance_new(tester->list, tester->text, tester->source, tester->reverse);
    return tester->tables != NULL;
}

static bool misses_too_many(const jumble_balance *balance, uint64_t first, uint64_t end)
{
    return jumble_site_after(balance, first, balance->chemistry.missed, end) < end;
}

static bool is_fragment(const jumble_balance *balance, uint64_t first, uint64_t end)
{
    if (misses_too_many(balance, first, end))
        return false;
    const jumble_run *run = &balance->text->runs[jumble_text_run_at(balance->text, first, 0)];
    bool starts_at_site = jumble_is_site(balance, run, first);
    return starts_at_site == balance->chemistry.is_semi ? starts_at_site
                                                        : jumble_is_site(balance, run, end);
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    const jumble_balance *balance = tester->tables;
    const jumble_chemistry *chemistry = &balance->chemistry;
    uint64_t counts[JUMBLE_RESIDUES];
    if (chemistry->has_enzyme && !is_fragment(balance, offset, offset + length))
        return false;
    jumble_balance_tally(balance, offset, offset + length, counts);
    return jumble_best_shifts(chemistry, jumble_masses_of(tester->test), counts,
                              tester->text->alphabet.size) != NULL;
}

/* Weights are positive, so a window weighs no less than one inside it. */
static jumble_judgement judge(const jumble_tester *tester, jumble_stretch inner,
                              jumble_stretch outer, jumble_length_range lengths)
{
    const jumble_balance *balance = tester->tables;
    const jumble_chemistry *chemistry = &balance->chemistry;
    jumble_mass_range masses = jumble_masses_of(tester->test);
    int64_t low = (int64_t)lengths.first * chemistry->lightest;
    int64_t high = jumble_balance_weigh(balance, outer.first, outer.end);
    if (inner.first < inner.end) {
        if (chemistry->has_enzyme && misses_too_many(balance, inner.first, inner.end))
            return JUMBLE_NONE_MATCH;
        int64_t shared = jumble_balance_weigh(balance, inner.first, inner.end);
        low = JUMBLE_MAX(low, shared);
    }
    if (lengths.last < outer.end - outer.first)
        high = JUMBLE_MIN(high, (int64_t)lengths.last * chemistry->heaviest);
    low += chemistry->constant;
    high += chemistry->constant;
    if (high + chemistry->most_shift < masses.least || low + chemistry->least_shift > masses.most)
        return JUMBLE_NONE_MATCH;
    return !chemistry->has_enzyme && low >= masses.least && high <= masses.most ? JUMBLE_ALL_MATCH
                                                                                : JUMBLE_SOME_MATCH;
}

const jumble_tester_kind jumble_mass_tester = {.prepare = prepare, .holds = holds, .judge = judge};
