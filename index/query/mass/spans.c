#include "query/mass/spans.h"

#include <stdlib.h>

#define ENOUGH_SPANS 16384 /* for a tile */

jumble_spanner *jumble_spanner_new(const jumble_balance *balance, jumble_mass_range masses)
{
    const jumble_chemistry *chemistry = &balance->chemistry;
    jumble_spanner *spanner =
        malloc(sizeof *spanner + chemistry->set_count * sizeof *spanner->goals);
    if (!spanner)
        return NULL;
    spanner->balance = balance;
    spanner->masses = masses;
    spanner->spans = NULL;
    spanner->capacity = spanner->run = 0;
    for (size_t i = 0; i < chemistry->set_count; i++) {
        int64_t rest = chemistry->constant + chemistry->sets[i].shift;
        jumble_mass_range sums = {masses.least - rest, masses.most - rest};
        spanner->goals[i].sums = sums;
        spanner->goals[i].lengths = (jumble_length_range){
            (uint64_t)((JUMBLE_MAX(sums.least, 1) - 1) / chemistry->heaviest + 1),
            (uint64_t)(JUMBLE_MAX(sums.most, 0) / chemistry->lightest)};
    }
    return spanner;
}

void jumble_spanner_free(jumble_spanner *spanner)
{
    if (spanner)
        free(spanner->spans);
    free(spanner);
}

void jumble_spanner_aim(jumble_spanner *spanner, jumble_area area)
{
    const jumble_balance *balance = spanner->balance;
    spanner->area = area;
    spanner->start = (jumble_mass_pointer){0};
    spanner->farthest = 0;
    if (balance->text->runs[spanner->run].offset > area.first_start)
        spanner->run = 0;
    for (size_t i = 0; i < balance->chemistry.set_count; i++)
        spanner->goals[i].edges[0] = spanner->goals[i].edges[1] = spanner->start;
}

/* Once it has passed every edge, no sum depends on what it skips. */
static void move_start(jumble_spanner *spanner, uint64_t offset)
{
    const jumble_balance *balance = spanner->balance;
    jumble_mass_pointer *start = &spanner->start;
    if (offset == start->offset + 1)
        start->sum += (uint64_t)balance->weights[jumble_text_symbol(balance->text, start->offset)];
    else if (offset < spanner->farthest)
        start->sum += (uint64_t)jumble_balance_weigh(balance, start->offset, offset);
    start->offset = offset;
}

/* Moves an edge to the first end, up to `limit`, whose window has at least this sum. Returns that
 * end, or the one after `limit`. `from` is at or before it. */
static inline uint64_t reach(jumble_spanner *spanner, jumble_mass_pointer *edge,
                             jumble_mass_pointer from, int64_t sum, uint64_t limit)
{
    const jumble_balance *balance = spanner->balance;
    int64_t heaviest = balance->chemistry.heaviest;
    jumble_mass_pointer at = edge->offset > from.offset ? *edge : from;
    int64_t lacking = sum - (int64_t)(at.sum - spanner->start.sum);
    while (lacking > 32 * heaviest && at.offset < limit) {
        uint64_t end = at.offset + JUMBLE_MIN((uint64_t)(lacking / heaviest), limit - at.offset);
        lacking -= jumble_balance_weigh(balance, at.offset, end);
        at.offset = end;
    }
    while (lacking > 0 && at.offset < limit)
        lacking -= balance->weights[jumble_text_symbol(balance->text, at.offset++)];
    *edge = (jumble_mass_pointer){at.offset, spanner->start.sum + (uint64_t)(sum - lacking)};
    spanner->farthest = JUMBLE_MAX(spanner->farthest, at.offset);
    return at.offset + (lacking > 0);
}

/* A longer window has more places for shifts, so the first end that has enough is found by halving.
 */
static uint64_t first_fitting(const jumble_balance *balance, const jumble_shift_set *set,
                              jumble_mass_span span)
{
    uint64_t counts[JUMBLE_RESIDUES];
    for (uint64_t end = span.last_end + 1; span.first_end < end;) {
        uint64_t middle = end > span.last_end ? span.last_end : (span.first_end + end) / 2;
        jumble_balance_tally(balance, span.start, middle, counts);
        if (jumble_shifts_fit(&balance->chemistry, set, counts))
            end = middle;
        else
            span.first_end = middle + 1;
    }
    return span.first_end;
}

