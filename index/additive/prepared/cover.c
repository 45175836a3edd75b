/* The BSG Corollary as a result of its own (paper §2): bicliques, their sumset sizes, and the
 * remainder.
 *
 * The forced methods run the Graph Lemma on the whole graph, and keep what it gives, so the
 * Corollary's bounds hold. The naive cover is of stars: a point of A with all its neighbours, whose
 * sumset is as large as the pairs it covers. `auto` first takes the bicliques of a sampled cover
 * that do better than that. */
#include <stdlib.h>

#include "additive/bsg/cover.h"
#include "additive/bsg/sampled_cover.h"
#include "additive/prepared/biclique.h"
#include "additive/prepared/planning.h"
#include "base/parallel.h"
#include "base/rows.h"
#include "cost/cover.h"

#define MAX_PAIRS 0x1p34 /* a graph of 2 GiB */
/* The default alpha. It is part of the result, which the manual states, so jumble_cover_rule, which
 * only weighs time, does not choose it. */
#define REMAINING_SHARE 0.05
#define ALLOWED_SHARE 0.25 /* of the naive method's cost, for `auto`'s bicliques */
/* However small the input, a better cover is worth the time of so many edges: some 20 ms. */
#define LEAST_ALLOWED_EDGES 330000.0

struct coverer {
    jumble_sums_call *call;
    jumble_roster sets[3];
    jumble_graph graph; /* what is not covered yet */
    uint64_t edges;     /* in it */
    uint64_t first_edges;
    size_t taken; /* bicliques */
    double allowed;
    double allowance;
    jumble_buffer bicliques; /* the rows of the result */
    jumble_buffer members[2];
    jumble_buffer remainder;
};

static jumble_status find_edges(struct coverer *coverer)
{
    const jumble_roster *a = &coverer->sets[0];
    const jumble_roster *b = &coverer->sets[1];
    const jumble_roster *s = &coverer->sets[2];
    for (size_t i = 0; i < a->count; i++) {
        if (i % 64 == 0 && !jumble_proceed(coverer->call->engine.monitor, 0))
            return JUMBLE_CANCELLED;
        for (size_t first = 0; first < b->count; first += 64) {
            uint64_t passed = 0;
            for (size_t j = JUMBLE_MIN(first + 64, b->count); j-- > first;)
                passed = 2 * passed + jumble_key_filter_passes(s->filter, a->keys[i] + b->keys[j]);
            for (; passed; passed &= passed - 1) {
                size_t j = first + jumble_lowest_one(passed);
                if (jumble_roster_has_sum(s, a->keys[i] + b->keys[j], jumble_roster_point(a, i),
                                          jumble_roster_point(b, j)))
                    jumble_graph_add(&coverer->graph, i, j);
            }
        }
    }
    coverer->call->engine.pairs_direct += coverer->call->pairs;
    coverer->edges = coverer->first_edges = jumble_graph_edges(&coverer->graph);
    return JUMBLE_OK;
}

/* Appends a number and the place of a point. */
static bool add_pair(jumble_buffer *table, size_t number, const jumble_roster *set, size_t point)
{
    const int64_t row[] = {(int64_t)number, set->places[point]};
    return jumble_buffer_append(table, row, sizeof row);
}

/* Moves the edges of a point of A from the graph to a table, each as `number` and its end in B. */
static bool move_edges(struct coverer *coverer, size_t a, size_t number, jumble_buffer *table)
{
    uint64_t *row = jumble_graph_row(&coverer->graph, a);
    for (size_t word = 0; word < coverer->graph.words; word++)
        for (; row[word]; row[word] &= row[word] - 1)
            if (!add_pair(table, number, &coverer->sets[1],
                          64 * word + jumble_lowest_one(row[word])))
                return false;
    return true;
}

/* After its members. */
static jumble_status add_biclique(struct coverer *coverer, const size_t counts[2], size_t sums,
                                  uint64_t edges)
{
    const int64_t row[] = {(int64_t)counts[0], (int64_t)counts[1], (int64_t)sums, (int64_t)edges};
    coverer->edges -= edges;
    coverer->call->engine.bicliques++;
    coverer->taken++;
    if (!jumble_buffer_append(&coverer->bicliques, row, sizeof row))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double done = 1 - (double)coverer->edges / (double)coverer->first_edges;
    return jumble_go_on(coverer->call->engine.monitor, done);
}

