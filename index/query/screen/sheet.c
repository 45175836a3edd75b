#include "query/screen/sheet.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/language/spelling.h"
#include "text/letters.h"
#include "text/strands.h"

#define MOST_WARNINGS 20

static void warn_of_term(jumble_cursor *cursor, const jumble_sheet_row *row,
                         const jumble_rule_term *term, const char *trouble, const char *advice)
{
    if (cursor->rows.rows.warning_count < MOST_WARNINGS)
        jumble_rows_warn(&cursor->rows, "rule '%.100s': %s %.*s%s", row->label, trouble,
                         SPAN_SHOWN(term->text), advice);
}

/* Warns of a limit that lies outside the values that the longest window can have. */
static void check_limits(jumble_cursor *cursor, const jumble_sheet_row *row,
                         const jumble_rule_term *term, uint64_t longest)
{
    const jumble_measure *measure = &term->measure;
    if (term->slides)
        return;
    jumble_signed_wide lowest = 0;
    jumble_signed_wide highest = measure->kind == JUMBLE_MEASURE_BREAKS;
    for (uint32_t symbol = 0; symbol < cursor->text->alphabet.size; symbol++) {
        lowest = JUMBLE_MIN(lowest, measure->weights[symbol]);
        highest = JUMBLE_MAX(highest, measure->weights[symbol]);
    }
    uint64_t scale = term->is_share ? 1 : longest;
    jumble_quotient bottom = {term->is_spread ? 0 : lowest * scale, 1};
    jumble_quotient top = {(term->is_spread ? highest - lowest : highest) * scale, 1};
    const bool *has = term->has_limit;
    int most_to_top = has[1] ? jumble_quotient_compare(term->limits[1], top) : 1;
    bool is_count = !term->is_share && measure->kind != JUMBLE_MEASURE_RUN;
    const char *advice = is_count ? "; for a share, write % after each number" : "";
    if ((has[0] && jumble_quotient_compare(term->limits[0], top) > 0) ||
        (has[1] && jumble_quotient_compare(term->limits[1], bottom) < 0))
        warn_of_term(cursor, row, term, "no window can meet", advice);
    else if (most_to_top >= 0 && (!has[0] || jumble_quotient_compare(term->limits[0], bottom) <= 0))
        warn_of_term(cursor, row, term, "no window can break", advice);
    else if (has[1] && most_to_top > 0)
        warn_of_term(cursor, row, term, "no window can break the upper limit of", advice);
}

static bool has_merged_symbols(const jumble_alphabet *alphabet)
{
    char label[JUMBLE_ALPHABET_TEXT_SIZE] = "";
    for (uint32_t symbol = 0; symbol < alphabet->size && strlen(label) < 2; symbol++)
        jumble_alphabet_label(alphabet, symbol, label);
    return strlen(label) > 1 && !jumble_alphabet_is_raw(alphabet);
}

static void check_row(jumble_cursor *cursor, const jumble_sheet *sheet, const jumble_sheet_row *row)
{
    const jumble_rule *rule = &row->strands[0].rule;
    for (size_t i = 0; i < rule->term_count; i++) {
        const jumble_rule_term *term = &rule->terms[i];
        bool is_run = term->measure.kind == JUMBLE_MEASURE_RUN;
        /* Designs that are too short to break these are no sign of a slip. */
        if (!rule->is_whole)
            check_limits(cursor, row, term, JUMBLE_MIN(rule->lengths.last, INT64_MAX));
        else if (!is_run && term->measure.kind != JUMBLE_MEASURE_LENGTH && sheet->longest_design)
            check_limits(cursor, row, term, sheet->longest_design);
        if (row->strands[0].hopeless[i] && cursor->rows.rows.warning_count < MOST_WARNINGS)
            jumble_rows_warn(&cursor->rows,
                             "rule '%.100s': no window of %" PRIu64
                             " can meet %.*s, since no whole "
                             "count lies between its limits",
                             row->label, row->strands[0].hopeless[i], SPAN_SHOWN(term->text));
        if (jumble_measure_has_yielded(cursor->queries.measures, &cursor->text->alphabet,
                                       term->name))
            warn_of_term(cursor, row, term, "on this alphabet, a class is counted by",
                         ", and not the measure of that name");
        jumble_error reason;
        struct span name = {term->name.text, term->name.size - term->measure.is_percentage};
        if (jumble_class_is_wordy(&cursor->queries, name, &reason) &&
            cursor->rows.rows.warning_count < MOST_WARNINGS)
            jumble_rows_warn(&cursor->rows, "rule '%.100s': %s", row->label, reason.message);
        const char *loss =
            term->measure.lower ? jumble_text_loss(cursor->text, JUMBLE_LOST_LETTERS) : NULL;
        if (loss && cursor->rows.rows.warning_count < MOST_WARNINGS)
            jumble_rows_warn(&cursor->rows, "%s", loss);
        if (is_run && has_merged_symbols(&cursor->text->alphabet))
            warn_of_term(
                cursor, row, term,
                "this alphabet takes several letters for one symbol, so they make one run in", "");
    }
    for (const jumble_sheet_row *other = sheet->rows; other < row; other++) {
        if (strcmp(other->label, row->label) == 0 &&
            cursor->rows.rows.warning_count < MOST_WARNINGS) {
            jumble_rows_warn(&cursor->rows, "several rules are called '%.100s'", row->label);
            return;
        }
    }
}

