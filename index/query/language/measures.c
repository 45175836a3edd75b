/* The measures that have a name. To add one, write its function and its row: the parser, the wire
 * and the searches know only weights. Any other left side is a class. */
#include "query/language/measures.h"

#include <ctype.h>

#include "query/language/dialect.h"
#include "query/language/items.h"
#include "query/language/masses.h"
#include "text/alphabet.h"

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

static void weigh(const jumble_alphabet *alphabet, const char *letters, int32_t weight,
                  int32_t *weights)
{
    for (; *letters; letters++)
        weights[alphabet->code[(uint8_t)*letters]] = weight;
}

static void define_skew_of(const jumble_alphabet *alphabet, const char *pair,
                           jumble_measure *measure)
{
    measure->kind = JUMBLE_MEASURE_RATIO;
    weigh(alphabet, pair, 1, measure->under);
    weigh(alphabet, pair, 1, measure->weights);
    weigh(alphabet, pair + 1, -1, measure->weights);
}

static void define_skew(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    define_skew_of(alphabet, "GC", measure);
}

static void define_at_skew(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    define_skew_of(alphabet, "AT", measure);
}

static void define_cpg_ratio(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    measure->kind = JUMBLE_MEASURE_CPG_RATIO;
    measure->words[measure->word_count++] = (jumble_word){
        1, 2, {(uint8_t)(1U << alphabet->code['C']), (uint8_t)(1U << alphabet->code['G'])}};
}

static void define_charge(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    weigh(alphabet, "KR", 1, measure->weights);
    weigh(alphabet, "DE", -1, measure->weights);
}

/* Kyte and Doolittle's scale in tenths, in the alphabet's order: ACDEFGHIKLMNPQRSTVWY. */
static void define_hydropathy(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    static const int32_t tenths[] = {18, 25,  -35, -35, 28,  -4, -32, 45, -39, 38,
                                     19, -35, -16, -35, -45, -8, -7,  42, -9,  -13};
    (void)alphabet;
    measure->kind = JUMBLE_MEASURE_MEAN;
    measure->unit = 10;
    memcpy(measure->weights, tenths, sizeof tenths);
}

static void define_lower(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    (void)alphabet;
    measure->kind = JUMBLE_MEASURE_WORD_SUM;
    measure->lower = 1;
}

static void define_entropy(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    (void)alphabet;
    measure->kind = JUMBLE_MEASURE_ENTROPY;
}

/* Its weights depend on the list's options, so jumble_measure_named sets them. */
static void define_mass(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    (void)alphabet;
    measure->kind = JUMBLE_MEASURE_MASS;
}

const jumble_named_measure jumble_measures[] = {
    {"len", NULL, jumble_define_length, false},
    {"run", NULL, define_run, true},
    {"breaks", NULL, define_breaks, true},
    {"lower", NULL, define_lower, true},
    {"entropy", NULL, define_entropy, true},
    {"skew", "dna", define_skew, true},
    {"at_skew", "dna", define_at_skew, true},
    {"cpg_oe", "dna", define_cpg_ratio, true},
    {"mass", "dna", define_mass, true},
    {"charge", "protein", define_charge, false},
    {"hydropathy", "protein", define_hydropathy, true},
    {"mass", "protein", define_mass, false},
    {0},
};

/* On `letters` every name spells a class, and no release has read one so. */
static bool is_class(const jumble_alphabet *alphabet, struct span text)
{
    return !jumble_alphabet_skips(alphabet) &&
           jumble_class_parse(alphabet, text.text, text.size, &(jumble_class){0}, NULL) ==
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

/* As 2*a and a-b do. */
static bool reads_as_sum(struct span text)
{
    for (size_t at = 1; at + 1 < text.size; at++)
        if (isalnum((uint8_t)text.text[at + 1]) &&
            ((text.text[at] == '*' && isdigit((uint8_t)text.text[at - 1])) ||
             (text.text[at] == '-' && isalnum((uint8_t)text.text[at - 1]))))
            return true;
    return false;
}

bool jumble_measure_has_yielded(const jumble_named_measure *table, const jumble_alphabet *alphabet,
                                struct span name)
{
    const char *colon = memchr(name.text, ':', name.size);
    struct span first = colon ? trimmed(name.text, colon) : name;
    for (const jumble_named_measure *row = table; row->name; row++)
        if (row->yields && span_is(first, row->name) && is_class(alphabet, name))
            return !jumble_measure_find(table, alphabet, name); /* another row may hold it */
    return ((colon && span_is(first, "word")) ||
            (jumble_alphabet_is_raw(alphabet) && reads_as_sum(name))) &&
           is_class(alphabet, name);
}

void jumble_measure_define(const jumble_named_measure *row, const jumble_alphabet *alphabet,
                           jumble_measure *measure)
{
    measure->kind = JUMBLE_MEASURE_SUM;
    measure->is_percentage = false;
    measure->unit = 1;
    measure->lower = 0;
    measure->constant = 0;
    measure->word_count = 0;
    memset(measure->weights, 0, alphabet->size * sizeof *measure->weights);
    memset(measure->under, 0, alphabet->size * sizeof *measure->under);
    if (row)
        row->define(alphabet, measure);
}

bool jumble_measure_named(const jumble_query_list *list, struct span name, jumble_measure *measure)
{
    for (size_t i = 0; list->dialect && i < list->dialect->scale_count; i++) {
        const jumble_scale *scale = &list->dialect->scales[i];
        if (!span_is(name, scale->name))
            continue;
        memcpy(measure, &scale->measure, jumble_measure_bytes(&scale->measure));
        return true;
    }
    const jumble_named_measure *row = jumble_measure_find(list->measures, list->alphabet, name);
    if (row)
        jumble_measure_define(row, list->alphabet, measure);
    if (row && measure->kind == JUMBLE_MEASURE_MASS)
        jumble_mass_define(list, measure);
    return row != NULL;
}
