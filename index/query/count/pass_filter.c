#include "query/count/pass_filter.h"

#include <stdlib.h>

#define MAP_BITS_PER_VECTOR 64
#define MOST_MAP_BITS 28 /* those of a fingerprint */
#define BUCKETS 8

/* A sieve cuts a fingerprint into digits, and has eight buckets. A bucket lets a window through if
 * each of its digits is that of some vector in the bucket. So with the two-digit vectors 12 and 34
 * in one bucket, 14 and 32 get through as well: a bucket admits the product of the numbers of
 * values that its digits have. */
struct sieve_builder {
    jumble_sieve *sieve;
    unsigned digits;
    uint8_t values[BUCKETS][JUMBLE_SIEVE_NIBBLES]; /* how many each digit has, in each bucket */
};

/* The byte that has a bit for each bucket in which this digit of the fingerprint is known. */
static uint8_t *buckets_with(const struct sieve_builder *builder, unsigned digit, uint32_t print)
{
    return (uint8_t *)builder->sieve + jumble_sieve_entry(builder->digits, digit, print);
}

static bool is_new_value(const struct sieve_builder *builder, unsigned bucket, unsigned digit,
                         uint32_t print)
{
    return !(*buckets_with(builder, digit, print) >> bucket & 1);
}

/* How many more fingerprints a bucket would admit if it took this one. */
static uint64_t growth(const struct sieve_builder *builder, unsigned bucket, uint32_t print)
{
    uint64_t before = 1;
    uint64_t after = 1;
    for (unsigned digit = 0; digit < builder->digits; digit++) {
        uint64_t values = builder->values[bucket][digit];
        before *= values;
        after *= values + is_new_value(builder, bucket, digit, print);
    }
    return after - before;
}

/* Taking the bucket that grows least admits about a third as much as taking them in turn. */
static void add_to_sieve(struct sieve_builder *builder, uint32_t print)
{
    unsigned best = 0;
    uint64_t least = UINT64_MAX;
    for (unsigned bucket = 0; bucket < BUCKETS; bucket++) {
        uint64_t grown = growth(builder, bucket, print);
        best = grown < least ? bucket : best;
        least = JUMBLE_MIN(least, grown);
    }
    for (unsigned digit = 0; digit < builder->digits; digit++) {
        builder->values[best][digit] += is_new_value(builder, best, digit, print);
        *buckets_with(builder, digit, print) |= (uint8_t)(1 << best);
    }
}

static bool fill_sieves(jumble_pass_filter *filter, const uint32_t *prints, size_t count,
                        unsigned digits)
{
    filter->sieves = jumble_allocate(filter->sieve_count, sizeof *filter->sieves);
    for (size_t sieve = 0; filter->sieves && sieve < filter->sieve_count; sieve++) {
        struct sieve_builder builder = {.sieve = &filter->sieves[sieve], .digits = digits};
        for (size_t i = sieve; i < count; i += filter->sieve_count)
            add_to_sieve(&builder, prints[i]);
    }
    return filter->sieves != NULL;
}

static void mark(uint64_t *map, uint32_t place)
{
    map[place / 64] |= UINT64_C(1) << place % 64;
}

static bool fill_maps(jumble_pass_filter *filter, const uint32_t *prints, size_t count)
{
    unsigned bits = JUMBLE_MIN(jumble_bit_length(count * MAP_BITS_PER_VECTOR - 1), MOST_MAP_BITS);
    size_t words = (size_t)1 << (bits - 6);
    filter->map_bits = bits;
    if (!(filter->first_map = jumble_allocate(3 * words, sizeof *filter->first_map)))
        return false;
    filter->second_map = filter->first_map + words;
    filter->crowded = filter->second_map + words;
    for (size_t i = 0; i < count; i++) {
        uint32_t place = jumble_second_map_place(bits, prints[i]);
        mark(jumble_map_has(filter->second_map, place) ? filter->crowded : filter->second_map,
             place);
        mark(filter->first_map, jumble_first_map_place(bits, prints[i]));
    }
    return true;
}

static bool fill_table(jumble_pass_filter *filter, const uint32_t *prints, size_t count)
{
    if (!jumble_table_init(&filter->wanted, 1, 2, count))
        return false;
    for (size_t i = 0; i < count; i++) {
        uint64_t *values = jumble_table_enter(&filter->wanted, &(uint64_t){prints[i]});
        values[0] = 1;
        values[1]++;
    }
    return true;
}

bool jumble_pass_filter_make(jumble_pass_filter *filter, const uint32_t *prints, size_t count,
                             const jumble_sieve_shape *shape, size_t sieves, bool with_table)
{
    *filter = (jumble_pass_filter){.sieve_count = sieves};
    return fill_maps(filter, prints, count) && fill_sieves(filter, prints, count, shape->digits) &&
           (!with_table || fill_table(filter, prints, count));
}

void jumble_pass_filter_retire(jumble_pass_filter *filter, uint32_t print)
{
    uint32_t place = jumble_second_map_place(filter->map_bits, print);
    if (!jumble_map_has(filter->crowded, place))
        __atomic_fetch_and(&filter->second_map[place / 64], ~(UINT64_C(1) << place % 64),
                           __ATOMIC_RELAXED);
    if (filter->wanted.slots)
        __atomic_fetch_sub(jumble_still_wanted(filter, print), 1, __ATOMIC_RELAXED);
}

void jumble_pass_filter_free(jumble_pass_filter *filter)
{
    free(filter->sieves);
    free(filter->first_map);
    jumble_table_free(&filter->wanted);
}