static uint64_t first_hopeless(const jumble_rule_term *term, uint64_t length, uint64_t last)
{
    if (term->is_spread || term->slides || !term->has_limit[0] || !term->has_limit[1] ||
        length > last)
        return 0;
    if (!jumble_is_hopeless(term, 1))
        return 0;
    /* Limits that are a whole step apart always have one between them. */
    jumble_signed_wide width = term->limits[1].over - term->limits[0].over;
    for (; length <= last && width * (term->is_share ? length : 1) < term->limits[0].under;
         length++)
        if (jumble_is_hopeless(term, length))
            return length;
    return 0;
}

static jumble_status add_strand(jumble_sheet *sheet, jumble_cursor *cursor, jumble_sheet_row *row,
                                jumble_error *error)
{
    jumble_stranded_rule *own = &row->strands[row->strand_count++];
    const jumble_rule *rule = &own->rule;
    JUMBLE_TRY(jumble_rule_parse(&cursor->queries, row->text, &own->rule, error));
    JUMBLE_TRY(jumble_cursor_claim(cursor, rule->term_capacity * sizeof *rule->terms, error));
    if (!(own->hopeless = jumble_allocate(rule->term_count, sizeof *own->hopeless)))
        return JUMBLE_NO_MEMORY(error);
    sheet->term_count += rule->term_count;
    for (size_t i = 0; i < rule->term_count; i++) {
        if (!jumble_proceed(cursor->monitor, 0))
            return JUMBLE_STOPPED(error);
        if (!rule->is_whole)
            own->hopeless[i] =
                first_hopeless(&rule->terms[i], rule->lengths.first,
                               JUMBLE_MIN(rule->lengths.last, sheet->longest_design));
        if (rule->is_whole && rule->terms[i].measure.kind == JUMBLE_MEASURE_RUN)
            sheet->reach = UINT64_MAX;
    }
    if (!rule->is_whole && !rule->anchor)
        sheet->reach = JUMBLE_MAX(sheet->reach, rule->lengths.last);
    return JUMBLE_OK;
}

/* Makes a rule that of the reverse complement, and returns whether that changed it. */
static bool reverse(jumble_rule *rule, const jumble_alphabet *alphabet)
{
    bool has_changed = false;
    for (size_t i = 0; alphabet->size == JUMBLE_BASES && i < rule->term_count; i++) {
        jumble_measure *measure = &rule->terms[i].measure;
        int32_t *weights = measure->weights;
        for (jumble_word *word = measure->words; word < measure->words + measure->word_count;
             word++) {
            const jumble_word own = *word;
            for (size_t at = 0; at < own.size; at++) {
                unsigned bits = own.letters[own.size - 1 - at];
                word->letters[at] =
                    (uint8_t)((bits & 1) << 3 | (bits & 2) << 1 | (bits & 4) >> 1 | bits >> 3);
            }
            has_changed |= memcmp(word->letters, own.letters, own.size) != 0;
        }
        for (unsigned base = 0; base < JUMBLE_BASES / 2; base++) {
            int32_t own = weights[base];
            has_changed |= own != weights[jumble_complement(base)];
            weights[base] = weights[jumble_complement(base)];
            weights[jumble_complement(base)] = own;
        }
    }
    return has_changed;
}

jumble_status jumble_sheet_open(jumble_sheet *sheet, jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    const jumble_text *text = cursor->text;
    if (inquiry->queries.count == 0 || inquiry->queries.count > JUMBLE_MAX_RULES)
        return JUMBLE_INVALID(error, "screen takes 1 to %d rules, not %zu", JUMBLE_MAX_RULES,
                              inquiry->queries.count);
    if (inquiry->both_strands)
        JUMBLE_TRY(jumble_query_list_use_both_strands(&cursor->queries, error));
    for (size_t i = 0; i < cursor->regions.count; i++) {
        jumble_region region = jumble_regions_at(&cursor->regions, i);
        sheet->longest_design = JUMBLE_MAX(sheet->longest_design, region.end - region.start);
    }
    if (jumble_text_lacking(text, JUMBLE_EXTRA_OF_LETTERS) > 0 &&
        text->size.symbols - text->copied < text->size.length)
        jumble_rows_warn(&cursor->rows,
                         "a break whose letter is unknown is judged as any symbol: %s",
                         jumble_text_loss(text, JUMBLE_LOST_LETTERS));
    if (!(sheet->rows = jumble_allocate(inquiry->queries.count, sizeof *sheet->rows)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < inquiry->queries.count; i++) {
        jumble_sheet_row *row = &sheet->rows[sheet->count++];
        row->label = jumble_inquiry_label(inquiry, i);
        row->text = inquiry->queries.items[i];
        JUMBLE_TRY(add_strand(sheet, cursor, row, error));
        check_row(cursor, sheet, row);
        if (!inquiry->both_strands)
            continue;
        JUMBLE_TRY(add_strand(sheet, cursor, row, error));
        row->strand_count = reverse(&row->strands[1].rule, &text->alphabet) ? 2 : 1;
    }
    return JUMBLE_OK;
}

void jumble_sheet_free(jumble_sheet *sheet)
{
    for (size_t i = 0; i < sheet->count; i++) {
        for (size_t strand = 0; strand < 2; strand++) {
            jumble_rule_free(&sheet->rows[i].strands[strand].rule);
            free(sheet->rows[i].strands[strand].hopeless);
        }
    }
    free(sheet->rows);
}
