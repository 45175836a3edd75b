#include "query/search/descent.h"

#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/search/judge.h"

/* Testing a cell costs about as much as counting three blocks, and cells of few short lengths
 * seldom decide anything. */
#define LENGTHS_TO_TEST 8
#define LENGTH_TO_TEST 256
/* From this many lengths on, going from mark to mark is quicker than counting them. */
#define LENGTHS_TO_CUT 48
#define LENGTHS_TO_LIMIT 64
#define GROUP 4096
#define RUN_LINES 8 /* of the cache: about the runs of a group of proteins, and of the next */
#define NO_CONDITION SIZE_MAX
#define WORK_PER_PAUSE (1 << 16)

struct descent {
    const jumble_predicate *predicate;
    jumble_area area;
    jumble_window_sink *sink;
    const jumble_monitor *monitor;
    jumble_explanation work;
    uint64_t next_pause;
    bool cancelled;
    bool has_given_up;
    size_t run; /* that holds the group's first start */
    jumble_group group;
    /* Per block of the group, over many lengths: those that are worth a look. */
    bool has_limits;
    uint64_t shortest[64]; /* testers may raise it */
    uint64_t longest[64];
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

static bool is_settled(uint64_t settled, size_t condition)
{
    return condition < 64 && (settled >> condition & 1);
}

static void pause_if_due(struct descent *descent)
{
    uint64_t work = descent->work.probed + descent->work.scanned / 64;
    if (work < descent->next_pause)
        return;
    uint64_t patience = descent->sink->patience ? descent->sink->patience : UINT64_MAX;
    descent->next_pause = JUMBLE_MIN(work + WORK_PER_PAUSE, patience);
    descent->has_given_up = work >= patience;
    descent->cancelled |= descent->has_given_up || !jumble_proceed(descent->monitor, 0);
}

static bool forbids_marks(const jumble_condition *condition)
{
    const jumble_linear_term *term = &condition->term;
    return condition->gauge.is_of_marks && term->has_most && !term->has_least &&
           term->most.constant == 0 && term->most.slope == 0;
}

static bool requires_marks(const jumble_condition *condition)
{
    const jumble_linear_term *term = &condition->term;
    return condition->gauge.is_of_marks && !term->has_most && term->least.slope == 0 &&
           term->least.constant > 0 && term->least.constant <= term->divisor;
}

/* Takes the windows of an area that hold no forbidden mark. With a `required` condition, it takes
 * back those of them that hold none of its marks either. The windows that start between one mark
 * and the next are an area again: they must end before the next is complete. */
static void cut_at_marks(struct descent *descent, jumble_area area, size_t required)
{
    const jumble_predicate *predicate = descent->predicate;
    jumble_window_sink *sink = descent->sink;
    uint64_t reach = JUMBLE_MIN(area.end_start - 1 + area.last_length, area.end);
    for (uint64_t start = area.first_start; start < area.end_start && !is_over(descent);) {
        jumble_area clear = {start, UINT64_MAX, 1, UINT64_MAX, UINT64_MAX};
        for (size_t i = 0; i < predicate->condition_count; i++) {
            const jumble_gauge *gauge = &predicate->conditions[i].gauge;
            if (!forbids_marks(&predicate->conditions[i]) && i != required)
                continue;
            uint64_t mark = jumble_next_mark(gauge->reader.planes, start, reach);
            clear.end_start = JUMBLE_MIN(clear.end_start, mark + 1);
            clear.end = JUMBLE_MIN(clear.end, mark + gauge->overhang);
        }
        start = clear.end_start;
        clear = jumble_area_meet(area, clear);
        if (!jumble_area_is_empty(clear))
            sink->is_full = !(required == NO_CONDITION ? sink->take_area
                                                       : sink->drop_area)(sink->context, clear);
        descent->work.probed++;
        pause_if_due(descent);
    }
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
    bool whole = true; /* but for marks */
    bool may_have_marks = false;
    size_t required = NO_CONDITION;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        const jumble_condition *condition = &predicate->conditions[i];
        if (is_settled(cell->settled, i))
            continue;
        jumble_judgement judgement = jumble_condition_judge(condition, cell->level, area);
        if (judgement == JUMBLE_NONE_MATCH)
            return false;
        if (judgement == JUMBLE_ALL_MATCH)
            cell->settled |= i < 64 ? UINT64_C(1) << i : 0;
        else if (forbids_marks(condition))
            may_have_marks = true;
        else if (requires_marks(condition) && required == NO_CONDITION && sink->drop_area)
            required = i;
        else
            whole = false;
    }
    if (!whole || !sink->take_area ||
        ((may_have_marks || required != NO_CONDITION) &&
         area.last_length - area.first_length < LENGTHS_TO_CUT))
        return true;
    if (may_have_marks)
        cut_at_marks(descent, area, NO_CONDITION);
    else
        descent->sink->is_full = !sink->take_area(sink->context, area);
    if (required != NO_CONDITION)
        cut_at_marks(descent, area, required);
    return false;
}

