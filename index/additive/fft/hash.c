#include "additive/fft/hash.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "cost/transform.h"

#define LOAD 0.5
#define CANDIDATES 6
#define MAX_BUCKETS 1e9

struct search {
    const jumble_family_plan *plan;
    size_t *open; /* the wanted keys that no function isolates yet */
    size_t open_count;
    int candidates;
    uint32_t last_prime[2]; /* deterministic: where each round's candidates go on */
    uint32_t *sizes;        /* of the buckets of the last modulus tried */
    size_t capacity;
    uint32_t counted; /* that modulus */
};

bool jumble_is_prime(uint32_t number)
{
    for (uint32_t divisor = 2; divisor <= number / divisor; divisor++)
        if (number % divisor == 0)
            return false;
    return number >= 2;
}

static uint32_t prime_after(uint32_t number)
{
    while (!jumble_is_prime(++number))
        continue;
    return number;
}

static jumble_status count_buckets(struct search *search, uint32_t modulus)
{
    if (search->sizes && search->counted == modulus)
        return JUMBLE_OK;
    if (!jumble_proceed(search->plan->monitor, 0))
        return JUMBLE_CANCELLED;
    if (!jumble_reserve(&search->sizes, &search->capacity, modulus, sizeof *search->sizes))
        return JUMBLE_RESOURCE_EXHAUSTED;
    memset(search->sizes, 0, modulus * sizeof *search->sizes);
    const jumble_keys *superset = &search->plan->superset;
    uint32_t bucket = 0;
    for (size_t i = 0; i < superset->count; i++) {
        /* Keys mostly come in unbroken ranges, which need no division. */
        bool follows =
            i > 0 && superset->items[i] == superset->items[i - 1] + 1 && bucket + 1 < modulus;
        bucket = follows ? bucket + 1 : (uint32_t)(superset->items[i] % modulus);
        search->sizes[bucket]++;
    }
    search->counted = modulus;
    return JUMBLE_OK;
}

static uint32_t bucket_size(const struct search *search, size_t wanted)
{
    return search->sizes[search->plan->wanted.items[wanted] % search->counted];
}

/* Picks the prime, above `least`, whose product with `factor` leaves the most open keys in buckets
 * of at most `size`. */
static jumble_status pick_prime(struct search *search, uint32_t factor, double least, double size,
                                uint32_t *last, uint32_t *prime)
{
    size_t best = 0;
    uint64_t *random = search->plan->random;
    for (int i = 0; i == 0 || (i < search->candidates && best < search->open_count); i++) {
        uint32_t from = (uint32_t)least;
        uint32_t candidate =
            prime_after(random ? from + (uint32_t)(jumble_random(random) % (from / 4 + 8))
                               : JUMBLE_MAX(from, *last));
        if (candidate == factor)
            candidate = prime_after(candidate);
        *last = candidate;
        jumble_status status = count_buckets(search, factor * candidate);
        if (status != JUMBLE_OK)
            return status;
        size_t good = 0;
        for (size_t j = 0; j < search->open_count; j++)
            good += bucket_size(search, search->open[j]) <= size;
        if (i == 0 || good > best) {
            best = good;
            *prime = candidate;
        }
    }
    return JUMBLE_OK;
}

static jumble_status pick_modulus(struct search *search, double buckets, uint32_t *modulus)
{
    uint32_t first = 1;
    uint32_t second = 2;
    double root = sqrt(buckets);
    jumble_status status = JUMBLE_OK;
    if (!search->plan->random)
        status = pick_prime(search, 1, root, 2 * (double)search->plan->superset.count / root + 1,
                            &search->last_prime[0], &first);
    if (status == JUMBLE_OK)
        status = pick_prime(search, first, buckets / first, 1, &search->last_prime[1], &second);
    *modulus = first * second;
    return status == JUMBLE_OK ? count_buckets(search, *modulus) : status;
}

static jumble_status add_functions(struct search *search, jumble_family *family)
{
    const jumble_family_plan *plan = search->plan;
    double buckets = (double)plan->superset.count / (plan->load > 0 ? plan->load : LOAD);
    for (size_t capacity = 0; search->open_count > 0;) {
        uint32_t modulus;
        search->candidates = family->count ? CANDIDATES : search->candidates;
        jumble_status status = pick_modulus(search, buckets, &modulus);
        if (status != JUMBLE_OK)
            return status;
        size_t left = 0;
        for (size_t i = 0; i < search->open_count; i++) {
            family->function_of[search->open[i]] = (uint32_t)family->count;
            if (bucket_size(search, search->open[i]) > 1)
                search->open[left++] = search->open[i];
        }
        if (!jumble_reserve(&family->moduli, &capacity, family->count + 1, sizeof *family->moduli))
            return JUMBLE_RESOURCE_EXHAUSTED;
        if (left < search->open_count)
            family->moduli[family->count++] = modulus;
        /* The paper's range of primes guarantees this much progress. Ours grows until it does. */
        if (4 * left > 3 * search->open_count)
            buckets = fmin(1.5 * buckets + 1, MAX_BUCKETS);
        search->open_count = left;
    }
    return JUMBLE_OK;
}

jumble_status jumble_family_build(const jumble_family_plan *plan, jumble_family *family)
{
    size_t count = plan->wanted.count;
    struct search search = {.plan = plan,
                            .open = jumble_allocate(count, sizeof(size_t)),
                            .open_count = count,
                            .candidates = JUMBLE_MAX(CANDIDATES, plan->first_candidates)};
    for (size_t i = 0; search.open && i < count; i++)
        search.open[i] = i;
    *family = (jumble_family){.function_of = jumble_allocate(count, sizeof(uint32_t))};
    jumble_status status = search.open && family->function_of ? add_functions(&search, family)
                                                              : JUMBLE_RESOURCE_EXHAUSTED;
    free(search.open);
    free(search.sizes);
    return status;
}

uint32_t jumble_family_member(uint64_t *random, double buckets, double place)
{
    if (random)
        return prime_after((uint32_t)buckets +
                           (uint32_t)(jumble_random(random) % (uint64_t)(buckets / 4 + 8)));
    uint32_t first = prime_after((uint32_t)sqrt(buckets));
    uint32_t second = prime_after((uint32_t)(buckets * (1 + place / 4) / first));
    return first * (second == first ? prime_after(second) : second);
}

double jumble_family_cost(double keys, int first_candidates)
{
    return JUMBLE_NS_MODULUS_KEY * keys * (first_candidates + CANDIDATES);
}

void jumble_family_free(jumble_family *family)
{
    free(family->moduli);
    free(family->function_of);
}
