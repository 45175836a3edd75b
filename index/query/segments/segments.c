/* A segmenter finds the segments. Those that meet the filter, or UCSC's limits, become rows. */
#include "query/segments/segments.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/error.h"
#include "query/language/items.h"
#include "query/rows/trim.h"
#include "query/search/matcher.h"
#include "query/segments/segmenter.h"
#include "query/top/scored.h"
#include "query/top/summand.h"

#define FILL_SECONDS 0.005
#define STEPS_PER_LOOK 64 /* at the clock */
#define SHORTEST_ISLAND 201

struct segments {
    jumble_measure measure;
    jumble_toolbox toolbox;
    jumble_summand summand;
    jumble_form form;
    jumble_matchers filter;
    jumble_explanation work;
    jumble_members kept;
    jumble_scored scored;
    jumble_segmenter segmenter;
    size_t given; /* of the segments that are ready */
    size_t hint;
};

/* ---- Opening ---- */

static jumble_status open_both(jumble_cursor *cursor, jumble_error *error)
{
    struct segments *segments = cursor->state;
    JUMBLE_TRY(jumble_cursor_parse(cursor, error));
    JUMBLE_TRY(jumble_scored_open(&segments->scored, cursor, (struct span){"score", 5}, error));
    JUMBLE_TRY(jumble_toolbox_make(&segments->toolbox, cursor->text, NULL, &cursor->queries,
                                   cursor->monitor, error));
    segments->segmenter.areas = &segments->toolbox.areas;
    segments->segmenter.maximal.cursor = cursor;
    segments->segmenter.course.text = segments->toolbox.text;
    return JUMBLE_OK;
}

static jumble_status open_islands(jumble_cursor *cursor, jumble_error *error)
{
    struct segments *segments = cursor->state;
    if (strcmp(cursor->text->alphabet.name, "dna") != 0)
        return JUMBLE_INVALID(error, "CpG islands need the alphabet dna, but the dataset has %.40s",
                              cursor->text->alphabet.name);
    segments->scored.label = "CpG";
    segments->segmenter.maximal.shortest = SHORTEST_ISLAND;
    return open_both(cursor, error);
}

static void warn_of_weights(jumble_cursor *cursor)
{
    const struct segments *segments = cursor->state;
    const jumble_measure *measure = &segments->measure;
    bool has_gain = measure->lower > 0;
    bool has_loss = measure->lower < 0;
    for (uint32_t symbol = 0; symbol < cursor->text->alphabet.size; symbol++) {
        has_gain |= measure->weights[symbol] > 0;
        has_loss |= measure->weights[symbol] < 0;
    }
    uint64_t shortest = jumble_form_first_length(&segments->form);
    for (size_t i = 0; i < measure->word_count; i++)
        has_gain |= measure->words[i].weight > 0 && measure->words[i].size < shortest;
    if (has_gain && shortest > 1)
        jumble_rows_warn(&cursor->rows,
                         "with a word of %" PRIu64 " letters, no stretch shorter than %" PRIu64
                         " is scored, and segments may overlap by less than that",
                         shortest + 1, shortest);
    for (size_t i = 0; i < measure->word_count; i++) {
        has_gain |= measure->words[i].weight > 0;
        has_loss |= measure->words[i].weight < 0;
    }
    if (!has_gain || !has_loss)
        jumble_rows_warn(&cursor->rows,
                         "%.60s has no %s weight, so %s: write a sum like GC-AT or 18*CpG-len",
                         cursor->inquiry->by, has_gain ? "negative" : "positive",
                         has_gain ? "nothing ends a segment" : "no stretch scores above 0");
}

/* A mean is the sum of its weights per symbol, and that sum is the score. */
static jumble_status read_sum(jumble_cursor *cursor, jumble_measure *measure, jumble_error *error)
{
    const char *by = cursor->inquiry->by;
    JUMBLE_TRY(jumble_cursor_measure(cursor, trimmed(by, by + strlen(by)), measure, error));
    if (!measure->is_percentage && measure->kind == JUMBLE_MEASURE_MEAN)
        measure->kind = JUMBLE_MEASURE_SUM;
    if (!measure->is_percentage && measure->kind == JUMBLE_MEASURE_WORD_MEAN)
        measure->kind = JUMBLE_MEASURE_WORD_SUM;
    if (measure->kind == JUMBLE_MEASURE_SUM || measure->kind == JUMBLE_MEASURE_WORD_SUM)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error,
                          "segments are scored by a sum with weights of both signs, such as GC-AT "
                          "or GC-0.6*len, and '%.60s' is none",
                          by);
}

static jumble_status open_segments(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct segments *segments = cursor->state;
    jumble_measure *measure = &segments->measure;
    JUMBLE_TRY(read_sum(cursor, measure, error));
    if (inquiry->trim && inquiry->queries.count == 0)
        return JUMBLE_INVALID(error, "--trim cuts back to the classes that have a lower limit in "
                                     "the filter, so give one, such as len=20..,QN=40%%..");
    segments->scored = (jumble_scored){
        .measure = measure, .label = inquiry->by, .kept = inquiry->trim ? &segments->kept : NULL};
    JUMBLE_TRY(open_both(cursor, error));
    JUMBLE_TRY(jumble_summand_make(&segments->summand, cursor, &segments->toolbox,
                                   (jumble_summand_plan){measure->weights, 1, false, measure},
                                   error));
    segments->form = jumble_summand_form(&segments->summand, NULL);
    segments->segmenter.course.form = &segments->form;
    warn_of_weights(cursor);
    if (inquiry->queries.count == 0)
        return JUMBLE_OK;
    if (inquiry->trim)
        JUMBLE_TRY(jumble_trim_members(cursor, 0, &segments->kept, error));
    JUMBLE_TRY(jumble_matchers_aim(&segments->filter, &segments->toolbox, 0, cursor->monitor,
                                   &segments->work, error));
    segments->segmenter.maximal.shortest = segments->filter.first_length;
    return JUMBLE_OK;
}

