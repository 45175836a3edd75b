#include "query/find/coverage.h"

#include <stdlib.h>
#include <string.h>

#define GROUP_WORDS 64
#define GROUP (UINT64_C(64) * GROUP_WORDS)

/* There are always clear words past the last offset. */
static uint64_t groups_of(const jumble_text *text)
{
    return (text->size.symbols + 3 * 64) / GROUP + 1;
}

bool jumble_coverage_init(jumble_coverage *coverage, const jumble_text *text)
{
    *coverage = (jumble_coverage){
        .text = text,
        .words = jumble_allocate(groups_of(text), GROUP_WORDS * sizeof *coverage->words),
        .touched = jumble_allocate(groups_of(text) / 64 + 1, sizeof *coverage->touched)};
    return coverage->words && coverage->touched;
}

void jumble_coverage_clear(jumble_coverage *coverage)
{
    for (uint64_t i = 0; i <= groups_of(coverage->text) / 64; i++)
        for (uint64_t *rest = &coverage->touched[i]; *rest; *rest &= *rest - 1)
            memset(coverage->words + (64 * i + jumble_lowest_one(*rest)) * GROUP_WORDS, 0,
                   GROUP_WORDS * sizeof *coverage->words);
    coverage->stroke[0] = coverage->stroke[1] = coverage->cursor = coverage->run = 0;
}

static void set_bits(uint64_t *words, uint64_t from, uint64_t to)
{
    for (uint64_t word = from / 64; word * 64 < to; word++)
        words[word] |= jumble_bits_between(word * 64, from, to);
}

static void mark(jumble_coverage *coverage, uint64_t from, uint64_t to)
{
    set_bits(coverage->words, from, to);
    set_bits(coverage->touched, from / GROUP, (to + GROUP - 1) / GROUP);
}

/* What it covers of a copy also goes to the start of that record. */
static void end_stroke(jumble_coverage *coverage)
{
    const jumble_text *text = coverage->text;
    uint64_t from = coverage->stroke[0];
    uint64_t to = coverage->stroke[1];
    coverage->stroke[0] = coverage->stroke[1] = 0;
    if (from == to)
        return;
    mark(coverage, from, to);
    for (size_t i = text->copied ? jumble_text_run_at(text, from, 0) : text->run_count;
         i < text->run_count && text->runs[i].offset < to; i++) {
        const jumble_run *run = &text->runs[i];
        uint64_t copy = run->offset + jumble_run_own(text, run);
        uint64_t end = JUMBLE_MIN(to, run->offset + run->length);
        if (end > copy) {
            uint64_t origin = jumble_first_run(text, run)->offset;
            mark(coverage, origin, origin + end - copy);
        }
    }
}

static void cover(jumble_coverage *coverage, uint64_t from, uint64_t to)
{
    uint64_t *stroke = coverage->stroke;
    if (from > stroke[1] || to < stroke[0]) {
        end_stroke(coverage);
        stroke[0] = from;
    }
    stroke[0] = JUMBLE_MIN(stroke[0], from);
    stroke[1] = JUMBLE_MAX(stroke[1], to);
}

/* Short windows come in many small clumps, so their bits are spread and set without a branch. */
static void mark_short(jumble_coverage *coverage, uint64_t offset, uint64_t starts, unsigned length)
{
    jumble_wide covered = starts;
    for (unsigned have = 1; have < length; have *= 2)
        covered |= covered << JUMBLE_MIN(have, length - have);
    uint64_t *words = coverage->words + offset / 64;
    jumble_wide low = (jumble_wide)(uint64_t)covered << offset % 64;
    jumble_wide high = covered >> 64 << offset % 64;
    words[0] |= (uint64_t)low;
    words[1] |= (uint64_t)(low >> 64) | (uint64_t)high;
    words[2] |= (uint64_t)(high >> 64);
    for (uint64_t word = offset / 64; word <= offset / 64 + 2; word += 2)
        coverage->touched[word / GROUP_WORDS / 64] |= UINT64_C(1) << word / GROUP_WORDS % 64;
}

static bool cover_starts(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    jumble_coverage *coverage = context;
    if (length < 63 && starts != UINT64_MAX && !coverage->text->copied) {
        mark_short(coverage, offset, starts, (unsigned)length);
        return true;
    }
    while (starts) {
        unsigned first = jumble_lowest_one(starts);
        /* Windows that are long enough all touch. Else take those whose starts are consecutive. */
        uint64_t taken = length >= 63 ? starts : starts & ~(starts + (UINT64_C(1) << first));
        cover(coverage, offset + first, offset + jumble_bit_length(taken) - 1 + length);
        starts &= ~taken;
    }
    return true;
}

static bool cover_area(void *context, jumble_area area)
{
    jumble_coverage *coverage = context;
    const jumble_text *text = coverage->text;
    for (size_t i = jumble_text_run_at(text, area.first_start, 0);
         i < text->run_count && text->runs[i].offset < area.end_start; i++) {
        const jumble_run *run = &text->runs[i];
        jumble_area part = jumble_area_in_run(text, area, run);
        if (!jumble_area_is_empty(part))
            cover(coverage, part.first_start,
                  JUMBLE_MIN(part.end_start - 1 + part.last_length, part.end));
    }
    return true;
}

jumble_window_sink jumble_coverage_sink(jumble_coverage *coverage)
{
    return (jumble_window_sink){cover_starts, cover_area, coverage->stroke, .context = coverage};
}

/* The first offset from `from` on, and before `end`, whose bit differs from those of `other`. Else
 * `end` or more. */
static uint64_t next_bit(const uint64_t *words, uint64_t other, uint64_t from, uint64_t end)
{
    for (; from < end; from = (from | 63) + 1) {
        uint64_t word = (words[from / 64] ^ other) >> from % 64;
        if (word)
            return from + jumble_lowest_one(word);
    }
    return from;
}

static uint64_t next_covered(const jumble_coverage *coverage, uint64_t from)
{
    uint64_t groups = groups_of(coverage->text);
    for (uint64_t group; (group = next_bit(coverage->touched, 0, from / GROUP, groups)) < groups;) {
        uint64_t end = (group + 1) * GROUP;
        from = next_bit(coverage->words, 0, JUMBLE_MAX(from, group * GROUP), end);
        if (from < end)
            return from;
    }
    return UINT64_MAX;
}

void jumble_coverage_fill(jumble_coverage *coverage, jumble_page *page)
{
    const jumble_text *text = coverage->text;
    end_stroke(coverage);
    for (uint64_t from; page->count < page->capacity &&
                        (from = next_covered(coverage, coverage->cursor)) != UINT64_MAX;) {
        coverage->run = jumble_text_run_at(text, from, coverage->run);
        const jumble_run *run = &text->runs[coverage->run];
        uint64_t end = run->offset + jumble_run_own(text, run);
        uint64_t to = next_bit(coverage->words, UINT64_MAX, from, end);
        coverage->cursor = to < end ? to : run->offset + run->length;
        if (from < end)
            page->windows[page->count++] =
                jumble_window_at(text, &coverage->run, from, JUMBLE_MIN(to, end) - from);
    }
}

void jumble_coverage_free(jumble_coverage *coverage)
{
    free(coverage->words);
    free(coverage->touched);
}
