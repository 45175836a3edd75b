/* The search for one query that has a mass or an enzyme.
 *
 * Lengths at which every window has such a mass are left to the descent. At the others, the windows
 * that have it are found first, a tile of starts at a time (spans.h). If they are few, each is held
 * against the query's other terms. Otherwise the descent searches the tile for those terms, and
 * what it finds is held against the spans. */
#include "query/search/engine.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/mass/spans.h"
#include "query/search/descent.h"

#define TILE (64 * JUMBLE_FILTER_BLOCKS)
#define STEPS_PER_PAUSE 65536
#define BAND 256 /* lengths that are turned into words of starts at once */
/* The descent tries this many windows in the time of one that is tried alone. */
#define WINDOWS_PER_CHECK 64
#define MOST_CHECKS 65536 /* of a tile */

struct weighing {
    jumble_spanner *spanner;
    jumble_spanner *second;   /* of the other strand, if both must match */
    jumble_length_range sure; /* every window of these lengths has the mass */
    jumble_predicate rest;    /* it borrows from the matcher's */
    jumble_window_sink *sink;
    const jumble_monitor *monitor;
    uint64_t steps;
    bool cancelled;
    uint32_t firsts[TILE + 1]; /* per start of the tile, its first span */
    jumble_condition conditions[];
};

static jumble_length_range sure_lengths(const jumble_chemistry *chemistry, jumble_mass_range masses)
{
    int64_t least = JUMBLE_MAX(masses.least - chemistry->constant, 1);
    int64_t most = chemistry->has_enzyme ? 0 : JUMBLE_MAX(masses.most - chemistry->constant, 0);
    return (jumble_length_range){(uint64_t)((least - 1) / chemistry->lightest + 1),
                                 (uint64_t)(most / chemistry->heaviest)};
}

/* On both strands at once there are two conditions of the mass. With an enzyme the first leaves so
 * few windows that the second can be one of the other terms. */
static jumble_status prepare(const jumble_matcher *matcher, void **state,
                             const jumble_monitor *monitor, jumble_error *error)
{
    (void)monitor;
    const jumble_predicate *predicate = &matcher->predicate;
    const jumble_query_list *list = matcher->toolbox->list;
    const jumble_test *test = jumble_mass_test(list, matcher->range);
    if (!test)
        return JUMBLE_OK;
    struct weighing *weighing = *state =
        malloc(sizeof *weighing + predicate->condition_count * sizeof *weighing->conditions);
    if (!weighing)
        return JUMBLE_NO_MEMORY(error);
    weighing->spanner = weighing->second = NULL;
    weighing->rest = *predicate;
    weighing->rest.conditions = weighing->conditions;
    weighing->rest.condition_count = 0;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        const jumble_condition *condition = &predicate->conditions[i];
        if (condition->test != test || (weighing->spanner && jumble_has_enzyme(list))) {
            weighing->conditions[weighing->rest.condition_count++] = *condition;
            continue;
        }
        const jumble_balance *balance = condition->tester->tables;
        jumble_spanner **own = weighing->spanner ? &weighing->second : &weighing->spanner;
        if (!(*own = jumble_spanner_new(balance, jumble_masses_of(test))))
            return JUMBLE_NO_MEMORY(error);
        weighing->rest.tester_count--;
        weighing->sure = sure_lengths(&balance->chemistry, jumble_masses_of(test));
    }
    return JUMBLE_OK;
}

static void release(void *state)
{
    jumble_spanner_free(((struct weighing *)state)->spanner);
    jumble_spanner_free(((struct weighing *)state)->second);
    free(state);
}

static bool fits(const jumble_matcher *matcher, const void *state, jumble_area area,
                 const jumble_window_sink *sink)
{
    (void)matcher, (void)area, (void)sink;
    return state != NULL;
}

static bool is_over(const struct weighing *weighing)
{
    return weighing->sink->is_full || weighing->cancelled;
}

/* Counts a window or a start. Returns whether to go on. */
static bool step(struct weighing *weighing, uint64_t steps)
{
    if ((weighing->steps += steps) >= STEPS_PER_PAUSE && !weighing->cancelled) {
        weighing->steps = 0;
        weighing->cancelled = !jumble_proceed(weighing->monitor, 0);
    }
    return !is_over(weighing);
}