/* Notes how long each block's windows can be. Among short records that rules out most lengths. */
static void limit_lengths(struct descent *descent)
{
    const jumble_text *text = descent->predicate->text;
    const uint64_t offset = descent->group.offset;
    const jumble_run *first = &text->runs[descent->run];
    uint64_t lengths = descent->area.last_length - descent->area.first_length + 1;
    descent->has_limits =
        descent->predicate->tester_count > 0
            ? lengths >= LENGTHS_TO_TEST
            : lengths >= LENGTHS_TO_LIMIT && first->offset + first->length < offset + GROUP;
    if (!descent->has_limits)
        return;
    memset(descent->shortest, 0, sizeof descent->shortest);
    memset(descent->longest, 0, sizeof descent->longest);
    for (const jumble_run *run = first;
         run < text->runs + text->run_count && run->offset < offset + GROUP; run++) {
        uint64_t end = run->offset + run->length;
        for (uint64_t at = JUMBLE_MAX(run->offset, offset); at < JUMBLE_MIN(end, offset + GROUP);
             at = (at | 63) + 1) {
            uint64_t *longest = &descent->longest[(at - offset) / 64];
            *longest = JUMBLE_MAX(*longest, end - at);
        }
    }
}

/* Those of the group's blocks that may have matches at some lengths. */
static uint64_t worth_a_look(const struct descent *descent, uint64_t blocks, uint64_t first,
                             uint64_t last)
{
    for (uint64_t rest = descent->has_limits ? blocks : 0; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        blocks ^= (uint64_t)((last < descent->shortest[block]) | (first > descent->longest[block]))
                  << block;
    }
    return blocks;
}

/* Testers come last, since they cost the most, and may rely on their candidates being windows. */
static void test_group(struct descent *descent, uint64_t settled)
{
    const jumble_predicate *predicate = descent->predicate;
    jumble_group *group = &descent->group;
    for (size_t i = 0; i < predicate->condition_count && group->blocks; i++) {
        const jumble_tester *tester =
            is_settled(settled, i) ? NULL : predicate->conditions[i].tester;
        if (tester && tester->kind->match_ahead && descent->has_limits)
            tester->kind->match_ahead(tester, group, descent->shortest);
        else if (tester)
            jumble_tester_match(tester, group);
    }
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        if (!jumble_sink_windows(descent->sink, group->offset + 64 * (uint64_t)block,
                                 group->starts[block], group->length))
            return;
    }
}

/* Whether all 64 offsets of a block start windows of the group's length, in a run and before `end`.
 */
static bool is_inside(const struct descent *descent, const jumble_run *run, uint64_t offset,
                      uint64_t end)
{
    uint64_t windows = jumble_run_windows(descent->predicate->text, run, descent->group.length);
    return offset >= descent->area.first_start &&
           offset + 64 <= JUMBLE_MIN(end, run->offset + windows);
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
    if (predicate->tester_count > 0)
        group->blocks = worth_a_look(descent, group->blocks, length, length);
    if (!group->blocks)
        return;
    descent->work.scanned += 64 * jumble_popcount(group->blocks);
    memset(group->starts, 0xff, sizeof group->starts);
    for (size_t i = 0; i < predicate->condition_count && group->blocks; i++) {
        if (is_settled(settled, i) || predicate->conditions[i].tester)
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
        while (run + 1 < text->run_count && text->runs[run + 1].offset <= offset)
            run++;
        uint64_t starts = group->starts[block];
        if (!is_inside(descent, &text->runs[run], offset, end))
            starts &= jumble_window_starts(text, run, offset, length) &
                      jumble_bits_between(offset, descent->area.first_start, end);
        if (predicate->tester_count > 0)
            jumble_group_keep(group, block, starts);
        else if (!jumble_sink_windows(descent->sink, offset, starts, length))
            return;
    }
    if (predicate->tester_count > 0)
        test_group(descent, settled);
}

