/* The BSG cover of a graph that is too large to hold (paper §7.2, §7.4).
 *
 * The cover runs on a sample of each side. Each of its bicliques is lifted to the whole graph as it
 * was grown: a vertex joins if it has many neighbours on the biclique's other side. So nothing
 * quadratic is built, and a biclique costs at most a few hundred look-ups per vertex. */
#ifndef JUMBLE_ADDITIVE_BSG_SAMPLED_COVER_H
#define JUMBLE_ADDITIVE_BSG_SAMPLED_COVER_H

#include "additive/bsg/graph.h"
#include "additive/fft/transform.h"

#define JUMBLE_MAX_SAMPLED_BICLIQUES 8

typedef struct jumble_sampled_cover {
    size_t counts[2];
    uint32_t *samples[2]; /* distinct vertices, in random order */
    size_t sample_counts[2];
    /* Bit i tells that a vertex is in the i-th biclique that was taken. */
    uint8_t *memberships[2];
    unsigned taken;

    /* The caller sets these. `offer` is given about how many edges the biclique newly covers. */
    bool (*joins)(void *context, size_t a, size_t b);
    jumble_status (*offer)(void *context, const jumble_biclique *biclique, double edges,
                           bool *taken);
    void *context;
    double least_edges; /* smaller bicliques are not offered */
} jumble_sampled_cover;

/* Draws the samples. Neither side is empty. Free the cover also on failure. */
JUMBLE_MUST_CHECK bool jumble_sampled_cover_init(jumble_sampled_cover *cover, size_t a_count,
                                                 size_t b_count);
/* The nanoseconds to sort the sums of the samples and to look them up, without what `offer` does.
 */
double jumble_sampled_cover_cost(size_t a_count, size_t b_count);
jumble_status jumble_sampled_cover_run(jumble_engine *engine, jumble_sampled_cover *cover);
void jumble_sampled_cover_free(jumble_sampled_cover *cover);

#endif
