/* The language of rules, as docs/screen.md describes it. */
#include "query/screen/rule.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/printable.h"
#include "query/language/values.h"

#define SPREAD "spread:"
/* With these, a record's sum fits 64 bits, and so does a step of a sum less a share's limit. */
#define BILLION 1000000000
#define LARGEST_WEIGHT (INT32_C(1) << 24)
#define LARGEST_STEP ((jumble_signed_wide)1 << 61)

static bool is_small(jumble_quotient level)
{
    return level.over == (int64_t)level.over && level.under <= INT64_MAX;
}

int jumble_quotient_compare(jumble_quotient a, jumble_quotient b)
{
    if (is_small(a) && is_small(b)) {
        jumble_signed_wide left = (jumble_signed_wide)(int64_t)a.over * (int64_t)b.under;
        jumble_signed_wide right = (jumble_signed_wide)(int64_t)b.over * (int64_t)a.under;
        return (left > right) - (left < right);
    }
    /* The products could overflow, so compare their continued fractions. */
    jumble_signed_wide wholes[2] = {jumble_quotient_floor(a), jumble_quotient_floor(b)};
    if (wholes[0] != wholes[1])
        return wholes[0] < wholes[1] ? -1 : 1;
    a.over -= wholes[0] * a.under;
    b.over -= wholes[0] * b.under;
    if (a.over == 0 || b.over == 0)
        return (a.over > 0) - (b.over > 0);
    return jumble_quotient_compare((jumble_quotient){b.under, b.over},
                                   (jumble_quotient){a.under, a.over});
}

jumble_signed_wide jumble_rule_bound(const jumble_rule_term *term, jumble_side side,
                                     uint64_t length)
{
    int sign = side == JUMBLE_SIDE_MOST ? 1 : -1;
    jumble_quotient limit = term->limits[side];
    limit.over *= sign * (jumble_signed_wide)(term->is_share ? length : 1);
    return sign * jumble_quotient_floor(limit);
}

static jumble_status parse_lengths(const jumble_query_list *list, jumble_rule *rule,
                                   struct span value, jumble_error *error)
{
    jumble_measure measure;
    jumble_limits limits;
    if (rule->lengths.first)
        return JUMBLE_INVALID(error, "len is given twice: write one range, such as len=20..100");
    jumble_measure_define(NULL, list->alphabet, &measure);
    jumble_define_length(list->alphabet, &measure);
    JUMBLE_TRY(jumble_limits_parse_for(&measure, list->alphabet, value, &limits, error));
    if (limits.per_symbol || (limits.has_most && limits.most == 0))
        return JUMBLE_INVALID(error, "write all, a length of 1 or more, or a range of them");
    rule->lengths = (jumble_length_range){JUMBLE_MAX((uint64_t)limits.least, 1),
                                          limits.has_most ? (uint64_t)limits.most : UINT64_MAX};
    return JUMBLE_OK;
}

static jumble_status parse_anchor(jumble_rule *rule, struct span value, jumble_error *error)
{
    if (rule->anchor)
        return JUMBLE_INVALID(error, "anchor is given twice: write a rule for each end");
    if (!span_is(value, "start") && !span_is(value, "end"))
        return JUMBLE_INVALID(error, "anchor is start or end, not '%.*s'", SPAN_SHOWN(value));
    rule->anchor = span_is(value, "end") ? JUMBLE_AT_END : JUMBLE_AT_START;
    return JUMBLE_OK;
}

