/* One pass over the text for a team of near matches.
 *
 * A window shares min(its count, the vector's) of each symbol with a vector, and is within N of it
 * if it shares at least length - N. So the k-th of a symbol that enters adds one for just the
 * vectors that want k or more, and takes it away again as it leaves. A table has a row for each
 * symbol and k, with a byte for each vector. A step of the window then adds one row and subtracts
 * another, for 32 vectors per instruction and whatever their N. No vector is expanded. */
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/near/teams.h"

#define BLOCKS                                                                                     \
    64 /* of 64 starts: a tile, during which a squad's rows stay in the nearest cache              \
        */
#define TILE (64 * BLOCKS)
#define LONGEST 128

#ifdef __x86_64__
#define WIDE __attribute__((target("avx2")))
#else
#define WIDE
#endif

typedef int8_t bytes __attribute__((vector_size(32)));
#define VECTORS (JUMBLE_SQUAD / sizeof(bytes))

/* With two strands, the second half of the lanes has the complements of the first. */
typedef union row {
    _Alignas(64) bytes vectors[VECTORS];
    int8_t lanes[JUMBLE_SQUAD];
} row;

/* The rows that lead from each window of a tile to the next, and to its first. */
struct tile {
    uint64_t offset;
    uint64_t starts[BLOCKS]; /* of windows in the scope */
    uint16_t opening[LONGEST];
    uint16_t gains[TILE];
    uint16_t losses[TILE];
};

struct pass {
    const jumble_toolbox *toolbox;
    const jumble_team *team;
    uint64_t length;
    bool has_two_strands;
    size_t per_squad; /* queries */
    size_t squads;
    size_t rows;                            /* per squad. The first has zeros, and the last bars */
    uint16_t first_row[JUMBLE_MAX_SYMBOLS]; /* less one */
    row *table;
    uint64_t *windows; /* per query of the team */
    bool wants_one;
    const jumble_taker *taker; /* or NULL */
    uint64_t scanned;
    size_t run;
    size_t area;
    struct tile tile;
};

static const jumble_range_query *range_of(const struct pass *pass, size_t mate)
{
    return &pass->toolbox->list->ranges[pass->team->mates[mate].range];
}

static void fill_lane(struct pass *pass, size_t mate, bool reverse)
{
    const jumble_query_list *list = pass->toolbox->list;
    const jumble_test *test = &list->tests[range_of(pass, mate)->first_test];
    row *rows = pass->table + mate / pass->per_squad * pass->rows;
    size_t lane = mate % pass->per_squad + (reverse ? pass->per_squad : 0);
    for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++)
        for (uint64_t k = 1; k <= test->counts[reverse ? jumble_complement(symbol) : symbol]; k++)
            rows[pass->first_row[symbol] + k].lanes[lane] = 1;
    rows[pass->rows - 1].lanes[lane] =
        (int8_t)(pass->length - JUMBLE_MIN(test->most, pass->length));
}

static bool fill_table(struct pass *pass)
{
    for (uint32_t symbol = 0; symbol < pass->toolbox->text->alphabet.size; symbol++) {
        pass->first_row[symbol] = (uint16_t)pass->rows;
        pass->rows += pass->team->most[symbol];
    }
    pass->rows += 2;
    size_t size = pass->squads * pass->rows * sizeof(row);
    pass->windows = jumble_allocate(pass->team->count, sizeof *pass->windows);
    if (!pass->windows || !(pass->table = aligned_alloc(_Alignof(row), size)))
        return false;
    memset(pass->table, 0, size);
    for (size_t squad = 1; squad <= pass->squads; squad++) /* so that idle lanes never match */
        memset(&pass->table[squad * pass->rows - 1], 1, sizeof(row));
    for (size_t mate = 0; mate < pass->team->count; mate++)
        for (unsigned reverse = 0; reverse <= pass->has_two_strands; reverse++)
            fill_lane(pass, mate, reverse);
    return true;
}

/* Of the 64 starts from `offset` on. */
static uint64_t starts_in_scope(struct pass *pass, uint64_t offset)
{
    const jumble_areas *areas = &pass->toolbox->areas;
    uint64_t starts = areas->items ? 0 : UINT64_MAX;
    while (areas->items && pass->area < areas->count &&
           areas->items[pass->area].end_start <= offset)
        pass->area++;
    for (size_t i = pass->area;
         areas->items && i < areas->count && areas->items[i].first_start < offset + 64; i++) {
        jumble_area area = jumble_area_meet(
            areas->items[i], (jumble_area){0, UINT64_MAX, pass->length, pass->length, UINT64_MAX});
        starts |= jumble_bits_between(offset, area.first_start, area.end_start);
    }
    pass->run = jumble_text_run_at(pass->toolbox->text, offset, pass->run);
    return starts & jumble_window_starts(pass->toolbox->text, pass->run, offset, pass->length);
}

