/* Preprocessing a universe. */
#include "additive/prepared/universe/universe.h"

#include <stdlib.h>
#include <string.h>

#include "additive/prepared/planning.h"
#include "base/parallel.h"
#include "base/rows.h"

/* In A + A every sum has two pairs. */
#define LEAST_POPULARITY 3.0
/* Below this a bucket is scanned in the time that a transform spends on its sum. */
#define POPULARITY 64.0
#define MAX_SUMS 16777216.0 /* of a piece */
#define MAX_FORCED_SUMS 4194304.0
#define KINDS (1 << JUMBLE_MAX_SAMPLED_BICLIQUES)

struct builder {
    jumble_sums_call *call;
    const jumble_prepare_options *settings;
    jumble_universe *universe;
    bool forced;
    double allowance;
    jumble_roster popular; /* without S0: the keys that are, within the samples, as points */
};

static bool joins(void *context, size_t a, size_t b)
{
    const struct builder *builder = context;
    const jumble_universe *universe = builder->universe;
    const jumble_roster *sums = universe->has_targets ? &universe->targets : &builder->popular;
    uint64_t key = universe->sides[0].keys[a] + universe->sides[1].keys[b];
    key = universe->has_targets ? key : key * jumble_axis_key(0);
    return jumble_key_filter_passes(sums->filter, key) &&
           jumble_roster_with_key(sums, key) != JUMBLE_NO_POINT;
}

static bool list_popular(struct builder *builder, const jumble_sampled_cover *cover)
{
    const jumble_roster *sides = builder->universe->sides;
    size_t pairs = cover->sample_counts[0] * cover->sample_counts[1];
    double share = (double)pairs / builder->call->pairs;
    double asked = (double)builder->settings->popularity;
    double threshold = asked > 0 ? fmax(asked * share, fmin(asked, LEAST_POPULARITY))
                                 : fmax(LEAST_POPULARITY, builder->forced ? 0 : POPULARITY * share);
    uint64_t *keys = jumble_allocate(pairs, sizeof *keys);
    if (!keys)
        return false;
    for (size_t i = 0, at = 0; i < cover->sample_counts[0]; i++)
        for (size_t j = 0; j < cover->sample_counts[1]; j++)
            keys[at++] = sides[0].keys[cover->samples[0][i]] + sides[1].keys[cover->samples[1][j]];
    jumble_sort_rows(keys, pairs, 1, 1);
    size_t count = 0;
    for (size_t first = 0, end = 0; first < pairs; first = end) {
        while (end < pairs && keys[end] == keys[first])
            end++;
        if ((double)(end - first) >= threshold)
            keys[count++] = keys[first];
    }
    bool made = jumble_roster_make(&builder->popular, (jumble_points){(int64_t *)keys, count}, 1);
    free(keys);
    return made;
}

/* A piece pays if its transform costs half as much as a scan of its edges. */
static jumble_status offer(void *context, const jumble_biclique *biclique, double edges,
                           bool *taken)
{
    struct builder *builder = context;
    jumble_universe *universe = builder->universe;
    jumble_piece *piece = &universe->pieces[universe->piece_count];
    double most_sums = builder->forced
                           ? MAX_FORCED_SUMS
                           : jumble_piece_sums_for(JUMBLE_NS_FILTER_LOOK_UP * edges / 2);
    jumble_biclique_plan plan = {universe->sides, biclique, true, fmin(most_sums, MAX_SUMS),
                                 &builder->allowance};
    jumble_status status = jumble_piece_make(
        builder->call, &plan, universe->has_targets ? &universe->targets : NULL, piece);
    *taken = status == JUMBLE_OK && piece->sums.count > 0;
    if (*taken)
        universe->piece_count++;
    else
        jumble_piece_free(piece);
    return status;
}

static jumble_status find_pieces(struct builder *builder)
{
    jumble_universe *universe = builder->universe;
    size_t counts[] = {universe->sides[0].count, universe->sides[1].count};
    /* A sumset is no smaller than either side. */
    double least_edges = builder->forced
                             ? 0
                             : 2 * jumble_piece_cost((double)JUMBLE_MAX(counts[0], counts[1])) /
                                   JUMBLE_NS_FILTER_LOOK_UP;
    double cost = jumble_sampled_cover_cost(counts[0], counts[1]);
    if (universe->method == JUMBLE_METHOD_PRUNE || least_edges > builder->call->pairs ||
        2 * cost > builder->allowance)
        return JUMBLE_OK;
    builder->allowance -= cost;
    jumble_sampled_cover cover;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_sampled_cover_init(&cover, counts[0], counts[1]) &&
        (universe->has_targets || list_popular(builder, &cover))) {
        cover.joins = joins;
        cover.offer = offer;
        cover.context = builder;
        cover.least_edges = least_edges;
        status = jumble_sampled_cover_run(&builder->call->engine, &cover);
        for (size_t side = 0; side < 2; side++)
            memcpy(universe->memberships[side], cover.memberships[side], counts[side]);
    }
    jumble_sampled_cover_free(&cover);
    jumble_roster_free(&builder->popular);
    return status;
}

/* For each kind of row, the points of B that share no piece with it. */
static bool list_partners(const jumble_universe *universe, jumble_keys partners[KINDS])
{
    const jumble_roster *b = &universe->sides[1];
    for (size_t row = 0; row < universe->sides[0].count; row++) {
        uint8_t kind = universe->memberships[0][row];
        jumble_keys *own = &partners[kind];
        if (own->items)
            continue;
        own->items = jumble_allocate(b->count, sizeof *own->items);
        if (!own->items)
            return false;
        for (size_t column = 0; column < b->count; column++)
            if (!(universe->memberships[1][column] & kind))
                own->items[own->count++] = b->keys[column];
    }
    return true;
}

