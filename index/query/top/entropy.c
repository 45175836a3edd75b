/* A window's information is its length times its entropy: the term of its length, less those of its
 * counts. */
#include "query/top/entropy.h"

#include <stdlib.h>

#include "query/measure/meter.h"

#define MOST_TERMS 65536
#define MOST_ENTROPY (INT64_C(9) << JUMBLE_ENTROPY_BITS) /* more than any alphabet has */
#define ROUNDING 64 /* more than that of the logarithms in an entropy */

bool jumble_entropies_init(jumble_entropies *entropies, const jumble_text *text)
{
    uint64_t count = JUMBLE_MIN(JUMBLE_MAX(text->longest_run, JUMBLE_MAX_SYMBOLS) + 2, MOST_TERMS);
    int64_t *logarithms = jumble_allocate(count, sizeof *logarithms);
    *entropies = (jumble_entropies){text, logarithms, count};
    for (uint64_t prime = 2; logarithms && prime < count; prime++) {
        if (logarithms[prime] != 0)
            continue;
        int64_t own = (int64_t)jumble_entropy_term(prime) / (int64_t)prime;
        for (uint64_t power = prime; power < count; power *= prime)
            for (uint64_t multiple = power; multiple < count; multiple += power)
                logarithms[multiple] += own;
    }
    for (uint64_t i = 0; logarithms && i < count; i++)
        entropies->terms[i] *= (int64_t)i;
    return logarithms != NULL;
}

void jumble_entropies_free(jumble_entropies *entropies)
{
    free(entropies->terms);
}

static inline jumble_signed_wide term_of(const jumble_entropies *entropies, uint64_t count)
{
    return count < entropies->count ? entropies->terms[count] : jumble_entropy_term(count);
}

static jumble_signed_wide information(const jumble_entropies *entropies, uint64_t offset,
                                      uint64_t length, uint64_t *counts)
{
    const jumble_text *text = entropies->text;
    jumble_text_tally(text, offset, length, counts);
    jumble_signed_wide sum = term_of(entropies, length);
    for (uint32_t i = 0; i < text->used_count; i++)
        sum -= term_of(entropies, counts[text->used[i]]);
    return sum;
}

static uint64_t commonest(const jumble_text *text, const uint64_t *counts)
{
    uint64_t most = 1; /* the stretch is not empty */
    for (uint32_t i = 0; i < text->used_count; i++)
        most = JUMBLE_MAX(most, counts[text->used[i]]);
    return most;
}

static int64_t per_symbol(jumble_signed_wide sum, uint64_t length)
{
    return sum <= INT64_MAX ? (int64_t)sum / (int64_t)length : (int64_t)(sum / length);
}

/* That of counts which are as even as they can be. */
static int64_t greatest(const jumble_entropies *entropies, uint64_t first_length,
                        uint64_t last_length)
{
    uint64_t symbols = JUMBLE_MIN(entropies->text->used_count, last_length);
    if (symbols < 2)
        return 0;
    if (first_length < last_length || last_length >= entropies->count)
        return entropies->terms[symbols] / (int64_t)symbols;
    uint64_t each = last_length / symbols;
    uint64_t fuller = last_length % symbols;
    return per_symbol(term_of(entropies, last_length) - fuller * term_of(entropies, each + 1) -
                          (symbols - fuller) * term_of(entropies, each),
                      last_length);
}

/* Entropy is concave, so it is least if all that a window adds to the core is the core's commonest
 * symbol, and the more of that the less. */
static int64_t least_around(const jumble_entropies *entropies, uint64_t core, uint64_t size,
                            uint64_t last_length)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_signed_wide sum = information(entropies, core, size, counts);
    uint64_t most = commonest(entropies->text, counts);
    sum += term_of(entropies, last_length) - term_of(entropies, size) -
           term_of(entropies, most + last_length - size) + term_of(entropies, most);
    return JUMBLE_MAX(per_symbol(sum, last_length) - ROUNDING, 0);
}

/* No code is shorter than a window's own (Gibbs). In that of the whole reach, each symbol that the
 * window leaves out saves at least what the commonest costs. */
static int64_t most_within(const jumble_entropies *entropies, uint64_t first, uint64_t reach,
                           uint64_t first_length)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_signed_wide sum = information(entropies, first, reach, counts);
    uint64_t most = commonest(entropies->text, counts);
    if (most == reach)
        return 0;
    int64_t cheapest =
        per_symbol(term_of(entropies, reach), reach) - per_symbol(term_of(entropies, most), most);
    sum += (jumble_signed_wide)ROUNDING * reach -
           (jumble_signed_wide)cheapest * (reach - first_length);
    return per_symbol(JUMBLE_MIN(sum, (jumble_signed_wide)MOST_ENTROPY * first_length),
                      first_length);
}

int64_t jumble_entropy_bound(const jumble_entropies *entropies, int64_t sign, jumble_area area)
{
    uint64_t core = area.end_start - 1;
    uint64_t core_end = area.first_start + area.first_length;
    if (sign < 0)
        return core < core_end ? -least_around(entropies, core, core_end - core, area.last_length)
                               : 0;
    uint64_t reach = JUMBLE_MIN(core + area.last_length, area.end) - area.first_start;
    int64_t most = most_within(entropies, area.first_start, reach, area.first_length);
    int64_t ceiling = greatest(entropies, area.first_length, area.last_length);
    return JUMBLE_MIN(most, ceiling);
}

jumble_rank jumble_entropy_best(const jumble_entropies *entropies, int64_t sign, uint64_t offset,
                                uint64_t starts, uint64_t length)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    uint8_t room[2][64];
    offset += jumble_lowest_one(starts);
    starts >>= jumble_lowest_one(starts);
    const uint8_t *leaving = jumble_text_read(entropies->text, offset, room[0]);
    const uint8_t *entering = jumble_text_read(entropies->text, offset + length, room[1]);
    jumble_signed_wide first = information(entropies, offset, length, counts);
    const int64_t *terms = entropies->terms;
    int64_t gain = 0;
    int64_t most = 0;
    unsigned best = 0;
    for (unsigned i = 0, last = jumble_bit_length(starts) - 1; i < last; i++) {
        uint64_t left = --counts[leaving[i]];
        uint64_t had = counts[entering[i]]++;
        gain += length < entropies->count
                    ? terms[left + 1] - terms[left] + terms[had] - terms[had + 1]
                    : (int64_t)(term_of(entropies, left + 1) - term_of(entropies, left) +
                                term_of(entropies, had) - term_of(entropies, had + 1));
        if (sign * gain > most && starts >> (i + 1) & 1) {
            most = sign * gain;
            best = i + 1;
        }
    }
    int64_t value = JUMBLE_MAX(per_symbol(first + sign * most, length), 0);
    if (length >= entropies->count) /* its terms are rounded, and may pass what is possible */
        value = JUMBLE_MIN(value, greatest(entropies, length, length));
    return (jumble_rank){sign * value, 1, offset + best, length};
}