static uint16_t row_of(const struct pass *pass, unsigned symbol, unsigned k)
{
    return (uint16_t)((pass->first_row[symbol] + k) & -(unsigned)(k <= pass->team->most[symbol]));
}

/* Returns how many of its blocks reach to its last window. */
static size_t read_tile(struct pass *pass, uint64_t offset)
{
    const jumble_text *text = pass->toolbox->text;
    struct tile *tile = &pass->tile;
    size_t blocks = 0;
    tile->offset = offset;
    for (size_t block = 0; block < BLOCKS && offset + 64 * block < text->size.symbols; block++) {
        tile->starts[block] = starts_in_scope(pass, offset + 64 * block);
        blocks = tile->starts[block] ? block + 1 : blocks;
        pass->scanned += jumble_popcount(tile->starts[block]);
    }
    if (blocks == 0)
        return 0;
    uint8_t symbols[TILE + LONGEST] = {0};
    uint8_t counts[JUMBLE_MAX_SYMBOLS] = {0};
    for (size_t at = 0; at < 64 * blocks + pass->length && offset + at < text->size.symbols;
         at += 64)
        memmove(symbols + at, jumble_text_read(text, offset + at, symbols + at), 64);
    for (size_t i = 0; i < pass->length; i++)
        tile->opening[i] = row_of(pass, symbols[i], ++counts[symbols[i]]);
    for (size_t i = 0; i < 64 * blocks; i++) {
        unsigned leaving = symbols[i];
        unsigned entering = symbols[i + pass->length];
        tile->losses[i] = row_of(pass, leaving, counts[leaving]--);
        tile->gains[i] = row_of(pass, entering, ++counts[entering]);
    }
    return blocks;
}

/* `spare` is how much more each lane's window shares than it must. This moves it through a block,
 * and counts in `hits` the windows at which it is not negative. Returns whether there are any. */
static inline __attribute__((always_inline)) bool slide(const struct tile *tile, size_t block,
                                                        const row *rows, bool has_two_strands,
                                                        row *spare, row *hits)
{
    row now = *spare;
    row counted = {0};
    uint64_t starts = tile->starts[block];
    for (size_t i = 64 * block; i < 64 * block + 64; i++, starts >>= 1) {
        const bytes *gains = rows[tile->gains[i]].vectors;
        const bytes *losses = rows[tile->losses[i]].vectors;
        if (starts & 1 && has_two_strands)
            for (size_t v = 0; v < VECTORS / 2; v++)
                counted.vectors[v] -= (now.vectors[v] & now.vectors[v + VECTORS / 2]) >= 0;
        else if (starts & 1)
            for (size_t v = 0; v < VECTORS; v++)
                counted.vectors[v] -= now.vectors[v] >= 0;
        for (size_t v = 0; v < VECTORS; v++)
            now.vectors[v] += gains[v] - losses[v];
    }
    *spare = now;
    *hits = counted;
    bytes any = {0};
    uint64_t words[sizeof any / sizeof(uint64_t)];
    for (size_t v = 0; v < VECTORS; v++)
        any |= counted.vectors[v];
    memcpy(words, &any, sizeof any);
    return (words[0] | words[1] | words[2] | words[3]) != 0;
}

WIDE static bool slide_wide(const struct tile *tile, size_t block, const row *rows,
                            bool has_two_strands, row *spare, row *hits)
{
    return has_two_strands ? slide(tile, block, rows, true, spare, hits)
                           : slide(tile, block, rows, false, spare, hits);
}

/* Goes through a block again for one lane, to list its windows. `spare` is that before the block.
 */
static void list_lane(const struct pass *pass, size_t squad, size_t lane, size_t block, int spare)
{
    const struct tile *tile = &pass->tile;
    const row *rows = pass->table + squad * pass->rows;
    uint64_t starts = 0;
    for (size_t i = 0; i < 64; i++) {
        starts |= (uint64_t)(spare >= 0) << i;
        spare += rows[tile->gains[64 * block + i]].lanes[lane] -
                 rows[tile->losses[64 * block + i]].lanes[lane];
    }
    size_t query = range_of(pass, squad * pass->per_squad + lane % pass->per_squad)->number;
    for (starts &= tile->starts[block]; starts; starts &= starts - 1)
        if (!pass->taker->take(pass->taker->context, query,
                               tile->offset + 64 * block + jumble_lowest_one(starts), pass->length,
                               lane >= pass->per_squad)) {
            pass->windows[squad * pass->per_squad + lane % pass->per_squad] = 1;
            break;
        }
}

static size_t mates_in(const struct pass *pass, size_t squad)
{
    return JUMBLE_MIN(pass->team->count - squad * pass->per_squad, pass->per_squad);
}

