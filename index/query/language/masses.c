/* Limits are worked out as exact fractions, and only then rounded inwards to micro-daltons. */
#include "query/language/masses.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/number.h"
#include "query/language/values.h"

#define PROTON 1007276
#define MILLION 1000000
#define MOST_CHARGES 1000
#define LARGEST_MASS ((jumble_signed_wide)JUMBLE_DALTON * MILLION * MILLION)

/* From least / per to most / per micro-daltons. */
struct exact {
    jumble_signed_wide least;
    jumble_signed_wide most;
    jumble_signed_wide per;
};

/* Spectra have 2+ as often as +2. */
static jumble_status parse_charge(struct span text, int64_t *charge, jumble_error *error)
{
    struct span digits = text;
    char sign = '+';
    uint64_t size;
    if (text.size > 1 && strchr("+-", *text.text)) {
        sign = *digits.text++;
        digits.size--;
    } else if (text.size > 1 && strchr("+-", text.text[text.size - 1])) {
        sign = text.text[--digits.size];
    }
    if (!jumble_parse_whole(digits.text, digits.size, &size) || size == 0 || size > MOST_CHARGES)
        return JUMBLE_INVALID(error,
                              "z is '%.*s', which is no charge: write one of 1 to %d, or of -1 to "
                              "-%d",
                              SPAN_SHOWN(text), MOST_CHARGES, MOST_CHARGES);
    *charge = sign == '-' ? -(int64_t)size : (int64_t)size;
    return JUMBLE_OK;
}

/* Widens one mass by a tolerance. One in daltons counts `times` over. Returns whether all fits. */
static bool widen(struct exact *masses, jumble_tolerance tolerance, int64_t times)
{
    jumble_signed_wide per = (jumble_signed_wide)tolerance.per * MILLION;
    jumble_signed_wide reach = masses->least < 0 ? -masses->least : masses->least;
    if (!tolerance.is_relative) {
        per = JUMBLE_MAX(tolerance.per / masses->per, 1); /* both are powers of ten */
        reach = masses->per * per / tolerance.per * JUMBLE_DALTON * times;
    }
    jumble_signed_wide middle;
    return !__builtin_mul_overflow(reach, tolerance.parts, &reach) &&
           !__builtin_mul_overflow(masses->least, per, &middle) &&
           !__builtin_mul_overflow(masses->per, per, &masses->per) &&
           !__builtin_sub_overflow(middle, reach, &masses->least) &&
           !__builtin_add_overflow(middle, reach, &masses->most);
}

static bool raise_doubt(jumble_query_list *list, jumble_doubt doubt, const jumble_error *warning)
{
    return list->doubts[doubt] || (list->doubts[doubt] = strdup(warning->message));
}

