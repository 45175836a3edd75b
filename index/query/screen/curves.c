/* A point stands for a stretch of windows, and has the least and the greatest value that any of
 * them can have. So no peak is lost, however long the design is. */
#include "query/screen/curves.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "query/screen/slide.h"

#define MOST_PLOTS 1000
#define MOST_LISTED 10000 /* designs and findings, for each verdict */
#define MOST_PASSES 1000
#define WINDOWS_PER_WHOLE 20 /* that show where a limit on the whole design is broken */
#define LEAST_WINDOW 10

/* Its texts but the record's name outlive the batch, and NULL is empty. */
struct curve_row {
    const char *kind;
    struct span record;
    const char *rule;
    const char *verdict;
    struct span term;
    const char *strand;
    const char *note;
    uint64_t start;
    uint64_t end;
    double value;
    double low;
    double high;
};

jumble_status jumble_curves_open(jumble_curve_maker *curves, jumble_cursor *cursor,
                                 const jumble_sheet *sheet, jumble_error *error)
{
    static const jumble_heading headings[] = {
        {"kind", JUMBLE_COLUMN_TEXT},  {"record", JUMBLE_COLUMN_TEXT},
        {"rule", JUMBLE_COLUMN_TEXT},  {"verdict", JUMBLE_COLUMN_TEXT},
        {"term", JUMBLE_COLUMN_TEXT},  {"strand", JUMBLE_COLUMN_TEXT},
        {"note", JUMBLE_COLUMN_TEXT},  {"start", JUMBLE_COLUMN_START},
        {"end", JUMBLE_COLUMN_END},    {"value", JUMBLE_COLUMN_NUMBER},
        {"low", JUMBLE_COLUMN_NUMBER}, {"high", JUMBLE_COLUMN_NUMBER}};
    if (!(curves->totals = jumble_allocate(sheet->count + 1, sizeof *curves->totals)))
        return JUMBLE_NO_MEMORY(error);
    return jumble_rows_add_columns(&cursor->rows, headings, JUMBLE_COUNT_OF(headings), error);
}

static struct curve_row row_of(const char *kind, uint64_t start, uint64_t end)
{
    return (struct curve_row){
        .kind = kind, .start = start, .end = end, .value = NAN, .low = NAN, .high = NAN};
}

static void put_row(jumble_row_builder *rows, const struct curve_row *row)
{
    jumble_put_name(rows, row->kind);
    jumble_put_text(rows, row->record.text, row->record.size);
    jumble_put_name(rows, row->rule ? row->rule : "");
    jumble_put_name(rows, row->verdict ? row->verdict : "");
    jumble_put_text(rows, row->term.text, row->term.size);
    jumble_put_name(rows, row->strand ? row->strand : "");
    jumble_put_name(rows, row->note ? row->note : "");
    jumble_put_whole(rows, row->start);
    jumble_put_whole(rows, row->end);
    jumble_put_number(rows, row->value);
    jumble_put_number(rows, row->low);
    jumble_put_number(rows, row->high);
    jumble_end_row(rows);
}

/* The row's positions are the design's, and become the record's. */
static void put_placed(const jumble_design *design, struct curve_row row)
{
    row.start += row.start == JUMBLE_NOWHERE ? 0 : design->region.start;
    row.end += row.end == JUMBLE_NOWHERE ? 0 : design->region.start;
    put_row(&design->cursor->rows, &row);
}

bool jumble_curves_put_design(jumble_curve_maker *curves, jumble_judge *judge,
                              const jumble_sheet *sheet, const jumble_ruling *verdicts,
                              struct span name)
{
    jumble_ruling verdict = verdicts[sheet->count];
    uint64_t counts[JUMBLE_VERDICTS] = {0};
    curves->totals[sheet->count][verdict]++;
    for (size_t rule = 0; rule < sheet->count; rule++) {
        curves->totals[rule][verdicts[rule]]++;
        counts[verdicts[rule]]++;
    }
    if (curves->listed[verdict] >= (verdict == JUMBLE_VERDICT_PASS ? MOST_PASSES : MOST_LISTED))
        return false;
    curves->listed[verdict] += 1 + sheet->count - counts[JUMBLE_VERDICT_PASS];
    curves->is_plotted = curves->plots < MOST_PLOTS;
    curves->plots += counts[JUMBLE_VERDICT_FAIL];
    struct curve_row row = row_of("design", 0, judge->design.length);
    row.record = name;
    row.verdict = jumble_verdict_names[verdict];
    put_placed(&judge->design, row);
    return true;
}