/* ---- Rows ---- */

/* Its length counts breaks too, as in UCSC's program. */
static bool is_island(struct segments *segments, jumble_window window, int64_t score)
{
    jumble_meter *meter = &segments->scored.meter;
    const jumble_region region = {window.record, window.start, window.end};
    jumble_meter_aim(meter, &region, 1, false);
    const uint16_t *code = meter->text->alphabet.code;
    jumble_wide c = meter->counts[code['C']];
    jumble_wide g = meter->counts[code['G']];
    jumble_wide length = window.end - window.start;
    jumble_wide words = ((uint64_t)score + (uint64_t)length) / JUMBLE_CPG_GAIN;
    return 2 * (c + g) > length && 5 * words * length > 3 * c * g;
}

static bool stop_at_first(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    (void)context, (void)offset, (void)starts, (void)length;
    return false;
}

static jumble_status meets_filter(jumble_cursor *cursor, jumble_window window, bool *meets,
                                  jumble_error *error)
{
    struct segments *segments = cursor->state;
    const jumble_matcher *matcher = segments->filter.of_strand;
    uint64_t length = window.end - window.start;
    if (!(*meets = length <= matcher->last_length))
        return JUMBLE_OK;
    uint64_t offset =
        jumble_text_offset(segments->toolbox.text, window.record, window.start, &segments->hint);
    if (matcher->range && !matcher->range->anchor) {
        *meets = jumble_predicate_holds(&matcher->predicate, NULL, offset, length);
        return JUMBLE_OK;
    }
    jumble_window_sink sink = {.take = stop_at_first};
    JUMBLE_TRY(jumble_matcher_run(matcher,
                                  (jumble_area){offset, offset + 1, length, length, UINT64_MAX},
                                  &sink, cursor->monitor, error));
    *meets = sink.is_full;
    return JUMBLE_OK;
}

/* The second half of a row that wraps sorts first, so such a record's rows all wait. */
static jumble_status give_segments(jumble_cursor *cursor, jumble_error *error)
{
    struct segments *segments = cursor->state;
    jumble_maximal *maximal = &segments->segmenter.maximal;
    size_t settled = jumble_maximal_settled(maximal);
    bool sorts = cursor->inquiry->sorted && (cursor->text->has_circular || cursor->inquiry->trim);
    size_t end = sorts ? settled : JUMBLE_MIN(settled, segments->given + JUMBLE_MAX_ROWS);
    for (; segments->given < end; segments->given++) {
        jumble_segment segment = maximal->segments[segments->given];
        jumble_window window = {segments->segmenter.record, segment.start, ~segment.not_end, false};
        bool is_kept = segments->scored.measure || is_island(segments, window, segment.score);
        if (segments->filter.count > 0)
            JUMBLE_TRY(meets_filter(cursor, window, &is_kept, error));
        if (is_kept)
            JUMBLE_TRY(jumble_scored_add(
                &segments->scored, window, 0,
                segments->scored.measure ? (double)segment.score / segments->measure.unit : 0,
                error));
    }
    if (sorts)
        jumble_scored_sort(&segments->scored);
    if (end == settled) {
        jumble_maximal_drop_settled(maximal);
        segments->given = 0;
        segments->segmenter.is_ready = false;
    }
    return JUMBLE_OK;
}

static jumble_status fill_segments(jumble_cursor *cursor, jumble_error *error)
{
    struct segments *segments = cursor->state;
    double until = jumble_now() + FILL_SECONDS;
    for (size_t step = 1; !jumble_rows_are_full(&cursor->rows); step++) {
        cursor->is_done = segments->scored.count == 0 && !segments->segmenter.is_ready &&
                          jumble_segmenter_has_ended(&segments->segmenter);
        if (segments->scored.count > 0)
            JUMBLE_TRY(jumble_scored_put(&segments->scored, error));
        else if (cursor->is_done || (step % STEPS_PER_LOOK == 0 && jumble_now() > until))
            break;
        else if (segments->segmenter.is_ready)
            JUMBLE_TRY(give_segments(cursor, error));
        else
            JUMBLE_TRY(jumble_segmenter_advance(&segments->segmenter, error));
    }
    cursor->rows.rows.done =
        (double)segments->segmenter.record / (double)(cursor->text->size.records + 1);
    return JUMBLE_OK;
}

static void release_segments(void *state)
{
    struct segments *segments = state;
    jumble_maximal_free(&segments->segmenter.maximal);
    jumble_scored_free(&segments->scored);
    jumble_matchers_free(&segments->filter);
    jumble_summand_free(&segments->summand);
    jumble_toolbox_free(&segments->toolbox);
}

const jumble_row_maker jumble_segments_maker = {sizeof(struct segments), open_segments,
                                                fill_segments, release_segments};
const jumble_row_maker jumble_islands_maker = {sizeof(struct segments), open_islands, fill_segments,
                                               release_segments};