/* Gives the sink those of a span's windows that meet a predicate, which may be NULL. */
static void put_singly(struct weighing *weighing, jumble_mass_span span,
                       const jumble_predicate *predicate)
{
    const jumble_balance *balance = weighing->spanner->balance;
    for (uint64_t end = span.first_end; end <= span.last_end && step(weighing, 1); end++) {
        if (span.needs_site &&
            (end = jumble_site_from(balance, end, span.last_end + 1)) > span.last_end)
            return;
        if (!predicate || jumble_predicate_holds(predicate, NULL, span.start, end - span.start))
            jumble_sink_windows(weighing->sink, span.start / 64 * 64,
                                UINT64_C(1) << span.start % 64, end - span.start);
    }
}

static void put_span(struct weighing *weighing, jumble_mass_span span)
{
    jumble_window_sink *sink = weighing->sink;
    if (span.needs_site || !sink->take_area || span.first_end >= span.last_end)
        put_singly(weighing, span, NULL);
    else if (!sink->is_full)
        sink->is_full = !sink->take_area(
            sink->context, (jumble_area){span.start, span.start + 1, span.first_end - span.start,
                                         span.last_end - span.start, span.last_end});
}

/* The least area that holds some spans. */
static jumble_area hull_of(const jumble_mass_span *spans, size_t count)
{
    jumble_area hull = {spans->start, spans[count - 1].start + 1, UINT64_MAX, 0, 0};
    for (const jumble_mass_span *span = spans; span < spans + count; span++) {
        hull.first_length = JUMBLE_MIN(hull.first_length, span->first_end - span->start);
        hull.last_length = JUMBLE_MAX(hull.last_length, span->last_end - span->start);
        hull.end = JUMBLE_MAX(hull.end, span->last_end);
    }
    return hull;
}

/* Puts spans that start in one block. Where they are many, a sink takes them faster by length. */
static void put_block(struct weighing *weighing, const jumble_mass_span *spans, size_t count)
{
    jumble_area hull = hull_of(spans, count);
    uint64_t lengths = hull.last_length - hull.first_length + 1;
    if (lengths > JUMBLE_MIN(BAND, 4 * count) || weighing->spanner->balance->chemistry.has_enzyme) {
        for (size_t i = 0; i < count; i++)
            put_span(weighing, spans[i]);
        return;
    }
    uint64_t changes[BAND + 1];
    memset(changes, 0, (lengths + 1) * sizeof *changes);
    for (const jumble_mass_span *span = spans; span < spans + count; span++) {
        uint64_t bit = UINT64_C(1) << span->start % 64;
        changes[span->first_end - span->start - hull.first_length] ^= bit;
        changes[span->last_end + 1 - span->start - hull.first_length] ^= bit;
    }
    uint64_t starts = 0;
    for (uint64_t i = 0; i < lengths && !weighing->sink->is_full; i++)
        jumble_sink_windows(weighing->sink, spans->start / 64 * 64, starts ^= changes[i],
                            hull.first_length + i);
}

static bool keep_starts(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    struct weighing *weighing = context;
    const jumble_spanner *spanner = weighing->spanner;
    uint64_t kept = 0;
    for (; starts; starts &= starts - 1) {
        uint64_t start = offset + jumble_lowest_one(starts);
        const uint32_t *firsts = weighing->firsts + (start - spanner->tile);
        for (uint32_t i = firsts[0]; i < firsts[1]; i++) {
            const jumble_mass_span *span = &spanner->spans[i];
            bool is_in = start + length - span->first_end <= span->last_end - span->first_end;
            if (span->needs_site)
                is_in &= jumble_is_inner_site(spanner->balance, start + length);
            kept |= is_in ? starts & -starts : 0;
        }
    }
    return jumble_sink_windows(weighing->sink, offset, kept, length);
}

static bool keep_area(void *context, jumble_area area)
{
    struct weighing *weighing = context;
    const jumble_spanner *spanner = weighing->spanner;
    if (jumble_area_is_empty(area))
        return true;
    for (uint32_t i = weighing->firsts[area.first_start - spanner->tile];
         i < spanner->count && spanner->spans[i].start < area.end_start; i++) {
        jumble_mass_span span = spanner->spans[i];
        span.first_end = JUMBLE_MAX(span.first_end, span.start + area.first_length);
        span.last_end =
            JUMBLE_MIN(span.last_end, JUMBLE_MIN(span.start + area.last_length, area.end));
        put_span(weighing, span);
    }
    return !is_over(weighing);
}

