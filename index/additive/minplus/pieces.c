#include "additive/minplus/pieces.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/minplus.h"
#include "cost/transform.h"

#define MOST_MODULUS 1024
#define WIDTH_STEP 1.5
#define WIDTHS 16 /* the widest is about half of that modulus */
#define LENGTH_STEP 4
#define LENGTHS 6          /* least lengths of a piece that are tried, from two blocks on */
#define MIRRORED_SHARE 0.7 /* of the blocks of both sides, that each must have to be made alike */
#define PLANNING_SHARE                                                                             \
    0.1 /* of a transform's cost, that its outline or a better choice may take                     \
         */

struct search {
    const jumble_piece_search *given;
    jumble_piece_choice *best;
    size_t blocks[2];
    bool mirrored; /* then only the second side is cut */
    bool *chosen[2];
    double spent;

    jumble_climb climb;        /* with the slope in hand, and the pieces that are long enough */
    jumble_extent *heights[2]; /* by block, at that slope */
    jumble_boxes pieces[2];    /* at the width in hand */
    struct place {
        uint32_t length; /* in blocks, or 0 if there is no piece */
        uint32_t first;
    } * places[2]; /* by block: its piece */
};

static void free_climb(jumble_climb *climb)
{
    free(climb->pieces[0].items);
    free(climb->pieces[1].items);
    jumble_outline_free(&climb->outline);
}

void jumble_piece_choice_free(jumble_piece_choice *choice)
{
    free_climb(&choice->climb);
    *choice = (jumble_piece_choice){0};
}

/* Sides that are mirror images cost half as much, which repays making them so. */
static void choose_blocks(struct search *search)
{
    const jumble_piece_search *given = search->given;
    size_t counts[2] = {0};
    for (size_t side = 0; side < 2; side++)
        for (size_t block = 0; block < search->blocks[side]; block++)
            counts[side] += search->chosen[side][block] =
                given->tiles[side][block >> given->tile_bits];
    if (!given->curves->mirrored)
        return;
    size_t last = search->blocks[1] - 1;
    size_t either = 0;
    for (size_t block = 0; block <= last; block++)
        either += search->chosen[0][last - block] || search->chosen[1][block];
    search->mirrored = (double)JUMBLE_MIN(counts[0], counts[1]) >= MIRRORED_SHARE * (double)either;
    for (size_t block = 0; search->mirrored && block <= last; block++)
        search->chosen[0][last - block] = search->chosen[1][block] |=
            search->chosen[0][last - block];
}

/* The sums that the cells lie among, and a tile's more either way. */
static void choose_sums(struct search *search)
{
    const jumble_piece_search *given = search->given;
    size_t least = SIZE_MAX;
    size_t greatest = 0;
    for (size_t i = 0; i < given->cell_count; i++) {
        size_t both = (size_t)given->cells[i].first[0] + given->cells[i].first[1];
        least = JUMBLE_MIN(least, both);
        greatest = JUMBLE_MAX(greatest, both);
    }
    size_t margin = ((size_t)2 << given->tile_bits) + 2;
    search->climb.first =
        JUMBLE_MAX((least - JUMBLE_MIN(least, margin)) << given->block_bits, given->curves->first);
    search->climb.end = JUMBLE_MIN((greatest + margin) << given->block_bits, given->curves->end);
}

static jumble_extent heights_between(const jumble_extent *heights, size_t first, size_t end)
{
    jumble_extent all = heights[first];
    for (size_t block = first + 1; block < end; block++)
        all = (jumble_extent){JUMBLE_MIN(all.low, heights[block].low),
                              JUMBLE_MAX(all.high, heights[block].high)};
    return all;
}

/* A block at either end of a piece may hold the start of a step. It goes if it widens the piece. */
static void trim(const struct search *search, size_t side, jumble_extent *piece)
{
    unsigned bits = search->given->block_bits;
    const jumble_extent *heights = search->heights[side];
    size_t ends[] = {(size_t)piece->low >> bits, (size_t)piece->high >> bits};
    if (ends[1] - ends[0] >= 3) {
        jumble_extent inner = heights_between(heights, ends[0] + 1, ends[1]);
        double slack = (inner.high - inner.low) / 16;
        bool widens[2];
        for (size_t i = 0; i < 2; i++)
            widens[i] = heights[ends[i]].low < inner.low - slack ||
                        heights[ends[i]].high > inner.high + slack;
        ends[0] += widens[0];
        ends[1] -= widens[1];
        piece[0] =
            (jumble_extent){(double)(ends[0] << bits), (double)(((ends[1] + 1) << bits) - 1)};
        piece[1] = heights_between(heights, ends[0], ends[1] + 1);
    }
    bool is_block = ends[0] == ends[1]; /* which may be wider than any piece */
    for (size_t block = ends[0]; !is_block && block <= ends[1]; block++)
        search->places[side][block] =
            (struct place){(uint32_t)(ends[1] - ends[0] + 1), (uint32_t)ends[0]};
}

