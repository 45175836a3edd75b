/* The tables of residues and enzymes, and reading the options that choose among them. */
#include "query/language/chemistry.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/number.h"
#include "query/language/dialect.h"
#include "query/language/shifts.h"
#include "query/language/values.h"

#define WATER 18010565
#define PHOSPHATE 79966331 /* HPO3 */
#define DEFAULT_MODS 3
#define DEFAULT_MISSED 2

/* In the order of each alphabet. */
static const int32_t amino_acids[JUMBLE_RESIDUES] = {
    71037114,  103009185, 115026943, 129042593, 147068414, 57021464, 137058912,
    113084064, 128094963, 113084064, 131040485, 114042927, 97052764, 128058578,
    156101111, 87032028,  101047679, 99068414,  186079313, 163063329};
static const int32_t deoxynucleotides[JUMBLE_RESIDUES] = {313057605, 289046372, 329052520,
                                                          304046037};
static const int32_t nucleotides[JUMBLE_RESIDUES] = {329052520, 305041286, 345047434, 306025302};

static const struct enzyme {
    const char *name;
    const char *alphabet;
    const char *after;
    const char *unless;
    const char *before;
} enzymes[] = {
    {"trypsin", "protein", "KR", "P", ""},
    {"lys-c", "protein", "K", "P", ""},
    {"arg-c", "protein", "R", "P", ""},
    {"glu-c", "protein", "DE", "P", ""},
    {"chymotrypsin", "protein", "FWYL", "P", ""},
    {"asp-n", "protein", "", "", "D"},
    {"lys-n", "protein", "", "", "K"},
    {"rnase-t1", "dna", "G", "", ""},
    {"rnase-a", "dna", "CT", "", ""},
};

static const jumble_shift_set no_shifts;

static bool is_protein(const jumble_alphabet *alphabet)
{
    return strcmp(alphabet->name, "protein") == 0;
}

static void find_extremes(jumble_chemistry *chemistry, const jumble_alphabet *alphabet)
{
    chemistry->lightest = chemistry->heaviest = chemistry->weights[0];
    for (uint32_t symbol = 1; symbol < alphabet->size; symbol++) {
        chemistry->lightest = JUMBLE_MIN(chemistry->lightest, chemistry->weights[symbol]);
        chemistry->heaviest = JUMBLE_MAX(chemistry->heaviest, chemistry->weights[symbol]);
    }
}

static void set_defaults(jumble_chemistry *chemistry, const jumble_alphabet *alphabet)
{
    bool is_peptide = is_protein(alphabet);
    *chemistry = (jumble_chemistry){.constant = is_peptide ? WATER : WATER - PHOSPHATE,
                                    .sets = &no_shifts,
                                    .set_count = 1,
                                    .missed = DEFAULT_MISSED};
    memcpy(chemistry->weights, is_peptide ? amino_acids : deoxynucleotides,
           sizeof chemistry->weights);
    find_extremes(chemistry, alphabet);
}

/* In any letter case, and whatever stands between its words: "RNase T1" is rnase-t1. */
static bool is_called(const char *text, const char *name)
{
    for (;; text++, name++) {
        text += strspn(text, "-_ ");
        name += *name == '-';
        if (tolower((uint8_t)*text) != *name || !*name)
            return !*text && !*name;
    }
}

static jumble_status read_molecule(jumble_chemistry *chemistry, const jumble_alphabet *alphabet,
                                   const jumble_inquiry *options, jumble_error *error)
{
    const char *molecule = options->molecule;
    const char *ends = options->ends;
    if ((molecule || ends) && is_protein(alphabet))
        return JUMBLE_INVALID(error,
                              "--%s is for alphabet dna, and this one is protein: shift a "
                              "peptide's ends with --mod nterm+DALTONS or cterm+DALTONS",
                              molecule ? "molecule" : "ends");
    if (molecule && is_called(molecule, "rna"))
        memcpy(chemistry->weights, nucleotides, sizeof nucleotides);
    else if (molecule && !is_called(molecule, "dna"))
        return JUMBLE_INVALID(error, "--molecule takes dna or rna, not '%.60s'", molecule);
    if (ends && is_called(ends, "phosphate"))
        chemistry->constant = WATER;
    else if (ends && is_called(ends, "cyclic"))
        chemistry->constant = 0;
    else if (ends && !is_called(ends, "hydroxyl"))
        return JUMBLE_INVALID(error, "--ends takes hydroxyl, phosphate or cyclic, not '%.60s'",
                              ends);
    return JUMBLE_OK;
}

static jumble_status add_fixed(jumble_chemistry *chemistry, const jumble_alphabet *alphabet,
                               const char *text, jumble_error *error)
{
    jumble_mod mod;
    JUMBLE_TRY(jumble_mod_parse(alphabet, text, &mod, error));
    chemistry->constant += mod.places >> JUMBLE_NTERM ? mod.shift : 0;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++) {
        int64_t weight = chemistry->weights[symbol] + (mod.places >> symbol & 1 ? mod.shift : 0);
        if (weight < JUMBLE_DALTON || weight > INT32_MAX)
            return JUMBLE_INVALID(error,
                                  "with its fixed shifts, a residue must weigh 1 to %d daltons",
                                  INT32_MAX / JUMBLE_DALTON);
        chemistry->weights[symbol] = (int32_t)weight;
    }
    return JUMBLE_OK;
}

