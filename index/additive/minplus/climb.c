#include "additive/minplus/climb.h"

#include <stdlib.h>

#include "base/memory.h"

#define MOST_ROUNDS 4

struct round {
    const jumble_climb *climb;
    size_t origin; /* the position that the transform counts from */
    unsigned block_bits;
    uint16_t bit;
    uint16_t *sure;
    size_t unfinished;      /* blocks in which a position has used up its counters */
    size_t last_unfinished; /* 1 + the last of them */
};

static size_t first_of(const jumble_boxes *pieces)
{
    return (size_t)pieces->items->low;
}

/* It counts from the first piece of each side, and its wanted positions may be none. */
static jumble_transform transform_of(const jumble_climb *climb, uint32_t modulus)
{
    jumble_transform transform = {.mirrored = climb->mirrored, .modulus = modulus, .stride = 1};
    for (size_t side = 0; side < 2; side++) {
        const jumble_boxes *pieces = &climb->pieces[side];
        transform.span[side] =
            (size_t)jumble_box(pieces, pieces->count - 1)->high + 1 - first_of(pieces);
    }
    size_t origin = first_of(&climb->pieces[0]) + first_of(&climb->pieces[1]);
    size_t first = JUMBLE_MAX(climb->first, origin);
    size_t end = JUMBLE_MIN(climb->end, origin + transform.span[0] + transform.span[1] - 1);
    transform.first = first - origin;
    transform.count = end - JUMBLE_MIN(first, end);
    return transform;
}

double jumble_climb_cost(const jumble_engine *engine, const jumble_climb *climb, uint32_t modulus)
{
    jumble_transform transform = transform_of(climb, modulus);
    return transform.count ? jumble_transform_cost(engine, &transform) : INFINITY;
}

/* Sets the window at a position, which lies within its highest box. Returns the greatest value of
 * any other box. */
static int64_t window_at(const jumble_climb *climb, size_t position, int64_t known,
                         int64_t window[2])
{
    const jumble_outline *outline = &climb->outline;
    const size_t *starts = outline->starts + (position >> outline->slab_bits);
    double rise = climb->slope * (double)position;
    int64_t least = -JUMBLE_SETTLED;
    int64_t greatest = -JUMBLE_SETTLED;
    int64_t second = -JUMBLE_SETTLED;
    for (size_t i = starts[0]; i < starts[1]; i++) {
        const jumble_extent *box = jumble_box(&outline->boxes, i);
        if (!jumble_extent_has(box[0], (double)position))
            continue;
        int64_t own = jumble_greatest_in(box[1], rise);
        second = JUMBLE_MAX(second, JUMBLE_MIN(own, greatest));
        least = own > greatest ? jumble_least_in(box[1], rise) : least;
        greatest = JUMBLE_MAX(greatest, own);
    }
    window[1] = greatest + 1;
    window[0] = JUMBLE_MIN(JUMBLE_MAX(least, known + 1), window[1]);
    return second;
}

static void aim(void *context, uint64_t first, size_t count, int64_t (*windows)[2])
{
    const struct round *round = context;
    const jumble_curves *curves = round->climb->curves;
    int64_t known[JUMBLE_BATCH];
    curves->known(curves->context, round->origin + first, count, known);
    for (size_t i = 0; i < count; i++)
        window_at(round->climb, round->origin + first + i, known[i], windows[i]);
}

static jumble_status take(void *context, uint64_t first, size_t count, int64_t (*windows)[2],
                          const int64_t *counts)
{
    struct round *round = context;
    const jumble_curves *curves = round->climb->curves;
    int64_t known[JUMBLE_BATCH];
    curves->known(curves->context, round->origin + first, count, known);
    for (size_t i = 0; i < count; i++, counts += JUMBLE_LANES) {
        size_t position = round->origin + first + i;
        size_t block = position >> round->block_bits;
        int64_t window[2];
        int64_t second = window_at(round->climb, position, known[i], window);
        size_t reached = 0;
        while (reached < JUMBLE_LANES && counts[reached] != 0)
            reached++;
        known[i] = reached ? JUMBLE_MAX(known[i], windows[i][0] + (int64_t)reached - 1) : known[i];
        bool is_unfinished = reached == JUMBLE_LANES && known[i] + 1 < window[1];
        if (is_unfinished || known[i] < second)
            round->sure[block] &= (uint16_t)~round->bit;
        if (is_unfinished && round->last_unfinished != block + 1) {
            round->unfinished++;
            round->last_unfinished = block + 1;
        }
    }
    curves->raise(curves->context, round->origin + first, count, known);
    return JUMBLE_OK;
}

/* The caller frees them. NULL if memory is short. */
static uint32_t *residues_of(const jumble_climb *climb, size_t side, size_t span)
{
    const jumble_boxes *pieces = &climb->pieces[side];
    uint32_t *residues = jumble_allocate(span, sizeof *residues);
    for (size_t i = 0; residues && i < span; i++)
        residues[i] = 2 * climb->outline.modulus;
    for (size_t i = 0; residues && i < pieces->count; i++) {
        size_t first = (size_t)jumble_box(pieces, i)->low;
        jumble_curve_residues(climb->curves, side, climb->outline.modulus, first,
                              (size_t)jumble_box(pieces, i)->high + 1,
                              residues + (first - first_of(pieces)));
    }
    return residues;
}

jumble_status jumble_climb_run(jumble_engine *engine, const jumble_climb *climb, double worth,
                               unsigned block_bits, uint16_t bit, uint16_t *sure)
{
    jumble_transform transform = transform_of(climb, climb->outline.modulus);
    if (!climb->mirrored) /* which has more residues than the last may have left room for */
        jumble_spectra_release(&engine->spectra);
    uint32_t *residues[] = {climb->mirrored ? NULL : residues_of(climb, 0, transform.span[0]),
                            residues_of(climb, 1, transform.span[1])};
    jumble_status status =
        (climb->mirrored || residues[0]) && residues[1] ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    struct round round;
    transform.residues[0] = residues[0];
    transform.residues[1] = residues[1];
    transform.aim = aim;
    transform.take = take;
    transform.context = &round;
    size_t first_block = (climb->first + ((size_t)1 << block_bits) - 1) >> block_bits;
    size_t end_block = climb->end >> block_bits;
    double cost = jumble_transform_cost(engine, &transform);
    for (unsigned rounds = 0; status == JUMBLE_OK && rounds < MOST_ROUNDS; rounds++) {
        round = (struct round){.climb = climb,
                               .origin = first_of(&climb->pieces[0]) + first_of(&climb->pieces[1]),
                               .block_bits = block_bits,
                               .bit = bit,
                               .sure = sure};
        for (size_t block = first_block; block < end_block; block++)
            sure[block] |= bit;
        status = jumble_transform_run(engine, &transform);
        if (worth * (double)(round.unfinished << block_bits) <= cost * (double)transform.count)
            break;
    }
    free(residues[0]);
    free(residues[1]);
    return status;
}