static jumble_status parse_limits(const jumble_alphabet *alphabet, jumble_rule_term *term,
                                  struct span value, jumble_error *error)
{
    const jumble_measure *measure = &term->measure;
    int32_t lowest = 0;
    int32_t largest = 1;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++) {
        lowest = JUMBLE_MIN(lowest, measure->weights[symbol]);
        largest = JUMBLE_MAX(largest, abs(measure->weights[symbol]));
    }
    for (size_t i = 0; i < measure->word_count; i++)
        lowest = JUMBLE_MIN(lowest, measure->words[i].weight);
    bool is_mean =
        measure->kind == JUMBLE_MEASURE_MEAN || measure->kind == JUMBLE_MEASURE_WORD_MEAN;
    jumble_limits limits;
    JUMBLE_TRY(jumble_limits_parse_for(measure, alphabet, value, &limits, error));
    if (limits.per_symbol && !measure->is_percentage && measure->kind != JUMBLE_MEASURE_SUM &&
        measure->kind != JUMBLE_MEASURE_WORD_SUM && measure->kind != JUMBLE_MEASURE_BREAKS)
        return JUMBLE_INVALID(error, "only a count or a sum has a percentage: leave out the %%");
    term->is_percentage = measure->is_percentage || limits.per_symbol;
    term->is_share = is_mean || term->is_percentage;
    term->never_falls = !term->is_share && lowest == 0 && measure->lower >= 0 &&
                        (!term->slides || measure->kind == JUMBLE_MEASURE_WORD_SUM ||
                         measure->kind == JUMBLE_MEASURE_MASS);
    for (jumble_side side = JUMBLE_SIDE_LEAST; side <= JUMBLE_SIDE_MOST; side++) {
        jumble_quotient limit = {(side ? limits.most : limits.least) * measure->unit,
                                 limits.divisor};
        if (measure->kind == JUMBLE_MEASURE_ENTROPY) /* it is equal within a billionth */
            limit = (jumble_quotient){limit.over * BILLION + (side ? limit.under : -limit.under),
                                      limit.under * BILLION};
        if (!term->slides &&
            (largest > LARGEST_WEIGHT ||
             (term->is_share && (limit.over > LARGEST_STEP || limit.over < -LARGEST_STEP ||
                                 limit.under * largest > LARGEST_STEP))))
            return JUMBLE_INVALID(error, "its limits have too many digits to be compared exactly");
        term->has_limit[side] = side ? limits.has_most : limits.has_least;
        term->limits[side] = limit;
    }
    return JUMBLE_OK;
}

static jumble_status add_term(const jumble_query_list *list, jumble_rule *rule, struct span text,
                              struct span name, struct span value, jumble_error *error)
{
    if (rule->term_count == JUMBLE_MAX_TERMS)
        return JUMBLE_INVALID(error, "a rule has at most %d terms", JUMBLE_MAX_TERMS);
    if (!jumble_reserve(&rule->terms, &rule->term_capacity, rule->term_count + 1,
                        sizeof *rule->terms))
        return JUMBLE_NO_MEMORY(error);
    jumble_rule_term *term = &rule->terms[rule->term_count++];
    *term = (jumble_rule_term){.text = text, .name = name};
    term->is_spread =
        name.size >= strlen(SPREAD) && span_is((struct span){name.text, strlen(SPREAD)}, SPREAD);
    if (term->is_spread)
        name = trimmed(name.text + strlen(SPREAD), name.text + name.size);
    if (span_is(name, "spread") || (term->is_spread && name.size == 0))
        return JUMBLE_INVALID(error, "name the measure whose spread is meant, as in spread:GC%%");
    JUMBLE_TRY(jumble_measure_parse(list, name, &term->measure, error));
    term->slides =
        term->measure.kind == JUMBLE_MEASURE_RATIO || term->measure.kind > JUMBLE_MEASURE_RUN;
    return parse_limits(list->alphabet, term, value, error);
}

static bool split_term(struct span term, struct span *name, struct span *value)
{
    const char *equals = memrchr(term.text, '=', term.size);
    if (equals) {
        *name = trimmed(term.text, equals);
        *value = trimmed(equals + 1, term.text + term.size);
    }
    return equals != NULL;
}