/* Where the i-th of `parts` equal parts of `count` starts. */
static uint64_t cut(uint64_t count, uint64_t parts, uint64_t i)
{
    return count * i / parts;
}

/* NaN if no window has a value. */
static double extreme_of(jumble_judge *judge, const jumble_rule_term *term,
                         jumble_window_set windows, jumble_side side)
{
    jumble_design *design = &judge->design;
    if (term->slides) {
        jumble_rule_term valued = *term;
        valued.is_spread = true;
        jumble_peak peak = jumble_slide_peak((jumble_slide){design, &valued, windows, side, side});
        return peak.under == 0 || llabs(peak.value) == JUMBLE_BEYOND_ALL
                   ? NAN
                   : jumble_rule_shown(term, (jumble_quotient){peak.value, peak.under});
    }
    jumble_weighing *weighing = jumble_weigh(&judge->weigher, design, &term->measure, side);
    if (!weighing)
        return NAN;
    int64_t sum = windows.longest ? jumble_sums_peaks(weighing, design, windows)[side].value
                                  : jumble_sum_before(weighing, windows.to + 1);
    return jumble_rule_shown(term, (jumble_quotient){sum, term->is_share ? windows.longest : 1});
}

/* `window` is 0 for the sum so far. */
static void put_sums(jumble_judge *judge, const jumble_rule_term *term, uint64_t window)
{
    jumble_design *design = &judge->design;
    uint64_t starts =
        window ? JUMBLE_MIN(design->size - window + 1, design->length) : design->length;
    uint64_t points = JUMBLE_MIN(starts, JUMBLE_CURVE_POINTS);
    /* The windows that wrap furthest are centred at the design's start, so they come first. */
    uint64_t centred = JUMBLE_MIN(starts, design->length - window / 2);
    uint64_t first = (centred * points + starts - 1) / starts;
    for (uint64_t point = 0; point < points; point++) {
        uint64_t from = cut(starts, points, (first + point) % points);
        uint64_t to = cut(starts, points, (first + point) % points + 1);
        jumble_window_set windows = {from, to + window - 1, window, window, 0};
        uint64_t start = (from + window / 2) % design->length;
        struct curve_row row =
            row_of("point", start, JUMBLE_MIN(start + to - from, design->length));
        row.low = extreme_of(judge, term, windows, JUMBLE_SIDE_LEAST);
        row.high = extreme_of(judge, term, windows, JUMBLE_SIDE_MOST);
        if (!isnan(row.low) && !isnan(row.high))
            put_placed(design, row);
    }
}

/* The length of the run of one certain symbol at a position, and where the next may start. */
static uint64_t run_from(jumble_design *design, const jumble_measure *measure, uint64_t *position)
{
    uint64_t start = (*position)++;
    const jumble_kind *kind = jumble_design_at(design, start);
    if (kind->count != 1 || !measure->weights[kind->symbols[0]])
        return 0;
    while (*position < design->length && jumble_design_at(design, *position) == kind)
        ++*position;
    return *position - start;
}

static void put_runs(jumble_design *design, const jumble_measure *measure)
{
    uint64_t points = JUMBLE_MIN(design->length, JUMBLE_CURVE_POINTS);
    uint64_t position = 0;
    uint64_t run = 0;
    for (uint64_t point = 0; point < points; point++) {
        struct curve_row row = row_of("point", cut(design->length, points, point),
                                      cut(design->length, points, point + 1));
        uint64_t longest = position > row.start ? run : 0;
        while (position < row.end && jumble_design_proceed(design, 1)) {
            run = run_from(design, measure, &position);
            longest = JUMBLE_MAX(longest, run);
        }
        row.low = 0;
        row.high = (double)longest;
        put_placed(design, row);
    }
}