/* `charge` is 0 for a neutral mass. */
static jumble_status parse_masses(jumble_query_list *list, jumble_tolerance tolerance,
                                  struct span text, int64_t charge, jumble_mass_range *masses,
                                  jumble_error *error)
{
    const char *tilde = memchr(text.text, '~', text.size);
    struct span value = tilde ? trimmed(text.text, tilde) : text;
    bool is_range = memmem(value.text, value.size, "..", 2);
    jumble_limits limits;
    if (tilde && is_range)
        return JUMBLE_INVALID(error, "give a range or a tolerance, not both");
    if (tilde)
        JUMBLE_TRY(
            jumble_tolerance_parse(trimmed(tilde + 1, text.text + text.size), &tolerance, error));
    JUMBLE_TRY(jumble_limits_parse(value, false, &limits, error));
    if (limits.per_symbol)
        return JUMBLE_INVALID(error, "only a count or a sum has a percentage: leave out the %%");
    int64_t times = charge ? llabs(charge) : 1;
    jumble_signed_wide protons = (jumble_signed_wide)charge * PROTON * limits.divisor;
    struct exact exact = {limits.least * JUMBLE_DALTON * times - protons,
                          limits.most * JUMBLE_DALTON * times - protons, limits.divisor};
    if (!is_range && tolerance.per && !widen(&exact, tolerance, times))
        return JUMBLE_INVALID(error, "%.*s has too many digits", SPAN_SHOWN(text));
    jumble_signed_wide least = exact.least / exact.per + (exact.least % exact.per > 0);
    jumble_signed_wide most = exact.most / exact.per - (exact.most % exact.per < 0);
    if (JUMBLE_MAX(least, most) > LARGEST_MASS || JUMBLE_MIN(least, most) < -LARGEST_MASS)
        return JUMBLE_INVALID(error, "a mass is at most 10^12 daltons");
    *masses = (jumble_mass_range){limits.has_least ? (int64_t)least : -JUMBLE_ANY_MASS,
                                  limits.has_most ? (int64_t)most : JUMBLE_ANY_MASS};
    if (is_range || tolerance.per || list->doubts[JUMBLE_DOUBT_MASS])
        return JUMBLE_OK;
    jumble_error warning;
    jumble_error_set(&warning, JUMBLE_OK,
                     "%s=%.*s has no tolerance, so it must be met to a millionth of a dalton: "
                     "write %.*s~10ppm, or give --tolerance",
                     charge ? "mz" : "mass", SPAN_SHOWN(text), SPAN_SHOWN(text));
    return raise_doubt(list, JUMBLE_DOUBT_MASS, &warning) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_length_range jumble_mass_lengths(const jumble_chemistry *chemistry, jumble_mass_range masses)
{
    int64_t least = masses.least - chemistry->constant - chemistry->most_shift;
    int64_t most = masses.most - chemistry->constant - chemistry->least_shift;
    return (jumble_length_range){(uint64_t)((JUMBLE_MAX(least, 1) - 1) / chemistry->heaviest + 1),
                                 masses.most == JUMBLE_ANY_MASS
                                     ? UINT64_MAX
                                     : (uint64_t)(JUMBLE_MAX(most, 0) / chemistry->lightest)};
}

const jumble_shift_set *jumble_best_shifts(const jumble_chemistry *chemistry,
                                           jumble_mass_range masses, const uint64_t *counts,
                                           uint32_t symbols)
{
    jumble_signed_wide plain = chemistry->constant;
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        plain += (jumble_signed_wide)counts[symbol] * chemistry->weights[symbol];
    const jumble_shift_set *best = NULL;
    jumble_signed_wide best_margin = -1;
    for (const jumble_shift_set *set = chemistry->sets;
         set < chemistry->sets + chemistry->set_count && (!best || set->size == best->size);
         set++) {
        jumble_signed_wide mass = plain + set->shift;
        jumble_signed_wide margin = JUMBLE_MIN(mass - masses.least, masses.most - mass);
        if (margin > best_margin && jumble_shifts_fit(chemistry, set, counts)) {
            best = set;
            best_margin = margin;
        }
    }
    return best;
}

static bool add_test(jumble_query_list *list, jumble_mass_range masses)
{
    return jumble_query_list_add_test(
        list,
        (jumble_test){.kind = JUMBLE_MEASURE_MASS,
                      .most = UINT64_MAX,
                      .limits = {masses.least, masses.most, JUMBLE_DALTON, true, true, false}});
}

static bool doubt_lengths(jumble_query_list *list, const jumble_mass_terms *terms,
                          jumble_length_range possible)
{
    jumble_error warning;
    jumble_error_set(&warning, JUMBLE_OK, "%s=%.*s can match no window",
                     terms->mz.text ? "mz" : "mass",
                     SPAN_SHOWN(terms->mz.text ? terms->mz : terms->mass));
    if (possible.first > possible.last)
        jumble_error_set(&warning, JUMBLE_OK, "%s: no length has such a mass, in daltons",
                         warning.message);
    else if (possible.last == UINT64_MAX)
        jumble_error_set(&warning, JUMBLE_OK, "%s of that length: it takes len=%" PRIu64 "..",
                         warning.message, possible.first);
    else
        jumble_error_set(&warning, JUMBLE_OK,
                         "%s of that length: it takes len=%" PRIu64 "..%" PRIu64, warning.message,
                         possible.first, possible.last);
    return raise_doubt(list, JUMBLE_DOUBT_UNMEETABLE, &warning);
}

jumble_status jumble_limit_mass(jumble_query_list *list, const jumble_mass_terms *terms,
                                jumble_length_range *lengths, jumble_error *error)
{
    jumble_chemistry room;
    const jumble_chemistry *chemistry = jumble_chemistry_of(list, &room);
    int64_t charge = 0;
    jumble_mass_range masses;
    if (!terms->mass.text == !terms->mz.text)
        return JUMBLE_INVALID(error, "give mass, or mz and z, but not both");
    if (terms->mz.text && !terms->z.text)
        return JUMBLE_INVALID(error, "mz needs the ion's charge: add z=1, z=2, z=-1 or the like");
    if (terms->mz.text)
        JUMBLE_TRY(parse_charge(terms->z, &charge, error));
    JUMBLE_TRY(parse_masses(list, chemistry->tolerance, terms->mz.text ? terms->mz : terms->mass,
                            charge, &masses, error));
    jumble_length_range possible = jumble_mass_lengths(chemistry, masses);
    *lengths = (jumble_length_range){JUMBLE_MAX(lengths->first, possible.first),
                                     JUMBLE_MIN(lengths->last, possible.last)};
    return add_test(list, masses) &&
                   (lengths->first <= lengths->last || doubt_lengths(list, terms, possible))
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

/* A vector becomes a range with a term per symbol. Its matches all have one mass, and that is the
 * quickest way to find them. */
static bool replace_vector(jumble_query_list *list, const char *text)
{
    jumble_chemistry room;
    const jumble_chemistry *chemistry = jumble_chemistry_of(list, &room);
    const uint64_t *counts = list->counts + (list->vector_count - 1) * list->alphabet->size;
    jumble_length_range lengths = jumble_query_list_lengths(list, list->vector_count - 1);
    jumble_signed_wide mass = chemistry->constant;
    for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++)
        mass += (jumble_signed_wide)counts[symbol] * chemistry->weights[symbol];
    if (lengths.first == 0 || mass > LARGEST_MASS)
        return true; /* no window has it */
    list->vector_count--;
    bool fits = add_test(list, (jumble_mass_range){(int64_t)mass, (int64_t)mass});
    for (uint32_t symbol = 0; fits && symbol < list->alphabet->size; symbol++) {
        jumble_members members = {0};
        jumble_members_put(&members, symbol, true);
        const jumble_limits limits = {counts[symbol], counts[symbol], 1, true, true, false};
        fits = counts[symbol] == 0 ||
               jumble_query_list_add_term(list, jumble_limit_class(&members, &limits));
    }
    return fits && jumble_query_list_add_range(list, lengths, JUMBLE_UNANCHORED, text);
}

jumble_status jumble_limit_to_fragments(jumble_query_list *list, const char *text,
                                        jumble_error *error)
{
    if (!jumble_has_enzyme(list))
        return JUMBLE_OK;
    size_t place = jumble_query_list_place(list, jumble_query_list_size(list) - 1);
    if (place < list->vector_count) {
        bool fits = replace_vector(list, text);
        jumble_query_list_drop_terms(list);
        return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
    }
    jumble_range_query *range = &list->ranges[place - list->vector_count];
    if (jumble_mass_test(list, range))
        return JUMBLE_OK;
    if (!add_test(list, (jumble_mass_range){-JUMBLE_ANY_MASS, JUMBLE_ANY_MASS}))
        return JUMBLE_NO_MEMORY(error);
    range->test_count++;
    return JUMBLE_OK;
}
