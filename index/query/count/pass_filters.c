/* Choosing, pricing and filling the filters of a pass: see pass.c. */
#include "query/count/pass_filters.h"

#include "base/random.h"

#define MAX_SIEVES 12
#define FILTER_BITS_PER_VECTOR 64
#define MAX_FILTER_BITS 28
#define FILTER_NANOSECONDS 0.45 /* per window */
#define HIT_NANOSECONDS 4.0     /* up to the second map */
#define SAMPLED_WINDOWS 16

void jumble_pass_draw_weights(jumble_workload *workload)
{
    /* The lowest bits of the first four symbols make any three lanes independent. */
    static const uint32_t lowest[] = {0, 0x01000001, 0x01000100, 0x01010000};
    uint64_t random = workload->index ? workload->index->seed : 0;
    for (uint32_t i = 0; i < workload->text->used_count; i++) {
        uint32_t weight = (uint32_t)jumble_random(&random) & LANES;
        if (i < JUMBLE_COUNT_OF(lowest))
            weight = (weight & 0x7e7e7e7e) | lowest[i];
        workload->weight[workload->text->used[i]] = workload->same_weights ? 1 : weight;
    }
}

static void mark(jumble_length_group *group, size_t filter, uint32_t print)
{
    uint32_t place = filter_place(group, filter, print);
    group->filters[place / 64] |= UINT64_C(1) << place % 64;
}

/* 0 if the bit map is the quicker first filter. */
static size_t sieves_for(const jumble_workload *workload, const jumble_length_group *group)
{
    const jumble_sieve_shape *shape = &workload->text->kernels->sieve_shape;
    size_t sieves = (group->distinct - 1) / shape->vectors + 1;
    double cost = (double)sieves * shape->nanoseconds;
    return sieves <= MAX_SIEVES && (workload->sieves_only || cost < FILTER_NANOSECONDS) ? sieves
                                                                                        : 0;
}

double jumble_pass_cost(const jumble_workload *workload, const jumble_length_group *group)
{
    const jumble_text *text = workload->text;
    double starts = (double)(text->size.symbols - group->length + 1);
    size_t sieves = sieves_for(workload, group);
    double each =
        sieves ? (double)sieves * text->kernels->sieve_shape.nanoseconds : FILTER_NANOSECONDS;
    double check = HIT_NANOSECONDS;
    if (workload->answers.windows)
        check += 3 * HIT_NANOSECONDS + 2 * (double)jumble_text_farthest_slide(text, group->length);
    for (size_t i = 0; i < SAMPLED_WINDOWS && each * starts < group->search_cost; i++) {
        uint64_t key[JUMBLE_MAX_KEY_WORDS];
        uint64_t random = group->length + i;
        jumble_pack_window(&group->packing, jumble_random(&random) % (uint64_t)starts,
                           group->length, key);
        each += *jumble_table_find(&group->keys, key) ? check / SAMPLED_WINDOWS : 0;
    }
    return each * starts;
}

/* A bucket lets through the product of its digits' numbers of values, which `fill` holds. Taking
 * the bucket where that grows least leaves about a third of the chance passes. */
static void add_to_sieve(jumble_sieve *sieve, unsigned digits,
                         uint8_t fill[8][JUMBLE_SIEVE_NIBBLES], uint32_t print)
{
    uint8_t *entries[JUMBLE_SIEVE_NIBBLES];
    for (unsigned digit = 0; digit < digits; digit++)
        entries[digit] = (uint8_t *)sieve + jumble_sieve_entry(digits, digit, print);
    unsigned best = 0;
    uint64_t least = UINT64_MAX;
    for (unsigned bucket = 0; bucket < 8; bucket++) {
        uint64_t before = 1;
        uint64_t after = 1;
        for (unsigned digit = 0; digit < digits; digit++) {
            before *= fill[bucket][digit];
            after *= fill[bucket][digit] + (*entries[digit] >> bucket & 1 ? 0U : 1U);
        }
        best = after - before < least ? bucket : best;
        least = JUMBLE_MIN(least, after - before);
    }
    for (unsigned digit = 0; digit < digits; digit++) {
        fill[best][digit] += ~*entries[digit] >> best & 1;
        *entries[digit] |= (uint8_t)(1 << best);
    }
}

bool jumble_pass_prepare(const jumble_workload *workload, jumble_length_group *group)
{
    group->unfound = group->distinct;
    group->filter_bits = 6;
    while (group->filter_bits < MAX_FILTER_BITS &&
           group->distinct * FILTER_BITS_PER_VECTOR > (size_t)1 << group->filter_bits)
        group->filter_bits++;
    group->filters =
        jumble_allocate((size_t)MAPS << (group->filter_bits - 6), sizeof *group->filters);
    group->sieve_count = sieves_for(workload, group);
    group->sieves = jumble_allocate(group->sieve_count, sizeof *group->sieves);
    if (!group->filters || !group->sieves ||
        (!jumble_text_is_planar(workload->text) &&
         !jumble_table_init(&group->prints, 1, 2, group->distinct)))
        return false;
    uint8_t fill[MAX_SIEVES][8][JUMBLE_SIEVE_NIBBLES] = {0};
    for (size_t open = group->first, seen = 0; open < group->first + group->count; open++) {
        if (workload->open[open].original != open)
            continue;
        uint32_t print = print_of(workload, jumble_open_counts(workload, open));
        if (is_marked(group->filters, filter_place(group, SECOND_MAP, print)))
            mark(group, SHARED_IN_SECOND, print);
        if (group->prints.slots) {
            uint64_t *wanted = jumble_table_enter(&group->prints, &(uint64_t){print});
            wanted[0] = 1;
            wanted[1]++;
        }
        mark(group, FIRST_MAP, print);
        mark(group, SECOND_MAP, print);
        if (group->sieve_count > 0)
            add_to_sieve(&group->sieves[seen % group->sieve_count],
                         workload->text->kernels->sieve_shape.digits,
                         fill[seen % group->sieve_count], print);
        seen++;
    }
    return true;
}
