#include "query/top/picker.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/search/work.h"
#include "query/top/bound.h"
#include "query/top/relax.h"
#include "query/top/sieve.h"

/* The largest cell that is sieved whole. Until the search is eager, it has no more windows than
 * a group has starts. */
#define GROUP_STARTS 4096
#define LEAF_LENGTHS 64
#define LENGTHS_TO_RELAX 32 /* with fewer, the sieve is quicker */
#define STEPS_PER_PAUSE 256

/* Bounds alone may do as much work as one linear pass over the starts. These are the starts that
 * each of their steps is counted as. They never change which windows are picked. */
#define STARTS_PER_STEP 64.0
#define STARTS_PER_PUSH 32.0 /* mostly for its memory, which this keeps to 3 bytes per start */
#define STARTS_PER_LEAF 320.0
#define STARTS_PER_PICK 3200.0 /* are given back, since an eager search spends them too */

static void spend(jumble_picker *picker, double cost)
{
    picker->allowance -= cost;
    picker->waste -= cost / 4;
}

static bool is_symmetric(const jumble_measure *measure)
{
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        if (measure->weights[base] != measure->weights[jumble_complement(base)] ||
            measure->under[base] != measure->under[jumble_complement(base)])
            return false;
    return measure->word_count == 0 || measure->kind == JUMBLE_MEASURE_CPG_RATIO;
}

jumble_status jumble_picker_open(jumble_picker *picker, jumble_cursor *cursor,
                                 const jumble_measure *measure, jumble_error *error)
{
    picker->cursor = cursor;
    picker->patience = 1;
    JUMBLE_TRY(jumble_toolbox_make(&picker->toolbox, cursor->text, cursor->index, &cursor->queries,
                                   cursor->monitor, error));
    JUMBLE_TRY(
        jumble_ranker_make(picker->rankers, cursor, &picker->toolbox, measure, false, error));
    /* A cell that holds a pick is solved again in parts, so with many picks, smaller is better. */
    bool are_many = cursor->inquiry->limit > picker->toolbox.text->size.symbols / GROUP_STARTS;
    picker->widest = are_many ? GROUP_STARTS / 8 : GROUP_STARTS;
    bool differ = jumble_has_two_strands(&cursor->queries) && !is_symmetric(measure);
    picker->ranker_count = differ ? 2 : 1;
    return differ ? jumble_ranker_make(&picker->rankers[1], cursor, &picker->toolbox, measure, true,
                                       error)
                  : JUMBLE_OK;
}

static jumble_status push(jumble_picker *picker, const jumble_top_cell *cell, jumble_error *error)
{
    if (!jumble_rank_exists(cell->rank))
        return JUMBLE_OK;
    spend(picker, STARTS_PER_PUSH);
    return jumble_queue_push(&picker->queue, picker->cursor, cell, error);
}

static jumble_area area_at_anchor(jumble_anchor anchor, jumble_anchorage place)
{
    uint64_t first = anchor == JUMBLE_AT_END ? place.offset - place.longest : place.offset;
    uint64_t end = first + place.longest;
    return (jumble_area){first, anchor == JUMBLE_AT_END ? end : first + 1,
                         anchor == JUMBLE_AT_BOTH ? place.longest : 1, place.longest, end};
}

/* Queues the cells that hold all of a lane's windows between them. */
static jumble_status plant(jumble_picker *picker, unsigned number, jumble_error *error)
{
    const jumble_lane *lane = &picker->lanes[number];
    const jumble_matcher *matcher = lane->matcher;
    const jumble_text *text = picker->toolbox.text;
    const jumble_areas *areas = &picker->toolbox.areas;
    const jumble_anchored *anchored = &picker->toolbox.anchored[lane->anchor];
    jumble_area all = {0, UINT64_MAX, matcher->first_length,
                       JUMBLE_MIN(matcher->last_length, text->longest_run), text->size.symbols};
    jumble_top_cell root = {.rank = JUMBLE_ANY_RANK, .area = all, .lane = (uint8_t)number};
    if (jumble_area_is_empty(all))
        return JUMBLE_OK;
    if (lane->is_flat)
        return push(picker, &root, error);
    if (jumble_cell_is_settled(&root, lane))
        all.last_length =
            JUMBLE_MIN(all.last_length, jumble_ranker_longest_pick(lane->ranker, all.first_length));
    root.rank = jumble_ranker_ceiling(lane->ranker,
                                      (jumble_length_range){all.first_length, all.last_length},
                                      lane->terms, lane->term_count);
    size_t count = lane->anchor ? anchored->count : areas->items ? areas->count : 1;
    for (size_t i = 0; i < count; i++) {
        jumble_top_cell cell = root;
        cell.area =
            jumble_area_meet(all, lane->anchor   ? area_at_anchor(lane->anchor, anchored->items[i])
                                  : areas->items ? areas->items[i]
                                                 : all);
        if (jumble_area_is_empty(cell.area))
            continue;
        if (text->runs[cell.run].offset > cell.area.first_start)
            cell.run = 0;
        picker->allowance += STARTS_PER_PUSH + picker->patience * (double)(cell.area.end_start -
                                                                           cell.area.first_start);
        if (jumble_cell_assess(&cell, lane))
            JUMBLE_TRY(push(picker, &cell, error));
        root.run = cell.run;
    }
    picker->work.probed += count;
    return JUMBLE_OK;
}