/* Takes a band of the group's `level`, in which only these fine blocks are left. */
static void sift_band(struct descent *descent, unsigned level, uint64_t band, uint64_t blocks,
                      uint64_t settled)
{
    unsigned shift = jumble_level_shift(level);
    uint64_t first = JUMBLE_MAX(descent->area.first_length, band << shift);
    uint64_t last = JUMBLE_MIN(descent->area.last_length, ((band + 1) << shift) - 1);
    if (level > 0 || descent->predicate->tester_count > 0)
        pause_if_due(descent);
    if (first > last || is_over(descent))
        return;
    blocks = worth_a_look(descent, blocks, first, last);
    if (level < JUMBLE_GROUP_LEVEL &&
        (last - first + 1 >= LENGTHS_TO_TEST || (level > 0 && first >= LENGTH_TO_TEST))) {
        uint64_t of_cell = jumble_low_mask(level ? 8 : 1);
        uint64_t everywhere = UINT64_MAX;
        for (uint64_t rest = blocks; rest;) {
            unsigned block = jumble_lowest_one(rest) & (level ? ~7U : ~0U);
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

/* Groups mostly come in order, so the run of an offset is near that of the last group. */
static size_t run_near(const struct descent *descent, uint64_t offset)
{
    const jumble_text *text = descent->predicate->text;
    return jumble_text_run_at(text, offset,
                              text->runs[descent->run].offset <= offset ? descent->run : 0);
}

static void descend(struct descent *descent, unsigned level, jumble_area area, uint64_t settled);

static void visit(struct descent *descent, struct cell cell)
{
    pause_if_due(descent);
    if (!examine(descent, &cell))
        return;
    if (cell.level > JUMBLE_GROUP_LEVEL) {
        descend(descent, cell.level - 1, area_of(descent, cell), cell.settled);
        return;
    }
    descent->group.offset = cell.block << jumble_level_shift(cell.level);
    descent->run = run_near(descent, descent->group.offset);
    jumble_prefetch(&descent->predicate->text->runs[descent->run], 0, RUN_LINES);
    limit_lengths(descent);
    sift_band(descent, cell.level, cell.band, UINT64_MAX, cell.settled);
}

/* Visits the cells of a level that an area meets. */
static void descend(struct descent *descent, unsigned level, jumble_area area, uint64_t settled)
{
    const jumble_text *text = descent->predicate->text;
    unsigned shift = jumble_level_shift(level);
    for (uint64_t block = area.first_start >> shift; block <= (area.end_start - 1) >> shift;
         block++) {
        uint64_t last = area.last_length;
        if (last >> shift > 0) {
            /* No window passes the end of the run that holds the block's last start. */
            const jumble_run *run = &text->runs[run_near(descent, ((block + 1) << shift) - 1)];
            last = JUMBLE_MIN(last, run->offset + run->length - (block << shift));
        }
        if (jumble_is_copy(text, block << shift, UINT64_C(1) << shift))
            continue;
        /* The longest first, since they cover the most. */
        for (uint64_t band = (last >> shift) + 1; band-- > area.first_length >> shift;)
            visit(descent, (struct cell){level, block, band, settled});
    }
}

jumble_status jumble_descend(const jumble_predicate *predicate, jumble_area area,
                             jumble_window_sink *sink, const jumble_monitor *monitor,
                             jumble_explanation *work, jumble_error *error)
{
    area.last_length = JUMBLE_MIN(area.last_length, area.end - area.first_start);
    struct descent descent = {
        .predicate = predicate, .area = area, .sink = sink, .monitor = monitor};
    /* A small area starts low, so that its cost does not grow with the text. */
    uint64_t side =
        JUMBLE_MAX(area.end_start - 1 - area.first_start, area.last_length - area.first_length);
    unsigned level = JUMBLE_GROUP_LEVEL;
    while (side >> jumble_level_shift(level))
        level++;
    descend(&descent, level, area, 0);
    work->probed += descent.work.probed;
    work->scanned += descent.work.scanned;
    work->verified += descent.work.scanned;
    if (descent.has_given_up)
        return JUMBLE_ABORTED;
    return descent.cancelled ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}
