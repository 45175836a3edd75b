/* The Graph Lemma's algorithm (paper §7.1). The numbers are its lines:
 *
 *   1    A0 holds the vertices of A with degree at least alpha |B| / 2.
 *   2-6  Find a pivot b* whose neighbours A* in A0 are many, with few bad pairs among them. A pair
 *        is bad if it has at most alpha^3 |B| / 2048 common neighbours.
 *   7    A' holds the vertices of A* that are in few bad pairs.
 *   8    B' holds the vertices of B that have many neighbours in A'.
 *
 * Both constructions of §7.2 count over samples: the deterministic one takes everything as its
 * sample, which makes the counts bit-parallel matrix products, in O(|A|^2 |B| / 64). The
 * randomized one never reads the whole graph. Up to logarithms, it takes |A| / alpha^3 +
 * |B| / alpha + |A'| / alpha^5 + 1 / alpha^6 steps, and the rows of A' for its check. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/graph.h"
#include "base/memory.h"
#include "base/random.h"

#define SAMPLE_FACTOR 4.0 /* the paper's 1 / delta^2 */
#define RANDOM_ATTEMPTS 8 /* then the deterministic construction takes over */

struct list {
    size_t *items;
    size_t count;
};

struct lemma {
    const jumble_graph *graph;
    uint64_t *random; /* or NULL */
    double alpha;
    uint64_t steps;
    struct list all_b;
    struct list a0;
    struct list star; /* A*, and then A' */
    struct list sample;
    jumble_graph view;   /* the graph on a sample of B, for common neighbours */
    jumble_graph bad;    /* deterministic: the bad pairs of A0 */
    jumble_graph pivots; /* deterministic: each b's neighbours in A0 */
};

/* Enough draws to tell a share of alpha^power from none. */
static double sample_size(const struct lemma *lemma, double power)
{
    double vertices = (double)(lemma->graph->a_count + lemma->graph->b_count);
    return lemma->random ? ceil(SAMPLE_FACTOR * log2(vertices) / pow(lemma->alpha, power))
                         : INFINITY;
}

static size_t draw(const struct lemma *lemma, const struct list *from)
{
    return from->items[jumble_random(lemma->random) % from->count];
}

/* Fills lemma->sample, and returns how many vertices each member stands for. */
static double take_sample(struct lemma *lemma, const struct list *from, double power)
{
    double size = sample_size(lemma, power);
    bool whole = !lemma->random || from->count == 0 || size >= (double)from->count;
    lemma->sample.count = whole ? from->count : (size_t)size;
    for (size_t i = 0; i < lemma->sample.count; i++)
        lemma->sample.items[i] = whole ? from->items[i] : draw(lemma, from);
    return whole ? 1 : (double)from->count / size;
}

static bool joins(struct lemma *lemma, size_t a, size_t b)
{
    lemma->steps++;
    return jumble_graph_has(lemma->graph, a, b);
}

static uint64_t common(struct lemma *lemma, const jumble_graph *left, size_t i,
                       const jumble_graph *right, size_t j)
{
    lemma->steps += left->words;
    const uint64_t *one = jumble_graph_row(left, i);
    const uint64_t *other = jumble_graph_row(right, j);
    uint64_t count = 0;
    for (size_t word = 0; word < left->words; word++)
        count += jumble_popcount(one[word] & other[word]);
    return count;
}

static bool is_bad(struct lemma *lemma, size_t a, size_t other)
{
    double alpha = lemma->alpha;
    return (double)common(lemma, &lemma->view, a, &lemma->view, other) <=
           alpha * alpha * alpha * (double)lemma->view.b_count / 2048;
}

static bool find_a0_and_view(struct lemma *lemma)
{
    const jumble_graph *graph = lemma->graph;
    take_sample(lemma, &lemma->all_b, 1);
    lemma->a0.count = 0;
    for (size_t a = 0; a < graph->a_count; a++) {
        size_t degree = 0;
        for (size_t i = 0; i < lemma->sample.count; i++)
            degree += joins(lemma, a, lemma->sample.items[i]);
        if ((double)degree >= lemma->alpha * (double)lemma->sample.count / 2)
            lemma->a0.items[lemma->a0.count++] = a;
    }
    take_sample(lemma, &lemma->all_b, 3);
    jumble_graph_free(&lemma->view);
    if (!jumble_graph_init(&lemma->view, graph->a_count, lemma->sample.count))
        return false;
    for (size_t j = 0; j < lemma->a0.count; j++)
        for (size_t i = 0; i < lemma->sample.count; i++)
            if (joins(lemma, lemma->a0.items[j], lemma->sample.items[i]))
                jumble_graph_add(&lemma->view, lemma->a0.items[j], i);
    return true;
}

static void set_pivot(struct lemma *lemma, size_t pivot)
{
    lemma->star.count = 0;
    for (size_t i = 0; i < lemma->a0.count; i++)
        if (joins(lemma, lemma->a0.items[i], pivot))
            lemma->star.items[lemma->star.count++] = lemma->a0.items[i];
}

static bool is_large(const struct lemma *lemma)
{
    return lemma->star.count > 0 &&
           (double)lemma->star.count >= lemma->alpha * (double)lemma->graph->a_count / 4;
}

static bool are_few(const struct lemma *lemma, double bad_pairs)
{
    return bad_pairs <=
           lemma->alpha * lemma->alpha * (double)(lemma->star.count * lemma->graph->a_count) / 256;
}

