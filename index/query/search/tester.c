#include "query/search/tester.h"

#include <math.h>

#define ROUNDING 0x1p-48 /* of a few operations on doubles, relative to their size */

const jumble_tester_kind *jumble_tester_kind_of(jumble_measure_kind measure)
{
    switch (measure) {
    case JUMBLE_MEASURE_ENTROPY:
        return &jumble_entropy_tester;
    case JUMBLE_MEASURE_CPG_RATIO:
        return &jumble_cpg_tester;
    case JUMBLE_MEASURE_MASS:
        return &jumble_mass_tester;
    case JUMBLE_MEASURE_DISTANCE:
        return &jumble_distance_tester;
    default:
        return NULL;
    }
}

void jumble_tester_match(const jumble_tester *tester, jumble_group *group)
{
    if (tester->kind->match_ahead) {
        tester->kind->match_ahead(tester, group, NULL);
        return;
    }
    if (tester->kind->match) {
        tester->kind->match(tester, group);
        return;
    }
    for (uint64_t blocks = group->blocks; blocks; blocks &= blocks - 1) {
        unsigned block = jumble_lowest_one(blocks);
        uint64_t offset = group->offset + 64 * (uint64_t)block;
        uint64_t kept = 0;
        for (uint64_t rest = group->starts[block]; rest; rest &= rest - 1)
            if (tester->kind->holds(tester, offset + jumble_lowest_one(rest), group->length))
                kept |= rest & -rest;
        jumble_group_keep(group, block, kept);
    }
}

jumble_judgement jumble_judge_value(const jumble_limits *limits, double low, double high,
                                    double tolerance)
{
    double divisor = (double)limits->divisor;
    double least = limits->has_least ? (double)limits->least / divisor - tolerance : -INFINITY;
    double most = limits->has_most ? (double)limits->most / divisor + tolerance : INFINITY;
    low -= fabs(low) * ROUNDING;
    high += fabs(high) * ROUNDING;
    return high < least || low > most     ? JUMBLE_NONE_MATCH
           : low >= least && high <= most ? JUMBLE_ALL_MATCH
                                          : JUMBLE_SOME_MATCH;
}
