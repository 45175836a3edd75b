/* Choosing the biclique to transform within some tiles: a slope, and the pieces of each curve that
 * follow it. Narrow pieces need a small modulus, and wide ones take more of the work. Short pieces
 * are mostly steps between long ones, and would fill the gaps of the outline. So it tries each
 * slope with ever narrower pieces, and with ever shorter ones. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_PIECES_H
#define JUMBLE_ADDITIVE_MINPLUS_PIECES_H

#include "additive/minplus/bulk.h"
#include "additive/minplus/climb.h"

typedef struct jumble_piece_search {
    const jumble_engine *engine;
    const jumble_curves *curves;
    unsigned block_bits;
    unsigned tile_bits; /* a tile has 2^this blocks */
    const bool *tiles[2];
    const jumble_costly_cell *cells; /* at least one, and all of whole blocks */
    size_t cell_count;
    jumble_slopes slopes;
    double allowance; /* the nanoseconds of planning, after which no further slope is begun */
    double most_cost; /* of the transform */
} jumble_piece_search;

/* In nanoseconds: the pruning that it spares, and its own time. */
typedef struct jumble_piece_choice {
    jumble_climb climb;
    double worth;
    double cost;
} jumble_piece_choice;

/* The choice starts as zeros, and stays so unless one gains. Free it also on failure. */
jumble_status jumble_pieces_choose(const jumble_piece_search *given, jumble_piece_choice *choice);
void jumble_piece_choice_free(jumble_piece_choice *choice);

#endif
