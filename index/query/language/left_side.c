/* Reading a measure. A name comes first, then a class, and only what is neither is a sum. */
#include <stdio.h>

#include "base/error.h"
#include "query/language/dialect.h"
#include "query/language/items.h"
#include "query/language/model.h"
#include "query/language/sums.h"

static jumble_status weigh_class(const jumble_alphabet *alphabet, struct span text,
                                 jumble_measure *measure, jumble_error *error)
{
    jumble_class members;
    JUMBLE_TRY(jumble_class_parse(alphabet, text.text, text.size, &members, error));
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        measure->weights[symbol] = members.has[symbol];
    return JUMBLE_OK;
}

static jumble_status refuse_unknown(const jumble_query_list *list, struct span text,
                                    const jumble_error *cause, jumble_error *error)
{
    char names[JUMBLE_MESSAGE_SIZE] = "";
    const char *home = NULL;
    for (const jumble_named_measure *row = list->measures; row->name; row++) {
        home = !home && span_is(text, row->name) ? row->alphabet : home;
        if (jumble_measure_find(row, list->alphabet, (struct span){row->name, strlen(row->name)}) ==
            row)
            snprintf(names + strlen(names), sizeof names - strlen(names), ", %s", row->name);
    }
    for (size_t i = 0; list->dialect && i < list->dialect->scale_count; i++)
        snprintf(names + strlen(names), sizeof names - strlen(names), ", %s",
                 list->dialect->scales[i].name);
    if (home)
        return JUMBLE_INVALID(error,
                              "'%.*s' is a measure of alphabet %s, and this one is %s (if that is "
                              "wrong, read the sequence with --alphabet %s)",
                              SPAN_SHOWN(text), home, list->alphabet->name, home);
    return JUMBLE_INVALID(
        error, "'%.*s' is no measure: %s. The measures are a class, word:TEXT, a sum, their %%%s",
        SPAN_SHOWN(text), cause->message, names);
}

static jumble_status parse_whole(const jumble_query_list *list, struct span text,
                                 jumble_measure *measure, jumble_error *error)
{
    const jumble_alphabet *alphabet = list->alphabet;
    const char *colon = memchr(text.text, ':', text.size);
    jumble_error cause;
    if (span_is(text, "length")) /* it also spells a class of proteins */
        return JUMBLE_INVALID(error, "write len for the length, or join a class with +");
    if (jumble_measure_named(list, text, measure))
        return JUMBLE_OK;
    jumble_measure_define(NULL, alphabet, measure);
    if (weigh_class(alphabet, text, measure, NULL) == JUMBLE_OK)
        return JUMBLE_OK;
    if (colon && span_is(trimmed(text.text, colon), "run")) {
        measure->kind = JUMBLE_MEASURE_RUN;
        return weigh_class(alphabet, trimmed(colon + 1, text.text + text.size), measure, error);
    }
    return jumble_sum_parse(list, text, measure, &cause) == JUMBLE_OK
               ? JUMBLE_OK
               : refuse_unknown(list, text, &cause, error);
}

jumble_status jumble_measure_parse(const jumble_query_list *list, struct span text,
                                   jumble_measure *measure, jumble_error *error)
{
    bool is_percentage = text.size > 1 && text.text[text.size - 1] == '%' &&
                         jumble_class_parse(list->alphabet, text.text, text.size,
                                            &(jumble_class){0}, NULL) != JUMBLE_OK;
    JUMBLE_TRY(parse_whole(list, trimmed(text.text, text.text + text.size - is_percentage), measure,
                           error));
    measure->is_percentage = is_percentage;
    if (is_percentage && measure->kind == JUMBLE_MEASURE_SUM)
        measure->kind = JUMBLE_MEASURE_MEAN;
    else if (is_percentage && measure->kind == JUMBLE_MEASURE_WORD_SUM)
        measure->kind = JUMBLE_MEASURE_WORD_MEAN;
    else if (is_percentage && measure->kind != JUMBLE_MEASURE_BREAKS)
        return JUMBLE_INVALID(error, "'%.*s': only a count or a sum has a percentage",
                              SPAN_SHOWN(text));
    return JUMBLE_OK;
}
