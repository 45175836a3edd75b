#include "query/search/conditions.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/measure/words.h"

#define LARGEST_SLOPE ((jumble_signed_wide)1 << 87) /* see jumble_line */

bool jumble_make_room_for_tests(jumble_predicate *predicate, const jumble_query_list *list,
                                const jumble_range_query *range)
{
    size_t motifs = 0; /* on one strand */
    for (size_t i = 0; i < range->test_count; i++) {
        const jumble_test *test = &list->tests[range->first_test + i];
        motifs += test->measure ? jumble_marks_needed(test->measure, list->alphabet)
                                : JUMBLE_CONDITIONS_PER_TEST;
    }
    predicate->marks = jumble_allocate(2 * motifs, sizeof *predicate->marks);
    predicate->parts = jumble_allocate(2 * motifs, sizeof *predicate->parts);
    predicate->testers = jumble_allocate(2 * range->test_count, sizeof *predicate->testers);
    return predicate->marks && predicate->parts && predicate->testers;
}

static jumble_status find_marks(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                const jumble_motif *motif, const jumble_marks **marks,
                                jumble_error *error)
{
    if ((*marks = jumble_marks_for(toolbox->marks, toolbox->marks_count, motif)) ||
        (*marks = jumble_marks_for(predicate->marks, predicate->marks_count, motif)))
        return JUMBLE_OK;
    jumble_marks *own = &predicate->marks[predicate->marks_count++];
    *marks = own;
    return jumble_marks_make(own, predicate->text, motif, error);
}

static jumble_status add_demand(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                const jumble_demand *demand, jumble_error *error)
{
    if (demand->motif.width > predicate->last_length)
        return JUMBLE_OK; /* it is absent, since the lengths have room for one that is not */
    const jumble_marks *marks;
    JUMBLE_TRY(find_marks(predicate, toolbox, &demand->motif, &marks, error));
    predicate->conditions[predicate->condition_count++] =
        (jumble_condition){.term = {.divisor = 1,
                                    .has_least = !demand->is_absent,
                                    .has_most = demand->is_absent,
                                    .least.constant = 1},
                           .gauge = jumble_gauge_of_marks(marks)};
    return JUMBLE_OK;
}

static jumble_status add_run(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                             const jumble_test *test, bool reverse, jumble_error *error)
{
    for (unsigned base = 0; predicate->text->alphabet.size == JUMBLE_BASES && base < JUMBLE_BASES;
         base++)
        predicate->symmetric &= jumble_members_have(&test->members, base) ==
                                jumble_members_have(&test->members, jumble_complement(base));
    jumble_demand demands[2];
    size_t count = jumble_demands_of(test, predicate->text, reverse, demands);
    for (size_t i = 0; i < count; i++)
        JUMBLE_TRY(add_demand(predicate, toolbox, &demands[i], error));
    return JUMBLE_OK;
}

/* Whether a measure of bases is the same on both strands. */
static bool is_palindromic(const jumble_measure *measure)
{
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        if (measure->weights[base] != measure->weights[jumble_complement(base)])
            return false;
    for (size_t i = 0; i < measure->word_count; i++) {
        jumble_word reversed = jumble_word_reversed(&measure->words[i]);
        size_t at = 0;
        while (at < measure->word_count &&
               memcmp(&measure->words[at], &reversed, sizeof reversed) != 0)
            at++;
        if (at == measure->word_count)
            return false;
    }
    return true;
}

static jumble_line line_of(const jumble_test *test, jumble_signed_wide limit)
{
    limit *= test->measure->unit;
    return test->kind == JUMBLE_MEASURE_WORD_MEAN ? (jumble_line){0, limit}
                                                  : (jumble_line){limit, 0};
}

/* One motif and a multiple of the length, as in 18*CpG-len, is a count of marks. Counts have the
 * quickest kernels, and exact bounds. */
static void reduce_to_count(const jumble_predicate *predicate, jumble_condition *condition,
                            const jumble_marks *marks)
{
    const jumble_gauge *gauge = &condition->gauge;
    jumble_linear_term term = condition->term;
    int64_t weight = gauge->parts->weight;
    jumble_signed_wide base = (jumble_signed_wide)term.divisor * gauge->extremes[0];
    if (gauge->extremes[0] != gauge->extremes[1] || base > LARGEST_SLOPE || base < -LARGEST_SLOPE ||
        __builtin_mul_overflow(term.divisor, JUMBLE_MAX(weight, -weight), &term.divisor))
        return;
    term.least.slope -= base;
    term.most.slope -= base;
    if (weight < 0)
        term = (jumble_linear_term){.divisor = term.divisor,
                                    .has_least = term.has_most,
                                    .has_most = term.has_least,
                                    .least = {-term.most.constant, -term.most.slope},
                                    .most = {-term.least.constant, -term.least.slope}};
    /* One side stays, even if every window meets it. */
    term.has_least &= !term.has_most || !jumble_stays_below(predicate, term.least, 0, 1);
    condition->term = term;
    condition->gauge = jumble_gauge_of_marks(marks);
}