/* Adds a span to those of its start, which begin at `first` and stay apart and in order. */
static void unite(jumble_spanner *spanner, size_t first, jumble_mass_span span)
{
    jumble_mass_span *spans = spanner->spans;
    while (first < spanner->count && spans[first].last_end + 1 < span.first_end)
        first++;
    size_t end = first;
    for (; end < spanner->count && spans[end].first_end <= span.last_end + 1; end++) {
        span.first_end = JUMBLE_MIN(span.first_end, spans[end].first_end);
        span.last_end = JUMBLE_MAX(span.last_end, spans[end].last_end);
    }
    if (end < spanner->count)
        memmove(spans + first + 1, spans + end, (spanner->count - end) * sizeof *spans);
    spanner->count = spanner->count + first + 1 - end;
    spans[first] = span;
}

static bool is_known(const jumble_spanner *spanner, size_t first, jumble_mass_span span)
{
    for (const jumble_mass_span *known = spanner->spans + first;
         known < spanner->spans + spanner->count; known++)
        if (known->first_end <= span.first_end && span.last_end <= known->last_end)
            return true;
    return false;
}

/* Adds the parts of `all` that have the mass. */
static void add_by_mass(jumble_spanner *spanner, jumble_mass_span all, bool is_filtered)
{
    const jumble_chemistry *chemistry = &spanner->balance->chemistry;
    uint64_t place = all.start - spanner->tile;
    size_t first = spanner->count;
    move_start(spanner, all.start);
    spanner->weighed++;
    for (size_t i = 0; i < chemistry->set_count; i++) {
        jumble_mass_goal *goal = &spanner->goals[i];
        if (is_filtered && !(goal->starts[place / 64] >> place % 64 & 1))
            continue;
        jumble_mass_span span = all;
        uint64_t end = reach(spanner, goal->edges, spanner->start, goal->sums.least, all.last_end);
        span.first_end = JUMBLE_MAX(all.first_end, end);
        if (span.first_end > all.last_end)
            continue;
        if (spanner->masses.most < JUMBLE_ANY_MASS)
            span.last_end =
                reach(spanner, goal->edges + 1, *goal->edges, goal->sums.most + 1, all.last_end) -
                1;
        if (span.first_end > span.last_end || span.last_end > all.last_end ||
            is_known(spanner, first, span))
            continue;
        if (chemistry->sets[i].quota_count > 0)
            span.first_end = first_fitting(spanner->balance, &chemistry->sets[i], span);
        if (span.first_end <= span.last_end)
            unite(spanner, first, span);
    }
}

/* The end of a run is no inner site, so a window that reaches it gets a span of its own. */
static void settle_run_end(jumble_spanner *spanner, const jumble_run *run)
{
    jumble_mass_span *last = &spanner->spans[spanner->count - 1];
    jumble_mass_span whole = {last->start, last->last_end, last->last_end, false};
    if (!last->needs_site || last->last_end < run->offset + run->length)
        return;
    spanner->count -= last->first_end == last->last_end--;
    if (jumble_is_outer_site(spanner->balance, run, true))
        spanner->spans[spanner->count++] = whole;
}

static bool add_start(jumble_spanner *spanner, uint64_t start, bool is_filtered)
{
    const jumble_balance *balance = spanner->balance;
    const jumble_chemistry *chemistry = &balance->chemistry;
    const jumble_text *text = balance->text;
    const jumble_area *area = &spanner->area;
    const jumble_run *run = &text->runs[spanner->run];
    if (start >= run->offset + run->length)
        run = &text->runs[spanner->run = jumble_text_run_at(text, start, spanner->run)];
    jumble_mass_span all = {start, start + area->first_length,
                            start + JUMBLE_MIN(area->last_length, jumble_run_longest(text, run)),
                            false};
    all.last_end = JUMBLE_MIN(all.last_end, JUMBLE_MIN(area->end, run->offset + run->length));
    if (all.first_end > all.last_end || start >= run->offset + jumble_run_own(text, run))
        return true;
    if (chemistry->has_enzyme) {
        bool is_site = jumble_is_site(balance, run, start);
        if (!is_site && !chemistry->is_semi)
            return true;
        all.needs_site = !is_site || !chemistry->is_semi;
        all.last_end = jumble_site_after(balance, start, chemistry->missed, all.last_end);
    }
    size_t first = spanner->count;
    size_t needed = first + chemistry->set_count + 1;
    if (needed > spanner->capacity &&
        !jumble_reserve(&spanner->spans, &spanner->capacity, needed, sizeof all))
        return false;
    add_by_mass(spanner, all, is_filtered);
    if (spanner->count > first)
        settle_run_end(spanner, run);
    return true;
}