/* Those that are too close to be told apart are joined. */
static void put_offences(jumble_judge *judge, const jumble_stranded_rule *rule, size_t term)
{
    jumble_design *design = &judge->design;
    if (!jumble_offences_clear(&judge->marks, design))
        return;
    jumble_judge_mark(judge, rule, term);
    struct curve_row row = row_of("offence", 0, 0);
    for (uint64_t start, end = 0; jumble_offences_next(&judge->marks, &start, &end);
         row.end = end) {
        if (row.end > 0 && start - row.end <= design->length / JUMBLE_CURVE_POINTS)
            continue;
        if (row.end > 0)
            put_placed(design, row);
        row.start = start;
    }
    if (row.end > 0)
        put_placed(design, row);
}

static void put_plot(jumble_judge *judge, const jumble_stranded_rule *rule,
                     const jumble_finding *finding)
{
    jumble_design *design = &judge->design;
    const jumble_rule_term *term = &rule->rule.terms[finding->term];
    bool is_run = term->measure.kind == JUMBLE_MEASURE_RUN;
    uint64_t window = finding->window;
    struct curve_row row = row_of("curve", 0, design->length);
    row.term = term->name;
    row.note = is_run ? "runs" : "windows";
    if (rule->rule.is_whole && !is_run) {
        bool has_parts = term->is_share || term->slides;
        row.note = has_parts ? "parts" : "running total";
        window = JUMBLE_MAX(design->length / WINDOWS_PER_WHOLE, LEAST_WINDOW);
        window = has_parts ? JUMBLE_MIN(window, design->length) : 0;
    }
    row.value = is_run || window == 0 ? NAN : (double)window;
    double base = term->is_spread ? finding->floor : 0;
    if (term->has_limit[JUMBLE_SIDE_LEAST] || term->is_spread)
        row.low = base + jumble_rule_shown(term, term->limits[JUMBLE_SIDE_LEAST]);
    if (term->has_limit[JUMBLE_SIDE_MOST])
        row.high = base + jumble_rule_shown(term, term->limits[JUMBLE_SIDE_MOST]);
    put_placed(design, row);
    if (is_run)
        put_runs(design, &term->measure);
    else
        put_sums(judge, term, window);
    put_offences(judge, rule, finding->term);
}

void jumble_curves_put_finding(const jumble_curve_maker *curves, jumble_judge *judge,
                               const jumble_sheet_row *row)
{
    jumble_finding finding = jumble_judge_closely(judge, row);
    const jumble_stranded_rule *rule = &row->strands[finding.strand];
    bool has_place = finding.start < finding.end;
    struct curve_row own = row_of("finding", has_place ? finding.start : JUMBLE_NOWHERE,
                                  has_place ? finding.end : JUMBLE_NOWHERE);
    const jumble_rule_term *term = &rule->rule.terms[finding.term];
    own.rule = row->label;
    own.verdict = jumble_verdict_names[finding.verdict];
    own.term = term->text;
    own.strand = finding.strand ? "-" : "+";
    own.note = finding.reason;
    own.value = finding.value;
    put_placed(&judge->design, own);
    if (curves->is_plotted && finding.verdict == JUMBLE_VERDICT_FAIL &&
        judge->design.status == JUMBLE_OK)
        put_plot(judge, rule, &finding);
}

void jumble_curves_put_totals(const jumble_curve_maker *curves, jumble_row_builder *rows,
                              const jumble_sheet *sheet, size_t rule)
{
    struct curve_row row =
        row_of(rule < sheet->count ? "rule" : "total", JUMBLE_NOWHERE, JUMBLE_NOWHERE);
    if (rule < sheet->count) {
        row.rule = sheet->rows[rule].label;
        row.note = sheet->rows[rule].text;
    }
    for (jumble_ruling verdict = 0; verdict < JUMBLE_VERDICTS; verdict++) {
        row.verdict = jumble_verdict_names[verdict];
        row.value = (double)curves->totals[rule][verdict];
        put_row(rows, &row);
    }
}
