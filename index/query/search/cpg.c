/* Limits on cpg_oe, which is CpG * len / (C * G). */
#include "query/measure/meter.h"
#include "query/search/tester.h"

static bool is_symmetric(const jumble_test *test)
{
    (void)test;
    return true;
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    if (length < 2)
        return false;
    uint64_t counts[JUMBLE_MAX_PLANAR_SYMBOLS];
    jumble_tally_planes(tester->text, offset, length, counts);
    uint64_t pairs = jumble_bits_rank(tester->marks, offset + length - 1) -
                     jumble_bits_rank(tester->marks, offset);
    return jumble_fraction_meets((jumble_fraction){(jumble_signed_wide)pairs * length,
                                                   (jumble_signed_wide)counts[1] * counts[2]},
                                 tester->test);
}

const jumble_tester_kind jumble_cpg_tester = {.is_symmetric = is_symmetric, .holds = holds};
