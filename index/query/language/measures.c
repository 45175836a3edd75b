/* The measures that have a name. To add one, write its function and its row: the parser, the wire
 * and the searches know only weights. Any other left side is a class. */
#include "query/language/measures.h"

#include <stdio.h>

#include "base/error.h"
#include "query/language/items.h"
#include "query/language/model.h"

static void weigh_all(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        measure->weights[symbol] = 1;
}

void jumble_define_length(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    weigh_all(alphabet, measure);
    measure->kind = JUMBLE_MEASURE_LENGTH;
}

static void define_run(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    weigh_all(alphabet, measure);
    measure->kind = JUMBLE_MEASURE_RUN;
}

static void define_breaks(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    (void)alphabet;
    measure->kind = JUMBLE_MEASURE_BREAKS;
}

const jumble_named_measure jumble_measures[] = {
    {"len", NULL, jumble_define_length, false},
    {"run", NULL, define_run, true},
    {"breaks", NULL, define_breaks, true},
    {0},
};

/* With its colon it spells no class, even where `run` alone does. */
static const jumble_named_measure run_of_class = {"run", NULL, define_run, false};

static bool is_class(const jumble_alphabet *alphabet, struct span text)
{
    return jumble_class_parse(alphabet, text.text, text.size, &(jumble_class){0}, NULL) ==
           JUMBLE_OK;
}

static bool has_meaning(const jumble_named_measure *row, const jumble_alphabet *alphabet)
{
    return (!row->alphabet || strcmp(row->alphabet, alphabet->name) == 0) &&
           !(row->yields && is_class(alphabet, (struct span){row->name, strlen(row->name)}));
}

const jumble_named_measure *jumble_measure_find(const jumble_named_measure *table,
                                                const jumble_alphabet *alphabet, struct span name)
{
    for (const jumble_named_measure *row = table; row->name; row++)
        if (span_is(name, row->name) && has_meaning(row, alphabet))
            return row;
    return NULL;
}

bool jumble_measure_has_yielded(const jumble_named_measure *table, const jumble_alphabet *alphabet,
                                struct span name)
{
    const char *colon = memchr(name.text, ':', name.size);
    struct span first = colon ? trimmed(name.text, colon) : name;
    for (const jumble_named_measure *row = table; row->name; row++)
        if (row->yields && span_is(first, row->name) && is_class(alphabet, name))
            return true;
    return false;
}

void jumble_measure_define(const jumble_named_measure *row, const jumble_alphabet *alphabet,
                           jumble_measure *measure)
{
    measure->kind = JUMBLE_MEASURE_SUM;
    measure->is_percentage = false;
    measure->unit = 1;
    memset(measure->weights, 0, alphabet->size * sizeof *measure->weights);
    memset(measure->under, 0, alphabet->size * sizeof *measure->under);
    if (row)
        row->define(alphabet, measure);
}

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
    for (const jumble_named_measure *row = list->measures; row->name; row++)
        if (has_meaning(row, list->alphabet))
            snprintf(names + strlen(names), sizeof names - strlen(names), ", %s", row->name);
    return JUMBLE_INVALID(error, "'%.*s' is no measure: %s. The measures are a class, its %%%s",
                          SPAN_SHOWN(text), cause->message, names);
}

jumble_status jumble_measure_parse(const jumble_query_list *list, struct span text,
                                   jumble_measure *measure, jumble_error *error)
{
    const jumble_alphabet *alphabet = list->alphabet;
    bool is_percentage =
        text.size > 1 && text.text[text.size - 1] == '%' && !is_class(alphabet, text);
    struct span whole = trimmed(text.text, text.text + text.size - is_percentage);
    const char *colon = memchr(whole.text, ':', whole.size);
    const jumble_named_measure *row = jumble_measure_find(list->measures, alphabet, whole);
    if (colon && span_is(trimmed(whole.text, colon), run_of_class.name) &&
        !is_class(alphabet, whole))
        row = &run_of_class;
    if (span_is(whole, "length")) /* it also spells a class of proteins */
        return JUMBLE_INVALID(error, "write len for the length, or join a class with +");
    jumble_measure_define(row, alphabet, measure);
    jumble_error cause;
    if (row && colon)
        JUMBLE_TRY(
            weigh_class(alphabet, trimmed(colon + 1, whole.text + whole.size), measure, error));
    if (!row && weigh_class(alphabet, whole, measure, &cause) != JUMBLE_OK)
        return refuse_unknown(list, text, &cause, error);
    measure->is_percentage = is_percentage;
    if (is_percentage && measure->kind == JUMBLE_MEASURE_SUM)
        measure->kind = JUMBLE_MEASURE_MEAN;
    else if (is_percentage && measure->kind != JUMBLE_MEASURE_BREAKS)
        return JUMBLE_INVALID(error, "'%.*s': only a count or a sum has a percentage",
                              SPAN_SHOWN(text));
    return JUMBLE_OK;
}