/* Takes a biclique if its sumset is within the limit, which `*taken` tells. */
static jumble_status try_biclique(struct coverer *coverer, const jumble_biclique *biclique,
                                  uint64_t edges, double limit, bool *taken)
{
    jumble_biclique_plan plan = {coverer->sets, biclique, false, limit, &coverer->allowance};
    jumble_biclique_sums sums;
    jumble_status status = jumble_biclique_sums_make(coverer->call, &plan, &sums);
    *taken = sums.keys.items != NULL;
    free(sums.keys.items);
    size_t counts[2] = {0};
    for (size_t side = 0; *taken && side < 2; side++) {
        for (size_t i = 0; i < coverer->sets[side].count; i++) {
            bool is_member = jumble_biclique_side(biclique, side)[i];
            counts[side] += is_member;
            if (is_member &&
                !add_pair(&coverer->members[side], coverer->taken, &coverer->sets[side], i))
                return JUMBLE_RESOURCE_EXHAUSTED;
        }
    }
    return *taken ? add_biclique(coverer, counts, sums.keys.count, edges) : status;
}

static jumble_status take_from_lemma(void *context, const jumble_biclique *biclique, double worth,
                                     bool *taken)
{
    struct coverer *coverer = context;
    uint64_t edges = jumble_graph_edges_in(&coverer->graph, biclique);
    jumble_status status = try_biclique(coverer, biclique, edges, worth, taken);
    if (status == JUMBLE_OK && !*taken)
        return JUMBLE_FAIL(&coverer->call->error, JUMBLE_OUT_OF_RANGE,
                           "the sums of a biclique do not fit 64 bits");
    return status;
}

static bool joins(void *context, size_t a, size_t b)
{
    return jumble_graph_has(&((struct coverer *)context)->graph, a, b);
}

static jumble_status take_from_sample(void *context, const jumble_biclique *biclique, double about,
                                      bool *taken)
{
    (void)about;
    struct coverer *coverer = context;
    uint64_t edges = jumble_graph_edges_in(&coverer->graph, biclique);
    if ((double)coverer->edges <= coverer->allowed || edges == 0)
        return JUMBLE_OK;
    jumble_status status = try_biclique(coverer, biclique, edges, (double)edges - 1, taken);
    if (*taken)
        jumble_graph_remove(&coverer->graph, biclique);
    return status;
}

static jumble_status cover_by_sample(struct coverer *coverer)
{
    jumble_sampled_cover cover;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_sampled_cover_init(&cover, coverer->sets[0].count, coverer->sets[1].count)) {
        cover.joins = joins;
        cover.offer = take_from_sample;
        cover.context = coverer;
        status = jumble_sampled_cover_run(&coverer->call->engine, &cover);
    }
    jumble_sampled_cover_free(&cover);
    return status;
}

static jumble_status take_star(struct coverer *coverer, size_t a, size_t degree)
{
    if (!add_pair(&coverer->members[0], coverer->taken, &coverer->sets[0], a) ||
        !move_edges(coverer, a, coverer->taken, &coverer->members[1]))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return add_biclique(coverer, (size_t[]){1, degree}, degree, degree);
}

/* The largest first. */
static jumble_status cover_by_stars(struct coverer *coverer)
{
    const jumble_graph *graph = &coverer->graph;
    uint64_t *stars = jumble_allocate(graph->a_count, sizeof *stars);
    if (!stars)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t a = 0; a < graph->a_count; a++) {
        jumble_graph row = {1, graph->b_count, graph->words, jumble_graph_row(graph, a)};
        stars[a] = jumble_graph_edges(&row) << 32 | a;
    }
    jumble_sort_rows(stars, graph->a_count, 1, 1);
    jumble_status status = JUMBLE_OK;
    for (size_t i = graph->a_count;
         status == JUMBLE_OK && (double)coverer->edges > coverer->allowed; i--)
        status = take_star(coverer, stars[i - 1] & UINT32_MAX, stars[i - 1] >> 32);
    free(stars);
    return status;
}

