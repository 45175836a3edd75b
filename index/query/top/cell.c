#include "query/top/cell.h"

#include "query/search/judge.h"
#include "query/top/bound.h"

#define MOST_RUNS_TO_VISIT 128

static bool is_settled(const jumble_top_cell *cell, size_t condition)
{
    return condition < 32 && (cell->settled >> condition & 1);
}

bool jumble_cell_is_settled(const jumble_top_cell *cell, const jumble_lane *lane)
{
    size_t count = lane->matcher->predicate.condition_count;
    return !lane->matcher->counts && !lane->anchor && count <= 32 &&
           cell->settled == jumble_low_mask(count);
}

static jumble_area avoid_picks(const jumble_taken *taken, jumble_area area)
{
    jumble_stretch next = jumble_taken_after(taken, area.first_start);
    while (next.first < area.first_start + area.first_length && area.first_start < area.end_start) {
        area.first_start = next.end;
        next = jumble_taken_after(taken, next.end);
    }
    if (next.end < area.end_start)
        next = jumble_taken_after(taken, area.end_start - 1);
    return jumble_area_meet(area, (jumble_area){0, UINT64_MAX, 1, UINT64_MAX, next.first});
}

/* The least area that holds the windows of each run. */
static jumble_area avoid_breaks(const jumble_text *text, jumble_area area, size_t *hint)
{
    size_t first = *hint = jumble_text_run_at(text, area.first_start, *hint);
    size_t last = jumble_text_run_at(text, area.end_start - 1, first);
    if (last - first > MOST_RUNS_TO_VISIT) {
        area.end = JUMBLE_MIN(area.end, text->runs[last].offset + text->runs[last].length);
        area.last_length = JUMBLE_MIN(area.last_length, area.end - area.first_start);
        return jumble_area_meet(area, JUMBLE_EVERYWHERE);
    }
    jumble_area hull = {UINT64_MAX, 0, area.first_length, 0, 0};
    for (size_t run = first; run <= last; run++) {
        jumble_area own = jumble_area_in_run(text, area, &text->runs[run]);
        if (jumble_area_is_empty(own))
            continue;
        uint64_t longest = JUMBLE_MIN(own.last_length, own.end - own.first_start);
        hull = (jumble_area){JUMBLE_MIN(hull.first_start, own.first_start), own.end_start,
                             area.first_length, JUMBLE_MAX(hull.last_length, longest), own.end};
    }
    return hull;
}

static bool narrow(jumble_top_cell *cell, const jumble_lane *lane, bool has_picks)
{
    const jumble_ranker *ranker = lane->ranker;
    jumble_area area = cell->area;
    if (ranker->kind == JUMBLE_BY_LENGTH && cell->rank.under == 1) { /* its rank limits them */
        if (ranker->sign > 0)
            area.last_length = JUMBLE_MIN(area.last_length, (uint64_t)cell->rank.over);
        else
            area.first_length = JUMBLE_MAX(area.first_length, (uint64_t)-cell->rank.over);
    }
    if (jumble_area_is_empty(area) ||
        (has_picks && jumble_area_is_empty(area = avoid_picks(lane->taken, area))) ||
        jumble_area_is_empty(area = avoid_breaks(ranker->text, area, &cell->run)))
        return false;
    if (lane->anchor & JUMBLE_AT_END) { /* its windows all end where its area does */
        if (area.end != cell->area.end)
            return false;
        area.first_length = JUMBLE_MAX(area.first_length, area.end - (area.end_start - 1));
        area.first_start = JUMBLE_MAX(area.first_start, area.end - area.last_length);
    }
    uint64_t differing =
        (area.first_start ^ (area.end_start - 1)) | (area.first_length ^ area.last_length);
    cell->level = (uint8_t)((jumble_bit_length(differing | 63) - 4) / 3);
    cell->area = area;
    return !jumble_area_is_empty(area);
}

bool jumble_cell_narrow(jumble_top_cell *cell, const jumble_lane *lane)
{
    return narrow(cell, lane, true);
}

static bool assess(jumble_top_cell *cell, const jumble_lane *lane, bool has_picks)
{
    const jumble_predicate *predicate = &lane->matcher->predicate;
    if (!narrow(cell, lane, has_picks))
        return false;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        if (is_settled(cell, i))
            continue;
        jumble_judgement judgement =
            jumble_condition_judge(&predicate->conditions[i], cell->level, cell->area);
        if (judgement == JUMBLE_NONE_MATCH)
            return false;
        cell->settled |= i < 32 ? (uint32_t)(judgement == JUMBLE_ALL_MATCH) << i : 0;
    }
    /* The rank that it had holds too, and none of its windows is placed before its corner. */
    jumble_rank own = jumble_ranker_bound(lane->ranker, cell->level, cell->area);
    if (jumble_is_placed_before(cell->rank, own)) {
        cell->rank.start = own.start;
        cell->rank.length = own.length;
    }
    cell->rank = jumble_worse(cell->rank, own);
    cell->state = JUMBLE_CELL_ROUGH;
    return jumble_rank_exists(cell->rank);
}

bool jumble_cell_assess(jumble_top_cell *cell, const jumble_lane *lane)
{
    return assess(cell, lane, true);
}

/* The parts so far of one cell. */
struct division {
    const jumble_top_cell *whole;
    const jumble_lane *lane;
    bool has_picks;
    jumble_top_cell *parts;
    size_t count;
};

static void add_part(struct division *division, jumble_area area)
{
    jumble_top_cell *part = &division->parts[division->count];
    *part = *division->whole;
    part->area = jumble_area_meet(part->area, area);
    division->count += assess(part, division->lane, division->has_picks);
}

/* Only the band that promises most is cut up. The others stay together, and are seldom needed. */
size_t jumble_cell_divide(const jumble_top_cell *cell, const jumble_lane *lane,
                          jumble_top_cell parts[JUMBLE_MOST_PARTS])
{
    const jumble_ranker *ranker = lane->ranker;
    jumble_area area = cell->area;
    bool has_picks = jumble_taken_after(lane->taken, area.first_start).first < area.end;
    struct division division = {cell, lane, has_picks && cell->level > 0, parts, 0};
    if (cell->level == 0) {
        for (jumble_area gap; jumble_taken_next_gap(lane->taken, &area, &gap);)
            if (!(lane->anchor & JUMBLE_AT_END) || gap.end == area.end)
                add_part(&division, gap);
        return division.count;
    }
    unsigned shift = jumble_level_shift(cell->level - 1U);
    jumble_area band = area;
    jumble_area rest = area;
    if (jumble_ranker_likes_length(ranker)) {
        band.first_length = JUMBLE_MAX(area.first_length, area.last_length >> shift << shift);
        rest.last_length = band.first_length - 1;
    } else {
        band.last_length = JUMBLE_MIN(area.last_length, area.first_length | jumble_low_mask(shift));
        rest.first_length = band.last_length + 1;
    }
    add_part(&division, rest);
    for (uint64_t block = area.first_start >> shift; block << shift < area.end_start; block++) {
        band.first_start = block << shift;
        band.end_start = (block + 1) << shift;
        add_part(&division, band);
    }
    return division.count;
}
