/* The quadratic loop, in four forms: shifting a bitset, marking an array, filling a hash table, and
 * sorting all the sums. */
#include <math.h>
#include <stdlib.h>

#include "additive/sumset/parts.h"
#include "base/parallel.h"
#include "base/table.h"
#include "cost/transform.h"

#define MAX_SPAN 0x1p30
#define CACHED_BYTES 2e7
#define BATCH 32 /* look-ups whose cache misses overlap */

static jumble_status go_on(const jumble_sparse *problem, size_t side, size_t done)
{
    const jumble_monitor *monitor = problem->call->engine.monitor;
    return done % 64 ? JUMBLE_OK
                     : jumble_go_on(monitor, (double)done / (double)problem->count[side]);
}

/* The bytes to unite, if a side gives the shifts. */
static double shifted_bytes(const jumble_sparse *problem, size_t side)
{
    return (double)problem->count[side] * ((double)jumble_sparse_range(problem, !side, 0) / 8 + 64);
}

static jumble_status list_bits(const jumble_sparse *problem, const uint64_t *bits,
                               jumble_sum_rows *rows)
{
    size_t words = (size_t)jumble_sparse_span(problem) / 64 + 1;
    size_t count = 0;
    for (size_t i = 0; i < words; i++)
        count += jumble_popcount(bits[i]);
    uint64_t *row = jumble_sum_rows_extend(rows, 1, count);
    for (size_t i = 0; row && i < words; i++)
        for (uint64_t rest = bits[i]; rest; rest &= rest - 1)
            *row++ = problem->keys[0][0] + problem->keys[1][0] + 64 * i + jumble_lowest_one(rest);
    return row ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

/* A copy of one side for each shift within a byte, so that uniting needs no more. */
static jumble_status by_bitset(const jumble_sparse *problem, jumble_sum_rows *rows)
{
    size_t side = shifted_bytes(problem, 1) < shifted_bytes(problem, 0);
    const uint64_t *shifts = problem->keys[side];
    const uint64_t *keys = problem->keys[!side];
    size_t size = jumble_sparse_range(problem, !side, 0) / 8 + 2;
    uint64_t *bits = jumble_allocate((size_t)jumble_sparse_span(problem) / 64 + 2, sizeof *bits);
    uint8_t *copies = jumble_allocate(8, size);
    jumble_status status = bits && copies ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t shift = 0; shift < 8 && status == JUMBLE_OK; shift++) {
        uint8_t *copy = copies + shift * size;
        for (size_t i = 0; i < problem->count[!side]; i++)
            copy[(keys[i] - keys[0] + shift) / 8] |=
                (uint8_t)(1 << (keys[i] - keys[0] + shift) % 8);
    }
    for (size_t i = 0; i < problem->count[side] && status == JUMBLE_OK; i++) {
        uint64_t shift = shifts[i] - shifts[0];
        problem->call->engine.kernels->sums->unite((uint8_t *)bits + shift / 8,
                                                   copies + shift % 8 * size, size);
        status = go_on(problem, side, i);
    }
    if (status == JUMBLE_OK)
        status = list_bits(problem, bits, rows);
    free(bits);
    free(copies);
    return status;
}

static jumble_status by_marks(const jumble_sparse *problem, jumble_sum_rows *rows)
{
    const uint64_t *a = problem->keys[0];
    const uint64_t *b = problem->keys[1];
    size_t words = (size_t)jumble_sparse_span(problem) / 64 + 1;
    uint64_t *bits = jumble_allocate(words, 64);
    uint8_t *marks = (uint8_t *)bits; /* the bits take the front of their room */
    jumble_status status = bits ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < problem->count[0]; i++) {
        uint64_t offset = a[i] - a[0] - b[0];
        for (size_t j = 0, count = problem->count[1]; j < count; j++)
            marks[offset + b[j]] = 1;
        status = go_on(problem, 0, i);
    }
    for (size_t i = 0; status == JUMBLE_OK && i < words; i++)
        bits[i] = jumble_gather_bits(marks + 64 * i, 0);
    if (status == JUMBLE_OK)
        status = list_bits(problem, bits, rows);
    free(bits);
    return status;
}

