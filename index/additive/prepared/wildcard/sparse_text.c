/* Sparse wildcard matching (paper §8).
 *
 * The candidates are the shifts that align the pattern's rarest symbol. A search tries a few
 * rows of each in a filter, and then merges the pattern with the text until the first mismatch.
 * That is quadratic only if many match or nearly do. Then correlation.c takes over. There a row is
 * a key: its position, and above that the rank of its symbol. */
#include <stdlib.h>

#include "additive/points/packing.h"
#include "additive/points/roster.h"
#include "additive/prepared/planning.h"
#include "additive/prepared/wildcard/correlation.h"
#include "base/parallel.h"
#include "base/rows.h"

#define PROBES 16              /* rows that go through the filter, before all are merged */
#define BYTES_PER_BUCKET 100.0 /* of a correlation */
#define SHIFTS_PER_REPORT 256

/* Distinct rows, by symbol and then by position. All zeros can be freed. */
struct rows {
    size_t count;
    int64_t first;       /* position */
    uint64_t extent;     /* from there to the last */
    uint64_t *offsets;   /* [count] from the first position */
    jumble_keys symbols; /* distinct, with the top bit flipped to keep their order */
    size_t *starts;      /* [symbols.count + 1] */
};

struct jumble_sparse_text {
    jumble_method method;
    struct rows rows;
    jumble_key_filter filter;
    jumble_key_text keyed; /* without keys if there are to be no transforms */
    jumble_family family;  /* without functions if it is left to the queries */
};

struct query {
    jumble_sums_call *call;
    const jumble_sparse_text *text;
    struct rows rows;
    size_t *ranks; /* of its symbols among the text's */
    uint64_t probes[PROBES];
    jumble_keys shifts; /* from the one that aligns the two first positions; in random order */
    size_t searched;
    size_t matches; /* of those, at the front of the shifts */
    double spent;
};

static void free_rows(struct rows *rows)
{
    free(rows->offsets);
    free(rows->symbols.items);
    free(rows->starts);
}

/* From sorted points of a symbol and a position. */
static bool group_rows(struct rows *rows, const int64_t *points)
{
    size_t symbols = 0;
    rows->first = INT64_MAX;
    for (size_t i = 0; i < rows->count; i++) {
        symbols += i == 0 || points[2 * i] != points[2 * i - 2];
        rows->first = JUMBLE_MIN(rows->first, points[2 * i + 1]);
    }
    rows->symbols.items = jumble_allocate(symbols, sizeof *rows->symbols.items);
    rows->starts = jumble_allocate(symbols + 1, sizeof *rows->starts);
    rows->offsets = jumble_allocate(rows->count, sizeof *rows->offsets);
    if (!rows->symbols.items || !rows->starts || !rows->offsets)
        return false;
    for (size_t i = 0; i < rows->count; i++) {
        if (i == 0 || points[2 * i] != points[2 * i - 2])
            rows->symbols.items[rows->symbols.count++] = (uint64_t)(points[2 * i] ^ INT64_MIN);
        rows->starts[rows->symbols.count] = i + 1;
        rows->offsets[i] = (uint64_t)points[2 * i + 1] - (uint64_t)rows->first;
        rows->extent = JUMBLE_MAX(rows->extent, rows->offsets[i]);
    }
    return true;
}