static jumble_status read_whole(const char *option, const char *text, uint64_t *number,
                                jumble_error *error)
{
    if (!text || jumble_parse_whole(text, strlen(text), number))
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "--%s takes a whole number, 0 or more, not '%.60s'", option, text);
}

static jumble_status read_mods(jumble_chemistry *chemistry, const jumble_alphabet *alphabet,
                               const jumble_inquiry *options, jumble_error *error)
{
    const jumble_texts *variable = &options->variable_mod;
    jumble_error cause;
    if (options->mod.count > JUMBLE_MAX_TERMS || variable->count > JUMBLE_MAX_VARIABLE_MODS)
        return JUMBLE_INVALID(error, "there may be at most %d fixed shifts, and %d variable ones",
                              JUMBLE_MAX_TERMS, JUMBLE_MAX_VARIABLE_MODS);
    for (size_t i = 0; i < options->mod.count; i++)
        if (add_fixed(chemistry, alphabet, options->mod.items[i], &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "--mod '%.60s': %s", options->mod.items[i], cause.message);
    find_extremes(chemistry, alphabet);
    for (size_t i = 0; i < variable->count; i++)
        if (jumble_mod_parse(alphabet, variable->items[i], &chemistry->mods[i], &cause) !=
            JUMBLE_OK)
            return JUMBLE_INVALID(error, "--variable-mod '%.60s': %s", variable->items[i],
                                  cause.message);
    chemistry->mod_count = variable->count;
    uint64_t most = DEFAULT_MODS;
    JUMBLE_TRY(read_whole("max-mods", options->max_mods, &most, error));
    if (variable->count > 0)
        return jumble_list_shift_sets(chemistry, most, error);
    return options->max_mods
               ? JUMBLE_INVALID(error, "--max-mods limits variable shifts: add --variable-mod")
               : JUMBLE_OK;
}

static uint32_t symbols_of(const jumble_alphabet *alphabet, const char *letters)
{
    uint32_t symbols = 0;
    for (; *letters; letters++) {
        unsigned symbol = alphabet->code[(uint8_t)*letters];
        symbols |= symbol < JUMBLE_RESIDUES ? 1U << symbol : 0;
    }
    return symbols;
}

static jumble_status read_enzyme(jumble_chemistry *chemistry, const jumble_alphabet *alphabet,
                                 const jumble_inquiry *options, jumble_error *error)
{
    if (!options->enzyme)
        return options->missed || options->semi
                   ? JUMBLE_INVALID(error, "--%s is about an enzyme's sites: add --enzyme",
                                    options->missed ? "missed" : "semi")
                   : JUMBLE_OK;
    const struct enzyme *found = NULL;
    char names[128] = "";
    for (const struct enzyme *row = enzymes; row < enzymes + JUMBLE_COUNT_OF(enzymes); row++) {
        found = is_called(options->enzyme, row->name) ? row : found;
        if (strcmp(row->alphabet, alphabet->name) == 0)
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s",
                     *names ? ", " : "", row->name);
    }
    if (!found || strcmp(found->alphabet, alphabet->name) != 0)
        return JUMBLE_INVALID(error, "'%.60s' is no enzyme of alphabet %s: those are %s",
                              options->enzyme, alphabet->name, names);
    chemistry->has_enzyme = true;
    chemistry->is_semi = options->semi;
    chemistry->enzyme =
        (jumble_enzyme){symbols_of(alphabet, found->after), symbols_of(alphabet, found->unless),
                        symbols_of(alphabet, found->before)};
    JUMBLE_TRY(read_whole("missed", options->missed, &chemistry->missed, error));
    chemistry->missed = JUMBLE_MIN(chemistry->missed, INT64_MAX);
    return JUMBLE_OK;
}

jumble_status jumble_tolerance_parse(struct span text, jumble_tolerance *tolerance,
                                     jumble_error *error)
{
    const char *end = text.text + text.size;
    const char *unit = end;
    while (unit > text.text && isalpha((uint8_t)unit[-1]))
        unit--;
    struct span number = trimmed(text.text, unit);
    bool is_relative = span_is(trimmed(unit, end), "ppm");
    jumble_limits limits;
    if ((!is_relative && unit < end && !span_is(trimmed(unit, end), "Da")) ||
        strspn(number.text, "0123456789.") < number.size ||
        memmem(number.text, number.size, "..", 2) ||
        jumble_limits_parse(number, false, &limits, NULL) != JUMBLE_OK)
        return JUMBLE_INVALID(error,
                              "'%.*s' is not a tolerance: write it like 10ppm, or 0.05 for daltons",
                              SPAN_SHOWN(text));
    *tolerance = (jumble_tolerance){(uint64_t)limits.least, limits.divisor, is_relative};
    return JUMBLE_OK;
}

