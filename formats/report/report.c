/* The summary leads the page, but its rows come last. So each section is written in memory as its
 * rows come, and they are joined at the end. */
#include "report/report.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/span.h"
#include "output/svg.h"
#include "report/chart.h"

#define LONGEST_TEXT 200 /* narrow letters of a name or a rule */

static const char style[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#1d232b;background:#f6f7f9;margin:0}\n"
    "main{max-width:960px;margin:0 auto;padding:28px 20px 48px;overflow-wrap:anywhere}\n"
    "h1{font-size:26px;margin:0 0 18px}h2{font-size:19px;margin:34px 0 10px}\n"
    "h3{font-size:16px;margin:0}h3 small{font-weight:400;margin-left:8px}\n"
    "p{margin:6px 0}span{white-space:nowrap}small,.note,figcaption,th{color:#5b6470}\n"
    "code{font:13px ui-monospace,monospace}\n"
    ".fail{--c:#b3261e}.unchecked{--c:#9a6700}.pass{--c:#1e7a46}\n"
    ".tiles{display:flex;gap:12px}\n"
    ".tiles a,article,table,ul{background:#fff;border:1px solid #dfe3e8;border-radius:6px}\n"
    ".tiles a{flex:1;padding:10px 16px;border-top:4px solid var(--c);color:inherit;"
    "text-decoration:none}\n"
    ".tiles b{display:block;font-size:30px;color:var(--c)}\n"
    "table{width:100%;border-spacing:0}th,td{padding:6px 14px;text-align:left}\n"
    "th{font-weight:500;font-size:13px}td{border-top:1px solid #edeff2}\n"
    "td.n,th.n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}\n"
    "td.n b{color:var(--c)}\n"
    "article{padding:12px 18px;margin:10px 0;content-visibility:auto;"
    "contain-intrinsic-size:auto 260px}\n"
    "article p{margin:10px 0 0}"
    "article p code{background:#f0f2f5;padding:1px 4px;border-radius:3px}\n"
    "mark{font-size:12px;font-weight:600;padding:1px 7px;margin-right:6px;border-radius:9px;"
    "color:#fff;background:var(--c)}\n"
    "figure{margin:6px 0 0}figcaption{font-size:13px}\n"
    "ul{columns:170px;list-style:none;margin:0;padding:12px 18px;font-size:14px}\n"
    ".note{margin:10px 0}.warning{border-left:4px solid #9a6700;background:#fff8e6;"
    "padding:6px 12px;margin:12px 0}\n"
    "@media print{body{background:#fff}article{content-visibility:visible;break-inside:avoid}"
    "mark{print-color-adjust:exact}}\n" CHART_STYLE;

/* The first three are the verdicts, in the order in which the page has them. */
enum section {
    FAILED,
    UNCHECKED,
    PASSED,
    VERDICTS,
    RULES = VERDICTS,
    WARNINGS,
    PAGE,
    SECTIONS
};

static const char *const verdicts[VERDICTS] = {"fail", "unchecked", "pass"};
static const char *const headings[VERDICTS] = {"Failed", "Unchecked", "Passed"};

enum field {
    KIND,
    RECORD,
    RULE,
    VERDICT,
    TERM,
    STRAND,
    NOTE,
    START,
    END,
    VALUE,
    LOW,
    HIGH,
    FIELDS
};

struct curve_row {
    struct span texts[START];
    struct chart_stretch stretch;
    double value;
    enum section verdict; /* VERDICTS if it has none */
};

struct report {
    struct {
        FILE *stream;
        char *text;
        size_t size;
    } sections[SECTIONS];
    uint64_t listed[VERDICTS];
    uint64_t plotted;
    uint64_t counts[VERDICTS]; /* of the rule in hand, and in the end of all */
    size_t counted;
    enum section open;  /* that of the design in hand, or VERDICTS */
    bool has_plot;      /* that design */
    bool has_chart;     /* that is not drawn yet */
    bool is_percentage; /* the finding in hand */
    bool is_spread;
    struct chart chart;
};

jumble_status report_new(struct report **report, jumble_error *error)
{
    struct report *own = *report = calloc(1, sizeof *own);
    if (!own)
        return JUMBLE_NO_MEMORY(error);
    own->open = VERDICTS;
    for (size_t i = 0; i < SECTIONS; i++)
        if (!(own->sections[i].stream =
                  open_memstream(&own->sections[i].text, &own->sections[i].size)))
            return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

/* Writes a user's text between two pieces of markup. */
static void put_text(FILE *page, const char *before, struct span text, const char *after)
{
    char copy[8 * LONGEST_TEXT];
    snprintf(copy, sizeof copy, "%.*s", (int)JUMBLE_MIN(text.size, sizeof copy), text.text);
    fputs(before, page);
    svg_text(page, copy, LONGEST_TEXT);
    fputs(after, page);
}

static void put_whole(FILE *page, const char *before, uint64_t whole, const char *after)
{
    fputs(before, page);
    svg_whole(page, whole);
    fputs(after, page);
}

static uint64_t whole_of(double value)
{
    return value >= 0 && value < 1e18 ? (uint64_t)value : 0;
}

static void close_chart(struct report *report)
{
    FILE *page = report->sections[FAILED].stream;
    if (report->has_chart && report->chart.point_count > 0)
        chart_draw(&report->chart, page);
    fputs(report->has_chart ? "</figure>\n" : "", page);
    report->has_chart = false;
}

static void close_design(struct report *report)
{
    close_chart(report);
    if (report->open < PASSED)
        fputs("</article>\n", report->sections[report->open].stream);
    report->open = VERDICTS;
}

static void open_design(struct report *report, const struct curve_row *row)
{
    FILE *page = report->sections[row->verdict].stream;
    close_design(report);
    report->open = row->verdict;
    report->listed[row->verdict]++;
    report->has_plot = false;
    report->chart.start = row->stretch.start;
    report->chart.end = row->stretch.end;
    if (row->verdict == PASSED) {
        put_text(page, "<li>", row->texts[RECORD], "</li>\n");
        return;
    }
    put_text(page, "<article><h3><bdi>", row->texts[RECORD], "</bdi>");
    put_whole(page, "<small>length ", row->stretch.end - row->stretch.start, "</small></h3>\n");
}

static void put_place(const struct report *report, FILE *page, const struct curve_row *row)
{
    const struct chart *design = &report->chart;
    bool wraps = row->stretch.end > design->end;
    if (row->stretch.start == design->start && row->stretch.end == design->end) {
        fputs(" over its whole length", page);
    } else {
        fputs(report->is_spread ? " between the two ends of " : " at ", page);
        put_whole(page, "<span>", row->stretch.start + 1, "&#x2013;");
        put_whole(page, "", row->stretch.end - (wraps ? design->end : 0),
                  wraps ? "</span>, across the origin" : "</span>");
    }
    fputs(span_is(row->texts[STRAND], "-") ? ", on the reverse strand." : ".", page);
}

static void put_finding(struct report *report, const struct curve_row *row)
{
    FILE *page = report->sections[report->open].stream;
    struct span term = row->texts[TERM];
    struct span note = row->texts[NOTE];
    const char *equals = memrchr(term.text, '=', term.size);
    close_chart(report);
    report->is_percentage = equals && equals > term.text &&
                            memchr(equals - 1, '%', term.size + 1 - (size_t)(equals - term.text));
    report->is_spread = term.size > 7 && span_is((struct span){term.text, 7}, "spread:");
    fprintf(page, "<p><mark class=%s>%s</mark> ", verdicts[row->verdict], verdicts[row->verdict]);
    put_text(page, "<b><bdi>", row->texts[RULE], "</bdi></b> ");
    if (isnan(row->value)) {
        fputs(span_is(note, "empty") ? "cannot judge an empty design.</p>\n"
                                     : "needs a window longer than the design.</p>\n",
              page);
        return;
    }
    put_text(page, "asks for <code>", term, "</code>. ");
    if (span_is(note, "gap")) {
        fputs("The design has gaps.</p>\n", page);
        return;
    }
    fputs(row->verdict == FAILED ? "Its worst value is <b>"
                                 : "Degenerate letters could make it <b>",
          page);
    if (row->value == (double)whole_of(row->value))
        svg_whole(page, whole_of(row->value));
    else
        fprintf(page, "%.5g", row->value);
    fputs(report->is_percentage ? "%</b>" : "</b>", page);
    put_place(report, page, row);
    fputs("</p>\n", page);
}

static void open_chart(struct report *report, const struct curve_row *row)
{
    FILE *page = report->sections[FAILED].stream;
    struct chart *chart = &report->chart;
    struct span name = row->texts[TERM];
    struct span note = row->texts[NOTE];
    close_chart(report);
    report->plotted += !report->has_plot;
    report->has_plot = report->has_chart = true;
    chart->limits[0] = row->stretch.low;
    chart->limits[1] = row->stretch.high;
    chart->is_percentage = report->is_percentage;
    chart->has_bars = span_is(note, "runs");
    chart->point_count = chart->offence_count = 0;
    if (report->is_spread && name.size > 7)
        name = (struct span){name.text + 7, name.size - 7};
    put_text(page, "<figure><figcaption><code>", name, "</code>");
    if (isnan(row->value))
        fputs(chart->has_bars ? " at each position." : ", summed from the start.", page);
    else
        put_whole(page, " in windows of ", whole_of(row->value), ".");
    if (span_is(note, "parts"))
        fputs(" The limits apply only to the design as a whole.", page);
    if (report->is_spread)
        fputs(" The dashed lines show the allowed spread above the least value.", page);
    fputs("</figcaption>", page);
}

/* A rule has a row for each verdict, and so has the total. */
static void count(struct report *report, const struct curve_row *row, bool is_rule)
{
    FILE *page = report->sections[RULES].stream;
    report->counts[row->verdict] = whole_of(row->value);
    if (!is_rule || ++report->counted % VERDICTS != 0)
        return;
    struct span label = row->texts[RULE];
    struct span text = row->texts[NOTE];
    if (label.size == text.size && memcmp(label.text, text.text, text.size) == 0) {
        put_text(page, "<tr><td colspan=2><code>", text, "</code></td>");
    } else {
        put_text(page, "<tr><td><b>", label, "</b></td>");
        put_text(page, "<td><code>", text, "</code></td>");
    }
    for (enum section verdict = FAILED; verdict < VERDICTS; verdict++) {
        bool stands_out = verdict != PASSED && report->counts[verdict] > 0;
        fprintf(page, "<td class=\"n %s\">", verdicts[verdict]);
        put_whole(page, stands_out ? "<b>" : "", report->counts[verdict],
                  stands_out ? "</b></td>" : "</td>");
    }
    fputs("</tr>\n", page);
}

/* A row that is out of place, or of a kind that a later daemon adds, is left out. */
static void take_row(struct report *report, const struct curve_row *row)
{
    struct chart *chart = &report->chart;
    struct span kind = row->texts[KIND];
    bool has_verdict = row->verdict < VERDICTS;
    if (span_is(kind, "point") && chart->point_count < CHART_MOST_STRETCHES)
        chart->points[chart->point_count++] = row->stretch;
    else if (span_is(kind, "offence") && chart->offence_count < CHART_MOST_STRETCHES)
        chart->offences[chart->offence_count++] = row->stretch;
    else if (span_is(kind, "design") && has_verdict)
        open_design(report, row);
    else if (span_is(kind, "finding") && has_verdict && report->open < PASSED)
        put_finding(report, row);
    else if (span_is(kind, "curve") && report->open == FAILED && chart->start < chart->end)
        open_chart(report, row);
    else if ((span_is(kind, "rule") || span_is(kind, "total")) && has_verdict)
        count(report, row, span_is(kind, "rule"));
}

jumble_status report_add(struct report *report, const jumble_rows *rows, jumble_error *error)
{
    static const char *const names[FIELDS] = {"kind", "record", "rule", "verdict", "term", "strand",
                                              "note", "start",  "end",  "value",   "low",  "high"};
    const jumble_column *columns[FIELDS];
    for (enum field field = KIND; field < FIELDS; field++) {
        jumble_column_type type = field < START    ? JUMBLE_COLUMN_TEXT
                                  : field == START ? JUMBLE_COLUMN_START
                                  : field == END   ? JUMBLE_COLUMN_END
                                                   : JUMBLE_COLUMN_NUMBER;
        columns[field] = jumble_rows_column(rows, names[field]);
        if (!columns[field] || columns[field]->type != type)
            return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "a report needs the column %s",
                               names[field]);
    }
    for (size_t i = 0; i < rows->warning_count; i++) {
        FILE *page = report->sections[WARNINGS].stream;
        fputs("<p class=warning>Warning: ", page);
        svg_text(page, rows->warnings[i], INFINITY);
        fputs("</p>\n", page);
    }
    for (size_t i = 0; i < rows->count; i++) {
        struct curve_row row = {.stretch = {columns[START]->wholes[i], columns[END]->wholes[i],
                                            columns[LOW]->numbers[i], columns[HIGH]->numbers[i]},
                                .value = columns[VALUE]->numbers[i]};
        for (enum field field = KIND; field < START; field++)
            row.texts[field].text = jumble_column_text(columns[field], i, &row.texts[field].size);
        while (row.verdict < VERDICTS && !span_is(row.texts[VERDICT], verdicts[row.verdict]))
            row.verdict++;
        take_row(report, &row);
    }
    return JUMBLE_OK;
}

static void put_section(const struct report *report, enum section section)
{
    fwrite(report->sections[section].text, 1, report->sections[section].size,
           report->sections[PAGE].stream);
}

static void put_summary(const struct report *report, const char *title)
{
    FILE *page = report->sections[PAGE].stream;
    struct span name = {title, strlen(title)};
    fputs("<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
          "<meta name=viewport content=\"width=device-width,initial-scale=1\">\n"
          "<meta http-equiv=Content-Security-Policy "
          "content=\"default-src 'none';style-src 'unsafe-inline'\">\n",
          page);
    put_text(page, "<title>Screen of ", name, "</title>\n");
    fprintf(page, "<style>\n%s</style>\n<main>\n", style);
    put_text(page, "<h1>Screen of <bdi>", name, "</bdi></h1>\n<div class=tiles>\n");
    for (enum section verdict = FAILED; verdict < VERDICTS; verdict++) {
        fprintf(page, "<a class=%s href=\"#%s\">", verdicts[verdict], verdicts[verdict]);
        put_whole(page, "<b>", report->counts[verdict], "</b>");
        fprintf(page, "%s</a>\n", headings[verdict]);
    }
    fputs("</div>\n", page);
    put_section(report, WARNINGS);
    fputs("<h2>Rules</h2>\n<table><tr><th colspan=2>Every window must meet</th>"
          "<th class=n>Failed</th><th class=n>Unchecked</th><th class=n>Passed</th></tr>\n",
          page);
    put_section(report, RULES);
    fputs("</table>\n", page);
}

static void put_designs(const struct report *report, enum section verdict)
{
    static const char *const notes[VERDICTS] = {
        "Some window of each breaks a rule, however its degenerate letters are read. Dashed lines "
        "are limits, and offending stretches are shaded. Where a curve widens, the value varies "
        "too quickly to draw, or depends on the reading. Positions count from 1.",
        "These have not passed: a rule could not judge them.",
        "These meet every rule above, which is no promise that a supplier will accept them."};
    FILE *page = report->sections[PAGE].stream;
    uint64_t all = report->counts[verdict];
    uint64_t listed = report->listed[verdict];
    fprintf(page, "<h2 id=%s>%s</h2>\n<p class=note>%s</p>\n", verdicts[verdict], headings[verdict],
            all ? notes[verdict] : "None.");
    bool lacks_plots = verdict == FAILED && report->plotted < all;
    if (listed < all || lacks_plots) {
        fputs("<p class=warning>To keep this page small, ", page);
        if (lacks_plots)
            put_whole(page, "only the first ", report->plotted,
                      listed < all ? " are plotted, and " : " are plotted");
        if (listed < all) {
            put_whole(page, "only the first ", listed, " are listed: ");
            put_whole(page, "", all - listed, " are left out");
        }
        fputs(". <code>jumble screen --details</code> has them all.</p>\n", page);
    }
    fputs(verdict == PASSED && all ? "<ul>\n" : "", page);
    put_section(report, verdict);
    fputs(verdict == PASSED && all ? "</ul>\n" : "", page);
}

static bool flush(const struct report *report, enum section section)
{
    FILE *stream = report->sections[section].stream;
    return fflush(stream) == 0 && !ferror(stream) && report->sections[section].text;
}

jumble_status report_write(struct report *report, const char *title, const jumble_output *output,
                           jumble_error *error)
{
    close_design(report);
    for (enum section section = FAILED; section < PAGE; section++)
        if (!flush(report, section))
            return JUMBLE_NO_MEMORY(error);
    put_summary(report, title);
    for (enum section verdict = FAILED; verdict < VERDICTS; verdict++)
        put_designs(report, verdict);
    fputs("</main>\n</html>\n", report->sections[PAGE].stream);
    if (!flush(report, PAGE))
        return JUMBLE_NO_MEMORY(error);
    output->write(output->context, report->sections[PAGE].text, report->sections[PAGE].size);
    return JUMBLE_OK;
}

void report_free(struct report *report)
{
    for (size_t i = 0; report && i < SECTIONS; i++) {
        if (report->sections[i].stream)
            fclose(report->sections[i].stream);
        free(report->sections[i].text);
    }
    free(report);
}
