#include "query/search/descent.h"

#include <string.h>

#include "base/error.h"
#include "base/parallel.h"

/* Testing a cell costs about as much as counting three blocks, and cells of few short lengths
 * seldom decide anything. */
#define LENGTHS_TO_TEST 8
#define LENGTH_TO_TEST 256
#define WORK_PER_PAUSE (1 << 16)

enum verdict {
    NONE,
    SOME,
    ALL
};

struct descent {
    const jumble_predicate *predicate;
    jumble_area area;
    jumble_window_sink *sink;
    const jumble_monitor *monitor;
    jumble_explanation work;
    uint64_t next_pause;
    bool cancelled;
    size_t run; /* that holds the group's first start */
    jumble_group group;
};

struct cell {
    unsigned level;
    uint64_t block;
    uint64_t band;
    uint64_t settled; /* those of the first 64 conditions that hold throughout */
};

static bool is_over(const struct descent *descent)
{
    return descent->sink->is_full || descent->cancelled;
}

static jumble_area area_of(const struct descent *descent, struct cell cell)
{
    unsigned shift = jumble_level_shift(cell.level);
    return jumble_area_meet(descent->area,
                            (jumble_area){cell.block << shift, (cell.block + 1) << shift,
                                          cell.band << shift, ((cell.band + 1) << shift) - 1,
                                          UINT64_MAX});
}

/* The lowest and the highest that a line is along an area's lengths: a line has both at its ends.
 */
static void rough_span(const jumble_rough_line *line, jumble_area area, double span[2])
{
    double first = line->slope * (double)(int64_t)area.first_length;
    double last = line->slope * (double)(int64_t)area.last_length;
    span[0] = line->constant + JUMBLE_MIN(first, last) - line->margin;
    span[1] = line->constant + JUMBLE_MAX(first, last) + line->margin;
}

static enum verdict judge_by_heights(const jumble_condition *condition, struct cell cell,
                                     jumble_area area)
{
    double low;
    double high;
    double floor[2];
    double ceiling[2];
    jumble_gauge_rise(&condition->gauge, cell.level, cell.block, cell.band, &low, &high);
    rough_span(&condition->floor, area, floor);
    rough_span(&condition->ceiling, area, ceiling);
    if (high < floor[0] || low > ceiling[1])
        return NONE;
    return low > floor[1] && high < ceiling[0] ? ALL : SOME;
}

/* Whether counts from `low` to `high` reach a line, at the lengths of an area. */
static enum verdict reaches(jumble_signed_wide low, jumble_signed_wide high, jumble_line line,
                            jumble_area area)
{
    jumble_signed_wide first = jumble_line_at(&line, area.first_length);
    jumble_signed_wide last = jumble_line_at(&line, area.last_length);
    return high < JUMBLE_MIN(first, last) ? NONE : low >= JUMBLE_MAX(first, last) ? ALL : SOME;
}

/* Every window holds what all of them share, and lies within what any of them reaches. */
static enum verdict judge_by_counts(const jumble_condition *condition, jumble_area area)
{
    const jumble_class_reader *reader = &condition->gauge.reader;
    const jumble_linear_term *term = &condition->term;
    uint64_t last_start = area.end_start - 1;
    uint64_t first_end = area.first_start + area.first_length;
    uint64_t last_end = JUMBLE_MIN(last_start + area.last_length, area.end);
    jumble_signed_wide low =
        first_end > last_start ? jumble_class_count(reader, last_start, first_end) : 0;
    jumble_signed_wide high = jumble_class_count(reader, area.first_start, last_end);
    low *= term->divisor;
    high *= term->divisor;
    jumble_line negated = {-term->most.constant, -term->most.slope};
    enum verdict above = term->has_least ? reaches(low, high, term->least, area) : ALL;
    enum verdict below = term->has_most ? reaches(-high, -low, negated, area) : ALL;
    return JUMBLE_MIN(above, below);
}

static bool is_settled(uint64_t settled, size_t condition)
{
    return condition < 64 && (settled >> condition & 1);
}

/* Settles what it can of a cell. Returns whether any of it is left. */
static bool examine(struct descent *descent, struct cell *cell)
{
    const jumble_predicate *predicate = descent->predicate;
    const jumble_window_sink *sink = descent->sink;
    jumble_area area = area_of(descent, *cell);
    if (jumble_area_is_empty(area) || is_over(descent) ||
        (sink->covered && area.first_start >= sink->covered[0] &&
         area.end_start - 1 + area.last_length <= sink->covered[1]))
        return false;
    descent->work.probed++;
    bool whole = true;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        const jumble_condition *condition = &predicate->conditions[i];
        if (is_settled(cell->settled, i))
            continue;
        enum verdict verdict =
            condition->gauge.bounds ? judge_by_heights(condition, *cell, area) : SOME;
        if (verdict == SOME && condition->gauge.is_class &&
            (cell->level >= JUMBLE_GROUP_LEVEL || !condition->gauge.bounds))
            verdict = judge_by_counts(condition, area);
        if (verdict == NONE)
            return false;
        cell->settled |= i < 64 ? (uint64_t)(verdict == ALL) << i : 0;
        whole &= verdict == ALL;
    }
    if (!whole || !sink->take_area)
        return true;
    descent->sink->is_full = !sink->take_area(sink->context, area);
    return false;
}

