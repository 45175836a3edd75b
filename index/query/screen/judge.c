/* A limit is broken for certain if it is broken in the kindest reading of some window, and is safe
 * if it holds in the harshest reading of all. So a verdict takes at most two scans per limit.
 *
 * Only peak_of and breaches know the kinds of measure. */
#include "query/screen/judge.h"

#include <math.h>
#include <stdlib.h>

#include "query/screen/slide.h"

#define MOST_STRADDLED_LENGTHS 32 /* each takes a pass */

const char *const jumble_verdict_names[JUMBLE_VERDICTS] = {"pass", "unchecked", "fail"};

/* A term on the design. */
struct trial {
    jumble_judge *judge;
    const jumble_rule *rule;
    const jumble_rule_term *term;
    uint64_t hopeless;
    jumble_window_set windows;
    bool
        may_straddle; /* a window's readings may lie on both sides of the limits, and none within */
};

/* A count takes every value between its extremes, and a sum leaps no further than its weights
 * differ. */
static bool may_straddle(const jumble_design *design, const jumble_rule_term *term,
                         jumble_window_set windows)
{
    const jumble_measure *measure = &term->measure;
    if (!design->has_breaks || term->is_spread || !term->has_limit[0] || !term->has_limit[1] ||
        windows.longest - windows.shortest >= MOST_STRADDLED_LENGTHS)
        return false;
    if (measure->kind > JUMBLE_MEASURE_MEAN)
        return term->slides;
    int64_t lightest = INT32_MAX;
    int64_t heaviest = INT32_MIN;
    for (uint32_t symbol = 0; symbol < design->cursor->text->alphabet.size; symbol++) {
        lightest = JUMBLE_MIN(lightest, measure->weights[symbol]);
        heaviest = JUMBLE_MAX(heaviest, measure->weights[symbol]);
    }
    for (uint64_t length = windows.shortest; heaviest - lightest > 1 && length <= windows.longest;
         length++)
        if (jumble_rule_bound(term, JUMBLE_SIDE_MOST, length) -
                jumble_rule_bound(term, JUMBLE_SIDE_LEAST, length) + 1 <
            heaviest - lightest)
            return true;
    return false;
}

/* Returns whether the design has a window of the rule. */
static inline bool open_trial(struct trial *trial, jumble_judge *judge,
                              const jumble_stranded_rule *stranded, size_t term)
{
    const jumble_rule *rule = &stranded->rule;
    uint64_t length = judge->design.length;
    jumble_window_set windows = {0, length, length, length, rule->anchor};
    if (!rule->is_whole) {
        windows.shortest = rule->lengths.first;
        windows.longest = JUMBLE_MIN(rule->lengths.last, length);
    }
    if (rule->anchor == JUMBLE_AT_START)
        windows.to = windows.longest;
    else if (rule->anchor == JUMBLE_AT_END)
        windows.from = length - windows.longest;
    else if (judge->design.is_circular && !rule->is_whole)
        windows.to += windows.longest - 1;
    *trial = (struct trial){judge,
                            rule,
                            &rule->terms[term],
                            stranded->hopeless[term],
                            windows,
                            may_straddle(&judge->design, &rule->terms[term], windows)};
    return length > 0 && windows.shortest <= length;
}

/* The windows among which the extreme of a side lies. */
static jumble_window_set windows_for(const struct trial *trial, jumble_side side)
{
    jumble_window_set windows = trial->windows;
    const jumble_rule_term *term = trial->term;
    /* A run goes on across the origin. The longest is in some rotation, or in two turns. */
    if (trial->rule->is_whole && trial->judge->design.is_circular &&
        term->measure.kind == JUMBLE_MEASURE_RUN) {
        windows.to += windows.longest - 1;
        if (side == JUMBLE_SIDE_LEAST)
            windows.shortest = windows.longest = windows.to;
    }
    return (term->never_falls && !trial->may_straddle) || windows.shortest == windows.longest
               ? jumble_windows_of_length(windows, side == JUMBLE_SIDE_MOST ? windows.longest
                                                                            : windows.shortest)
               : windows;
}