static jumble_status by_values(const jumble_sparse *problem, jumble_sum_rows *rows)
{
    const uint64_t *a = problem->keys[0];
    const uint64_t *b = problem->keys[1];
    const int64_t *v = problem->weights[1];
    size_t span = (size_t)jumble_sparse_span(problem);
    int64_t *values = jumble_allocate(span, sizeof *values);
    jumble_status status = values ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < problem->count[0]; i++) {
        uint64_t offset = a[i] - a[0] - b[0];
        int64_t u = problem->weights[0][i];
        for (size_t j = 0, count = problem->count[1]; j < count; j++)
            values[offset + b[j]] += u * v[j];
        status = go_on(problem, 0, i);
    }
    size_t count = 0;
    for (size_t i = 0; status == JUMBLE_OK && i < span; i++)
        count += values[i] != 0;
    uint64_t *row = status == JUMBLE_OK ? jumble_sum_rows_extend(rows, 2, count) : NULL;
    for (size_t i = 0; row && i < span; i++) {
        if (values[i] != 0) {
            *row++ = a[0] + b[0] + i;
            *row++ = (uint64_t)values[i];
        }
    }
    free(values);
    return status == JUMBLE_OK && !row ? JUMBLE_RESOURCE_EXHAUSTED : status;
}

/* Inlined for keys of one word, which most are. */
static inline __attribute__((always_inline)) void
add_keys(const jumble_sparse *problem, unsigned words, size_t i, size_t j, uint64_t *key)
{
    for (unsigned word = 0; word < words; word++)
        key[word] = problem->keys[0][i * words + word] + problem->keys[1][j * words + word];
}

static inline void add_product(const jumble_sparse *problem, size_t i, size_t j, uint64_t *value)
{
    if (problem->value_words == 1)
        *value += (uint64_t)(problem->weights[0][i] * problem->weights[1][j]);
    else if (problem->value_words > 1)
        jumble_value_add(value, problem->value_words,
                         (jumble_signed_wide)problem->weights[0][i] * problem->weights[1][j], 0);
}

/* A slot's first value says that it is full. */
static inline __attribute__((always_inline)) bool enter_batch(const jumble_sparse *problem,
                                                              unsigned words, jumble_table *table,
                                                              size_t i, size_t from)
{
    size_t end = JUMBLE_MIN(from + BATCH, problem->count[1]);
    jumble_table view = *table;
    view.words = words;
    size_t homes[BATCH];
    uint64_t key[JUMBLE_MAX_POINT_DIMENSION];
    key[0] = 0;
    for (size_t j = from; j < end; j++) {
        add_keys(problem, words, i, j, key);
        homes[j - from] = jumble_table_home(&view, key);
        __builtin_prefetch(jumble_table_slot(&view, homes[j - from]));
    }
    for (size_t j = from; j < end; j++) {
        add_keys(problem, words, i, j, key);
        uint64_t *values = table->capacity == view.capacity
                               ? jumble_table_probe(&view, key, homes[j - from])
                               : NULL;
        if (!values || !*values) {
            if (!(values = jumble_table_enter(table, key)))
                return false;
            *values = 1;
        }
        add_product(problem, i, j, values + 1);
    }
    return true;
}

