#include "query/search/matcher.h"

#include "query/search/anchored.h"
#include "query/search/descent.h"
#include "query/search/engine.h"
#include "query/search/look_up.h"
#include "query/search/vector.h"

static bool fits_all(const jumble_matcher *matcher, const void *state, jumble_area area,
                     const jumble_window_sink *sink)
{
    (void)matcher, (void)state, (void)area, (void)sink;
    return true;
}

static jumble_status descend(const jumble_matcher *matcher, void *state, jumble_area area,
                             jumble_window_sink *sink, const jumble_monitor *monitor,
                             jumble_error *error)
{
    (void)state;
    return jumble_descend(&matcher->predicate, area, sink, monitor, matcher->work, error);
}

static const jumble_searcher descent_engine = {.fits = fits_all, .search = descend};

static const jumble_searcher *const engines[] = {
    /* A limit on mass. */
    &jumble_mass_engine,

    /* Near matches of a vector. */

    /* One linear limit over a range of lengths. */
    &jumble_linear_engine,

    /* Any range. */
    &descent_engine,
};
_Static_assert(JUMBLE_COUNT_OF(engines) <= JUMBLE_MOST_ENGINES, "each has room for a state");

static jumble_status aim_at_vector(jumble_matcher *matcher, size_t place, jumble_strands strands,
                                   jumble_error *error)
{
    const jumble_toolbox *toolbox = matcher->toolbox;
    uint32_t symbols = toolbox->text->alphabet.size;
    const uint64_t *counts = toolbox->list->counts + place * symbols;
    uint64_t length;
    JUMBLE_TRY(jumble_vector_length(toolbox->list->counts, place, symbols, &length, error));
    matcher->symmetric =
        symbols != JUMBLE_BASES || !jumble_complement_counts(counts, matcher->complement);
    if (strands == JUMBLE_BOTH_AT_ONCE && !matcher->symmetric)
        return JUMBLE_OK;
    counts = strands == JUMBLE_REVERSE && !matcher->symmetric ? matcher->complement : counts;
    jumble_explanation known;
    if (jumble_look_up(toolbox->text, toolbox->index, counts, length, NULL, &known) !=
        JUMBLE_ABSENT) {
        matcher->counts = counts;
        matcher->first_length = matcher->last_length = length;
    }
    matcher->work->route = JUMBLE_MAX(matcher->work->route, known.route);
    matcher->work->cell = JUMBLE_MAX(matcher->work->cell, known.cell);
    return JUMBLE_OK;
}

jumble_status jumble_matcher_make(jumble_matcher *matcher, const jumble_toolbox *toolbox,
                                  size_t place, jumble_strands strands,
                                  const jumble_monitor *monitor, jumble_explanation *work,
                                  jumble_error *error)
{
    const jumble_query_list *list = toolbox->list;
    *matcher = (jumble_matcher){
        .toolbox = toolbox, .first_length = UINT64_MAX, .work = work, .strands = strands};
    if (place < list->vector_count)
        return aim_at_vector(matcher, place, strands, error);
    jumble_predicate *predicate = &matcher->predicate;
    matcher->range = &list->ranges[place - list->vector_count];
    JUMBLE_TRY(jumble_predicate_make(predicate, toolbox, matcher->range, strands, monitor, error));
    matcher->first_length = predicate->first_length;
    matcher->last_length = predicate->last_length;
    matcher->certain = predicate->certain && !toolbox->areas.items;
    matcher->symmetric = predicate->symmetric;
    work->route = JUMBLE_MAX(work->route, predicate->route);
    if (predicate->anchor || matcher->first_length > matcher->last_length)
        return JUMBLE_OK;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(engines); i++)
        if (engines[i]->prepare)
            JUMBLE_TRY(engines[i]->prepare(matcher, &matcher->states[i], monitor, error));
    return JUMBLE_OK;
}

static jumble_status search_area(const jumble_matcher *matcher, jumble_area area,
                                 jumble_window_sink *sink, const jumble_monitor *monitor,
                                 jumble_error *error)
{
    const jumble_toolbox *toolbox = matcher->toolbox;
    area = jumble_area_meet(area, (jumble_area){0, UINT64_MAX, matcher->first_length,
                                                matcher->last_length, toolbox->text->size.symbols});
    if (jumble_area_is_empty(area))
        return JUMBLE_OK;
    jumble_anchor anchor = matcher->predicate.anchor;
    if (anchor)
        return jumble_search_anchored(&matcher->predicate, &toolbox->anchored[anchor], area, sink,
                                      monitor, matcher->work, error);
    for (size_t i = 0; matcher->range && i < JUMBLE_COUNT_OF(engines); i++)
        if (engines[i]->fits(matcher, matcher->states[i], area, sink))
            return engines[i]->search(matcher, matcher->states[i], area, sink, monitor, error);
    jumble_search search = {.text = toolbox->text,
                            .index = toolbox->index,
                            .monitor = monitor,
                            .counts = matcher->counts,
                            .length = matcher->first_length,
                            .from = area.first_start,
                            .until = area.end_start,
                            .sink = sink,
                            .work = matcher->work};
    return jumble_search_run(&search, error);
}

jumble_status jumble_matcher_run(const jumble_matcher *matcher, jumble_area area,
                                 jumble_window_sink *sink, const jumble_monitor *monitor,
                                 jumble_error *error)
{
    const jumble_areas *scope = &matcher->toolbox->areas;
    if (!scope->items || matcher->predicate.anchor) /* its anchors are those of the scope */
        return search_area(matcher, area, sink, monitor, error);
    for (size_t i = jumble_areas_from(scope, area.first_start);
         i < scope->count && scope->items[i].first_start < area.end_start && !sink->is_full; i++)
        JUMBLE_TRY(
            search_area(matcher, jumble_area_meet(area, scope->items[i]), sink, monitor, error));
    return JUMBLE_OK;
}

void jumble_matcher_free(jumble_matcher *matcher)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(engines); i++) {
        if (matcher->states[i])
            engines[i]->release(matcher->states[i]);
        matcher->states[i] = NULL;
    }
    jumble_predicate_free(&matcher->predicate);
}

jumble_status jumble_matchers_aim(jumble_matchers *matchers, const jumble_toolbox *toolbox,
                                  size_t place, const jumble_monitor *monitor,
                                  jumble_explanation *work, jumble_error *error)
{
    jumble_matchers_free(matchers);
    *work = (jumble_explanation){0};
    matchers->first_length = UINT64_MAX;
    matchers->last_length = 0;
    do {
        jumble_strands strand = matchers->count ? JUMBLE_REVERSE : JUMBLE_FORWARD;
        jumble_matcher *matcher = &matchers->of_strand[matchers->count++];
        JUMBLE_TRY(jumble_matcher_make(matcher, toolbox, place, strand, monitor, work, error));
        matchers->first_length = JUMBLE_MIN(matchers->first_length, matcher->first_length);
        matchers->last_length = JUMBLE_MAX(matchers->last_length, matcher->last_length);
    } while (matchers->count == 1 && jumble_has_two_strands(toolbox->list) &&
             !matchers->of_strand->symmetric);
    return JUMBLE_OK;
}

void jumble_matchers_free(jumble_matchers *matchers)
{
    while (matchers->count > 0)
        jumble_matcher_free(&matchers->of_strand[--matchers->count]);
}
