/* What the options about masses come to: the weights, the shifts that a window may have, and where
 * an enzyme cuts. Every mass is monoisotopic, and in whole micro-daltons. */
#ifndef JUMBLE_QUERY_LANGUAGE_CHEMISTRY_H
#define JUMBLE_QUERY_LANGUAGE_CHEMISTRY_H

#include "query/language/inquiry.h"
#include "query/language/model.h"

#define JUMBLE_DALTON 1000000
#define JUMBLE_MAX_VARIABLE_MODS 16
#define JUMBLE_MAX_SHIFT_SETS 1024

/* A place can carry a shift. The first are the symbols, and the last two a window's ends. */
enum {
    JUMBLE_RESIDUES = 20,
    JUMBLE_NTERM = JUMBLE_RESIDUES,
    JUMBLE_CTERM,
    JUMBLE_PLACES
};

typedef struct jumble_mod {
    const char *text; /* the inquiry's */
    uint32_t places;  /* a bit for each */
    int64_t shift;
} jumble_mod;

/* A window must have `count` of these symbols. */
typedef struct jumble_quota {
    uint32_t symbols;
    uint32_t count;
} jumble_quota;

/* Variable shifts that one window has at once, each on a place of its own. */
typedef struct jumble_shift_set {
    int64_t shift; /* their sum */
    uint16_t times[JUMBLE_MAX_VARIABLE_MODS];
    uint32_t size;
    uint32_t first_quota;
    uint32_t quota_count;
} jumble_shift_set;

/* It cuts after a symbol of `after` unless one of `unless` follows, and before one of `before`. */
typedef struct jumble_enzyme {
    uint32_t after;
    uint32_t unless;
    uint32_t before;
} jumble_enzyme;

/* parts / per daltons, or parts per million. */
typedef struct jumble_tolerance {
    uint64_t parts;
    uint64_t per; /* 0 if there is none */
    bool is_relative;
} jumble_tolerance;

typedef struct jumble_chemistry {
    int32_t weights[JUMBLE_RESIDUES]; /* with fixed shifts. Each is at least a dalton */
    int64_t lightest;
    int64_t heaviest;
    int64_t constant; /* of the ends, likewise */
    jumble_tolerance tolerance;

    jumble_mod mods[JUMBLE_MAX_VARIABLE_MODS];
    size_t mod_count;
    const jumble_shift_set *sets; /* by size, so the first is empty */
    size_t set_count;
    const jumble_quota *quotas;
    int64_t least_shift; /* of a set */
    int64_t most_shift;

    bool has_enzyme;
    jumble_enzyme enzyme;
    uint64_t missed;
    bool is_semi;

    const char *warning; /* of an option that will not do what it seems to, or NULL */
} jumble_chemistry;

/* It is NULL if no option about masses is given. It borrows the inquiry. The caller frees it, also
 * on failure. */
jumble_status jumble_chemistry_new(const jumble_alphabet *alphabet, const jumble_inquiry *options,
                                   jumble_chemistry **chemistry, jumble_error *error);
void jumble_chemistry_free(jumble_chemistry *chemistry); /* accepts NULL */

/* That of a list whose alphabet has masses. Without options it is put in `room`. */
const jumble_chemistry *jumble_chemistry_of(const jumble_query_list *list, jumble_chemistry *room);
bool jumble_has_enzyme(const jumble_query_list *list);

/* Whether the enzyme or a variable shift treats two symbols differently. It accepts NULL. */
bool jumble_chemistry_tells_apart(const jumble_chemistry *chemistry, uint32_t symbol,
                                  uint32_t other);

/* Gives a measure of kind JUMBLE_MEASURE_MASS its weights and its constant. */
void jumble_mass_define(const jumble_query_list *list, jumble_measure *measure);

/* Reads 10ppm, 0.05 or 0.05Da. */
jumble_status jumble_tolerance_parse(struct span text, jumble_tolerance *tolerance,
                                     jumble_error *error);

/* Whether a window with these counts has a place for each shift of a set. */
static inline bool jumble_shifts_fit(const jumble_chemistry *chemistry, const jumble_shift_set *set,
                                     const uint64_t *counts)
{
    for (uint32_t i = 0; i < set->quota_count; i++) {
        jumble_quota quota = chemistry->quotas[set->first_quota + i];
        uint64_t count = 0;
        for (uint32_t rest = quota.symbols; rest; rest &= rest - 1)
            count += counts[__builtin_ctz(rest)];
        if (count < quota.count)
            return false;
    }
    return true;
}

#endif