static jumble_status read_rows(jumble_sums_call *call, jumble_set set, struct rows *rows)
{
    if (set.count > 0 && (set.dimension < 1 || set.dimension > 2))
        return JUMBLE_INVALID(&call->error, "a row is a position and a symbol, not %u numbers",
                              set.dimension);
    size_t count = 0;
    int64_t *points = jumble_allocate(set.count, 2 * sizeof *points);
    for (size_t i = 0; points && i < set.count; i++) {
        const int64_t *row = set.coordinates + i * set.dimension;
        points[2 * count] = set.dimension == 2 ? row[1] : 1;
        points[2 * count + 1] = row[0];
        count += points[2 * count] != 0;
    }
    rows->count = points ? jumble_points_sort(points, count, 2) : 0;
    bool made = points && group_rows(rows, points);
    free(points);
    return made ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

static uint64_t filter_key(uint64_t offset, size_t rank)
{
    return jumble_point_key((int64_t[]){(int64_t)offset, (int64_t)rank}, 2);
}

/* A key for each row, linear in its offset and in its symbol's rank. Without `ranks`, the rows are
 * the text's. NULL if memory is short. */
static uint64_t *keys_of(const struct rows *rows, const size_t *ranks, uint64_t per_offset,
                         uint64_t per_rank)
{
    uint64_t *keys = jumble_allocate(rows->count, sizeof *keys);
    for (size_t own = 0; keys && own < rows->symbols.count; own++)
        for (size_t i = rows->starts[own]; i < rows->starts[own + 1]; i++)
            keys[i] = (ranks ? ranks[own] : own) * per_rank + rows->offsets[i] * per_offset;
    return keys;
}

static jumble_status build(jumble_sums_call *call, jumble_set rows,
                           const jumble_prepare_options *settings, jumble_sparse_text *text)
{
    text->method = call->method;
    JUMBLE_TRY(read_rows(call, rows, &text->rows));
    uint64_t *keys = keys_of(&text->rows, NULL, filter_key(1, 0), filter_key(0, 1));
    bool made = keys && jumble_key_filter_make(&text->filter, keys, text->rows.count);
    free(keys);
    if (!made)
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_wide range = ((jumble_wide)text->rows.extent + 1) * text->rows.symbols.count;
    jumble_key_text keyed = {{NULL, text->rows.count}, (uint64_t)range};
    if (call->method == JUMBLE_METHOD_NAIVE || call->method == JUMBLE_METHOD_PRUNE || range == 0 ||
        range > UINT64_MAX ||
        BYTES_PER_BUCKET * jumble_correlation_size(&keyed) >
            fmin((double)settings->budget, (double)JUMBLE_DEFAULT_PREPARED_BYTES * 4))
        return JUMBLE_OK;
    keyed.keys.items = keys_of(&text->rows, NULL, 1, text->rows.extent + 1);
    if (!keyed.keys.items)
        return JUMBLE_RESOURCE_EXHAUSTED;
    text->keyed = keyed;
    if (jumble_correlation_family_cost(&keyed) >= jumble_prepare_allowance(settings))
        return JUMBLE_OK;
    call->route = "family";
    return jumble_correlation_family(&call->engine, &text->keyed, &text->family);
}

jumble_status jumble_sparse_text_prepare(jumble_set rows, const jumble_prepare_options *options,
                                         jumble_sparse_text **text, jumble_sums_stats *stats,
                                         jumble_error *error)
{
    jumble_prepare_options settings = jumble_prepare_settings(options);
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin(&call, &settings.sums);
    jumble_sparse_text *made = jumble_allocate(1, sizeof *made);
    call.route = "naive";
    if (status == JUMBLE_OK)
        status = made ? build(&call, rows, &settings, made) : JUMBLE_RESOURCE_EXHAUSTED;
    *text = status == JUMBLE_OK ? made : NULL;
    if (status != JUMBLE_OK)
        jumble_sparse_text_free(made);
    return jumble_sums_call_end(&call, status, stats, error);
}

/* Returns the pattern's symbol that is rarest in the text, or JUMBLE_NO_POINT if the text lacks
 * one.
 */
static size_t rank_symbols(struct query *query)
{
    const struct rows *text = &query->text->rows;
    size_t rarest = 0;
    size_t fewest = SIZE_MAX;
    for (size_t own = 0; own < query->rows.symbols.count; own++) {
        uint64_t symbol = query->rows.symbols.items[own];
        size_t rank = query->ranks[own] = jumble_keys_below(text->symbols, symbol);
        if (rank == text->symbols.count || text->symbols.items[rank] != symbol)
            return JUMBLE_NO_POINT;
        if (text->starts[rank + 1] - text->starts[rank] < fewest) {
            fewest = text->starts[rank + 1] - text->starts[rank];
            rarest = own;
        }
    }
    return rarest;
}

static void draw_probes(struct query *query)
{
    const struct rows *rows = &query->rows;
    for (size_t probe = 0, own = 0; probe < PROBES; probe++) {
        size_t i = (2 * probe + 1) * rows->count / (2 * PROBES);
        while (i >= rows->starts[own + 1])
            own++;
        query->probes[probe * 7 % PROBES] = filter_key(rows->offsets[i], query->ranks[own]);
    }
}

static bool passes_probes(struct query *query, uint64_t shift)
{
    uint64_t moved = filter_key(shift, 0);
    size_t passed = 0;
    while (passed < PROBES &&
           jumble_key_filter_passes(query->text->filter, moved + query->probes[passed]))
        passed++;
    query->call->engine.pairs_direct += (double)(passed + (passed < PROBES));
    return passed == PROBES;
}

static bool list_candidates(struct query *query)
{
    const struct rows *text = &query->text->rows;
    query->ranks = jumble_allocate(query->rows.symbols.count, sizeof *query->ranks);
    size_t rarest = query->ranks ? rank_symbols(query) : JUMBLE_NO_POINT;
    if (rarest == JUMBLE_NO_POINT || query->rows.extent > text->extent)
        return query->ranks != NULL;
    draw_probes(query);
    const size_t *starts = text->starts + query->ranks[rarest];
    uint64_t anchor = query->rows.offsets[query->rows.starts[rarest]];
    jumble_keys *shifts = &query->shifts;
    bool forced = jumble_method_is_forced(query->text->method);
    shifts->items = jumble_allocate(starts[1] - starts[0], sizeof *shifts->items);
    for (size_t i = starts[0]; shifts->items && i < starts[1]; i++) {
        uint64_t shift = text->offsets[i] - anchor;
        if (text->offsets[i] < anchor || shift > text->extent - query->rows.extent ||
            (!forced && !passes_probes(query, shift)))
            continue;
        size_t place = jumble_random(&query->call->random) % (shifts->count + 1);
        shifts->items[shifts->count++] = shifts->items[place];
        shifts->items[place] = shift;
    }
    return shifts->items != NULL;
}

/* Whether the text's offsets hold each of the pattern's, shifted. Both are in order. A step costs
 * about as much as a look-up in a filter, and a leap as one in a table. */
static bool merges(struct query *query, jumble_keys text, jumble_keys pattern, uint64_t shift)
{
    size_t at = 0;
    size_t i = 0;
    for (; i < pattern.count && at < text.count; i++, at++) {
        uint64_t wanted = pattern.items[i] + shift;
        if (text.items[at] == wanted)
            continue;
        size_t reach = 4;
        for (; reach < text.count - at && text.items[at + reach - 1] < wanted; reach *= 4)
            query->spent += JUMBLE_NS_TABLE_LOOK_UP;
        at += jumble_keys_below((jumble_keys){text.items + at, JUMBLE_MIN(reach, text.count - at)},
                                wanted);
        query->spent += JUMBLE_NS_TABLE_LOOK_UP;
        if (at == text.count || text.items[at] != wanted)
            break;
    }
    query->spent += JUMBLE_NS_FILTER_LOOK_UP * (double)i;
    query->call->engine.pairs_direct += (double)i;
    return i == pattern.count;
}

static jumble_keys offsets_of(const struct rows *rows, size_t symbol)
{
    return (jumble_keys){rows->offsets + rows->starts[symbol],
                         rows->starts[symbol + 1] - rows->starts[symbol]};
}

static bool matches(struct query *query, uint64_t shift)
{
    for (size_t own = 0; own < query->rows.symbols.count; own++)
        if (!merges(query, offsets_of(&query->text->rows, query->ranks[own]),
                    offsets_of(&query->rows, own), shift))
            return false;
    return true;
}

static jumble_status search_while_cheaper(struct query *query, double price)
{
    jumble_keys shifts = query->shifts;
    for (; query->searched < shifts.count &&
           !jumble_price_is_better(query->spent, query->searched, shifts.count - query->searched,
                                   price);
         query->searched++) {
        if (matches(query, shifts.items[query->searched]))
            shifts.items[query->matches++] = shifts.items[query->searched];
        if (query->searched % SHIFTS_PER_REPORT == 0 &&
            !jumble_proceed(query->call->engine.monitor,
                            (double)query->searched / (double)shifts.count))
            return JUMBLE_CANCELLED;
    }
    return JUMBLE_OK;
}

static jumble_status transform_rest(struct query *query, const jumble_family *family)
{
    const jumble_sparse_text *text = query->text;
    jumble_keys rest = {query->shifts.items + query->searched,
                        query->shifts.count - query->searched};
    jumble_keys pattern = {keys_of(&query->rows, query->ranks, 1, text->rows.extent + 1),
                           query->rows.count};
    if (!pattern.items)
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_status status =
        jumble_correlation_match(&query->call->engine, &text->keyed, family, pattern, &rest);
    for (size_t i = 0; i < rest.count; i++)
        query->shifts.items[query->matches++] = rest.items[i];
    query->call->route = "fft";
    free(pattern.items);
    return status;
}

static jumble_status find_matches(struct query *query, jumble_family *own)
{
    const jumble_key_text *keyed = &query->text->keyed;
    const jumble_family *family = &query->text->family;
    size_t rows = query->rows.count;
    if (!keyed->keys.items)
        return search_while_cheaper(query, INFINITY);
    if (!jumble_method_is_forced(query->text->method)) {
        double least = jumble_correlation_cost(keyed, own, rows) +
                       (family->count > 0 ? 0 : jumble_correlation_family_cost(keyed));
        JUMBLE_TRY(search_while_cheaper(query, least));
        if (query->searched == query->shifts.count)
            return JUMBLE_OK;
        if (family->count == 0) {
            JUMBLE_TRY(jumble_correlation_family(&query->call->engine, keyed, own));
            family = own;
        }
        JUMBLE_TRY(search_while_cheaper(query, jumble_correlation_cost(keyed, family, rows)));
    }
    return query->searched < query->shifts.count ? transform_rest(query, family) : JUMBLE_OK;
}

static jumble_status list_matches(struct query *query, jumble_set pattern, jumble_result *result)
{
    jumble_sort_rows(query->shifts.items, query->matches, 1, 1);
    JUMBLE_TRY(jumble_result_make(result, query->matches, 1));
    for (size_t i = 0; i < query->matches; i++) {
        int64_t position = (int64_t)((uint64_t)query->text->rows.first + query->shifts.items[i]);
        if (!__builtin_sub_overflow(position, query->rows.first, &result->values[i]))
            continue;
        result->blame[0] = jumble_set_find(pattern, &query->rows.first, 1);
        return JUMBLE_FAIL(&query->call->error, JUMBLE_OUT_OF_RANGE,
                           "the pattern matches with this row at %lld, a shift that does not fit "
                           "64 bits",
                           (long long)position);
    }
    return JUMBLE_OK;
}

jumble_status jumble_sparse_text_match(const jumble_sparse_text *text, jumble_set pattern,
                                       const jumble_monitor *monitor, jumble_result *result,
                                       jumble_sums_stats *stats, jumble_error *error)
{
    *result = (jumble_result){0};
    jumble_sums_call call;
    jumble_family own = {0};
    struct query query = {.call = &call, .text = text};
    jumble_sums_call_begin(&call, &(jumble_sums_options){text->method, 0, monitor});
    jumble_status status = read_rows(&call, pattern, &query.rows);
    if (status == JUMBLE_OK && query.rows.count == 0)
        status = JUMBLE_INVALID(&call.error, "the pattern has no symbol, so every shift matches");
    call.route = "naive";
    call.pairs = (double)text->rows.count * (double)query.rows.count;
    if (status == JUMBLE_OK)
        status = list_candidates(&query) ? find_matches(&query, &own) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK)
        status = list_matches(&query, pattern, result);
    jumble_family_free(&own);
    free_rows(&query.rows);
    free(query.ranks);
    free(query.shifts.items);
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}

uint64_t jumble_sparse_text_bytes(const jumble_sparse_text *text)
{
    size_t per_row = 8 + (text->keyed.keys.items ? 8U : 0) + (text->family.count ? 4U : 0);
    return jumble_key_filter_bytes(text->filter) + per_row * text->rows.count +
           16 * text->rows.symbols.count;
}

void jumble_sparse_text_free(jumble_sparse_text *text)
{
    if (!text)
        return;
    free_rows(&text->rows);
    free(text->filter.slots);
    free(text->keyed.keys.items);
    jumble_family_free(&text->family);
    free(text);
}