static bool cut_side(struct search *search, size_t side, double width)
{
    unsigned bits = search->given->block_bits;
    jumble_boxes *pieces = &search->pieces[side];
    pieces->count = 0;
    for (size_t block = 0; block < search->blocks[side]; block++) {
        search->places[side][block].length = 0;
        const jumble_extent box[] = {{(double)(block << bits), (double)(((block + 1) << bits) - 1)},
                                     search->heights[side][block]};
        bool follows = block > 0 && search->chosen[side][block - 1];
        if (search->chosen[side][block] && !jumble_pieces_add(pieces, box, follows ? width : -1))
            return false;
    }
    for (size_t i = 0; i < pieces->count; i++)
        trim(search, side, jumble_box(pieces, i));
    search->spent += JUMBLE_NS_TABLE_LOOK_UP * (double)search->blocks[side];
    return true;
}

/* The blocks of the piece that holds all of a cell's on one side, or 0. */
static uint32_t length_around(const struct search *search, size_t side,
                              const jumble_costly_cell *cell)
{
    bool mirrors = side == 0 && search->mirrored;
    size_t last = mirrors ? search->blocks[1] - 1 - cell->first[0] : cell->last[side];
    struct place piece = search->places[mirrors ? 1 : side][last];
    return piece.first + (cell->last[side] - cell->first[side]) <= last ? piece.length : 0;
}

/* worth[i] is that of the pieces of at least 2 * LENGTH_STEP^i blocks. */
static void find_worth(const struct search *search, double worth[LENGTHS])
{
    for (size_t i = 0; i < search->given->cell_count; i++) {
        const jumble_costly_cell *cell = &search->given->cells[i];
        uint32_t least = JUMBLE_MIN(length_around(search, 0, cell), length_around(search, 1, cell));
        for (size_t step = 0; step < LENGTHS && least >= 2; step++, least /= LENGTH_STEP)
            worth[step] += cell->cost;
    }
}

/* Gives the climb the pieces of so many blocks. Returns the least modulus that they could have, or
 * 0 for lack of memory. */
static double keep_long_pieces(struct search *search, uint32_t least)
{
    double last = (double)search->given->curves->count[1] - 1;
    double rise = search->climb.slope * last;
    double thickness = 1;
    for (size_t side = 0; side < 2; side++) {
        bool mirrors = side == 0 && search->mirrored;
        const jumble_boxes *all = &search->pieces[mirrors ? 1 : side];
        jumble_boxes *kept = &search->climb.pieces[side];
        *kept = (jumble_boxes){2, kept->items, 0, kept->capacity};
        double widest = 0;
        for (size_t i = 0; i < all->count; i++) {
            const jumble_extent *piece = jumble_box(all, mirrors ? all->count - 1 - i : i);
            const jumble_extent image[] = {{last - piece[0].high, last - piece[0].low},
                                           {-piece[1].high - rise, -piece[1].low - rise}};
            if (piece->high + 1 - piece->low < ldexp(least, (int)search->given->block_bits))
                continue;
            widest = JUMBLE_MAX(widest, piece[1].high - piece[1].low);
            if (!jumble_pieces_add(kept, mirrors ? image : piece, -1))
                return 0;
        }
        thickness += widest;
    }
    return thickness;
}

