#include "query/segments/pieces.h"

#define WORDS_PER_BATCH 256

/* A start is of no use unless the next is higher, and an end unless it is higher than the one
 * before, but for a piece that is a segment by itself. Pieces that rise at both go together. */
static size_t next_of_sum(jumble_course *course, jumble_scored_piece *pieces)
{
    uint64_t length = jumble_form_first_length(course->form);
    uint64_t first = course->at;
    uint64_t count = course->end - first < length ? 0 : course->end - first - length + 1;
    course->at = count > JUMBLE_MOST_PIECES ? first + JUMBLE_MOST_PIECES : course->end;
    if ((count = JUMBLE_MIN(count, JUMBLE_MOST_PIECES)) == 0)
        return 0;
    int64_t lows[JUMBLE_MOST_PIECES + 64];
    int64_t room[JUMBLE_MOST_PIECES + 64];
    const int64_t *highs = course->form->gauge->part_count > 0 ? room : lows + 1;
    jumble_path_heights((jumble_path){course->form, course->first, false}, first, count + 1, lows);
    if (highs == room)
        jumble_path_heights((jumble_path){course->form, course->first, true}, first + length, count,
                            room);
    const jumble_run *run = &course->text->runs[course->run];
    uint64_t position = run->start + first - run->offset;
    size_t found = 0;
    bool joins = false;
    for (size_t i = 0; i < count; i++) {
        bool is_lower = lows[i] < lows[i + 1];
        bool is_higher = i == 0 || highs[i] > highs[i - 1];
        joins &= is_higher;
        found -= joins;
        pieces[found].start = joins ? pieces[found].start : position + i;
        pieces[found].low = joins ? pieces[found].low : lows[i];
        pieces[found].end = position + i + length;
        pieces[found].high = highs[i];
        found += (size_t)(is_lower | is_higher | (highs[i] > lows[i]));
        joins = is_lower;
    }
    return found;
}

static jumble_class_reader reader_of(const jumble_text *text, uint8_t base)
{
    jumble_class members = {0};
    members.has[text->alphabet.code[base]] = true;
    return jumble_gauge_of_planes(text, NULL, &members).reader;
}

static size_t next_of_islands(jumble_course *course, jumble_scored_piece *pieces)
{
    const jumble_text *text = course->text;
    const jumble_class_reader c = reader_of(text, 'C');
    const jumble_class_reader g = reader_of(text, 'G');
    if (course->at >= course->end) {
        course->shift = text->records[text->runs[course->run].record].length;
        course->at = course->later.first;
        course->end = course->later.first = course->later.end;
        course->run = 0;
    }
    size_t found = 0;
    for (size_t i = 0;
         i < WORDS_PER_BATCH && course->at < course->end && found + 32 <= JUMBLE_MOST_PIECES; i++) {
        const jumble_run *run = &text->runs[course->run];
        if (course->at >= run->offset + run->length)
            run = &text->runs[course->run = jumble_text_run_at(text, course->at, course->run)];
        uint64_t end = JUMBLE_MIN(course->end, run->offset + run->length);
        uint64_t last = course->may_wrap ? run->offset + run->length - 1 : end - 1;
        uint64_t among = jumble_low_mask(JUMBLE_MIN(end, last) - course->at);
        uint64_t position = course->shift + run->start + course->at - run->offset;
        uint64_t starts =
            among & jumble_class_word(&c, course->at) & jumble_class_word(&g, course->at + 1);
        for (; starts; starts &= starts - 1) {
            uint64_t start = position + jumble_lowest_one(starts);
            int64_t low = course->gains - (int64_t)start;
            pieces[found++] =
                (jumble_scored_piece){start, start + 2, low, low + JUMBLE_CPG_GAIN - 2};
            course->gains += JUMBLE_CPG_GAIN;
        }
        course->at = JUMBLE_MIN(course->at + 64, end);
    }
    return found;
}

size_t jumble_course_next(jumble_course *course, jumble_scored_piece pieces[JUMBLE_MOST_PIECES])
{
    return course->form ? next_of_sum(course, pieces) : next_of_islands(course, pieces);
}