/* Where one window is enough, or they are listed, a query with any `windows` wants no more. */
static bool is_done(const struct pass *pass, size_t squad)
{
    for (size_t i = 0; i < mates_in(pass, squad); i++)
        if (!(pass->wants_one || pass->taker) || pass->windows[squad * pass->per_squad + i] == 0)
            return false;
    return true;
}

static void pass_tile(struct pass *pass, size_t squad, size_t blocks)
{
    const struct tile *tile = &pass->tile;
    const row *rows = pass->table + squad * pass->rows;
    uint64_t *windows = pass->windows + squad * pass->per_squad;
    bool is_wide = pass->toolbox->text->kernels != &jumble_kernels_portable;
    size_t mates = mates_in(pass, squad);
    uint16_t totals[JUMBLE_SQUAD] = {0};
    row spare;
    for (size_t v = 0; v < VECTORS; v++) {
        spare.vectors[v] = -rows[pass->rows - 1].vectors[v];
        for (size_t i = 0; i < pass->length; i++)
            spare.vectors[v] += rows[tile->opening[i]].vectors[v];
    }
    for (size_t block = 0; block < blocks; block++) {
        const row before = spare;
        row hits;
        if (!(is_wide ? slide_wide(tile, block, rows, pass->has_two_strands, &spare, &hits)
                      : slide(tile, block, rows, pass->has_two_strands, &spare, &hits)))
            continue;
        for (size_t i = 0; !pass->taker && i < JUMBLE_SQUAD; i++)
            totals[i] = (uint16_t)(totals[i] + hits.lanes[i]);
        for (size_t i = 0; pass->taker && i < mates; i++) {
            if (!hits.lanes[i] || windows[i])
                continue;
            for (size_t lane = i; lane < JUMBLE_SQUAD; lane += pass->per_squad)
                list_lane(pass, squad, lane, block, before.lanes[lane]);
        }
    }
    for (size_t i = 0; i < mates; i++)
        windows[i] += totals[i];
}

static jumble_status pass_text(struct pass *pass, const jumble_monitor *monitor,
                               jumble_error *error)
{
    if (!fill_table(pass))
        return JUMBLE_NO_MEMORY(error);
    bool is_open = true;
    for (uint64_t offset = 0; is_open && offset < pass->toolbox->text->size.symbols;
         offset += TILE) {
        if (offset / TILE % 64 == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        size_t blocks = read_tile(pass, offset);
        is_open = blocks == 0;
        for (size_t squad = 0; blocks > 0 && squad < pass->squads; squad++) {
            if (is_done(pass, squad))
                continue;
            pass_tile(pass, squad, blocks);
            is_open = true;
        }
    }
    return JUMBLE_OK;
}

static jumble_status run(const jumble_toolbox *toolbox, const jumble_team *team,
                         const jumble_answers *answers, const jumble_taker *taker,
                         const jumble_monitor *monitor, jumble_error *error)
{
    bool has_two_strands = jumble_has_two_strands(toolbox->list);
    size_t per_squad = JUMBLE_SQUAD >> has_two_strands;
    struct pass pass = {.toolbox = toolbox,
                        .team = team,
                        .length = team->mates->length,
                        .has_two_strands = has_two_strands,
                        .per_squad = per_squad,
                        .squads = (team->count + per_squad - 1) / per_squad,
                        .wants_one = !answers->windows,
                        .taker = taker};
    jumble_status status = pass_text(&pass, monitor, error);
    for (size_t mate = 0; status == JUMBLE_OK && mate < team->count; mate++) {
        size_t query = range_of(&pass, mate)->number;
        if (answers->windows)
            answers->windows[query] = pass.windows[mate];
        else if (answers->found)
            answers->found[query] = pass.windows[mate] > 0;
        if (answers->explanations)
            answers->explanations[query] = (jumble_explanation){.route = JUMBLE_ROUTE_PASS,
                                                                .scanned = pass.scanned,
                                                                .verified = pass.scanned,
                                                                .shared = team->count};
    }
    free(pass.table);
    free(pass.windows);
    return status;
}

jumble_status jumble_team_answer(const jumble_toolbox *toolbox, const jumble_team *team,
                                 const jumble_answers *answers, const jumble_monitor *monitor,
                                 jumble_error *error)
{
    return run(toolbox, team, answers, NULL, monitor, error);
}

jumble_status jumble_team_list(const jumble_toolbox *toolbox, const jumble_team *team,
                               const jumble_taker *taker, jumble_explanation *explanations,
                               const jumble_monitor *monitor, jumble_error *error)
{
    return run(toolbox, team, &(jumble_answers){.explanations = explanations}, taker, monitor,
               error);
}
