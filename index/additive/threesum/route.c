/* What the routes share: samples of the targets, and tiles. */
#include "additive/threesum/route.h"

#include <math.h>

bool jumble_targets_sample(jumble_hunt *hunt, jumble_targets all, size_t count,
                           jumble_targets *sample)
{
    count = JUMBLE_MIN(count, all.count);
    *sample = (jumble_targets){jumble_allocate(count, sizeof(size_t)), count,
                               (double)all.count / fmax(1, (double)count)};
    for (size_t i = 0; sample->items && i < count; i++)
        sample->items[i] = all.items[i * all.count / count +
                                     jumble_random(&hunt->call->random) % (all.count / count)];
    return sample->items != NULL;
}

bool jumble_route_cut_tiles(jumble_pruned_route *route, const size_t parts[2],
                            size_t *const starts[2])
{
    const unsigned *bits = route->tile_bits;
    if (!jumble_tile_cover_init(&route->cover, ((parts[0] - 1) >> bits[0]) + 1,
                                ((parts[1] - 1) >> bits[1]) + 1))
        return false;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i <= route->cover.tiles[side]; i++)
            route->cover.starts[side][i] = starts[side][JUMBLE_MIN(i << bits[side], parts[side])];
    return true;
}
