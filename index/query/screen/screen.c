/* Designs are judged one at a time, so the memory is that of the longest. A design's rows are put
 * in steps, since it may have more than a batch holds. */
#include "query/screen/screen.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/screen/curves.h"

#define WORK_PER_FILL (UINT64_C(1) << 25) /* positions times terms */
#define WORK_PER_DESIGN 64                /* positions that loading one is like */

struct screen {
    jumble_sheet sheet;
    jumble_judge judge;
    jumble_curve_maker curves;
    /* Puts some rows of the design in hand, and raises `step` when that step is done. */
    void (*put)(jumble_cursor *cursor);
    size_t steps; /* per design */
    size_t step;
    size_t next; /* the design after the one in hand */
    jumble_buffer name;
    jumble_ruling verdicts[JUMBLE_MAX_RULES + 1]; /* per rule, and then of all */
    char separator;                               /* between labels */
    jumble_buffer list;
    uint64_t offence_end; /* of the last row of this step, or 0 */
    size_t totals;        /* how many rules have theirs */
};

static void note_memory(jumble_design *design, bool suffices)
{
    if (!suffices && design->status == JUMBLE_OK)
        design->status = JUMBLE_NO_MEMORY(design->error);
}

static void put_design_name(jumble_cursor *cursor)
{
    struct screen *screen = cursor->state;
    jumble_put_text(&cursor->rows, (const char *)screen->name.data, screen->name.size);
}

static jumble_ruling judge_all(struct screen *screen)
{
    jumble_ruling worst = JUMBLE_VERDICT_PASS;
    for (size_t rule = 0; rule < screen->sheet.count; rule++) {
        screen->verdicts[rule] = jumble_judge_rule(&screen->judge, &screen->sheet.rows[rule]);
        worst = JUMBLE_MAX(worst, screen->verdicts[rule]);
    }
    return screen->verdicts[screen->sheet.count] = worst;
}

/* A label that could be misread is quoted, as in CSV. */
static bool append_label(jumble_buffer *list, const char *label, char separator)
{
    bool fits = jumble_buffer_append(list, &separator, list->size > 0);
    if (!strchr(label, separator) && *label != '"' && strcmp(label, ".") != 0)
        return fits && jumble_buffer_append(list, label, strlen(label));
    fits = fits && jumble_buffer_append(list, "\"", 1);
    for (; fits && *label; label++)
        fits =
            jumble_buffer_append(list, label, 1) && jumble_buffer_append(list, "\"", *label == '"');
    return fits && jumble_buffer_append(list, "\"", 1);
}

static void put_labels(jumble_cursor *cursor, jumble_ruling verdict)
{
    struct screen *screen = cursor->state;
    jumble_design *design = &screen->judge.design;
    jumble_buffer *list = &screen->list;
    list->size = 0;
    for (size_t rule = 0; rule < screen->sheet.count; rule++)
        if (screen->verdicts[rule] == verdict)
            note_memory(design,
                        append_label(list, screen->sheet.rows[rule].label, screen->separator));
    if (design->status == JUMBLE_OK)
        design->status = jumble_cursor_claim_text(cursor, list->size, design->error);
    jumble_put_text(&cursor->rows, (const char *)list->data, list->size);
}

static void put_verdict(jumble_cursor *cursor)
{
    struct screen *screen = cursor->state;
    put_design_name(cursor);
    jumble_put_name(&cursor->rows, jumble_verdict_names[judge_all(screen)]);
    put_labels(cursor, JUMBLE_VERDICT_FAIL);
    put_labels(cursor, JUMBLE_VERDICT_UNCHECKED);
    jumble_end_row(&cursor->rows);
    screen->step++;
}

static void put_details(jumble_cursor *cursor)
{
    struct screen *screen = cursor->state;
    jumble_row_builder *rows = &cursor->rows;
    const jumble_sheet_row *row = &screen->sheet.rows[screen->step++];
    jumble_region region = screen->judge.design.region;
    jumble_finding finding = jumble_judge_closely(&screen->judge, row);
    struct span term = row->strands[0].rule.terms[finding.term].text;
    bool has_place = finding.start < finding.end;
    put_design_name(cursor);
    jumble_put_name(rows, row->label);
    jumble_put_name(rows, jumble_verdict_names[finding.verdict]);
    jumble_put_number(rows, finding.value);
    jumble_put_whole(rows, has_place ? region.start + finding.start : JUMBLE_NOWHERE);
    jumble_put_whole(rows, has_place ? region.start + finding.end : JUMBLE_NOWHERE);
    jumble_put_name(rows, !has_place ? "." : finding.strand ? "-" : "+");
    jumble_put_text(rows, term.text, term.size);
    jumble_put_name(rows, finding.reason);
    if (cursor->regions.items)
        jumble_put_name(rows, jumble_text_record_name(cursor->text, region.record));
    jumble_end_row(rows);
}

/* A step is a rule on a strand. */
static void put_offence(jumble_cursor *cursor)
{
    struct screen *screen = cursor->state;
    jumble_judge *judge = &screen->judge;
    const jumble_sheet_row *row = &screen->sheet.rows[screen->step / 2];
    size_t strand = screen->step % 2;
    bool has_marks = screen->offence_end > 0;
    if (!has_marks && strand < row->strand_count &&
        jumble_offences_clear(&judge->marks, &judge->design)) {
        for (size_t term = 0; term < row->strands[strand].rule.term_count; term++)
            jumble_judge_mark(judge, &row->strands[strand], term);
        has_marks = true;
    }
    uint64_t start;
    if (!has_marks || !jumble_offences_next(&judge->marks, &start, &screen->offence_end)) {
        screen->offence_end = 0;
        screen->step++;
        return;
    }
    jumble_region region = judge->design.region;
    jumble_put_hit(&cursor->rows, jumble_text_record_name(cursor->text, region.record),
                   region.start + start, region.start + screen->offence_end, row->label,
                   strand ? '-' : '+');
    jumble_end_row(&cursor->rows);
}