/* Makes the pieces of so many blocks the best choice, if they gain more. */
static jumble_status try_pieces(struct search *search, uint32_t least, double worth)
{
    jumble_piece_choice *best = search->best;
    jumble_climb *climb = &search->climb;
    double most_cost = fmin(worth - (best->worth - best->cost), search->given->most_cost);
    if (most_cost <= 0)
        return JUMBLE_OK;
    double thickness = keep_long_pieces(search, least);
    if (thickness == 0)
        return JUMBLE_RESOURCE_EXHAUSTED;
    double fixed = jumble_climb_cost(search->given->engine, climb, 2);
    double each =
        (jumble_climb_cost(search->given->engine, climb, 4) - fixed) / 2; /* per unit of modulus */
    fixed -= 2 * each;
    double outlining =
        JUMBLE_NS_OUTLINE_PAIR * (double)climb->pieces[0].count * (double)climb->pieces[1].count;
    if (!(fixed + each * floor(thickness) < most_cost) ||
        outlining > PLANNING_SHARE * (fixed + each * thickness) ||
        (best->cost > 0 && search->spent + outlining > PLANNING_SHARE * best->cost))
        return JUMBLE_OK;
    search->spent += outlining;
    jumble_outline_free(&climb->outline);
    if (!jumble_outline_make(&climb->outline, climb->pieces,
                             (uint32_t)fmin((most_cost - fixed) / each, MOST_MODULUS)))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double cost = climb->outline.modulus
                      ? jumble_climb_cost(search->given->engine, climb, climb->outline.modulus)
                      : INFINITY;
    if (cost < most_cost) {
        jumble_climb spare = *climb;
        spare.pieces[0] = best->climb.pieces[0];
        spare.pieces[1] = best->climb.pieces[1];
        spare.outline = best->climb.outline;
        *best = (jumble_piece_choice){*climb, worth, cost};
        *climb = spare;
    }
    return JUMBLE_OK;
}

static jumble_status try_slope(struct search *search, double slope)
{
    const jumble_piece_search *given = search->given;
    search->climb.slope = slope;
    for (size_t side = search->mirrored; side < 2; side++) {
        for (size_t block = 0; block < search->blocks[side]; block++) {
            if (!search->chosen[side][block])
                continue;
            size_t first = block;
            while (block + 1 < search->blocks[side] && search->chosen[side][block + 1])
                block++;
            jumble_curve_heights(given->curves, side, slope, given->block_bits, first, block + 1,
                                 search->heights[side]);
            search->spent +=
                JUMBLE_NS_CURVE_VALUE * (double)((block + 1 - first) << given->block_bits);
        }
    }
    size_t before = 0;
    for (unsigned step = WIDTHS; step-- > 0;) {
        JUMBLE_TRY(jumble_go_on(given->engine->monitor, 0));
        for (size_t side = search->mirrored; side < 2; side++)
            if (!cut_side(search, side, 1.1 * pow(WIDTH_STEP, step)))
                return JUMBLE_RESOURCE_EXHAUSTED;
        size_t count = search->pieces[0].count + search->pieces[1].count;
        double worth[LENGTHS] = {0};
        if (count != before)
            find_worth(search, worth);
        before = count;
        for (size_t i = LENGTHS; i-- > 0;)
            if (worth[i] > (i + 1 < LENGTHS ? worth[i + 1] : 0))
                JUMBLE_TRY(try_pieces(search, 2 * (uint32_t)pow(LENGTH_STEP, (double)i), worth[i]));
    }
    return JUMBLE_OK;
}

jumble_status jumble_pieces_choose(const jumble_piece_search *given, jumble_piece_choice *choice)
{
    struct search search = {.given = given, .best = choice, .climb.curves = given->curves};
    jumble_status status = JUMBLE_OK;
    for (size_t side = 0; side < 2; side++) {
        size_t blocks = search.blocks[side] = given->curves->count[side] >> given->block_bits;
        search.pieces[side].dimension = 2;
        search.chosen[side] = jumble_allocate(blocks, sizeof(bool));
        search.heights[side] = jumble_allocate(blocks, sizeof(jumble_extent));
        search.places[side] = jumble_allocate(blocks, sizeof(struct place));
        if (!search.chosen[side] || !search.heights[side] || !search.places[side])
            status = JUMBLE_RESOURCE_EXHAUSTED;
    }
    if (status == JUMBLE_OK) {
        choose_blocks(&search);
        choose_sums(&search);
        search.climb.mirrored = search.mirrored;
    }
    for (size_t i = 0;
         status == JUMBLE_OK && i < given->slopes.count &&
         search.spent <= (choice->cost > 0 ? PLANNING_SHARE * choice->cost : given->allowance);
         i++)
        status = try_slope(&search, given->slopes.items[i].slope);
    for (size_t side = 0; side < 2; side++) {
        free(search.chosen[side]);
        free(search.heights[side]);
        free(search.places[side]);
        free(search.pieces[side].items);
    }
    free_climb(&search.climb);
    return status;
}
