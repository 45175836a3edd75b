/* The measures that have a name. To add one, write its function and its row: the parser, the wire
 * and the searches know only weights. Any other left side is a class. */
#include "query/language/measures.h"

void jumble_define_length(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        measure->weights[symbol] = 1;
}

const jumble_named_measure jumble_measures[] = {
    {"len", NULL, jumble_define_length},
    {0},
};

const jumble_named_measure *jumble_measure_find(const jumble_named_measure *table,
                                                const jumble_alphabet *alphabet, struct span name)
{
    for (const jumble_named_measure *row = table; row->name; row++)
        if (span_is(name, row->name) &&
            (!row->alphabet || strcmp(row->alphabet, alphabet->name) == 0))
            return row;
    return NULL;
}

void jumble_measure_define(const jumble_named_measure *row, const jumble_alphabet *alphabet,
                           jumble_measure *measure)
{
    measure->kind = JUMBLE_MEASURE_SUM;
    measure->unit = 1;
    memset(measure->weights, 0, alphabet->size * sizeof *measure->weights);
    memset(measure->under, 0, alphabet->size * sizeof *measure->under);
    row->define(alphabet, measure);
}
