#include "stored/popularity/block_buckets.h"

#include <math.h>

#include "base/parallel.h"
#include "base/random.h"
#include "base/serial.h"

#define BLOCK JUMBLE_FINE_BLOCK
#define SIDE 16             /* of a cell: about that of a pair's box */
#define PLACES (256 / SIDE) /* along an axis, since fine heights wrap at 2^8 */
#define CELLS 4096
#define RANGE_BITS 32
#define BLOCKS_PER_BUCKET 4
#define BLOCKS_PER_PAUSE 65536

_Static_assert(JUMBLE_MAX_AXES == 3 && CELLS == PLACES * PLACES * PLACES,
               "a cell has three places");

static uint64_t blocks_of(const jumble_text *text)
{
    return text->size.symbols / BLOCK + 1;
}

/* The key of the cell that has these places along the three axes. They may have gone round. */
static uint64_t key_of(uint64_t range, unsigned x, unsigned y, unsigned z)
{
    uint64_t cell = (x % PLACES * PLACES + y % PLACES) * PLACES + z % PLACES;
    return range << (64 - RANGE_BITS) | jumble_random(&cell) >> RANGE_BITS;
}

struct lister {
    const jumble_block_bucket_plan *plan;
    uint64_t nearest; /* distance */
};

/* Lists a pair once for each cell that its box touches. `end` is its block of ends. */
static bool add_pair(const jumble_bounds *bounds, jumble_pair pair, size_t end,
                     jumble_pair_list *pairs)
{
    unsigned first[JUMBLE_MAX_AXES] = {0};
    unsigned last[JUMBLE_MAX_AXES] = {0};
    size_t cells = 1;
    for (unsigned axis = 0; axis < bounds->axes; axis++) {
        const uint8_t *low = bounds->axis[axis].fine_low;
        const uint8_t *width = bounds->axis[axis].fine_width;
        /* The rounded heights of a match's ends differ by its target, or by one more. */
        unsigned least = (uint8_t)(low[end] - low[pair.row] - width[pair.row] - 1);
        first[axis] = least / SIDE;
        last[axis] = (least + width[pair.row] + width[end] + 1) / SIDE;
        cells *= last[axis] - first[axis] + 1;
    }
    if (!jumble_reserve(&pairs->items, &pairs->capacity, pairs->count + cells, sizeof pair))
        return false;
    for (unsigned x = first[0]; x <= last[0]; x++)
        for (unsigned y = first[1]; y <= last[1]; y++)
            for (unsigned z = first[2]; z <= last[2]; z++)
                pairs->items[pairs->count++] =
                    (jumble_pair){key_of(pair.column, x, y, z), pair.row, pair.column};
    return true;
}

static jumble_status list_distance(void *context, size_t range, jumble_pair_list *pairs)
{
    const struct lister *lister = context;
    const jumble_block_bucket_plan *plan = lister->plan;
    uint64_t distance = lister->nearest + range;
    uint64_t most =
        JUMBLE_MIN(plan->budget / sizeof(uint32_t), plan->scratch / sizeof(jumble_pair));
    for (uint32_t row = 0; row + distance < blocks_of(plan->text); row++) {
        JUMBLE_TRY(jumble_go_on(row % BLOCKS_PER_PAUSE == 0 ? plan->monitor : NULL, 0));
        if (!add_pair(plan->bounds, (jumble_pair){0, row, (uint32_t)range}, row + distance, pairs))
            return JUMBLE_RESOURCE_EXHAUSTED;
        if (pairs->count > most)
            return JUMBLE_FULL;
    }
    return JUMBLE_OK;
}

/* What is stored, given the least length. A length needs the distances on both sides of it. */
static jumble_bucket_stats stats_of(const jumble_buckets *buckets, const jumble_text *text,
                                    uint64_t shortest)
{
    uint64_t ranges = buckets->stored >> (64 - RANGE_BITS - buckets->shift);
    uint64_t longest = JUMBLE_MIN((shortest / BLOCK + ranges - 1) * BLOCK, text->longest_run);
    if (ranges == 0 || longest < shortest)
        return (jumble_bucket_stats){0};
    return (jumble_bucket_stats){jumble_buckets_bytes(buckets), {shortest, longest}};
}