static jumble_status by_table(const jumble_sparse *problem, double size, jumble_sum_rows *rows)
{
    unsigned words = problem->words;
    unsigned width = jumble_sparse_width(problem);
    jumble_table table;
    /* An emptier table has fewer collisions to mispredict. */
    bool fits = jumble_table_init(&table, words, 1 + problem->value_words,
                                  (size_t)(size < 1e6 ? 4 * size : 2 * size));
    jumble_status status = fits ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < problem->count[0]; i++) {
        for (size_t j = 0; fits && j < problem->count[1]; j += BATCH)
            fits = words == 1 ? enter_batch(problem, 1, &table, i, j)
                              : enter_batch(problem, words, &table, i, j);
        status = fits ? go_on(problem, 0, i) : JUMBLE_RESOURCE_EXHAUSTED;
    }
    uint64_t *row = status == JUMBLE_OK ? jumble_sum_rows_extend(rows, width, table.count) : NULL;
    for (size_t i = 0; row && i < table.capacity; i++) {
        const uint64_t *slot = jumble_table_slot(&table, i);
        for (unsigned word = 0; slot[words] && word < width; word++)
            *row++ = slot[word + (word >= words)];
    }
    jumble_table_free(&table);
    return status == JUMBLE_OK && !row ? JUMBLE_RESOURCE_EXHAUSTED : status;
}

static jumble_status by_list(const jumble_sparse *problem, jumble_sum_rows *rows)
{
    unsigned width = jumble_sparse_width(problem);
    uint64_t *row = jumble_sum_rows_extend(rows, width, problem->count[0] * problem->count[1]);
    if (!row)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < problem->count[0]; i++) {
        for (size_t j = 0; j < problem->count[1]; j++, row += width) {
            add_keys(problem, problem->words, i, j, row);
            for (unsigned word = problem->words; word < width; word++)
                row[word] = 0;
            add_product(problem, i, j, row + problem->words);
        }
        JUMBLE_TRY(go_on(problem, 0, i));
    }
    return JUMBLE_OK;
}

enum form {
    BITSET,
    ARRAY,
    TABLE,
    LIST,
    FORMS
};

static enum form choose(const jumble_sparse *problem, double size, double *cost)
{
    double pairs = jumble_sparse_pairs(problem);
    double span = jumble_sparse_span(problem);
    double bytes = problem->value_words ? 8 * span : span;
    double sorting = JUMBLE_NS_SORT * (1 + jumble_sparse_width(problem)) / 2;
    double costs[FORMS] = {
        [BITSET] =
            JUMBLE_NS_UNITE_BYTE * fmin(shifted_bytes(problem, 0), shifted_bytes(problem, 1)) +
            JUMBLE_NS_SPAN_BYTE * bytes,
        [ARRAY] = pairs * (bytes < CACHED_BYTES ? JUMBLE_NS_NEAR_PAIR : JUMBLE_NS_FAR_PAIR) +
                  JUMBLE_NS_SPAN_BYTE * bytes,
        [TABLE] = pairs * JUMBLE_NS_FAR_PAIR * problem->words * (1 + (problem->value_words > 1)) +
                  size * (sorting + JUMBLE_NS_TABLE_ENTRY),
        [LIST] = pairs * sorting};
    bool is_dense = problem->value_words <= 1 && bytes < MAX_SPAN;
    enum form best = LIST;
    for (enum form form = !is_dense              ? TABLE
                          : problem->value_words ? ARRAY
                                                 : BITSET;
         form < FORMS; form++)
        best = costs[form] < costs[best] ? form : best;
    *cost = costs[best];
    return best;
}

double jumble_sparse_direct_cost(const jumble_sparse *problem, double size)
{
    double cost;
    choose(problem, size, &cost);
    return cost;
}

jumble_status jumble_sparse_direct(const jumble_sparse *problem, double size, jumble_sum_rows *rows)
{
    double cost;
    problem->call->engine.pairs_direct += jumble_sparse_pairs(problem);
    switch (choose(problem, size, &cost)) {
    case BITSET:
        return by_bitset(problem, rows);
    case ARRAY:
        return problem->value_words ? by_values(problem, rows) : by_marks(problem, rows);
    case TABLE:
        return by_table(problem, size, rows);
    default:
        return by_list(problem, rows);
    }
}
