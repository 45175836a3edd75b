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

/* The loops are written once, and on x86-64 also compiled for AVX2. */
#ifdef __x86_64__
#define WIDE __attribute__((target("avx2")))
#else
#define WIDE
#endif

typedef int8_t bytes __attribute__((vector_size(32)));
typedef uint8_t unsigned_bytes __attribute__((vector_size(32)));
#define VECTORS (JUMBLE_SQUAD / sizeof(bytes))

/* With two strands, the second half of the lanes has the complements of the first. */
typedef union row {
    _Alignas(64) bytes vectors[VECTORS];
    int8_t lanes[JUMBLE_SQUAD];
    uint64_t words[JUMBLE_SQUAD / 8];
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

/* The window's count of a symbol, as a row, and the last row that the symbol has. */
struct counter {
    uint32_t row;
    uint32_t last;
};

static uint16_t row_at(struct counter counter)
{
    return (uint16_t)(counter.row & -(uint32_t)(counter.row <= counter.last));
}

static void find_rows(struct pass *pass, const uint8_t *symbols, size_t steps)
{
    struct tile *tile = &pass->tile;
    struct counter counters[JUMBLE_MAX_SYMBOLS] = {{0}};
    for (uint32_t symbol = 0; symbol < pass->toolbox->text->alphabet.size; symbol++)
        counters[symbol] = (struct counter){pass->first_row[symbol],
                                            pass->first_row[symbol] + pass->team->most[symbol]};
    for (size_t i = 0; i < pass->length; i++) {
        counters[symbols[i]].row++;
        tile->opening[i] = row_at(counters[symbols[i]]);
    }
    const uint8_t *entering = symbols + pass->length;
    for (size_t i = 0; i < steps; i++) {
        tile->losses[i] = row_at(counters[symbols[i]]);
        counters[symbols[i]].row--;
        counters[entering[i]].row++;
        tile->gains[i] = row_at(counters[entering[i]]);
    }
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
    for (size_t at = 0; at < 64 * blocks + pass->length && offset + at < text->size.symbols;
         at += 64)
        memmove(symbols + at, jumble_text_read(text, offset + at, symbols + at), 64);
    find_rows(pass, symbols, 64 * blocks);
    return blocks;
}

#define INLINED static inline __attribute__((always_inline))

/* `spare` is how much more each lane's window shares than it must. */
INLINED void take_step(const struct tile *tile, size_t step, const row *rows, row *spare)
{
    for (size_t v = 0; v < VECTORS; v++)
        spare->vectors[v] +=
            rows[tile->gains[step]].vectors[v] - rows[tile->losses[step]].vectors[v];
}

/* Adds to `totals` the windows of some blocks at which a query has any to spare. */
INLINED void count_blocks(const struct tile *tile, size_t blocks, const row *rows,
                          bool has_two_strands, const row *first, uint16_t totals[JUMBLE_SQUAD])
{
    row spare = *first;
    for (size_t block = 0; block < blocks; block++) {
        row hits = {0};
        uint64_t starts = tile->starts[block];
        for (size_t step = 64 * block; step < 64 * block + 64; step++, starts >>= 1) {
            for (size_t v = 0; starts & 1 && v < VECTORS >> has_two_strands; v++)
                hits.vectors[v] -=
                    (spare.vectors[v] & spare.vectors[has_two_strands ? v + VECTORS / 2 : v]) >= 0;
            take_step(tile, step, rows, &spare);
        }
        const row counted = hits; /* so that `hits` stays in registers */
        for (size_t lane = 0; lane < JUMBLE_SQUAD; lane++)
            totals[lane] = (uint16_t)(totals[lane] + (uint8_t)counted.lanes[lane]);
    }
}

/* `marks` has a row for each eight starts of a block, and a lane's highest bit is the first. */
static void give_marks(const struct pass *pass, size_t squad, size_t lane, size_t block,
                       const row marks[8])
{
    size_t mate = squad * pass->per_squad + lane % pass->per_squad;
    uint64_t backwards = 0;
    for (size_t eighth = 0; eighth < 8; eighth++)
        backwards = backwards << 8 | (uint8_t)marks[eighth].lanes[lane];
    for (; backwards; backwards &= backwards - 1) {
        unsigned start = 63 - jumble_lowest_one(backwards);
        if (pass->tile.starts[block] >> start & 1 &&
            !pass->taker->take(pass->taker->context, range_of(pass, mate)->number,
                               pass->tile.offset + 64 * block + start, pass->length,
                               lane >= pass->per_squad))
            pass->windows[mate] = 1;
    }
}

INLINED void list_blocks(const struct pass *pass, size_t squad, size_t blocks, const row *rows,
                         const row *first)
{
    row spare = *first;
    for (size_t block = 0; block < blocks; block++) {
        row marks[8];
        row any = {0};
        for (size_t eighth = 0; eighth < 8; eighth++) {
            row bits = {0};
            for (size_t i = 0; i < 8; i++) {
                for (size_t v = 0; v < VECTORS; v++)
                    bits.vectors[v] = (bytes)((unsigned_bytes)bits.vectors[v] * 2 -
                                              (unsigned_bytes)(spare.vectors[v] >= 0));
                take_step(&pass->tile, 64 * block + 8 * eighth + i, rows, &spare);
            }
            for (size_t v = 0; v < VECTORS; v++)
                any.vectors[v] |= marks[eighth].vectors[v] = bits.vectors[v];
        }
        for (size_t word = 0; word < JUMBLE_SQUAD / 8; word++) {
            for (uint64_t rest = any.words[word]; rest;) {
                unsigned byte = jumble_lowest_one(rest) / 8;
                give_marks(pass, squad, 8 * word + byte, block, marks);
                rest &= ~(UINT64_C(0xff) << 8 * byte);
            }
        }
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

INLINED void pass_tile(const struct pass *pass, size_t squad, size_t blocks)
{
    const struct tile *tile = &pass->tile;
    const row *rows = pass->table + squad * pass->rows;
    uint16_t totals[JUMBLE_SQUAD] = {0};
    row spare;
    for (size_t v = 0; v < VECTORS; v++) {
        spare.vectors[v] = -rows[pass->rows - 1].vectors[v];
        for (size_t i = 0; i < pass->length; i++)
            spare.vectors[v] += rows[tile->opening[i]].vectors[v];
    }
    if (pass->taker)
        list_blocks(pass, squad, blocks, rows, &spare);
    else if (pass->has_two_strands)
        count_blocks(tile, blocks, rows, true, &spare, totals);
    else
        count_blocks(tile, blocks, rows, false, &spare, totals);
    for (size_t i = 0; i < mates_in(pass, squad); i++)
        pass->windows[squad * pass->per_squad + i] += totals[i];
}

WIDE static void pass_tile_wide(const struct pass *pass, size_t squad, size_t blocks)
{
    pass_tile(pass, squad, blocks);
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
            if (pass->toolbox->text->kernels == &jumble_kernels_portable)
                pass_tile(pass, squad, blocks);
            else
                pass_tile_wide(pass, squad, blocks);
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