/* The first step is the design's own, and the others its rules'. */
static void put_curves(jumble_cursor *cursor)
{
    struct screen *screen = cursor->state;
    size_t step = screen->step++;
    if (step == 0) {
        judge_all(screen);
        struct span name = {(const char *)screen->name.data, screen->name.size};
        if (!jumble_curves_put_design(&screen->curves, &screen->judge, &screen->sheet,
                                      screen->verdicts, name))
            screen->step = screen->steps;
    } else if (screen->verdicts[step - 1] != JUMBLE_VERDICT_PASS) {
        jumble_curves_put_finding(&screen->curves, &screen->judge, &screen->sheet.rows[step - 1]);
    }
}

static jumble_status choose_rows(jumble_cursor *cursor, jumble_error *error)
{
    static const jumble_heading verdicts[] = {{"record", JUMBLE_COLUMN_TEXT},
                                              {"verdict", JUMBLE_COLUMN_TEXT},
                                              {"failed", JUMBLE_COLUMN_TEXT},
                                              {"unchecked", JUMBLE_COLUMN_TEXT}};
    static const jumble_heading details[] = {
        {"record", JUMBLE_COLUMN_TEXT},  {"rule", JUMBLE_COLUMN_TEXT},
        {"verdict", JUMBLE_COLUMN_TEXT}, {"worst", JUMBLE_COLUMN_NUMBER},
        {"start", JUMBLE_COLUMN_START},  {"end", JUMBLE_COLUMN_END},
        {"strand", JUMBLE_COLUMN_TEXT},  {"term", JUMBLE_COLUMN_TEXT},
        {"reason", JUMBLE_COLUMN_TEXT},  {"source", JUMBLE_COLUMN_TEXT}};
    struct screen *screen = cursor->state;
    const jumble_inquiry *inquiry = cursor->inquiry;
    if (inquiry->curves) {
        screen->put = put_curves;
        screen->steps = screen->sheet.count + 1;
        return jumble_curves_open(&screen->curves, cursor, &screen->sheet, error);
    }
    if (inquiry->offences) {
        screen->put = put_offence;
        screen->steps = 2 * screen->sheet.count;
        return jumble_rows_add_hit_columns(&cursor->rows, error);
    }
    if (inquiry->details) {
        screen->put = put_details;
        screen->steps = screen->sheet.count;
        return jumble_rows_add_columns(&cursor->rows, details,
                                       JUMBLE_COUNT_OF(details) - !cursor->regions.items, error);
    }
    screen->put = put_verdict;
    screen->steps = 1;
    return jumble_rows_add_columns(&cursor->rows, verdicts, JUMBLE_COUNT_OF(verdicts), error);
}

static jumble_status open_screen(jumble_cursor *cursor, jumble_error *error)
{
    struct screen *screen = cursor->state;
    const jumble_sheet *sheet = &screen->sheet;
    JUMBLE_TRY(jumble_sheet_open(&screen->sheet, cursor, error));
    jumble_design_open(&screen->judge.design, cursor);
    screen->separator = ',';
    for (size_t rule = 0; rule < sheet->count; rule++)
        if (strchr(sheet->rows[rule].label, ','))
            screen->separator = ';';
    JUMBLE_TRY(choose_rows(cursor, error));
    screen->step = screen->steps;
    return JUMBLE_OK;
}

static void take_next(jumble_cursor *cursor)
{
    struct screen *screen = cursor->state;
    jumble_design *design = &screen->judge.design;
    cursor->rows.rows.done = (double)screen->next / (double)cursor->regions.count;
    screen->step = screen->name.size = 0;
    note_memory(design, jumble_regions_name(&cursor->regions, screen->next, &screen->name));
    jumble_design_load(design, jumble_regions_at(&cursor->regions, screen->next++),
                       screen->sheet.reach);
}

static jumble_status fill_screen(jumble_cursor *cursor, jumble_error *error)
{
    struct screen *screen = cursor->state;
    jumble_design *design = &screen->judge.design;
    bool has_curves = cursor->inquiry->curves;
    size_t most_rows = JUMBLE_MAX_ROWS - (has_curves ? JUMBLE_CURVE_ROWS : 0);
    design->error = error;
    for (uint64_t work = 0; design->status == JUMBLE_OK && !cursor->is_done &&
                            cursor->rows.rows.count < most_rows &&
                            !jumble_rows_are_full(&cursor->rows);) {
        if (screen->step < screen->steps) {
            screen->put(cursor);
        } else if (work >= WORK_PER_FILL) {
            break;
        } else if (screen->next < cursor->regions.count) {
            take_next(cursor);
            work += (design->size + WORK_PER_DESIGN) * screen->sheet.term_count;
        } else if (has_curves && screen->totals <= screen->sheet.count) {
            jumble_curves_put_totals(&screen->curves, &cursor->rows, &screen->sheet,
                                     screen->totals++);
        } else {
            cursor->is_done = true;
        }
    }
    return design->status;
}

static void release_screen(void *state)
{
    struct screen *screen = state;
    jumble_sheet_free(&screen->sheet);
    jumble_judge_free(&screen->judge);
    jumble_buffer_free(&screen->name);
    jumble_buffer_free(&screen->list);
    free(screen->curves.totals);
}

const jumble_row_maker jumble_screen_maker = {sizeof(struct screen), open_screen, fill_screen,
                                              release_screen};
