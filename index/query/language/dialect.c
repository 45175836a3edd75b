#include "query/language/dialect.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "query/language/chemistry.h"
#include "query/language/masses.h"
#include "query/language/sums.h"

static jumble_status check_name(const jumble_dialect *dialect, struct span name,
                                jumble_error *error)
{
    static const char *const words[] = {
        "like", "anchor", "length", "seq",   "description", "file",  "region", "mods",
        "mz",   "z",      "record", "start", "end",         "label", "strand", "topology"};
    bool is_name =
        name.size > 1 && name.size <= JUMBLE_MAX_SCALE_NAME && isalpha((uint8_t)*name.text);
    for (size_t i = 0; i < name.size; i++)
        is_name &= isalnum((uint8_t)name.text[i]) || name.text[i] == '_';
    if (!is_name)
        return JUMBLE_INVALID(error,
                              "a name has 2 to %d letters, digits or _, and starts with a letter",
                              JUMBLE_MAX_SCALE_NAME);
    bool is_taken = false;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(words); i++)
        is_taken |= span_is(name, words[i]);
    for (const jumble_named_measure *row = jumble_measures; row->name; row++)
        is_taken |= span_is(name, row->name);
    for (size_t i = 0; i < dialect->scale_count; i++)
        is_taken |= span_is(name, dialect->scales[i].name);
    return is_taken ? JUMBLE_INVALID(error, "that name is taken: choose another") : JUMBLE_OK;
}

static void warn_of_gaps(jumble_dialect *dialect, const jumble_alphabet *alphabet,
                         const jumble_scale *scale, const jumble_class *named)
{
    char missing[128] = "";
    if (!memchr(named->has, true, alphabet->size) || *dialect->warning)
        return;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++) {
        char label[JUMBLE_ALPHABET_TEXT_SIZE];
        jumble_alphabet_label(alphabet, symbol, label);
        if (!named->has[symbol] && strlen(missing) < 60)
            snprintf(missing + strlen(missing), sizeof missing - strlen(missing), " %.20s", label);
    }
    if (*missing)
        snprintf(dialect->warning, sizeof dialect->warning,
                 "the scale %s leaves out some symbols, so they weigh 0:%s", scale->name, missing);
}

static jumble_status add_scale(jumble_dialect *dialect, const jumble_alphabet *alphabet,
                               const char *text, bool is_mean, jumble_error *error)
{
    jumble_scale *scale = &dialect->scales[dialect->scale_count];
    const struct span name = {text, strcspn(text, "=")};
    jumble_class named;
    if (!text[name.size])
        return JUMBLE_INVALID(error, "write NAME=A:1.8,R:-4.5 and so on");
    JUMBLE_TRY(check_name(dialect, name, error));
    memcpy(scale->name, name.text, name.size);
    jumble_measure_define(NULL, alphabet, &scale->measure);
    JUMBLE_TRY(jumble_scale_parse(alphabet, text + name.size + 1, &scale->measure, &named, error));
    if (is_mean)
        scale->measure.kind = scale->measure.kind == JUMBLE_MEASURE_SUM ? JUMBLE_MEASURE_MEAN
                                                                        : JUMBLE_MEASURE_WORD_MEAN;
    warn_of_gaps(dialect, alphabet, scale, &named);
    dialect->scale_count++;
    return JUMBLE_OK;
}

jumble_status jumble_dialect_new(const jumble_alphabet *alphabet, const jumble_inquiry *options,
                                 jumble_dialect **dialect, jumble_error *error)
{
    size_t count = options->sum.count + options->mean.count;
    *dialect = NULL;
    if (count > JUMBLE_MAX_SCALES)
        return JUMBLE_INVALID(error, "there may be at most %d scales", JUMBLE_MAX_SCALES);
    if (!(*dialect = calloc(1, sizeof **dialect + count * sizeof(jumble_scale))))
        return JUMBLE_NO_MEMORY(error);
    (*dialect)->options = options;
    (*dialect)->alphabet = alphabet;
    for (size_t i = 0; i < count; i++) {
        bool is_mean = i >= options->sum.count;
        const char *text =
            is_mean ? options->mean.items[i - options->sum.count] : options->sum.items[i];
        jumble_error cause;
        if (add_scale(*dialect, alphabet, text, is_mean, &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "the scale '%.*s': %s",
                                  (int)JUMBLE_MIN(strcspn(text, "="), 60), text, cause.message);
    }
    JUMBLE_TRY(jumble_chemistry_new(alphabet, options, &(*dialect)->chemistry, error));
    const jumble_chemistry *chemistry = (*dialect)->chemistry;
    size_t used = strlen((*dialect)->warning);
    if (chemistry && chemistry->warning)
        snprintf((*dialect)->warning + used, sizeof(*dialect)->warning - used, "%s%s",
                 used ? "; " : "", chemistry->warning);
    return JUMBLE_OK;
}

void jumble_dialect_free(jumble_dialect *dialect)
{
    if (dialect)
        jumble_chemistry_free(dialect->chemistry);
    free(dialect);
}