/* Whether the tile's windows are better tried alone than by a descent of their hull. Bounds often
 * settle long spans at once, but not if an enzyme leaves gaps in them. */
static bool are_few(const jumble_spanner *spanner, jumble_area hull)
{
    const jumble_balance *balance = spanner->balance;
    uint64_t windows = 0;
    for (const jumble_mass_span *span = spanner->spans; span < spanner->spans + spanner->count;
         span++)
        windows += span->needs_site ? jumble_sites_before(balance, span->last_end + 1) -
                                          jumble_sites_before(balance, span->first_end)
                                    : span->last_end + 1 - span->first_end;
    return (windows <= MOST_CHECKS || balance->chemistry.has_enzyme) &&
           windows * WINDOWS_PER_CHECK <=
               (hull.end_start - hull.first_start) * (hull.last_length - hull.first_length + 1);
}

static jumble_status put_with_rest(struct weighing *weighing, jumble_explanation *work,
                                   jumble_error *error)
{
    const jumble_spanner *spanner = weighing->spanner;
    jumble_area hull = hull_of(spanner->spans, spanner->count);
    if (are_few(spanner, hull)) {
        for (size_t i = 0; i < spanner->count; i++)
            put_singly(weighing, spanner->spans[i], &weighing->rest);
        return JUMBLE_OK;
    }
    uint32_t next = 0;
    for (uint64_t start = hull.first_start; start <= hull.end_start; start++) {
        while (next < spanner->count && spanner->spans[next].start < start)
            next++;
        weighing->firsts[start - spanner->tile] = next;
    }
    jumble_window_sink keeper = {.take = keep_starts,
                                 .take_area = weighing->sink->take_area ? keep_area : NULL,
                                 .context = weighing};
    return jumble_descend(&weighing->rest, hull, &keeper, weighing->monitor, work, error);
}

static jumble_status sweep(struct weighing *weighing, jumble_area area, jumble_explanation *work,
                           jumble_error *error)
{
    jumble_spanner *spanner = weighing->spanner;
    if (jumble_area_is_empty(area))
        return JUMBLE_OK;
    jumble_spanner_aim(spanner, area);
    if (weighing->second)
        jumble_spanner_aim(weighing->second, area);
    while (!jumble_area_is_empty(spanner->area) && step(weighing, TILE)) {
        uint64_t first = spanner->area.first_start;
        if (!jumble_spanner_next(spanner) ||
            (weighing->second && !jumble_spanner_meet(spanner, weighing->second)))
            return JUMBLE_NO_MEMORY(error);
        work->scanned +=
            (spanner->area.first_start - first) * (area.last_length - area.first_length + 1);
        work->verified += spanner->weighed;
        if (spanner->count > 0 && weighing->rest.condition_count > 0) {
            JUMBLE_TRY(put_with_rest(weighing, work, error));
            continue;
        }
        for (size_t from = 0, end = 0; from < spanner->count; from = end) {
            while (end < spanner->count &&
                   spanner->spans[end].start / 64 == spanner->spans[from].start / 64)
                end++;
            put_block(weighing, spanner->spans + from, end - from);
        }
    }
    return weighing->cancelled ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}

static jumble_area with_lengths(jumble_area area, uint64_t first, uint64_t last)
{
    return jumble_area_meet(area, (jumble_area){0, UINT64_MAX, first, last, UINT64_MAX});
}

static jumble_status search(const jumble_matcher *matcher, void *state, jumble_area area,
                            jumble_window_sink *sink, const jumble_monitor *monitor,
                            jumble_error *error)
{
    struct weighing *weighing = state;
    jumble_length_range sure = weighing->sure;
    jumble_area middle = with_lengths(area, sure.first, sure.last);
    weighing->sink = sink;
    weighing->monitor = monitor;
    weighing->steps = 0;
    weighing->cancelled = false;
    if (jumble_area_is_empty(middle))
        return sweep(weighing, area, matcher->work, error);
    JUMBLE_TRY(jumble_descend(&weighing->rest, middle, sink, monitor, matcher->work, error));
    JUMBLE_TRY(sweep(weighing, with_lengths(area, 1, sure.first - 1), matcher->work, error));
    return sweep(weighing, with_lengths(area, sure.last + 1, UINT64_MAX), matcher->work, error);
}

const jumble_searcher jumble_mass_engine = {prepare, release, fits, search};