static bool any_names_mass(char *const *texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (texts[i] && (strcasestr(texts[i], "mass") || strcasestr(texts[i], "mz")))
            return true;
    return false;
}

static const char *warning_for(const jumble_alphabet *alphabet, const jumble_inquiry *options)
{
    bool limits = any_names_mass(options->queries.items, options->queries.count);
    bool weighs = limits || any_names_mass(&options->by, 1) ||
                  any_names_mass(options->show.items, options->show.count) ||
                  any_names_mass(options->measures.items, options->measures.count);
    if (!weighs && (options->mod.count || options->molecule || options->ends))
        return "--mod, --molecule and --ends have no effect, as no mass is limited or shown";
    if (!limits && options->variable_mod.count)
        return "--variable-mod has no effect, as no query limits a mass";
    if (!limits && options->tolerance)
        return "--tolerance has no effect, as no query limits a mass";
    if (!weighs || !options->enzyme || is_protein(alphabet))
        return NULL;
    if (!options->molecule)
        return "that enzyme cuts RNA, but the masses are those of DNA: add --molecule rna";
    return options->ends ? NULL
                         : "that enzyme leaves a 3' phosphate, but the masses are those of "
                           "hydroxyl ends: add --ends phosphate, cyclic or hydroxyl";
}

/* The first option that only a search for windows can use, or NULL. */
static const char *option_of_searches(const jumble_inquiry *options)
{
    return options->enzyme               ? "enzyme"
           : options->missed             ? "missed"
           : options->semi               ? "semi"
           : options->variable_mod.count ? "variable-mod"
           : options->max_mods           ? "max-mods"
           : options->tolerance          ? "tolerance"
                                         : NULL;
}

jumble_status jumble_chemistry_new(const jumble_alphabet *alphabet, const jumble_inquiry *options,
                                   jumble_chemistry **chemistry, jumble_error *error)
{
    const char *searching = option_of_searches(options);
    const char *given = options->mod.count  ? "mod"
                        : options->molecule ? "molecule"
                        : options->ends     ? "ends"
                                            : searching;
    jumble_command command = options->command;
    *chemistry = NULL;
    if (!given)
        return JUMBLE_OK;
    if (!is_protein(alphabet) && strcmp(alphabet->name, "dna") != 0)
        return JUMBLE_INVALID(error, "--%s needs alphabet protein or dna, not %s", given,
                              alphabet->name);
    if (searching && command != JUMBLE_FIND && command != JUMBLE_EXISTS &&
        command != JUMBLE_COUNT && command != JUMBLE_TOP)
        return JUMBLE_INVALID(error, "--%s is for exists, count, find and top, not for %s",
                              searching, jumble_command_name(command));
    jumble_chemistry *made = *chemistry = malloc(sizeof *made);
    if (!made)
        return JUMBLE_NO_MEMORY(error);
    set_defaults(made, alphabet);
    JUMBLE_TRY(read_molecule(made, alphabet, options, error));
    JUMBLE_TRY(read_mods(made, alphabet, options, error));
    JUMBLE_TRY(read_enzyme(made, alphabet, options, error));
    made->warning = warning_for(alphabet, options);
    const char *tolerance = options->tolerance;
    return tolerance ? jumble_tolerance_parse(trimmed(tolerance, tolerance + strlen(tolerance)),
                                              &made->tolerance, error)
                     : JUMBLE_OK;
}

void jumble_chemistry_free(jumble_chemistry *chemistry)
{
    if (chemistry && chemistry->sets != &no_shifts) {
        free((void *)chemistry->sets);
        free((void *)chemistry->quotas);
    }
    free(chemistry);
}

const jumble_chemistry *jumble_chemistry_of(const jumble_query_list *list, jumble_chemistry *room)
{
    if (list->dialect && list->dialect->chemistry)
        return list->dialect->chemistry;
    set_defaults(room, list->alphabet);
    return room;
}

bool jumble_has_enzyme(const jumble_query_list *list)
{
    return list->dialect && list->dialect->chemistry && list->dialect->chemistry->has_enzyme;
}

bool jumble_chemistry_tells_apart(const jumble_chemistry *chemistry, uint32_t symbol,
                                  uint32_t other)
{
    if (!chemistry)
        return false;
    const jumble_enzyme *enzyme = &chemistry->enzyme;
    uint32_t classes[3 + JUMBLE_MAX_VARIABLE_MODS] = {enzyme->after, enzyme->unless,
                                                      enzyme->before};
    for (size_t i = 0; i < chemistry->mod_count; i++)
        classes[3 + i] = chemistry->mods[i].places;
    uint32_t differ = 0;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(classes); i++)
        differ |= classes[i] >> symbol ^ classes[i] >> other;
    return differ & 1;
}

void jumble_mass_define(const jumble_query_list *list, jumble_measure *measure)
{
    jumble_chemistry room;
    const jumble_chemistry *chemistry = jumble_chemistry_of(list, &room);
    memcpy(measure->weights, chemistry->weights, sizeof chemistry->weights);
    measure->unit = JUMBLE_DALTON;
    measure->constant = chemistry->constant;
}
