#include "query/search/anchored.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/rows.h"
#include "query/search/judge.h"

#define STEPS_PER_PAUSE (1 << 16)

struct halving {
    const jumble_predicate *predicate;
    jumble_window_sink *sink;
    const jumble_monitor *monitor;
    jumble_explanation *work;
    bool is_at_end;
    uint64_t fixed; /* the offset that the windows in hand share */
    uint64_t steps;
    bool cancelled;
};

/* Returns whether to go on. */
static bool step(struct halving *halving)
{
    if (++halving->steps % STEPS_PER_PAUSE == 0 && !jumble_proceed(halving->monitor, 0))
        halving->cancelled = true;
    return !halving->cancelled && !halving->sink->is_full;
}

static jumble_stretch window_of(const struct halving *halving, uint64_t length)
{
    uint64_t first = halving->is_at_end ? halving->fixed - length : halving->fixed;
    return (jumble_stretch){first, first + length};
}

/* Of one length, it is exact. */
static jumble_judgement judge(const struct halving *halving, const jumble_condition *condition,
                              jumble_length_range lengths)
{
    jumble_stretch inner = window_of(halving, lengths.first);
    if (condition->gauge.is_class || lengths.first < lengths.last)
        return jumble_judge_between(condition, inner, window_of(halving, lengths.last), lengths);
    return jumble_condition_holds(condition, inner.first, lengths.first) ? JUMBLE_ALL_MATCH
                                                                         : JUMBLE_NONE_MATCH;
}

static void take_all(struct halving *halving, jumble_length_range lengths)
{
    jumble_window_sink *sink = halving->sink;
    uint64_t fixed = halving->fixed;
    if (!halving->is_at_end && sink->take_area && lengths.first < lengths.last) {
        sink->is_full =
            !sink->take_area(sink->context, (jumble_area){fixed, fixed + 1, lengths.first,
                                                          lengths.last, fixed + lengths.last});
        return;
    }
    for (uint64_t length = lengths.last; length >= lengths.first && step(halving); length--) {
        uint64_t first = window_of(halving, length).first;
        jumble_sink_windows(sink, first - first % 64, UINT64_C(1) << first % 64, length);
    }
}

static void halve(struct halving *halving, jumble_length_range lengths)
{
    const jumble_predicate *predicate = halving->predicate;
    if (!step(halving))
        return;
    bool is_one = lengths.first == lengths.last;
    halving->work->probed += !is_one;
    halving->work->scanned += is_one;
    halving->work->verified += is_one;
    jumble_judgement all = JUMBLE_ALL_MATCH;
    for (size_t i = 0; i < predicate->condition_count && all != JUMBLE_NONE_MATCH; i++) {
        jumble_judgement own = judge(halving, &predicate->conditions[i], lengths);
        all = JUMBLE_MIN(all, own);
    }
    if (all == JUMBLE_ALL_MATCH)
        take_all(halving, lengths);
    if (all != JUMBLE_SOME_MATCH)
        return;
    uint64_t middle = (lengths.first + lengths.last) / 2;
    halve(halving, (jumble_length_range){middle + 1, lengths.last});
    halve(halving, (jumble_length_range){lengths.first, middle});
}

/* Those at which an anchor has a window in the area. */
static jumble_length_range lengths_of(jumble_anchor anchor, jumble_anchorage place,
                                      jumble_area area)
{
    jumble_length_range lengths = {area.first_length, JUMBLE_MIN(area.last_length, place.longest)};
    if (anchor == JUMBLE_AT_END) {
        if (place.offset >= area.end_start)
            lengths.first = JUMBLE_MAX(lengths.first, place.offset - area.end_start + 1);
        lengths.last = JUMBLE_MIN(lengths.last, place.offset - area.first_start);
        return lengths;
    }
    lengths.first = JUMBLE_MAX(lengths.first, anchor == JUMBLE_AT_BOTH ? place.longest : 1);
    lengths.last = JUMBLE_MIN(lengths.last, area.end - place.offset);
    return lengths;
}

jumble_status jumble_search_anchored(const jumble_predicate *predicate, const jumble_anchored *ends,
                                     jumble_area area, jumble_window_sink *sink,
                                     const jumble_monitor *monitor, jumble_explanation *work,
                                     jumble_error *error)
{
    const jumble_text *text = predicate->text;
    struct halving halving = {predicate, sink, monitor, work,
                              .is_at_end = predicate->anchor == JUMBLE_AT_END};
    uint64_t first = area.first_start;
    uint64_t last = area.end_start - 1;
    if (halving.is_at_end) {
        const jumble_run *run = &text->runs[jumble_text_run_at(text, last, 0)];
        first += area.first_length;
        last += JUMBLE_MIN(area.last_length, ends->longest);
        last = JUMBLE_MIN(last, JUMBLE_MIN(area.end, run->offset + run->length));
    }
    for (size_t i = jumble_rows_below(&ends->items->offset, ends->count, 2, first);
         i < ends->count && ends->items[i].offset <= last && step(&halving); i++) {
        jumble_length_range lengths = lengths_of(predicate->anchor, ends->items[i], area);
        halving.fixed = ends->items[i].offset;
        if (lengths.first <= lengths.last)
            halve(&halving, lengths);
    }
    return halving.cancelled ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}
