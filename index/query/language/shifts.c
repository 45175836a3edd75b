/* A place carries at most one variable shift, so those whose classes overlap compete for symbols.
 * By Hall's theorem a set fits a window if each group of its mods has, among the symbols of their
 * classes, as many places as it has shifts. Those are the set's quotas. */
#include "query/language/shifts.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/error.h"
#include "query/language/spelling.h"
#include "query/language/values.h"

#define LARGEST_SHIFT 1000000 /* daltons */
#define ENDS (1U << JUMBLE_NTERM | 1U << JUMBLE_CTERM)

static jumble_status parse_places(const jumble_alphabet *alphabet, struct span text,
                                  uint32_t *places, jumble_error *error)
{
    *places = span_is(text, "nterm") || span_is(text, "n-term")   ? 1U << JUMBLE_NTERM
              : span_is(text, "cterm") || span_is(text, "c-term") ? 1U << JUMBLE_CTERM
                                                                  : 0;
    if (*places)
        return JUMBLE_OK;
    for (size_t i = 0; text.size > 1 && i < text.size; i++)
        if (islower((uint8_t)text.text[i])) /* Cys would pass for C, Y and S */
            return JUMBLE_INVALID(error,
                                  "'%.*s' is no place: write nterm, cterm, or a capital letter for "
                                  "each symbol",
                                  SPAN_SHOWN(text));
    if (strcmp(alphabet->name, "protein") == 0 && jumble_residue_named(text))
        return JUMBLE_INVALID(
            error,
            "'%.*s' would be a place for each of its letters: for that amino acid "
            "write %c, or else put the letters in another order",
            SPAN_SHOWN(text), jumble_residue_named(text));
    jumble_class members;
    JUMBLE_TRY(jumble_class_parse(alphabet, text.text, text.size, &members, error));
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        *places |= (uint32_t)members.has[symbol] << symbol;
    return JUMBLE_OK;
}

jumble_status jumble_mod_parse(const jumble_alphabet *alphabet, const char *text, jumble_mod *mod,
                               jumble_error *error)
{
    const char *end = text + strlen(text);
    const char *sign = end;
    while (sign > text && *sign != '+' && *sign != '-')
        sign--;
    struct span places = trimmed(text, sign);
    jumble_limits size;
    if (places.size == 0 || strpbrk(text, ",~%") || strstr(text, "..") ||
        jumble_limits_parse(trimmed(sign + 1, end), false, &size, NULL) != JUMBLE_OK)
        return JUMBLE_INVALID(error, "write one place and its shift in daltons, as in C+57.021464, "
                                     "STY+79.966331 or nterm-17.026549");
    if (size.least > (jumble_signed_wide)LARGEST_SHIFT * size.divisor)
        return JUMBLE_INVALID(error, "a shift is at most %d daltons", LARGEST_SHIFT);
    int64_t shift = (int64_t)((size.least * JUMBLE_DALTON + size.divisor / 2) / size.divisor);
    *mod = (jumble_mod){.text = text, .shift = *sign == '-' ? -shift : shift};
    return parse_places(alphabet, places, &mod->places, error);
}

struct listing {
    jumble_chemistry *chemistry;
    jumble_shift_set *sets; /* [JUMBLE_MAX_SHIFT_SETS] */
    jumble_quota *quotas;
    size_t quota_count;
    size_t quota_capacity;
};

/* The quota of a group of a set's mods. Its count is 0 if the group falls into parts that share no
 * symbol, whose own quotas imply it. */
static jumble_quota quota_of(const jumble_mod *mods, const jumble_shift_set *set, uint32_t group)
{
    jumble_quota quota = {mods[__builtin_ctz(group)].places, 0};
    for (uint32_t before = 0; group != before;) {
        before = group;
        for (uint32_t rest = group; rest; rest &= rest - 1) {
            int mod = __builtin_ctz(rest);
            if (!(mods[mod].places & quota.symbols))
                continue;
            quota.symbols |= mods[mod].places;
            quota.count += set->times[mod];
            group ^= 1U << mod;
        }
    }
    return group ? (jumble_quota){0} : quota;
}

static bool add_quotas(struct listing *listing, jumble_shift_set *set)
{
    const jumble_chemistry *chemistry = listing->chemistry;
    uint32_t used = 0;
    for (size_t i = 0; i < chemistry->mod_count; i++)
        used |= (uint32_t)(set->times[i] > 0 && !(chemistry->mods[i].places & ENDS)) << i;
    set->first_quota = (uint32_t)listing->quota_count;
    for (uint32_t group = used; group; group = (group - 1) & used) {
        jumble_quota quota = quota_of(chemistry->mods, set, group);
        if (quota.count == 0)
            continue;
        if (!jumble_reserve(&listing->quotas, &listing->quota_capacity, listing->quota_count + 1,
                            sizeof quota))
            return false;
        listing->quotas[listing->quota_count++] = quota;
    }
    set->quota_count = (uint32_t)listing->quota_count - set->first_quota;
    return true;
}

/* Each set is made once, by adding its mods in their order. An end takes only one. */
static bool may_add(const jumble_chemistry *chemistry, const jumble_shift_set *set, size_t mod)
{
    const jumble_mod *mods = chemistry->mods;
    for (size_t i = 0; i < chemistry->mod_count; i++)
        if (set->times[i] > 0 && (i > mod || (mods[i].places & mods[mod].places & ENDS)))
            return false;
    return true;
}

static jumble_status grow_sets(struct listing *listing, uint64_t most, jumble_error *error)
{
    jumble_chemistry *chemistry = listing->chemistry;
    for (size_t i = 0; i < chemistry->set_count && listing->sets[i].size < most; i++) {
        for (size_t mod = 0; mod < chemistry->mod_count; mod++) {
            if (!may_add(chemistry, &listing->sets[i], mod))
                continue;
            if (chemistry->set_count == JUMBLE_MAX_SHIFT_SETS)
                return JUMBLE_INVALID(error,
                                      "the variable shifts make more than %d sets: give fewer, or "
                                      "--max-mods %" PRIu32,
                                      JUMBLE_MAX_SHIFT_SETS, listing->sets[i].size);
            jumble_shift_set *set = &listing->sets[chemistry->set_count++];
            *set = listing->sets[i];
            set->times[mod]++;
            set->size++;
            set->shift += chemistry->mods[mod].shift;
            chemistry->least_shift = JUMBLE_MIN(chemistry->least_shift, set->shift);
            chemistry->most_shift = JUMBLE_MAX(chemistry->most_shift, set->shift);
            if (!add_quotas(listing, set))
                return JUMBLE_NO_MEMORY(error);
        }
    }
    return JUMBLE_OK;
}

jumble_status jumble_list_shift_sets(jumble_chemistry *chemistry, uint64_t most,
                                     jumble_error *error)
{
    struct listing listing = {.chemistry = chemistry,
                              .sets = jumble_allocate(JUMBLE_MAX_SHIFT_SETS, sizeof *listing.sets)};
    if (!listing.sets)
        return JUMBLE_NO_MEMORY(error);
    chemistry->sets = listing.sets;
    chemistry->set_count = 1;
    jumble_status status = grow_sets(&listing, most, error);
    chemistry->quotas = listing.quotas;
    return status;
}