static jumble_quotient level_of(const jumble_rule_term *term, jumble_peak peak)
{
    return (jumble_quotient){peak.value, peak.under       ? (uint64_t)peak.under
                                         : term->is_share ? peak.end - peak.start
                                                          : 1};
}

static bool is_beyond(const jumble_rule_term *term, jumble_side side, jumble_quotient level)
{
    int order = term->has_limit[side] ? jumble_quotient_compare(level, term->limits[side]) : 0;
    return side == JUMBLE_SIDE_MOST ? order > 0 : order < 0;
}

static jumble_peak peak_of(const struct trial *trial, jumble_side side, jumble_reading reading)
{
    jumble_judge *judge = trial->judge;
    jumble_design *design = &judge->design;
    const jumble_measure *measure = &trial->term->measure;
    jumble_window_set windows = windows_for(trial, side);
    if (trial->term->slides || trial->may_straddle)
        return jumble_slide_peak((jumble_slide){design, trial->term, windows, side, reading});
    if (measure->kind == JUMBLE_MEASURE_RUN)
        return jumble_runs_peak(
            (jumble_run_scan){design, &judge->links, measure, windows, side, reading});
    jumble_weighing *weighing = jumble_weigh(&judge->weigher, design, measure, reading);
    if (!weighing)
        return (jumble_peak){0, 0, 1, 0};
    if (windows.shortest == windows.longest)
        return jumble_sums_peaks(weighing, design, windows)[side];
    return jumble_ranges_peak(
        (jumble_range_scan){design, weighing, &judge->queue, trial->term, windows, side});
}

/* Whether any window lies beyond a limit. Unless `marks` is NULL, it gets them. */
static bool breaches(const struct trial *trial, jumble_side side, jumble_reading reading,
                     jumble_offences *marks)
{
    jumble_judge *judge = trial->judge;
    jumble_design *design = &judge->design;
    const jumble_rule_term *term = trial->term;
    jumble_window_set windows = windows_for(trial, side);
    if (term->slides || trial->may_straddle)
        return jumble_slide_breach((jumble_slide){design, term, windows, side, reading}, marks);
    if (term->measure.kind == JUMBLE_MEASURE_RUN)
        return jumble_runs_breach(
            (jumble_run_scan){design, &judge->links, &term->measure, windows, side, reading},
            term->limits[side].over, marks);
    jumble_weighing *weighing = jumble_weigh(&judge->weigher, design, &term->measure, reading);
    if (!weighing)
        return false;
    if (windows.shortest < windows.longest)
        return jumble_ranges_breach(
            (jumble_range_scan){design, weighing, &judge->queue, term, windows, side}, marks);
    if (!is_beyond(term, side, level_of(term, jumble_sums_peaks(weighing, design, windows)[side])))
        return false;
    if (marks)
        jumble_sums_mark(weighing, design, windows, side,
                         jumble_rule_bound(term, side, windows.longest), marks);
    return true;
}

/* The least or the greatest spread that the windows can have, each read by itself. */
static jumble_quotient spread_of(const struct trial *trial, jumble_reading reading,
                                 jumble_peak peaks[2])
{
    peaks[JUMBLE_SIDE_LEAST] = peak_of(trial, JUMBLE_SIDE_LEAST, !reading);
    peaks[JUMBLE_SIDE_MOST] = peak_of(trial, JUMBLE_SIDE_MOST, reading);
    jumble_quotient low = level_of(trial->term, peaks[JUMBLE_SIDE_LEAST]);
    jumble_quotient high = level_of(trial->term, peaks[JUMBLE_SIDE_MOST]);
    jumble_signed_wide over = high.over * low.under - low.over * high.under;
    return (jumble_quotient){JUMBLE_MAX(over, 0), high.under * low.under};
}

static bool breaks_limit(const struct trial *trial, jumble_side side, jumble_reading reading)
{
    jumble_peak peaks[2];
    return trial->term->is_spread ? is_beyond(trial->term, side, spread_of(trial, reading, peaks))
                                  : breaches(trial, side, reading, NULL);
}

static jumble_ruling judge_limit(const struct trial *trial, jumble_side side)
{
    if (!trial->term->has_limit[side] || !breaks_limit(trial, side, side))
        return JUMBLE_VERDICT_PASS;
    return !trial->judge->design.has_breaks || breaks_limit(trial, side, !side)
               ? JUMBLE_VERDICT_FAIL
               : JUMBLE_VERDICT_UNCHECKED;
}

