/* The BSG cover of a graph that is too large to hold (paper §7.2, §7.4).
 *
 * The cover runs on a sample of each side. The Graph Lemma's A' is only the neighbours of a pivot,
 * so its last line is applied again, to each side in turn: a vertex joins if it has many neighbours
 * on the other side. The same test then lifts the biclique from the sample to the whole graph. One
 * biclique so takes a whole progression, where the lemma's own would take a dozen transforms. */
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
/* In look-ups, without what `offer` does. */
double jumble_sampled_cover_cost(size_t a_count, size_t b_count);
jumble_status jumble_sampled_cover_run(jumble_engine *engine, jumble_sampled_cover *cover);
void jumble_sampled_cover_free(jumble_sampled_cover *cover);

#endif