/* With S0, the share of the pairs that are edges. Pieces only lower it. */
static double edge_share(struct builder *builder)
{
    const jumble_universe *universe = builder->universe;
    const size_t draws = 1024;
    size_t edges = 0;
    for (size_t i = 0; i < draws; i++) {
        size_t a = jumble_random(&builder->call->random) % universe->sides[0].count;
        edges +=
            joins(builder, a, jumble_random(&builder->call->random) % universe->sides[1].count);
    }
    return (double)edges / (double)draws;
}

static bool buckets_pay(struct builder *builder, double pairs)
{
    bool has_targets = builder->universe->has_targets;
    double kept = pairs * (has_targets ? edge_share(builder) : 1);
    double cost = JUMBLE_NS_BUCKET_PAIR * kept + (has_targets ? JUMBLE_NS_PAIR_LOOK_UP * pairs : 0);
    return builder->forced || (cost <= builder->allowance &&
                               JUMBLE_BUCKET_BYTES * kept <= 2 * (double)builder->settings->budget);
}

static jumble_status fill_buckets(struct builder *builder)
{
    jumble_universe *universe = builder->universe;
    jumble_keys partners[KINDS] = {0};
    jumble_roster_pairs pairs = {.rows = &universe->sides[0],
                                 .partners = partners,
                                 .kinds = universe->memberships[0],
                                 .only = universe->has_targets ? &universe->targets : NULL,
                                 .monitor = builder->call->engine.monitor};
    jumble_status status =
        list_partners(universe, partners) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    double count = jumble_roster_pairs_count(&pairs);
    if (status == JUMBLE_OK && buckets_pay(builder, count)) {
        status = jumble_roster_pairs_store(&pairs, &universe->buckets, builder->settings->budget);
        builder->call->engine.pairs_direct += count;
    }
    for (size_t kind = 0; kind < KINDS; kind++)
        free(partners[kind].items);
    return status;
}

jumble_status jumble_universe_build(jumble_sums_call *call, const jumble_prepare_options *settings,
                                    jumble_set a0, jumble_set b0, const jumble_set *s0,
                                    jumble_universe **made)
{
    jumble_universe *universe = *made = jumble_allocate(1, sizeof *universe);
    if (!universe)
        return JUMBLE_RESOURCE_EXHAUSTED;
    const jumble_set sets[] = {a0, b0, s0 ? *s0 : (jumble_set){0}};
    jumble_roster *rosters[] = {&universe->sides[0], &universe->sides[1], &universe->targets};
    JUMBLE_TRY(jumble_prepare_rosters(call, sets, rosters, 3));
    universe->method = call->method;
    universe->has_targets = s0 != NULL;
    for (size_t side = 0; side < 2; side++)
        if (!(universe->memberships[side] = jumble_allocate(sets[side].count, 1)))
            return JUMBLE_RESOURCE_EXHAUSTED;
    struct builder builder = {.call = call,
                              .settings = settings,
                              .universe = universe,
                              .forced = jumble_method_is_forced(call->method),
                              .allowance = jumble_prepare_allowance(settings)};
    call->route = "naive";
    if (call->pairs == 0 || builder.allowance < jumble_piece_cost(0))
        return JUMBLE_OK;
    JUMBLE_TRY(find_pieces(&builder));
    JUMBLE_TRY(fill_buckets(&builder));
    /* A query without its buckets searches, which leaves the pieces nothing to do. */
    while (universe->buckets.stored == 0 && universe->piece_count > 0)
        jumble_piece_free(&universe->pieces[--universe->piece_count]);
    call->engine.bicliques += universe->piece_count;
    if (universe->buckets.stored > 0)
        call->route = universe->piece_count > 0 ? "bsg" : "buckets";
    return JUMBLE_OK;
}

jumble_status jumble_universe_prepare(jumble_set a0, jumble_set b0, const jumble_set *s0,
                                      const jumble_prepare_options *options,
                                      jumble_universe **universe, jumble_sums_stats *stats,
                                      jumble_error *error)
{
    jumble_prepare_options settings = jumble_prepare_settings(options);
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin(&call, &settings.sums);
    *universe = NULL;
    if (status == JUMBLE_OK)
        status = jumble_universe_build(&call, &settings, a0, b0, s0, universe);
    if (status != JUMBLE_OK) {
        jumble_universe_free(*universe);
        *universe = NULL;
    }
    return jumble_sums_call_end(&call, status, stats, error);
}

uint64_t jumble_universe_bytes(const jumble_universe *universe)
{
    uint64_t bytes =
        jumble_roster_bytes(&universe->targets) + jumble_buckets_bytes(&universe->buckets);
    for (size_t side = 0; side < 2; side++)
        bytes += jumble_roster_bytes(&universe->sides[side]) + universe->sides[side].count;
    for (size_t i = 0; i < universe->piece_count; i++)
        bytes += jumble_piece_bytes(&universe->pieces[i]);
    return bytes;
}

void jumble_universe_free(jumble_universe *universe)
{
    if (!universe)
        return;
    for (size_t side = 0; side < 2; side++) {
        jumble_roster_free(&universe->sides[side]);
        free(universe->memberships[side]);
    }
    jumble_roster_free(&universe->targets);
    for (size_t i = 0; i < universe->piece_count; i++)
        jumble_piece_free(&universe->pieces[i]);
    jumble_buckets_free(&universe->buckets);
    free(universe);
}