jumble_status jumble_block_buckets_make(jumble_block_buckets *buckets,
                                        const jumble_block_bucket_plan *plan)
{
    const jumble_text *text = plan->text;
    struct lister lister = {plan, plan->shortest / BLOCK};
    jumble_bucket_plan distances = {
        .pairs = {(text->longest_run + BLOCK - 1) / BLOCK + 1 - lister.nearest, list_distance,
                  &lister},
        .range_bits = RANGE_BITS,
        .keys = fmin((double)blocks_of(text) / BLOCKS_PER_BUCKET, CELLS),
        .budget = plan->budget};
    JUMBLE_TRY(jumble_buckets_make(&buckets->buckets, &distances));
    buckets->stats = stats_of(&buckets->buckets, text, plan->shortest);
    if (buckets->stats.bytes == 0)
        jumble_buckets_free(&buckets->buckets);
    return JUMBLE_OK;
}

jumble_status jumble_block_buckets_save(const jumble_block_buckets *saved, const jumble_sink *sink,
                                        jumble_error *error)
{
    const jumble_buckets *buckets = &saved->buckets;
    const uint64_t header[] = {buckets->stored, buckets->shift};
    JUMBLE_TRY(jumble_write(sink, header, sizeof header, error));
    JUMBLE_TRY(
        jumble_write(sink, buckets->starts, (buckets->stored + 1) * sizeof(uint32_t), error));
    return jumble_write(sink, buckets->rows, buckets->starts[buckets->stored] * sizeof(uint32_t),
                        error);
}

/* Each bucket must have its rows in order, and below `rows`. */
static jumble_status read_buckets(jumble_buckets *buckets, uint64_t rows, jumble_source *source,
                                  jumble_error *error)
{
    uint64_t header[2];
    JUMBLE_TRY(jumble_read(source, header, sizeof header, error));
    size_t stored = header[0];
    if (stored == 0 || stored > UINT32_MAX || header[1] > 64 - RANGE_BITS)
        return JUMBLE_MALFORMED(error, "the number of buckets is not valid");
    JUMBLE_TRY(jumble_read_array(source, &buckets->starts, stored + 1, sizeof(uint32_t), error));
    const uint32_t *starts = buckets->starts;
    JUMBLE_TRY(jumble_read_array(source, &buckets->rows, starts[stored], sizeof(uint32_t), error));
    for (size_t number = 0; number < stored; number++) {
        if (starts[0] != 0 || starts[number] > starts[number + 1] ||
            starts[number + 1] > starts[stored])
            return JUMBLE_MALFORMED(error, "a bucket lies outside its array");
        for (size_t i = starts[number], least = 0; i < starts[number + 1];
             least = buckets->rows[i++])
            if (buckets->rows[i] < least || buckets->rows[i] >= rows)
                return JUMBLE_MALFORMED(error, "a bucket's rows are not valid");
    }
    buckets->stored = stored;
    buckets->shift = (unsigned)header[1];
    return JUMBLE_OK;
}

jumble_status jumble_block_buckets_load(jumble_block_buckets *buckets, const jumble_text *text,
                                        jumble_source *source, jumble_error *error)
{
    JUMBLE_TRY(read_buckets(&buckets->buckets, blocks_of(text), source, error));
    const jumble_bucket_stats *said = &buckets->stats;
    jumble_bucket_stats found = {0};
    if (said->lengths.first - 1 < text->longest_run)
        found = stats_of(&buckets->buckets, text, said->lengths.first);
    return found.bytes > 0 && found.bytes == said->bytes && found.lengths.last == said->lengths.last
               ? JUMBLE_OK
               : JUMBLE_MALFORMED(error, "the stored buckets do not suit their lengths");
}

/* The first of some rows that is at least `row`. */
static const uint32_t *rows_from(const uint32_t *rows, size_t count, uint64_t row)
{
    while (count > 0) {
        size_t half = count / 2;
        bool below = rows[half] < row;
        rows += below ? half + 1 : 0;
        count = below ? count - half - 1 : half;
    }
    return rows;
}

bool jumble_bucket_reader_open(jumble_bucket_reader *reader, const jumble_block_buckets *buckets,
                               const jumble_probe *fine, uint64_t length, uint64_t from)
{
    jumble_length_range lengths = buckets->stats.lengths;
    if (length < lengths.first || length > lengths.last)
        return false;
    unsigned at[JUMBLE_MAX_AXES] = {0};
    for (unsigned axis = 0; axis < fine->axes; axis++)
        at[axis] = fine->target[axis] / SIDE;
    const uint64_t distances[] = {length / BLOCK, (length + BLOCK - 1) / BLOCK};
    for (size_t i = 0; i < 2; i++) {
        size_t count = 0;
        const uint32_t *rows = jumble_bucket(
            &buckets->buckets, key_of(distances[i] - lengths.first / BLOCK, at[0], at[1], at[2]),
            &count);
        reader->next[i] = rows_from(rows, count, from / BLOCK);
        reader->end[i] = rows + count;
    }
    return true;
}
