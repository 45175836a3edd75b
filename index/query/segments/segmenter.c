#include "query/segments/segmenter.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/rows.h"

#define BATCHES_PER_PAUSE 256

/* The course is a whole circular record. It becomes one turn, from the best place to cut it. */
static jumble_status cut_ring(jumble_segmenter *segmenter, jumble_error *error)
{
    jumble_course *course = &segmenter->course;
    const jumble_text *text = course->text;
    jumble_ring ring = {.length = text->records[segmenter->record].length};
    jumble_course turn = *course;
    if (course->form) {
        uint64_t length = jumble_form_first_length(course->form);
        turn.end = JUMBLE_MIN(course->end, course->first + ring.length - 1 + length);
        ring.turn = jumble_path_height((jumble_path){course->form, course->first, false},
                                       course->first + ring.length);
    } else {
        while (!jumble_course_has_ended(&turn))
            jumble_course_next(&turn, segmenter->pieces);
        ring.turn = turn.gains - (int64_t)ring.length;
        turn = *course;
    }
    for (size_t step = 1; !jumble_course_has_ended(&turn); step++) {
        if (step % BATCHES_PER_PAUSE == 0 && !jumble_proceed(segmenter->maximal.cursor->monitor, 0))
            return JUMBLE_STOPPED(error);
        jumble_ring_add(&ring, segmenter->pieces, jumble_course_next(&turn, segmenter->pieces));
    }
    uint64_t cut = jumble_text_offset(text, segmenter->record, ring.best.start, &(size_t){0});
    course->at = cut;
    if (course->form)
        course->end = cut + ring.length;
    else
        course->later = (jumble_stretch){course->first, cut};
    return JUMBLE_OK;
}

static size_t last_run_of(const jumble_text *text, size_t run, uint64_t end)
{
    while (run + 1 < text->run_count && text->runs[run + 1].offset < end &&
           text->runs[run + 1].record == text->runs[run].record)
        run++;
    return run;
}

static bool has_courses(const jumble_segmenter *segmenter)
{
    const jumble_areas *areas = segmenter->areas;
    return areas->items ? segmenter->area < areas->count
                        : segmenter->offset < segmenter->course.text->size.symbols;
}

static jumble_status begin_course(jumble_segmenter *segmenter, jumble_error *error)
{
    const jumble_area *areas = segmenter->areas->items;
    jumble_course *course = &segmenter->course;
    const jumble_text *text = course->text;
    jumble_area area = areas ? areas[segmenter->area] : JUMBLE_EVERYWHERE;
    uint64_t first = JUMBLE_MAX(area.first_start, segmenter->offset);
    size_t number =
        jumble_text_run_at(text, first, text->runs[course->run].offset <= first ? course->run : 0);
    const jumble_run *run = &text->runs[number];
    const jumble_run *last = course->form ? run : &text->runs[last_run_of(text, number, area.end)];
    uint64_t end = JUMBLE_MIN(last->offset + last->length, area.end);
    *course = (jumble_course){text, course->form, number, first, first, .end = end};
    segmenter->record = run->record;
    segmenter->area += end == area.end;
    segmenter->offset = end == area.end ? 0 : end;
    if (areas || !jumble_text_record_is_circular(text, run->record))
        return JUMBLE_OK;
    if (!course->form) {
        course->end = last->offset + jumble_run_own(text, last);
        course->may_wrap = true;
        return cut_ring(segmenter, error);
    }
    if (run->start > 0)
        return JUMBLE_OK;
    last = &text->runs[last_run_of(text, number, UINT64_MAX)];
    if (jumble_run_own(text, last) == last->length)
        return JUMBLE_OK;
    if (last == run)
        return cut_ring(segmenter, error);
    course->at = course->end; /* its copy stands for it */
    return JUMBLE_OK;
}

/* Whether segments of the course in hand may have to follow, or give way to, those of another. */
static bool is_entangled(const jumble_segmenter *segmenter, bool with_earlier)
{
    const jumble_areas *areas = segmenter->areas;
    const jumble_text *text = segmenter->course.text;
    if (!areas->items)
        return jumble_text_record_is_circular(text, segmenter->record) &&
               (with_earlier ||
                (has_courses(segmenter) &&
                 text->runs[jumble_text_run_at(text, segmenter->offset, segmenter->course.run)]
                         .record == segmenter->record));
    bool is_midway = segmenter->offset > 0;
    size_t own = segmenter->area - !is_midway;
    const jumble_area *area = &areas->items[own];
    return (own + 1 < areas->count && area[1].first_start < area->end) ||
           ((with_earlier || is_midway) && own > 0 && area->first_start < area[-1].end);
}

static void put_in_order(jumble_segmenter *segmenter)
{
    jumble_maximal *maximal = &segmenter->maximal;
    uint64_t length = segmenter->course.text->records[segmenter->record].length;
    for (size_t i = 0; i < maximal->count; i++) {
        uint64_t turn = maximal->segments[i].start >= length ? length : 0;
        maximal->segments[i].start -= turn;
        maximal->segments[i].not_end += turn;
    }
    if (maximal->count > 0)
        jumble_sort_rows(&maximal->segments->start, maximal->count, 3, 2);
    size_t kept = 0;
    for (size_t i = 0; i < maximal->count; i++)
        if (kept == 0 || maximal->segments[i].not_end < maximal->segments[kept - 1].not_end)
            maximal->segments[kept++] = maximal->segments[i];
    maximal->count = kept;
}

jumble_status jumble_segmenter_advance(jumble_segmenter *segmenter, jumble_error *error)
{
    jumble_course *course = &segmenter->course;
    if (jumble_course_has_ended(course))
        JUMBLE_TRY(begin_course(segmenter, error));
    if (!jumble_course_has_ended(course))
        JUMBLE_TRY(jumble_maximal_add(&segmenter->maximal, segmenter->pieces,
                                      jumble_course_next(course, segmenter->pieces), error));
    segmenter->is_ready = !is_entangled(segmenter, true);
    if (!jumble_course_has_ended(course))
        return JUMBLE_OK;
    jumble_maximal_end(&segmenter->maximal);
    if (!segmenter->is_ready && (segmenter->is_ready = !is_entangled(segmenter, false)))
        put_in_order(segmenter);
    return JUMBLE_OK;
}

bool jumble_segmenter_has_ended(const jumble_segmenter *segmenter)
{
    return jumble_course_has_ended(&segmenter->course) && !has_courses(segmenter);
}