/* Gives each goal its starts, and `any` those of all. Returns whether it was worth doing. */
static bool filter_tile(jumble_spanner *spanner, size_t blocks, uint64_t *any)
{
    const jumble_balance *balance = spanner->balance;
    jumble_area area = spanner->area;
    if (spanner->masses.most == JUMBLE_ANY_MASS)
        return false;
    int64_t width = spanner->masses.most - spanner->masses.least;
    jumble_length_range plain = {JUMBLE_MAX(area.first_length, spanner->goals->lengths.first),
                                 area.last_length};
    plain.first = JUMBLE_MIN(plain.first, plain.last);
    if (!jumble_filter_pays(width, plain))
        return false;
    jumble_filter_init(&spanner->filter, balance, width);
    jumble_filter_load(&spanner->filter, balance->text, spanner->tile, blocks, area.last_length);
    memset(any, 0, blocks * sizeof *any);
    for (jumble_mass_goal *goal = spanner->goals;
         goal < spanner->goals + balance->chemistry.set_count; goal++) {
        const jumble_length_range lengths = {JUMBLE_MAX(area.first_length, goal->lengths.first),
                                             JUMBLE_MIN(area.last_length, goal->lengths.last)};
        if (lengths.first <= lengths.last)
            jumble_filter_starts(&spanner->filter, goal->sums, lengths, goal->starts);
        else
            memset(goal->starts, 0, sizeof goal->starts);
        for (size_t block = 0; block < blocks; block++)
            any[block] |= goal->starts[block];
    }
    return true;
}

static bool span_tile(jumble_spanner *spanner, size_t enough)
{
    jumble_area *area = &spanner->area;
    uint64_t any[JUMBLE_FILTER_BLOCKS];
    spanner->tile = area->first_start / 64 * 64;
    spanner->count = spanner->weighed = 0;
    size_t blocks = JUMBLE_MIN((area->end_start - spanner->tile + 63) / 64, JUMBLE_FILTER_BLOCKS);
    bool is_filtered = filter_tile(spanner, blocks, any);
    uint64_t offset = spanner->tile;
    for (size_t block = 0; block < blocks && spanner->count < enough; block++, offset += 64) {
        if (is_filtered && !any[block])
            continue;
        uint64_t starts = jumble_bits_between(offset, area->first_start, area->end_start);
        for (starts &= is_filtered ? any[block] : UINT64_MAX; starts; starts &= starts - 1)
            if (!add_start(spanner, offset + jumble_lowest_one(starts), is_filtered))
                return false;
    }
    area->first_start = JUMBLE_MIN(offset, area->end_start);
    return true;
}

bool jumble_spanner_next(jumble_spanner *spanner)
{
    return span_tile(spanner, ENOUGH_SPANS);
}

/* The spans that both have are put after the spanner's own, and then moved to the front. */
bool jumble_spanner_meet(jumble_spanner *spanner, jumble_spanner *other)
{
    size_t count = spanner->count;
    other->area.end_start = spanner->area.first_start;
    if (!span_tile(other, SIZE_MAX) ||
        !jumble_reserve(&spanner->spans, &spanner->capacity, 2 * count + other->count + 1,
                        sizeof *spanner->spans))
        return false;
    jumble_mass_span *shared = spanner->spans + count;
    spanner->count = 0;
    for (size_t i = 0, j = 0; i < count && j < other->count;) {
        jumble_mass_span own = spanner->spans[i];
        jumble_mass_span second = other->spans[j];
        jumble_mass_span both = {own.start, JUMBLE_MAX(own.first_end, second.first_end),
                                 JUMBLE_MIN(own.last_end, second.last_end), false};
        if (own.start == second.start && both.first_end <= both.last_end)
            shared[spanner->count++] = both;
        if (own.start == second.start ? own.last_end < second.last_end : own.start < second.start)
            i++;
        else
            j++;
    }
    memmove(spanner->spans, shared, spanner->count * sizeof *shared);
    return true;
}
