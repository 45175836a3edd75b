#include "stored/boundary/sample.h"

#include "base/memory.h"
#include "base/random.h"
#include "cost/stored.h"

#define SAMPLED_BANDS 2

/* Shares a cost out among pairs of tiles, in proportion to their surviving leaves. */
static void book(const jumble_sample *sample, const jumble_tally *tally, size_t distance,
                 double nanoseconds)
{
    size_t tiles = sample->tiles;
    int64_t leaves = 0;
    for (size_t start = 0; start < tiles; start++)
        leaves += tally->leaves[start][0] + tally->leaves[start][1];
    for (size_t start = 0; leaves > 0 && start < tiles; start++) {
        for (size_t further = 0; further < 2; further++) {
            size_t end = JUMBLE_MIN(start + distance + further, tiles - 1);
            sample->costs[start * tiles + end] +=
                nanoseconds * (double)tally->leaves[start][further] / (double)leaves;
        }
    }
}

jumble_status jumble_sample_add(jumble_sample *sample, jumble_pruner *pruner,
                                const jumble_pruning *pruning, uint64_t *random)
{
    jumble_aids aids = *pruning->aids;
    jumble_pruning one = *pruning;
    one.aids = &aids;
    one.bands = 1;
    for (size_t i = 0; i < SAMPLED_BANDS; i++) {
        one.first_band =
            pruning->first_band +
            (i * pruning->bands + jumble_random(random) % pruning->bands) / SAMPLED_BANDS;
        jumble_tally tally = {.length = 64 * one.first_band};
        aids.tally = &tally;
        uint64_t starts_before = pruner->events[JUMBLE_STARTS_TRIED];
        jumble_status status = jumble_prune(pruner, &one);
        if (status != JUMBLE_OK)
            return status;
        double weight = aids.tuning->pruning_price * (double)pruning->bands / SAMPLED_BANDS;
        book(sample, &tally, tally.length >> aids.tile_bits, weight * tally.nanoseconds);
        sample->leaves_sifted += (double)tally.leaves_sifted;
        sample->leaves_kept += (double)tally.leaves_kept;
        sample->starts_tried += (double)(pruner->events[JUMBLE_STARTS_TRIED] - starts_before);
    }
    return JUMBLE_OK;
}

bool jumble_sample_lacks_twins(const jumble_sample *sample)
{
    double leaf = JUMBLE_NS_START * sample->starts_tried / (sample->leaves_kept + 1);
    return leaf * (sample->leaves_sifted - sample->leaves_kept) <
           JUMBLE_NS_TWIN * sample->leaves_sifted;
}