static jumble_status plant_all(jumble_picker *picker, jumble_error *error)
{
    picker->queue.count = 0;
    for (unsigned lane = 0; lane < picker->lane_count; lane++)
        JUMBLE_TRY(plant(picker, lane, error));
    picker->waste = 0;
    return JUMBLE_OK;
}

static jumble_lane lane_of(const jumble_picker *picker, bool reverse)
{
    const jumble_query_list *list = &picker->cursor->queries;
    jumble_lane lane = {.ranker = &picker->rankers[reverse && picker->ranker_count == 2],
                        .matcher =
                            &picker->matchers.of_strand[reverse && picker->matchers.count == 2],
                        .taken = &picker->taken,
                        .reverse = reverse};
    bool is_vector = picker->place < list->vector_count;
    if (!is_vector) {
        const jumble_range_query *range = &list->ranges[picker->place - list->vector_count];
        lane.terms = range->term_count ? &list->terms[range->first_term] : NULL;
        lane.term_count = range->term_count;
        lane.anchor = range->anchor;
    }
    lane.is_flat = is_vector ? lane.ranker->kind != JUMBLE_BY_RUN && !lane.ranker->over.parts
                             : lane.ranker->kind == JUMBLE_BY_LENGTH && !lane.anchor &&
                                   lane.matcher->first_length == lane.matcher->last_length;
    return lane;
}

jumble_status jumble_picker_aim(jumble_picker *picker, size_t query, jumble_error *error)
{
    picker->place = jumble_query_list_place(&picker->cursor->queries, query);
    JUMBLE_TRY(jumble_matchers_aim(&picker->matchers, &picker->toolbox, picker->place,
                                   picker->cursor->monitor, &picker->work, error));
    picker->lane_count = JUMBLE_MAX(picker->matchers.count, picker->ranker_count);
    for (unsigned lane = 0; lane < picker->lane_count; lane++)
        picker->lanes[lane] = lane_of(picker, lane == 1);
    picker->taken.count = picker->taken.root = 0;
    picker->allowance = 0;
    picker->is_eager = false;
    return plant_all(picker, error);
}

/* With `may_wait`, the cell goes back whole, with the rank of its best part. Most never come up
 * again, so this spares the queue. */
static jumble_status divide(jumble_picker *picker, jumble_top_cell *cell, bool may_wait,
                            jumble_error *error)
{
    jumble_top_cell parts[JUMBLE_MOST_PARTS];
    size_t count = jumble_cell_divide(cell, &picker->lanes[cell->lane], parts);
    size_t best = 0;
    picker->work.probed += count;

    for (size_t i = 1; may_wait && i < count; i++)
        best = jumble_cell_precedes(&parts[i], &parts[best]) ? i : best;
    if (may_wait && count > 1) {
        cell->rank = parts[best].rank;
        cell->state = JUMBLE_CELL_TIGHT;
        return push(picker, cell, error);
    }
    for (size_t i = 0; i < count; i++)
        JUMBLE_TRY(push(picker, &parts[i], error));
    return JUMBLE_OK;
}

static jumble_status sieve(jumble_picker *picker, jumble_top_cell *cell, jumble_error *error)
{
    JUMBLE_TRY(jumble_sieve_best(&picker->lanes[cell->lane], cell->area, picker->cursor->monitor,
                                 &cell->rank, error));
    cell->state = JUMBLE_CELL_SOLVED;
    return push(picker, cell, error);
}

static bool is_leaf(const jumble_picker *picker, const jumble_top_cell *cell)
{
    uint64_t starts = cell->area.end_start - cell->area.first_start;
    uint64_t lengths = cell->area.last_length - cell->area.first_length + 1;
    if (starts > picker->widest || lengths > LEAF_LENGTHS ||
        (!picker->is_eager && starts * lengths > GROUP_STARTS))
        return false;
    return cell->state != JUMBLE_CELL_ROUGH || cell->level < JUMBLE_GROUP_LEVEL;
}

static bool is_worth_relaxing(const jumble_picker *picker, const jumble_top_cell *cell)
{
    const jumble_lane *lane = &picker->lanes[cell->lane];
    uint64_t starts = cell->area.end_start - cell->area.first_start;
    uint64_t lengths = cell->area.last_length - cell->area.first_length + 1;
    if (cell->state == JUMBLE_CELL_RELAXED || lengths < LENGTHS_TO_RELAX || !jumble_can_relax(lane))
        return false;
    bool is_sure = jumble_relaxing_solves(cell, lane);
    if (!is_sure && jumble_cell_is_settled(cell, lane))
        return false;
    if (cell->level == 0 || (cell->level == 1 && cell->state == JUMBLE_CELL_TIGHT))
        return is_sure;
    /* A long, narrow cell costs no less than its parts. */
    return picker->is_eager && starts / 8 <= JUMBLE_MAX(lengths, picker->widest / 8) &&
           (is_sure || picker->waste <= 0);
}