static bool is_hopeless_at(const struct trial *trial, uint64_t length)
{
    const jumble_rule_term *term = trial->term;
    return !term->is_spread && !term->slides && term->has_limit[0] && term->has_limit[1] &&
           jumble_is_hopeless(term, length);
}

static bool has_hopeless_window(const struct trial *trial)
{
    return trial->rule->is_whole ? is_hopeless_at(trial, trial->windows.longest)
                                 : trial->hopeless && trial->hopeless <= trial->windows.longest;
}

/* Without its gaps the design would have other windows, so those that hold one prove nothing. */
static bool has_gap(const struct trial *trial)
{
    const uint64_t *gaps = trial->judge->design.gaps;
    return gaps[0] < trial->windows.to && gaps[1] > trial->windows.from &&
           trial->term->measure.kind != JUMBLE_MEASURE_BREAKS;
}

static jumble_ruling judge_term(const struct trial *trial)
{
    jumble_ruling verdict = judge_limit(trial, JUMBLE_SIDE_MOST);
    if (verdict == JUMBLE_VERDICT_FAIL)
        return verdict;
    jumble_ruling other = judge_limit(trial, JUMBLE_SIDE_LEAST);
    verdict = JUMBLE_MAX(verdict, other);
    if (verdict == JUMBLE_VERDICT_UNCHECKED && has_hopeless_window(trial))
        return JUMBLE_VERDICT_FAIL;
    return verdict == JUMBLE_VERDICT_PASS && has_gap(trial) ? JUMBLE_VERDICT_UNCHECKED : verdict;
}

/* Sets the finding's verdict, strand and term. */
static void find_worst_term(jumble_judge *judge, const jumble_sheet_row *row,
                            jumble_finding *finding)
{
    finding->verdict = JUMBLE_VERDICT_PASS;
    finding->strand = finding->term = 0;
    for (size_t strand = 0; strand < row->strand_count; strand++) {
        for (size_t term = 0; term < row->strands[strand].rule.term_count; term++) {
            struct trial trial;
            jumble_ruling verdict = open_trial(&trial, judge, &row->strands[strand], term)
                                        ? judge_term(&trial)
                                        : JUMBLE_VERDICT_UNCHECKED;
            if (verdict > finding->verdict)
                *finding = (jumble_finding){.verdict = verdict, .strand = strand, .term = term};
            if (verdict == JUMBLE_VERDICT_FAIL)
                return;
        }
    }
}

jumble_ruling jumble_judge_rule(jumble_judge *judge, const jumble_sheet_row *row)
{
    jumble_finding finding;
    find_worst_term(judge, row, &finding);
    return finding.verdict;
}

/* Fills in the extreme of a side, and returns how far it lies beyond its limit. */
static double measure_side(const struct trial *trial, jumble_side side, jumble_finding *finding)
{
    const jumble_rule_term *term = trial->term;
    jumble_reading reading = finding->verdict == JUMBLE_VERDICT_FAIL ? !side : side;
    jumble_peak peaks[2];
    if (!term->is_spread)
        peaks[0] = peaks[1] = peak_of(trial, side, reading);
    jumble_quotient level =
        term->is_spread ? spread_of(trial, reading, peaks) : level_of(term, *peaks);
    finding->value = jumble_rule_shown(term, level);
    finding->floor = jumble_rule_shown(term, level_of(term, *peaks));
    finding->start = JUMBLE_MIN(peaks[0].start, peaks[1].start);
    finding->end = JUMBLE_MIN(JUMBLE_MAX(peaks[0].end, peaks[1].end),
                              finding->start + trial->judge->design.length);
    finding->window = peaks[1].end - peaks[1].start;
    double excess = fabs(finding->value - jumble_rule_shown(term, term->limits[side]));
    if (level.over == JUMBLE_BEYOND_ALL || level.over == -JUMBLE_BEYOND_ALL)
        finding->value = NAN;
    return is_beyond(term, side, level) ? 1 + excess : -excess;
}

