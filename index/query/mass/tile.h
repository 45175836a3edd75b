/* The work of a pass (pass.h) on some starts of one run: weighing their windows, and giving them to
 * the members. */
#ifndef JUMBLE_QUERY_MASS_TILE_H
#define JUMBLE_QUERY_MASS_TILE_H

#include "query/mass/pass.h"

#define JUMBLE_TILE_STARTS 2048 /* starts */
#define JUMBLE_REACH (JUMBLE_TILE_STARTS + JUMBLE_PASS_LONGEST + 64)
#define JUMBLE_ENOUGH_WAITING 512
/* With those of one more start, or of one more window's shifts. */
#define JUMBLE_MOST_WAITING (JUMBLE_ENOUGH_WAITING + JUMBLE_PASS_LONGEST)

struct jumble_mass_tile {
    /* The starts in hand, which are of one run, and what their windows reach. */
    const jumble_run *run;
    jumble_area area;
    uint8_t symbols[JUMBLE_REACH];
    int64_t sums[2][JUMBLE_REACH]; /* per strand, of the weights before each */

    /* Windows that have yet to be looked up, in order. Their masses lie within the table's hull. */
    size_t waiting;
    int64_t masses[JUMBLE_MOST_WAITING];
    uint64_t hits[JUMBLE_MOST_WAITING];
    uint32_t firsts[JUMBLE_MOST_WAITING];
    uint32_t ends[JUMBLE_MOST_WAITING];
    uint16_t kept[JUMBLE_MOST_WAITING];
};

/* Whether a window has only one mass, and can be counted without asking for whom. */
static inline bool jumble_has_one_mass(const jumble_mass_pass *pass)
{
    return pass->strands == 1 && pass->balances[0]->chemistry.set_count == 1;
}

/* Weighs the windows of the tile's area. Some are left waiting. */
void jumble_weigh_tile(jumble_mass_pass *pass);
void jumble_look_up_waiting(jumble_mass_pass *pass);

#endif
