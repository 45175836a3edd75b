/* The costs of arrays, tables and sorting, on 2^18 random keys. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "base/table.h"
#include "cost/basic.h"
#include "costs.h"

#define KEYS ((size_t)1 << 18)

struct keys {
    uint64_t drawn[KEYS];
    uint64_t scratch[KEYS];
    jumble_table table;
};

static void mark(void *context)
{
    struct keys *keys = context;
    for (size_t i = 0; i < KEYS; i++)
        keys->scratch[keys->drawn[i] / 64 % (KEYS / 8)] |= UINT64_C(1) << keys->drawn[i] % 64;
}

static void enter(void *context)
{
    struct keys *keys = context;
    memset(keys->table.slots, 0, jumble_table_bytes(&keys->table));
    keys->table.count = 0;
    for (size_t i = 0; i < KEYS; i++)
        require(jumble_table_add(&keys->table, &keys->drawn[i], 1), "out of memory");
}

static void look_up(void *context)
{
    struct keys *keys = context;
    for (size_t i = 0; i < KEYS; i++)
        keys->scratch[i] = *jumble_table_find(&keys->table, &keys->drawn[i]);
}

static void sort(void *context)
{
    struct keys *keys = context;
    memcpy(keys->scratch, keys->drawn, sizeof keys->drawn);
    jumble_sort_rows(keys->scratch, KEYS, 1, 1);
}

void measure_basic_costs(void)
{
    struct keys *keys = allocate(1, sizeof *keys);
    uint64_t random = 1;
    for (size_t i = 0; i < KEYS; i++)
        keys->drawn[i] = jumble_random(&random) >> 24;
    require(jumble_table_init(&keys->table, 1, 1, KEYS), "out of memory");
    REPORT_COST(JUMBLE_NS_MARK, least_seconds(mark, keys), KEYS);
    REPORT_COST(JUMBLE_NS_TABLE_ENTRY, least_seconds(enter, keys), KEYS);
    REPORT_COST(JUMBLE_NS_TABLE_LOOK_UP, least_seconds(look_up, keys), KEYS);
    REPORT_COST(JUMBLE_NS_SORT, least_seconds(sort, keys), KEYS);
    jumble_table_free(&keys->table);
    free(keys);
}