/* Learns more of a cell that came first, and is not solved. */
static jumble_status open_cell(jumble_picker *picker, jumble_top_cell *cell, jumble_error *error)
{
    const jumble_lane *lane = &picker->lanes[cell->lane];
    jumble_rank bound;
    if (lane->is_flat)
        return sieve(picker, cell, error);
    if (!jumble_cell_narrow(cell, lane))
        return JUMBLE_OK;
    if (cell->area.first_start > cell->rank.start) { /* among ties it has lost its place */
        cell->rank.start = cell->area.first_start;
        cell->rank.length = cell->area.first_length;
        return push(picker, cell, error);
    }
    bool is_rough = cell->state == JUMBLE_CELL_ROUGH;
    if (is_rough && jumble_ranker_sweep(lane->ranker, cell->level, cell->area, &bound)) {
        picker->work.probed += (cell->area.end_start - cell->area.first_start) >>
                               jumble_level_shift(cell->level > JUMBLE_GROUP_LEVEL);
        cell->rank = jumble_worse(cell->rank, bound);
        cell->state = JUMBLE_CELL_TIGHT;
        return push(picker, cell, error);
    }
    if (is_worth_relaxing(picker, cell)) {
        jumble_area area = cell->area;
        double cost =
            2 * (double)(area.end_start - area.first_start + area.last_length - area.first_length);
        JUMBLE_TRY(jumble_relax(cell, lane, picker->cursor->monitor, error));
        picker->allowance -= cost;
        picker->waste += cell->state == JUMBLE_CELL_SOLVED ? 0 : cost;
        return push(picker, cell, error);
    }
    if (!is_leaf(picker, cell))
        return divide(picker, cell, is_rough, error);
    spend(picker, STARTS_PER_LEAF);
    return sieve(picker, cell, error);
}

/* Takes the best window of a solved cell if it is still free, and queues the rest of the cell. */
static jumble_status use_cell(jumble_picker *picker, jumble_top_cell *cell, jumble_window *window,
                              jumble_error *error)
{
    const jumble_text *text = picker->toolbox.text;
    const jumble_lane *lane = &picker->lanes[cell->lane];
    jumble_rank best = cell->rank;
    if (jumble_taken_after(&picker->taken, best.start).first >= best.start + best.length) {
        *window = jumble_window_at(text, &(size_t){0}, best.start, best.length);
        window->reverse = lane->reverse;
        picker->allowance += picker->patience * STARTS_PER_PICK;
        JUMBLE_TRY(jumble_taken_add(&picker->taken, picker->cursor, text, *window, error));
    }
    if (!lane->is_flat)
        return jumble_cell_narrow(cell, lane) ? divide(picker, cell, false, error) : JUMBLE_OK;
    cell->area.first_start = best.start;
    cell->state = JUMBLE_CELL_ROUGH;
    return push(picker, cell, error);
}

jumble_status jumble_picker_next(jumble_picker *picker, jumble_window *window, jumble_error *error)
{
    const jumble_cursor *cursor = picker->cursor;
    *window = (jumble_window){0};
    while (window->end == 0 && picker->queue.count > 0) {
        if (++picker->steps % STEPS_PER_PAUSE == 0 &&
            !jumble_proceed(cursor->monitor, cursor->rows.rows.done))
            return JUMBLE_STOPPED(error);
        if (picker->allowance < 0 && !picker->is_eager) {
            picker->is_eager = true;
            if (jumble_can_relax(picker->lanes))
                JUMBLE_TRY(plant_all(picker, error));
            continue;
        }
        spend(picker, STARTS_PER_STEP);
        jumble_top_cell cell = jumble_queue_pop(&picker->queue);
        JUMBLE_TRY(cell.state == JUMBLE_CELL_SOLVED ? use_cell(picker, &cell, window, error)
                                                    : open_cell(picker, &cell, error));
    }
    return JUMBLE_OK;
}

jumble_explanation jumble_picker_explain(const jumble_picker *picker)
{
    jumble_explanation work = picker->work;
    jumble_window_count existing = {
        .lengths = jumble_query_list_lengths(&picker->cursor->queries, picker->place)};
    if (work.route == JUMBLE_ROUTE_SCAN && work.probed > 0 && picker->rankers->over.gauge.bounds)
        work.route = JUMBLE_ROUTE_BUCKET;
    jumble_work_fit(&work, picker->toolbox.text, &existing);
    return work;
}

void jumble_picker_free(jumble_picker *picker)
{
    jumble_matchers_free(&picker->matchers);
    jumble_ranker_free(&picker->rankers[0]);
    jumble_ranker_free(&picker->rankers[1]);
    jumble_toolbox_free(&picker->toolbox);
    free(picker->taken.nodes);
    free(picker->queue.cells);
}