static void pick_random_pivot(struct lemma *lemma)
{
    for (size_t tries = (size_t)fmin(sample_size(lemma, 1), 4.0 * (double)lemma->all_b.count);
         tries > 0; tries--) {
        set_pivot(lemma, draw(lemma, &lemma->all_b));
        if (!is_large(lemma))
            continue;
        double pairs = (double)(lemma->star.count * lemma->star.count);
        size_t probes = (size_t)fmin(sample_size(lemma, 2), pairs);
        size_t bad = 0;
        for (size_t i = 0; i < probes; i++) {
            size_t a = draw(lemma, &lemma->star);
            bad += is_bad(lemma, a, draw(lemma, &lemma->star));
        }
        if (are_few(lemma, (double)bad * pairs / (double)probes))
            return;
    }
    lemma->star.count = 0;
}

/* Of the pivots that pass, which the lemma proves to exist, takes the one with the most neighbours.
 */
static bool pick_best_pivot(struct lemma *lemma)
{
    const jumble_graph *graph = lemma->graph;
    if (!jumble_graph_init(&lemma->bad, graph->a_count, graph->a_count) ||
        !jumble_graph_init(&lemma->pivots, graph->b_count, graph->a_count))
        return false;
    for (size_t i = 0; i < lemma->a0.count; i++) {
        size_t a = lemma->a0.items[i];
        for (size_t j = 0; j < lemma->a0.count; j++)
            if (is_bad(lemma, a, lemma->a0.items[j]))
                jumble_graph_add(&lemma->bad, a, lemma->a0.items[j]);
        for (size_t b = 0; b < graph->b_count; b++)
            if (joins(lemma, a, b))
                jumble_graph_add(&lemma->pivots, b, a);
    }
    size_t best = 0;
    size_t best_size = 0;
    for (size_t pivot = 0; pivot < graph->b_count; pivot++) {
        if (common(lemma, &lemma->pivots, pivot, &lemma->pivots, pivot) <= best_size)
            continue;
        set_pivot(lemma, pivot);
        uint64_t bad = 0;
        for (size_t i = 0; i < lemma->star.count; i++)
            bad += common(lemma, &lemma->bad, lemma->star.items[i], &lemma->pivots, pivot);
        if (is_large(lemma) && are_few(lemma, (double)bad)) {
            best = pivot;
            best_size = lemma->star.count;
        }
    }
    set_pivot(lemma, best);
    return true;
}

static void choose_sides(struct lemma *lemma, jumble_biclique *biclique)
{
    const jumble_graph *graph = lemma->graph;
    double weight = take_sample(lemma, &lemma->star, 2);
    size_t kept = 0;
    memset(biclique->in_a, 0, graph->a_count);
    for (size_t i = 0; i < lemma->star.count; i++) {
        size_t a = lemma->star.items[i];
        size_t bad = 0;
        for (size_t j = 0; j < lemma->sample.count; j++)
            bad += is_bad(lemma, a, lemma->sample.items[j]);
        biclique->in_a[a] =
            (double)bad * weight <= lemma->alpha * lemma->alpha * (double)graph->a_count / 64;
        if (biclique->in_a[a])
            lemma->star.items[kept++] = a;
    }
    lemma->star.count = kept;
    take_sample(lemma, &lemma->star, 1);
    for (size_t b = 0; b < graph->b_count; b++) {
        size_t degree = 0;
        for (size_t i = 0; i < lemma->sample.count; i++)
            degree += joins(lemma, lemma->sample.items[i], b);
        biclique->in_b[b] = (double)degree >= lemma->alpha * (double)lemma->sample.count / 4;
    }
}

static bool construct(struct lemma *lemma, uint64_t edges, jumble_biclique *biclique)
{
    double pairs = (double)(lemma->graph->a_count * lemma->graph->b_count);
    lemma->alpha = (double)edges / pairs;
    for (int attempt = 0; lemma->random && attempt < RANDOM_ATTEMPTS; attempt++) {
        if (!find_a0_and_view(lemma))
            return false;
        pick_random_pivot(lemma);
        choose_sides(lemma, biclique);
        lemma->steps += lemma->star.count * lemma->graph->words;
        if ((double)jumble_graph_edges_in(lemma->graph, biclique) >=
            lemma->alpha * lemma->alpha * pairs / 128)
            return true;
    }
    lemma->random = NULL;
    if (!find_a0_and_view(lemma) || !pick_best_pivot(lemma))
        return false;
    choose_sides(lemma, biclique);
    return true;
}

bool jumble_graph_lemma(const jumble_graph *graph, uint64_t edges, uint64_t *random,
                        jumble_biclique *biclique, uint64_t *steps)
{
    size_t room = JUMBLE_MAX(graph->a_count, graph->b_count);
    size_t *items = jumble_allocate(4 * room, sizeof *items);
    if (!items)
        return false;
    struct lemma lemma = {.graph = graph,
                          .random = random,
                          .all_b = {items, graph->b_count},
                          .a0.items = items + room,
                          .star.items = items + 2 * room,
                          .sample.items = items + 3 * room};
    for (size_t b = 0; b < graph->b_count; b++)
        items[b] = b;
    bool done = construct(&lemma, edges, biclique);
    *steps += lemma.steps;
    jumble_graph_free(&lemma.view);
    jumble_graph_free(&lemma.bad);
    jumble_graph_free(&lemma.pivots);
    free(items);
    return done;
}
