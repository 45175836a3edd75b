/* Limits on entropy. A window's length times its entropy is the term (measure/meter.h) of its
 * length, less those of its counts. That never falls when a symbol is added, which bounds it. */
#include "query/measure/meter.h"
#include "query/search/tester.h"

static bool is_symmetric(const jumble_test *test)
{
    (void)test;
    return true;
}

static jumble_signed_wide information(const jumble_tester *tester, jumble_stretch stretch)
{
    if (stretch.first >= stretch.end)
        return 0;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(tester->text, stretch.first, stretch.end - stretch.first, counts);
    jumble_signed_wide sum = jumble_entropy_term(stretch.end - stretch.first);
    for (uint32_t symbol = 0; symbol < tester->text->alphabet.size; symbol++)
        sum -= jumble_entropy_term(counts[symbol]);
    return sum;
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    jumble_fraction value = {information(tester, (jumble_stretch){offset, offset + length}),
                             (jumble_signed_wide)length << JUMBLE_ENTROPY_BITS};
    return jumble_fraction_meets(value, tester->test);
}

const jumble_tester_kind jumble_entropy_tester = {.is_symmetric = is_symmetric, .holds = holds};
