/* A biclique of a universe, with all that the FFT Lemma needs for any subsets of it (paper §6): its
 * sumset T, and a hash family that is pseudo-perfect for T. */
#ifndef JUMBLE_ADDITIVE_PREPARED_UNIVERSE_PIECE_H
#define JUMBLE_ADDITIVE_PREPARED_UNIVERSE_PIECE_H

#include "additive/fft/hash.h"
#include "additive/prepared/biclique.h"

/* All zeros can be freed. */
typedef struct jumble_piece {
    jumble_key_packing *packing; /* of one word */
    jumble_keys sides[2];        /* per point of the universe; meaningful only for its own */
    jumble_roster sums;          /* the keys of T that may be asked for, as points */
    jumble_family family;        /* by their `places` */
} jumble_piece;

/* The plan asks for keys of one word, and the piece is left without sums if it passes a limit. Free
 * it also then, and on failure. Without `targets`, any sum may be asked for. */
jumble_status jumble_piece_make(jumble_sums_call *call, const jumble_biclique_plan *plan,
                                const jumble_roster *targets, jumble_piece *piece);
uint64_t jumble_piece_bytes(const jumble_piece *piece);
void jumble_piece_free(jumble_piece *piece);

/* The number of a point among the sums, or JUMBLE_NO_POINT. */
size_t jumble_piece_find(const jumble_piece *piece, const int64_t *point);

/* The nanoseconds of one function's transform. */
double jumble_piece_cost(double modulus);
/* The most sums for which the first transform costs this much. */
double jumble_piece_sums_for(double cost);

#endif
