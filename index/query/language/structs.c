#include "query/language/structs.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "query/language/terms.h"

static jumble_status take_term(const jumble_alphabet *alphabet, const jumble_term *given,
                               jumble_linear_term *term, jumble_error *error)
{
    const char *name = given->symbol_class ? given->symbol_class : "";
    jumble_class parsed;
    JUMBLE_TRY(jumble_class_parse(alphabet, name, strlen(name), &parsed, error));
    if (given->min > given->max)
        return JUMBLE_INVALID(error, "its limits %" PRIu64 " and %" PRIu64 " must rise", given->min,
                              given->max);
    if (given->per && given->min > given->per)
        return JUMBLE_INVALID(error, "%" PRIu64 " per %" PRIu64 " is more than the whole window",
                              given->min, given->per);
    const jumble_members members = jumble_members_of(&parsed, alphabet);
    *term = jumble_limit_class(&members, &(jumble_limits){.least = given->min,
                                                          .most = given->max,
                                                          .divisor = JUMBLE_MAX(given->per, 1),
                                                          .has_least = true,
                                                          .has_most = true,
                                                          .per_symbol = given->per != 0});
    return JUMBLE_OK;
}

static jumble_status take_range(jumble_query_list *list, const jumble_range *range,
                                jumble_error *error)
{
    jumble_length_range lengths = range->lengths;
    size_t number = list->vector_count + list->range_count;
    if (lengths.first == 0 || lengths.first > lengths.last)
        return JUMBLE_INVALID(
            error, "query %zu: lengths %" PRIu64 "..%" PRIu64 " must start at 1 or more, and rise",
            number, lengths.first, lengths.last);
    if (range->term_count > JUMBLE_MAX_TERMS)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "query %zu: a range has at most %d terms", number, JUMBLE_MAX_TERMS);
    for (size_t i = 0; i < range->term_count; i++) {
        jumble_linear_term term;
        jumble_error cause;
        if (take_term(list->alphabet, &range->terms[i], &term, &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "query %zu, term %zu: %s", number, i, cause.message);
        if (!jumble_query_list_add_term(list, term))
            return JUMBLE_NO_MEMORY(error);
    }
    return jumble_query_list_add_range(list, lengths, JUMBLE_UNANCHORED, NULL)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_query_list_take(jumble_query_list *list, const jumble_queries *queries,
                                     jumble_error *error)
{
    list->counts = queries->counts;
    list->vector_count = queries->vector_count;
    if (queries->both_strands)
        JUMBLE_TRY(jumble_query_list_use_both_strands(list, error));
    for (size_t i = 0; i < queries->range_count; i++)
        JUMBLE_TRY(take_range(list, &queries->ranges[i], error));
    return JUMBLE_OK;
}

/* Whether the line is a count, or else a share, that a jumble_term can hold. */
static bool give_number(const jumble_line *line, bool is_share, uint64_t *number)
{
    jumble_signed_wide wanted = is_share ? line->slope : line->constant;
    *number = (uint64_t)wanted;
    return wanted == *number && (is_share ? line->constant : line->slope) == 0;
}

static bool give_limits(const jumble_linear_term *term, jumble_term *given)
{
    bool is_share = term->divisor > 1;
    *given = (jumble_term){.max = JUMBLE_NO_LIMIT, .per = is_share ? term->divisor : 0};
    return !term->weights &&
           (!term->has_least || give_number(&term->least, is_share, &given->min)) &&
           (!term->has_most || give_number(&term->most, is_share, &given->max));
}

/* Writes a class and a NUL, and returns their size. `out` may be NULL. */
static size_t spell(const jumble_alphabet *alphabet, const jumble_members *members, char *out)
{
    size_t size = 0;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++) {
        char label[JUMBLE_ALPHABET_TEXT_SIZE];
        if (!jumble_members_have(members, symbol))
            continue;
        jumble_alphabet_label(alphabet, symbol, label);
        if (out)
            memcpy(out + size, label, strlen(label) + 1);
        size += strlen(label);
    }
    return size + 1;
}

static const char only_classes[] =
    "only limits counts and shares of classes: it has no sums, words or named measures";

static const char *lack_of(const jumble_test *test)
{
    return test->kind == JUMBLE_MEASURE_DISTANCE ? "has no near matches"
           : test->kind == JUMBLE_MEASURE_MASS   ? "has no masses"
                                                 : only_classes;
}

static jumble_status refuse(const jumble_query_list *list, const jumble_range_query *range,
                            const char *lack, jumble_error *error)
{
    return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED,
                       "query '%.100s' needs a newer daemon: this one is of release 1.0, which %s",
                       (const char *)list->texts.data + range->text, lack);
}

jumble_status jumble_query_list_give_ranges(const jumble_query_list *list, jumble_range **ranges,
                                            jumble_error *error)
{
    size_t size = list->range_count * sizeof **ranges + list->term_count * sizeof(jumble_term);
    for (size_t i = 0; i < list->term_count; i++)
        size += spell(list->alphabet, &list->terms[i].members, NULL);
    if (!(*ranges = jumble_allocate(size, 1)))
        return JUMBLE_NO_MEMORY(error);
    jumble_term *terms = (void *)(*ranges + list->range_count);
    char *names = (char *)(terms + list->term_count);
    for (size_t i = 0; i < list->range_count; i++) {
        const jumble_range_query *range = &list->ranges[i];
        (*ranges)[i] = (jumble_range){range->lengths, terms + range->first_term, range->term_count};
        if (range->anchor)
            return refuse(list, range, "has neither len=all nor anchor", error);
        if (range->test_count > 0)
            return refuse(list, range, lack_of(&list->tests[range->first_test]), error);
        for (size_t at = range->first_term; at < range->first_term + range->term_count; at++) {
            if (!give_limits(&list->terms[at], &terms[at]))
                return refuse(list, range, only_classes, error);
            terms[at].symbol_class = names;
            names += spell(list->alphabet, &list->terms[at].members, names);
        }
    }
    return JUMBLE_OK;
}