/* Replaces the finding's value by that of a limit that is more nearly broken, or broken further. */
static void measure_term(const struct trial *trial, size_t strand, jumble_finding *finding,
                         double *worst)
{
    for (jumble_side side = JUMBLE_SIDE_LEAST; side <= JUMBLE_SIDE_MOST; side++) {
        if (!trial->term->has_limit[side])
            continue;
        jumble_finding own = *finding;
        own.strand = strand;
        double excess = measure_side(trial, side, &own);
        if (excess > *worst) {
            *worst = excess;
            *finding = own;
        }
    }
}

jumble_finding jumble_judge_closely(jumble_judge *judge, const jumble_sheet_row *row)
{
    jumble_finding finding = {0};
    find_worst_term(judge, row, &finding);
    finding.value = NAN;
    finding.reason = judge->design.length ? "too short" : "empty";
    double worst = -INFINITY;
    struct trial trial;
    if (!open_trial(&trial, judge, &row->strands[0], finding.term))
        return finding;
    measure_term(&trial, 0, &finding, &worst);
    if (row->strand_count == 2 && open_trial(&trial, judge, &row->strands[1], finding.term))
        measure_term(&trial, 1, &finding, &worst);
    finding.reason = finding.verdict != JUMBLE_VERDICT_UNCHECKED ? ""
                     : has_gap(&trial)                           ? "gap"
                                                                 : "degenerate";
    return finding;
}

static void mark_spread(const struct trial *trial, jumble_offences *marks)
{
    jumble_peak peaks[2];
    if (is_beyond(trial->term, JUMBLE_SIDE_MOST, spread_of(trial, JUMBLE_SIDE_LEAST, peaks)))
        for (size_t side = 0; side < 2; side++)
            jumble_offences_add(marks, peaks[side].start, peaks[side].end);
    if (trial->term->has_limit[JUMBLE_SIDE_LEAST] &&
        breaks_limit(trial, JUMBLE_SIDE_LEAST, JUMBLE_SIDE_MOST))
        jumble_offences_add(marks, trial->windows.from, trial->windows.to);
}

/* At an anchor, the longest window that has too little holds the others. */
static void mark_lack_at_anchor(struct trial trial, jumble_offences *marks)
{
    uint64_t low = trial.windows.shortest;
    for (uint64_t high = trial.windows.longest; low < high;) {
        trial.windows.shortest = high - (high - low) / 2;
        if (breaches(&trial, JUMBLE_SIDE_LEAST, JUMBLE_SIDE_MOST, NULL))
            low = trial.windows.shortest;
        else
            high = trial.windows.shortest - 1;
    }
    trial.windows.shortest = low;
    breaches(&trial, JUMBLE_SIDE_LEAST, JUMBLE_SIDE_MOST, marks);
}

void jumble_judge_mark(jumble_judge *judge, const jumble_stranded_rule *rule, size_t term)
{
    struct trial trial;
    jumble_offences *marks = &judge->marks;
    if (!open_trial(&trial, judge, rule, term))
        return;
    if (trial.term->is_spread) {
        mark_spread(&trial, marks);
        return;
    }
    if (has_hopeless_window(&trial)) {
        uint64_t length = trial.windows.longest;
        while (trial.windows.anchor && !is_hopeless_at(&trial, length))
            length--;
        jumble_window_set hopeless = jumble_windows_of_length(trial.windows, length);
        jumble_offences_add(marks, hopeless.from, hopeless.to);
    }
    if (trial.term->has_limit[JUMBLE_SIDE_MOST])
        breaches(&trial, JUMBLE_SIDE_MOST, JUMBLE_SIDE_LEAST, marks);
    if (trial.term->has_limit[JUMBLE_SIDE_LEAST] && trial.windows.anchor &&
        trial.term->never_falls && !trial.may_straddle)
        mark_lack_at_anchor(trial, marks);
    else if (trial.term->has_limit[JUMBLE_SIDE_LEAST])
        breaches(&trial, JUMBLE_SIDE_LEAST, JUMBLE_SIDE_MOST, marks);
}

void jumble_judge_free(jumble_judge *judge)
{
    jumble_design_free(&judge->design);
    jumble_weigher_free(&judge->weigher);
    jumble_run_links_free(&judge->links);
    free(judge->queue.items);
    free(judge->marks.words);
}