static jumble_status add_digits(jumble_predicate *predicate, const jumble_measure *measure,
                                size_t size, size_t digits, bool reverse,
                                const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = predicate->text;
    jumble_lexicon *lexicon = jumble_lexicon_new(measure, &text->alphabet, size, reverse);
    if (!lexicon)
        return JUMBLE_NO_MEMORY(error);
    jumble_marks *marks = predicate->marks + predicate->marks_count;
    predicate->marks_count += digits;
    jumble_status status = jumble_marks_of_digits(marks, digits, text, lexicon, monitor, error);
    free(lexicon);
    for (size_t digit = 0; digit < digits; digit++)
        predicate->parts[predicate->part_count++] =
            (jumble_weighed_marks){marks[digit].text.planes, size - 1,
                                   (digit + 1 < digits ? 1 : -1) * (INT64_C(1) << digit)};
    return status;
}

/* `*marks` becomes those of the last motif that has its own. */
static jumble_status add_parts(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                               const jumble_measure *measure, bool reverse,
                               const jumble_marks **marks, const jumble_monitor *monitor,
                               jumble_error *error)
{
    jumble_lexicon_plan plan = jumble_lexicon_plan_of(measure, &predicate->text->alphabet);
    for (size_t size = 2; size < JUMBLE_LEXICON_SIZES && size <= predicate->last_length; size++)
        if (plan.digits[size])
            JUMBLE_TRY(
                add_digits(predicate, measure, size, plan.digits[size], reverse, monitor, error));
    for (size_t i = 0; i < jumble_motif_count(measure); i++) {
        jumble_motif motif;
        int32_t weight = jumble_motif_of(measure, i, reverse, &motif);
        if (motif.width > predicate->last_length || plan.digits[motif.width])
            continue;
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        JUMBLE_TRY(find_marks(predicate, toolbox, &motif, marks, error));
        predicate->parts[predicate->part_count++] =
            (jumble_weighed_marks){(*marks)->text.planes, motif.width - 1, weight};
    }
    return JUMBLE_OK;
}

static jumble_status add_word_sum(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                  const jumble_test *test, bool reverse,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_measure *measure = test->measure;
    const jumble_text *text = predicate->text;
    predicate->symmetric &= text->alphabet.size != JUMBLE_BASES || is_palindromic(measure);
    const jumble_weighed_marks *parts = predicate->parts + predicate->part_count;
    const jumble_marks *marks = NULL;
    JUMBLE_TRY(add_parts(predicate, toolbox, measure, reverse, &marks, monitor, error));
    size_t count = (size_t)(predicate->parts + predicate->part_count - parts);
    int32_t of_bases[JUMBLE_BASES];
    for (unsigned base = 0; reverse && base < JUMBLE_BASES; base++)
        of_bases[base] = measure->weights[jumble_complement(base)];
    const jumble_limits *limits = &test->limits;
    jumble_condition *condition = &predicate->conditions[predicate->condition_count++];
    *condition = (jumble_condition){
        .term = {.divisor = limits->divisor,
                 .has_least = limits->has_least,
                 .has_most = limits->has_most,
                 .least = line_of(test, limits->least),
                 .most = line_of(test, limits->most)},
        .gauge = jumble_gauge_of_weights(text, NULL, reverse ? of_bases : measure->weights)};
    jumble_gauge_add_parts(&condition->gauge, parts, count);
    if (count == 1 && marks)
        reduce_to_count(predicate, condition, marks);
    return JUMBLE_OK;
}

static jumble_status add_tester(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                const jumble_test *test, bool reverse, jumble_error *error)
{
    const jumble_tester_kind *kind = jumble_tester_kind_of(test->kind);
    jumble_tester *tester = &predicate->testers[predicate->tester_count++];
    *tester = (jumble_tester){kind, test, toolbox->list, predicate->text, .reverse = reverse};
    tester->source = toolbox->excerpt.source;
    predicate->symmetric &= predicate->text->alphabet.size != JUMBLE_BASES ||
                            (kind->is_symmetric && kind->is_symmetric(test));
    if (jumble_test_wants_marks(
            test, (jumble_length_range){predicate->first_length, predicate->last_length})) {
        jumble_motif motif;
        const jumble_marks *marks;
        jumble_motif_of(test->measure, 0, reverse, &motif);
        JUMBLE_TRY(find_marks(predicate, toolbox, &motif, &marks, error));
        tester->marks = marks->text.planes;
    }
    predicate->conditions[predicate->condition_count++] = (jumble_condition){.tester = tester};
    return !kind->prepare || kind->prepare(tester, predicate->last_length)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_predicate_add_test(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                        const jumble_test *test, bool reverse,
                                        const jumble_monitor *monitor, jumble_error *error)
{
    size_t first = predicate->condition_count;
    if (jumble_tester_kind_of(test->kind))
        JUMBLE_TRY(add_tester(predicate, toolbox, test, reverse, error));
    else if (test->measure)
        JUMBLE_TRY(add_word_sum(predicate, toolbox, test, reverse, monitor, error));
    else
        JUMBLE_TRY(add_run(predicate, toolbox, test, reverse, error));
    for (size_t i = first; i < predicate->condition_count; i++)
        predicate->conditions[i].test = test;
    return JUMBLE_OK;
}
