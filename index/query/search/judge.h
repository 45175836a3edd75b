/* What bounds and counts show of a condition in many windows at once, in constant time. */
#ifndef JUMBLE_QUERY_SEARCH_JUDGE_H
#define JUMBLE_QUERY_SEARCH_JUDGE_H

#include "query/search/predicate.h"

/* The lowest and the highest that a line is along an area's lengths: it has both at its ends. */
static inline void jumble_rough_span(const jumble_rough_line *line, jumble_area area,
                                     double span[2])
{
    double first = line->slope * (double)(int64_t)area.first_length;
    double last = line->slope * (double)(int64_t)area.last_length;
    span[0] = line->constant + JUMBLE_MIN(first, last) - line->margin;
    span[1] = line->constant + JUMBLE_MAX(first, last) + line->margin;
}

static inline jumble_judgement jumble_judge_heights(const jumble_condition *condition,
                                                    unsigned level, jumble_area area)
{
    unsigned shift = jumble_level_shift(level);
    double low;
    double high;
    double floor[2];
    double ceiling[2];
    jumble_gauge_rise(&condition->gauge, level, area.first_start >> shift,
                      area.first_length >> shift, &low, &high);
    jumble_rough_span(&condition->floor, area, floor);
    jumble_rough_span(&condition->ceiling, area, ceiling);
    if (high < floor[0] || low > ceiling[1])
        return JUMBLE_NONE_MATCH;
    return low > floor[1] && high < ceiling[0] ? JUMBLE_ALL_MATCH : JUMBLE_SOME_MATCH;
}

/* Whether counts from `low` to `high` reach a line, at some lengths. */
static inline jumble_judgement jumble_judge_line(jumble_signed_wide low, jumble_signed_wide high,
                                                 jumble_line line, jumble_length_range lengths)
{
    jumble_signed_wide first = jumble_line_at(&line, lengths.first);
    jumble_signed_wide last = jumble_line_at(&line, lengths.last);
    return high < JUMBLE_MIN(first, last)   ? JUMBLE_NONE_MATCH
           : low >= JUMBLE_MAX(first, last) ? JUMBLE_ALL_MATCH
                                            : JUMBLE_SOME_MATCH;
}

/* For windows that all hold `inner`, which may be empty, and lie within `outer`. The gauge is of a
 * class. */
static inline jumble_judgement jumble_judge_counts(const jumble_condition *condition,
                                                   jumble_stretch inner, jumble_stretch outer,
                                                   jumble_length_range lengths)
{
    const jumble_linear_term *term = &condition->term;
    jumble_signed_wide low = jumble_gauge_count(&condition->gauge, inner.first, inner.end);
    jumble_signed_wide high = jumble_gauge_count(&condition->gauge, outer.first, outer.end);
    low *= term->divisor;
    high *= term->divisor;
    jumble_line negated = {-term->most.constant, -term->most.slope};
    jumble_judgement above =
        term->has_least ? jumble_judge_line(low, high, term->least, lengths) : JUMBLE_ALL_MATCH;
    jumble_judgement below =
        term->has_most ? jumble_judge_line(-high, -low, negated, lengths) : JUMBLE_ALL_MATCH;
    return JUMBLE_MIN(above, below);
}

/* The same for a sum. A window is `inner` and some more offsets, each of which adds from the
 * lightest to the heaviest. Such bounds and the limits are lines, so the two ends decide. */
static inline jumble_judgement jumble_judge_sum(const jumble_condition *condition,
                                                jumble_stretch inner, jumble_length_range lengths)
{
    const jumble_gauge *gauge = &condition->gauge;
    uint64_t size = JUMBLE_MAX(inner.first, inner.end) - inner.first;
    jumble_signed_wide sum = size ? jumble_gauge_sum(gauge, inner.first, size) : 0;
    bool is_below = true;
    bool is_above = true;
    bool is_within = true;
    for (unsigned end = 0; end < 2; end++) {
        uint64_t length = end ? lengths.last : lengths.first;
        jumble_allowed allowed = jumble_condition_at(condition, length);
        jumble_signed_wide low = sum + (jumble_signed_wide)gauge->lightest * (length - size);
        jumble_signed_wide high = sum + (jumble_signed_wide)gauge->heaviest * (length - size);
        is_below &= high < allowed.least;
        is_above &= low > allowed.most;
        is_within &= low >= allowed.least && high <= allowed.most;
    }
    return is_below || is_above ? JUMBLE_NONE_MATCH
           : is_within          ? JUMBLE_ALL_MATCH
                                : JUMBLE_SOME_MATCH;
}

/* The same for any condition. */
static inline jumble_judgement jumble_judge_between(const jumble_condition *condition,
                                                    jumble_stretch inner, jumble_stretch outer,
                                                    jumble_length_range lengths)
{
    const jumble_tester *tester = condition->tester;
    if (condition->gauge.is_class)
        return jumble_judge_counts(condition, inner, outer, lengths);
    if (!tester)
        return jumble_judge_sum(condition, inner, lengths);
    return tester->kind->judge ? tester->kind->judge(tester, inner, outer, lengths)
                               : JUMBLE_SOME_MATCH;
}

/* The area is not empty, ends within the text, and lies in one cell of `level`. */
static inline jumble_judgement jumble_condition_judge(const jumble_condition *condition,
                                                      unsigned level, jumble_area area)
{
    const jumble_gauge *gauge = &condition->gauge;
    jumble_judgement judgement = gauge->bounds || gauge->terrain
                                     ? jumble_judge_heights(condition, level, area)
                                     : JUMBLE_SOME_MATCH;
    if (judgement != JUMBLE_SOME_MATCH)
        return judgement;
    /* In a small cell, bounds leave little for counts to show, and a sum costs more than a scan. */
    if (level < JUMBLE_GROUP_LEVEL && (gauge->bounds || (!gauge->is_class && !condition->tester)))
        return JUMBLE_SOME_MATCH;
    uint64_t last_start = area.end_start - 1;
    if (!gauge->is_class && level == JUMBLE_GROUP_LEVEL && area.first_length == area.last_length &&
        last_start >= area.first_start + area.first_length)
        return JUMBLE_SOME_MATCH; /* its windows share nothing, and are soon scanned */
    return jumble_judge_between(
        condition, (jumble_stretch){last_start, area.first_start + area.first_length},
        (jumble_stretch){area.first_start, JUMBLE_MIN(last_start + area.last_length, area.end)},
        (jumble_length_range){area.first_length, area.last_length});
}

#endif
