/* Ranks that no window of an area can beat: from the block bounds, from the counts of what its
 * windows share and reach, and from a stored boundary. */
#ifndef JUMBLE_QUERY_TOP_BOUND_H
#define JUMBLE_QUERY_TOP_BOUND_H

#include "query/top/ranker.h"

#define JUMBLE_OFF_GRID UINT8_MAX /* the level of an area that need not lie in one cell */

/* No window of the area outranks this. The area is not empty, and lies in one cell of the level
 * (query/search/descent.h). For a length or a run, the bound of a single window is its rank. */
jumble_rank jumble_ranker_bound(const jumble_ranker *ranker, unsigned level, jumble_area area);

/* A tighter one, from the bounds of smaller blocks in a row. It returns false unless the ranker has
 * such bounds, the level is low, and the lengths are few. */
bool jumble_ranker_sweep(const jumble_ranker *ranker, unsigned level, jumble_area area,
                         jumble_rank *bound);

/* A bound for all the windows of some lengths that meet some terms. It reads the stored boundary,
 * and any term that limits the ranked class itself. */
jumble_rank jumble_ranker_ceiling(const jumble_ranker *ranker, jumble_length_range lengths,
                                  const jumble_linear_term *terms, size_t term_count);

#endif