static jumble_status cover_graph(struct coverer *coverer, double alpha)
{
    jumble_sums_call *call = coverer->call;
    coverer->allowed = alpha * call->pairs;
    if (jumble_method_is_forced(call->method)) {
        call->route = "bsg";
        coverer->allowance = INFINITY;
        const jumble_cover_stop stop = {alpha, SIZE_MAX};
        jumble_cover cover = {.open = &coverer->graph,
                              .forced = true,
                              .solve = take_from_lemma,
                              .context = coverer,
                              .shaping = JUMBLE_AS_PROPOSED,
                              .stop = &stop};
        return jumble_cover_run(&call->engine, &cover);
    }
    double naive = JUMBLE_NS_MARK * call->pairs + JUMBLE_NS_STAR_EDGE * (double)coverer->edges;
    coverer->allowance = fmax(JUMBLE_NS_STAR_EDGE * LEAST_ALLOWED_EDGES, ALLOWED_SHARE * naive);
    coverer->allowance -= jumble_sampled_cover_cost(coverer->sets[0].count, coverer->sets[1].count);
    if (call->method == JUMBLE_METHOD_AUTO && coverer->allowance > 0 &&
        (double)coverer->edges > coverer->allowed)
        JUMBLE_TRY(cover_by_sample(coverer));
    call->route = call->engine.bicliques > 0 ? "bsg" : "naive";
    return cover_by_stars(coverer);
}

/* The result takes the table over. */
static jumble_result result_of(jumble_buffer table, unsigned width)
{
    return (jumble_result){.values = (void *)table.data,
                           .count = table.size / (width * sizeof(int64_t)),
                           .width = width};
}

static jumble_status make(struct coverer *coverer, const jumble_set sets[3], double *alpha)
{
    jumble_sums_call *call = coverer->call;
    if (!(*alpha <= 1))
        return JUMBLE_INVALID(&call->error, "alpha is at most 1, not %g", *alpha);
    jumble_roster *own = coverer->sets;
    JUMBLE_TRY(jumble_prepare_rosters(call, sets, (jumble_roster *[]){own, own + 1, own + 2}, 3));
    if (call->pairs > MAX_PAIRS)
        return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                           "a cover takes at most 2^34 pairs, and A x B has %.3g", call->pairs);
    if (!jumble_graph_init(&coverer->graph, coverer->sets[0].count, coverer->sets[1].count))
        return JUMBLE_RESOURCE_EXHAUSTED;
    JUMBLE_TRY(find_edges(coverer));
    /* The paper's N^(-1/7) is above most densities at any real size. A cover may take 1 / alpha
     * bicliques, so the least is half of N^(-1/2). */
    double pairs = fmax(call->pairs, 1);
    if (*alpha < 0)
        *alpha = fmax(REMAINING_SHARE * (double)coverer->edges / pairs, pow(pairs, -0.25) / 2);
    JUMBLE_TRY(cover_graph(coverer, *alpha));
    for (size_t a = 0; a < coverer->sets[0].count; a++)
        if (!move_edges(coverer, a, coverer->sets[0].places[a], &coverer->remainder))
            return JUMBLE_RESOURCE_EXHAUSTED;
    const jumble_buffer tables[] = {coverer->members[0], coverer->members[1], coverer->remainder};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(tables); i++)
        jumble_sort_rows((void *)tables[i].data, result_of(tables[i], 2).count, 2, 2);
    return JUMBLE_OK;
}

jumble_status jumble_sums_cover(jumble_set a, jumble_set b, jumble_set s, double alpha,
                                const jumble_sums_options *options, jumble_bsg_cover *cover,
                                jumble_sums_stats *stats, jumble_error *error)
{
    jumble_sums_call call;
    struct coverer coverer = {.call = &call};
    jumble_status status = jumble_sums_call_begin(&call, options);
    if (status == JUMBLE_OK)
        status = make(&coverer, (jumble_set[]){a, b, s}, &alpha);
    *cover = (jumble_bsg_cover){result_of(coverer.bicliques, 4), result_of(coverer.members[0], 2),
                                result_of(coverer.members[1], 2), result_of(coverer.remainder, 2),
                                alpha};
    for (size_t i = 0; i < 3; i++)
        jumble_roster_free(&coverer.sets[i]);
    jumble_graph_free(&coverer.graph);
    if (status != JUMBLE_OK)
        jumble_bsg_cover_free(cover);
    return jumble_sums_call_end(&call, status, stats, error);
}

void jumble_bsg_cover_free(jumble_bsg_cover *cover)
{
    if (!cover)
        return;
    jumble_result_free(&cover->bicliques);
    jumble_result_free(&cover->a_members);
    jumble_result_free(&cover->b_members);
    jumble_result_free(&cover->remainder);
}