static void pause_if_due(struct descent *descent)
{
    uint64_t work = descent->work.probed + descent->work.scanned / 64;
    if (work < descent->next_pause)
        return;
    descent->next_pause = work + WORK_PER_PAUSE;
    descent->cancelled = !jumble_proceed(descent->monitor, 0);
}

/* Counts the windows of one length in some blocks of the group. */
static void sift_length(struct descent *descent, uint64_t length, uint64_t blocks, uint64_t settled)
{
    const jumble_predicate *predicate = descent->predicate;
    const jumble_text *text = predicate->text;
    jumble_group *group = &descent->group;
    uint64_t end = JUMBLE_MIN(descent->area.end_start, descent->area.end + 1 - length);
    group->length = length;
    group->blocks = blocks & jumble_bits_between(group->offset / 64, descent->area.first_start / 64,
                                                 (end + 63) / 64);
    descent->work.scanned += 64 * jumble_popcount(group->blocks);
    memset(group->starts, 0xff, sizeof group->starts);
    for (size_t i = 0; i < predicate->condition_count && group->blocks; i++) {
        if (is_settled(settled, i))
            continue;
        jumble_allowed allowed = jumble_condition_at(&predicate->conditions[i], length);
        if (allowed.least > allowed.most)
            return;
        jumble_gauge_match(&predicate->conditions[i].gauge, allowed.least, allowed.most, group);
    }
    size_t run = descent->run;
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        uint64_t offset = group->offset + 64 * (uint64_t)block;
        run = jumble_text_run_at(text, offset, run);
        uint64_t starts = group->starts[block] & jumble_window_starts(text, run, offset, length) &
                          jumble_bits_between(offset, descent->area.first_start, end);
        if (!jumble_sink_windows(descent->sink, offset, starts, length))
            return;
    }
}

/* Takes a band of the group's `level`, in which only these fine blocks are left. */
static void sift_band(struct descent *descent, unsigned level, uint64_t band, uint64_t blocks,
                      uint64_t settled)
{
    unsigned shift = jumble_level_shift(level);
    uint64_t first = JUMBLE_MAX(descent->area.first_length, band << shift);
    uint64_t last = JUMBLE_MIN(descent->area.last_length, ((band + 1) << shift) - 1);
    if (first > last || is_over(descent))
        return;
    if (level < JUMBLE_GROUP_LEVEL &&
        (last - first + 1 >= LENGTHS_TO_TEST || (level > 0 && first >= LENGTH_TO_TEST))) {
        uint64_t of_cell = jumble_low_mask(level ? 8 : 1);
        uint64_t everywhere = UINT64_MAX;
        for (uint64_t rest = blocks; rest;) {
            unsigned block = jumble_lowest_one(rest);
            struct cell cell = {level, (descent->group.offset + 64 * (uint64_t)block) >> shift,
                                band, settled};
            rest &= ~(of_cell << block);
            if (examine(descent, &cell))
                everywhere &= cell.settled;
            else
                blocks &= ~(of_cell << block);
        }
        settled = everywhere;
    }
    if (!blocks)
        return;
    unsigned finer = level ? shift - 3 : 0;
    for (uint64_t part = first >> finer; part <= last >> finer && !is_over(descent); part++) {
        if (level)
            sift_band(descent, level - 1, part, blocks, settled);
        else
            sift_length(descent, part, blocks, settled);
    }
}

static void descend(struct descent *descent, struct cell cell)
{
    const jumble_text *text = descent->predicate->text;
    pause_if_due(descent);
    if (!examine(descent, &cell))
        return;
    if (cell.level == JUMBLE_GROUP_LEVEL) {
        descent->group.offset = cell.block << jumble_level_shift(cell.level);
        descent->run = jumble_text_run_at(text, descent->group.offset, 0);
        sift_band(descent, cell.level, cell.band, UINT64_MAX, cell.settled);
        return;
    }
    jumble_area area = area_of(descent, cell);
    unsigned shift = jumble_level_shift(cell.level - 1);
    for (uint64_t block = area.first_start >> shift; block <= (area.end_start - 1) >> shift;
         block++) {
        /* No window passes the end of the run that holds the block's last start. */
        const jumble_run *run =
            &text->runs[jumble_text_run_at(text, ((block + 1) << shift) - 1, 0)];
        uint64_t last = JUMBLE_MIN(area.last_length, run->offset + run->length - (block << shift));
        if (jumble_is_copy(text, block << shift, UINT64_C(1) << shift))
            continue;
        /* The longest first, since they cover the most. */
        for (uint64_t band = (last >> shift) + 1; band-- > area.first_length >> shift;)
            descend(descent, (struct cell){cell.level - 1, block, band, cell.settled});
    }
}

jumble_status jumble_descend(const jumble_predicate *predicate, jumble_area area,
                             jumble_window_sink *sink, const jumble_monitor *monitor,
                             jumble_explanation *work, jumble_error *error)
{
    area.last_length = JUMBLE_MIN(area.last_length, area.end - area.first_start);
    struct descent descent = {
        .predicate = predicate, .area = area, .sink = sink, .monitor = monitor};
    descend(&descent, (struct cell){.level = jumble_top_level(predicate->text)});
    work->probed += descent.work.probed;
    work->scanned += descent.work.scanned;
    work->verified += descent.work.scanned;
    return descent.cancelled ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}