static jumble_status parse_term(const jumble_query_list *list, jumble_rule *rule, struct span term,
                                jumble_error *error)
{
    const uint16_t *code = list->alphabet->code;
    struct span name;
    struct span value;
    if (term.size == 0)
        return JUMBLE_INVALID(error, "it is empty: leave out the comma");
    for (const char *sign = "<>"; *sign; sign++)
        if (code[(uint8_t)*sign] >= JUMBLE_MAX_SYMBOLS && memchr(term.text, *sign, term.size))
            return JUMBLE_INVALID(error, "write =N.. for at least N, and =..N for at most N");
    if (!split_term(term, &name, &value))
        return JUMBLE_INVALID(error, "write it as MEASURE=LIMITS, as in len=50,GC=20%%..80%%, and "
                                     "decimals with a point");
    if (memchr(name.text, '=', name.size) && code['='] == JUMBLE_CODE_FOREIGN)
        return JUMBLE_INVALID(error, "put a comma between terms, as in len=50,GC=..35");
    if (span_is(name, "like"))
        return JUMBLE_INVALID(error, "a rule takes no like=, since every window would have to be "
                                     "an anagram: look for those with find");
    if (span_is(name, "anchor"))
        return parse_anchor(rule, value, error);
    if (span_is(name, "len") && span_is(value, "all"))
        return JUMBLE_OK;
    if (span_is(name, "len") && !rule->is_whole) /* beside len=all, it limits the record's */
        return parse_lengths(list, rule, value, error);
    return add_term(list, rule, term, name, value, error);
}

static jumble_status check_complete(const jumble_rule *rule, jumble_error *error)
{
    if (!rule->is_whole && !rule->lengths.first)
        return JUMBLE_INVALID(error, "say which windows must meet it: add len=all for the whole "
                                     "record, or a length such as len=50");
    if (rule->is_whole && rule->anchor)
        return JUMBLE_INVALID(error, "len=all reaches both ends: leave out the anchor");
    if (rule->term_count == 0)
        return JUMBLE_INVALID(error, "it limits nothing: add a term such as GC=20%%..80%%, or "
                                     "limit a record's length with len=all,len=300..3000");
    bool is_single = rule->is_whole || (rule->anchor && rule->lengths.first == rule->lengths.last);
    for (size_t i = 0; is_single && i < rule->term_count; i++)
        if (rule->terms[i].is_spread)
            return JUMBLE_INVALID(error, "a spread compares windows, and this rule has only one: "
                                         "write it like len=50,spread:GC%%=..52");
    return JUMBLE_OK;
}

static jumble_status parse_terms(const jumble_query_list *list, const char *text, jumble_rule *rule,
                                 jumble_error *error)
{
    if (!jumble_is_printable(text)) /* it becomes a cell of the output */
        return JUMBLE_INVALID(error,
                              "a rule cannot hold tabs, control characters or invalid UTF-8");
    struct span name;
    struct span value;
    for (const char *rest = text; rest;)
        rule->is_whole |= split_term(next_item(&rest), &name, &value) && span_is(name, "len") &&
                          span_is(value, "all");
    for (const char *rest = text; rest;) {
        struct span term = next_item(&rest);
        jumble_error cause;
        jumble_status status = parse_term(list, rule, term, &cause);
        if (status != JUMBLE_OK && !strchr(text, ','))
            return JUMBLE_FAIL(error, status, "%s", cause.message);
        if (status != JUMBLE_OK)
            return JUMBLE_FAIL(error, status, "term '%.*s': %s", SPAN_SHOWN(term), cause.message);
    }
    return check_complete(rule, error);
}

jumble_status jumble_rule_parse(const jumble_query_list *list, const char *text, jumble_rule *rule,
                                jumble_error *error)
{
    *rule = (jumble_rule){0};
    jumble_error cause;
    jumble_status status = parse_terms(list, text, rule, &cause);
    return status == JUMBLE_OK ? status
                               : JUMBLE_FAIL(error, status, "rule '%.100s%s': %s", text,
                                             strlen(text) > 100 ? "..." : "", cause.message);
}

void jumble_rule_free(jumble_rule *rule)
{
    free(rule->terms);
    *rule = (jumble_rule){0};
}

jumble_status jumble_rule_check(const jumble_alphabet *alphabet,
                                const struct jumble_dialect *dialect, const char *text,
                                jumble_error *error)
{
    jumble_query_list list = jumble_query_list_on(alphabet);
    list.dialect = dialect;
    jumble_rule rule;
    jumble_status status = jumble_rule_parse(&list, text, &rule, error);
    jumble_rule_free(&rule);
    return status;
}
