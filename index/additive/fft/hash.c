#include "additive/fft/hash.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "cost/transform.h"

#define LOAD 0.5
#define CANDIDATES 6
#define MAX_BUCKETS 1e9
#define BITS_PER_ROUND 2.6 /* r rounds take over from 2^(2.6 r^2) buckets on */

struct search {
    const jumble_family_plan *plan;
    size_t *open; /* the wanted keys that no function isolates yet */
    size_t open_count;
    int candidates;
    uint32_t *sizes; /* of the buckets of the last modulus tried */
    size_t capacity;
    uint32_t counted; /* that modulus */
    uint64_t steps;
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
    search->steps += modulus + superset->count;
    return JUMBLE_OK;
}

static uint32_t bucket_size(const struct search *search, size_t wanted)
{
    return search->sizes[search->plan->wanted.items[wanted] % search->counted];
}

/* Multiplies the modulus by the prime, above `least`, that leaves the most open keys in buckets of
 * at most `size`. `*good` is how many the last round left so, and then how many this one does.
 *
 * The deterministic search goes on until that is half as many. Two keys collide under at most
 * log U primes, so one of the first O(least log U) gets that far. */
static jumble_status add_prime(struct search *search, double least, double size, size_t *good,
                               uint32_t *modulus)
{
    uint64_t *random = search->plan->random;
    uint32_t factor = *modulus;
    uint32_t from = (uint32_t)least;
    uint32_t prime = from;
    size_t spared = JUMBLE_MIN(search->plan->spared, search->open_count - 1);
    size_t enough = search->open_count - spared;
    size_t needed = random ? 0 : (*good + 1) / 2;
    for (int i = 0; i == 0 || (i < search->candidates && *good < enough) ||
                    (*good < needed && (double)factor * prime < MAX_BUCKETS);
         i++) {
        prime =
            prime_after(random ? from + (uint32_t)(jumble_random(random) % (from / 4 + 8)) : prime);
        while (factor % prime == 0)
            prime = prime_after(prime);
        JUMBLE_TRY(count_buckets(search, factor * prime));
        size_t own = 0;
        for (size_t j = 0; j < search->open_count; j++)
            own += bucket_size(search, search->open[j]) <= size;
        if (i == 0 || own > *good) {
            *good = own;
            *modulus = factor * prime;
        }
    }
    return JUMBLE_OK;
}

/* A search in r rounds takes N^(1 + 1/r) steps, times (log U)^r. So r grows as the root of log N,
 * and that is N^(1 + o(1)). */
static jumble_status pick_modulus(struct search *search, double buckets, uint32_t *modulus)
{
    unsigned rounds =
        search->plan->random ? 1 : (unsigned)fmax(2, sqrt(log2(buckets + 1) / BITS_PER_ROUND));
    size_t good = search->open_count;
    *modulus = 1;
    for (; rounds > 0; rounds--) {
        double least = pow(buckets / *modulus, 1.0 / rounds);
        double size = 2 * (double)search->plan->superset.count / (*modulus * least) + 1;
        JUMBLE_TRY(add_prime(search, least, rounds > 1 ? size : 1, &good, modulus));
    }
    return count_buckets(search, *modulus);
}

static jumble_status add_functions(struct search *search, jumble_family *family)
{
    const jumble_family_plan *plan = search->plan;
    double buckets = (double)plan->superset.count / (plan->load > 0 ? plan->load : LOAD);
    for (size_t capacity = 0; search->open_count > (family->count ? plan->spared : 0);) {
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
        /* The paper's range of primes makes this much progress likely. Ours grows until it does. */
        if (plan->random && 4 * left > 3 * search->open_count)
            buckets = fmin(1.5 * buckets + 1, MAX_BUCKETS);
        search->open_count = left;
    }
    for (size_t i = 0; i < search->open_count; i++)
        family->function_of[search->open[i]] = (uint32_t)family->count;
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
    family->steps = search.steps;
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
