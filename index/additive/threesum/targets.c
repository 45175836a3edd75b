/* Samples of the targets, from which the routes estimate their cost. */
#include <math.h>

#include "additive/threesum/routes.h"
#include "base/memory.h"
#include "base/random.h"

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
