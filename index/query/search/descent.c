#include "query/search/descent.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"

/* Doubles hold counts of up to 2^36 far better than this. */
#define MARGIN 0.001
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
    const jumble_rule *rule;
    jumble_area area;
    const jumble_collector *collector;
    const jumble_monitor *monitor;
    jumble_explanation work;
    uint64_t next_pause;
    bool stopped; /* by the collector */
    bool cancelled;
    size_t run; /* that holds the group's first start */
    jumble_group group;
};

struct cell {
    unsigned level;
    uint64_t block;
    uint64_t band;
    uint64_t settled; /* those of the first 64 limits that hold throughout */
};

static bool is_over(const struct descent *descent)
{
    return descent->stopped || descent->cancelled;
}

static jumble_area area_of(const struct descent *descent, struct cell cell)
{
    unsigned shift = jumble_level_shift(cell.level);
    jumble_area all = descent->area;
    jumble_area area = {JUMBLE_MAX(all.first_start, cell.block << shift),
                        JUMBLE_MIN(all.end_start, (cell.block + 1) << shift),
                        JUMBLE_MAX(all.first_length, cell.band << shift),
                        JUMBLE_MIN(all.last_length, ((cell.band + 1) << shift) - 1)};
    uint64_t symbols = descent->rule->text->size.symbols;
    area.end_start =
        JUMBLE_MIN(area.end_start, symbols + 1 - JUMBLE_MIN(area.first_length, symbols + 1));
    return area;
}

static enum verdict judge_by_heights(const jumble_limit *limit, struct cell cell, jumble_area area)
{
    double rise[2];
    jumble_gauge_rise(&limit->gauge, cell.level, cell.block, cell.band, &rise[0], &rise[1]);
    double first = (double)area.first_length;
    double last = (double)area.last_length;
    /* Counts, or shares, run one way along the lengths, so their extremes are at the ends. */
    double slope = limit->gauge.slope;
    double low = rise[0] - MARGIN;
    double high = rise[1] + MARGIN;
    if (limit->per) {
        low = slope + low / (low < 0 ? first : last) - MARGIN / last;
        high = slope + high / (high > 0 ? first : last) + MARGIN / last;
    } else {
        low += JUMBLE_MIN(slope * first, slope * last);
        high += JUMBLE_MAX(slope * first, slope * last);
    }
    if (high < limit->floor || low > limit->ceiling)
        return NONE;
    return low > limit->floor && high < limit->ceiling ? ALL : SOME;
}

/* Every window holds what all of them share, and lies within what any of them reaches. */
static enum verdict judge_by_counts(const jumble_limit *limit, jumble_area area)
{
    const jumble_class_reader *reader = &limit->gauge.reader;
    uint64_t last_start = area.end_start - 1;
    uint64_t first_end = area.first_start + area.first_length;
    uint64_t last_end = JUMBLE_MIN(last_start + area.last_length, limit->gauge.text->size.symbols);
    jumble_wide per = limit->per ? limit->per : 1;
    jumble_wide low =
        first_end > last_start ? jumble_class_count(reader, last_start, first_end) : 0;
    jumble_wide high = jumble_class_count(reader, area.first_start, last_end);
    jumble_wide first = limit->per ? area.first_length : 1;
    jumble_wide last = limit->per ? area.last_length : 1;
    if (high * per < limit->least * first || low * per > limit->most * last)
        return NONE;
    bool below = limit->ceiling == INFINITY || high * per <= limit->most * first;
    return below && low * per >= limit->least * last ? ALL : SOME;
}

static bool is_settled(uint64_t settled, size_t limit)
{
    return limit < 64 && (settled >> limit & 1);
}

/* Settles what it can of a cell. Returns whether any of it is left. */
static bool examine(struct descent *descent, struct cell *cell)
{
    const jumble_rule *rule = descent->rule;
    const jumble_collector *collector = descent->collector;
    jumble_area area = area_of(descent, *cell);
    if (jumble_area_is_empty(area) || is_over(descent) ||
        (collector->covered && area.first_start >= collector->covered[0] &&
         area.end_start - 1 + area.last_length <= collector->covered[1]))
        return false;
    descent->work.probed++;
    bool whole = true;
    for (size_t i = 0; i < rule->limit_count; i++) {
        const jumble_limit *limit = &rule->limits[i];
        if (is_settled(cell->settled, i))
            continue;
        enum verdict verdict = limit->gauge.bounds ? judge_by_heights(limit, *cell, area) : SOME;
        if (verdict == SOME && (cell->level >= JUMBLE_GROUP_LEVEL || !limit->gauge.bounds))
            verdict = judge_by_counts(limit, area);
        if (verdict == NONE)
            return false;
        cell->settled |= i < 64 ? (uint64_t)(verdict == ALL) << i : 0;
        whole &= verdict == ALL;
    }
    if (!whole || !collector->take_area)
        return true;
    descent->stopped = !collector->take_area(collector->context, area);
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
    const jumble_rule *rule = descent->rule;
    const jumble_text *text = rule->text;
    jumble_group *group = &descent->group;
    uint64_t end = JUMBLE_MIN(descent->area.end_start, text->size.symbols + 1 - length);
    group->length = length;
    group->blocks = blocks & jumble_bits_between(group->offset / 64, descent->area.first_start / 64,
                                                 (end + 63) / 64);
    descent->work.scanned += 64 * jumble_popcount(group->blocks);
    memset(group->starts, 0xff, sizeof group->starts);
    for (size_t i = 0; i < rule->limit_count && group->blocks; i++) {
        uint64_t least;
        uint64_t most;
        if (is_settled(settled, i))
            continue;
        if (!jumble_limit_at(&rule->limits[i], length, &least, &most))
            return;
        text->kernels->match_range(&rule->limits[i].gauge.reader, least, most, group);
    }
    size_t run = descent->run;
    for (uint64_t rest = group->blocks; rest && !descent->stopped; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        uint64_t offset = group->offset + 64 * (uint64_t)block;
        run = jumble_text_run_at(text, offset, run);
        uint64_t starts = group->starts[block] & jumble_window_starts(text, run, offset, length) &
                          jumble_bits_between(offset, descent->area.first_start, end);
        descent->stopped = starts && !descent->collector->take(descent->collector->context, offset,
                                                               starts, length);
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
    const jumble_text *text = descent->rule->text;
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

jumble_status jumble_descend(const jumble_rule *rule, jumble_area area,
                             const jumble_collector *collector, const jumble_monitor *monitor,
                             jumble_explanation *work, jumble_error *error)
{
    area.first_length = JUMBLE_MAX(area.first_length, rule->first_length);
    area.last_length = JUMBLE_MIN(area.last_length, rule->last_length);
    struct descent descent = {
        .rule = rule, .area = area, .collector = collector, .monitor = monitor};
    if (!jumble_area_is_empty(area))
        descend(&descent, (struct cell){.level = jumble_top_level(rule->text)});
    work->probed += descent.work.probed;
    work->scanned += descent.work.scanned;
    work->verified += descent.work.scanned;
    return descent.cancelled ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}
