#include "query/linear/form.h"

#include <math.h>

#define LARGEST_SUM 0x1p60

uint64_t jumble_form_first_length(const jumble_form *form)
{
    const jumble_gauge *gauge = form->gauge;
    uint64_t length = JUMBLE_MAX(gauge->overhang, 1);
    for (size_t i = 0; i < gauge->part_count; i++)
        length = JUMBLE_MAX(length, gauge->parts[i].overhang);
    return length;
}

double jumble_form_stride(const jumble_form *form)
{
    double times = (double)form->times;
    return fmax(fabs(times * (double)form->gauge->lightest + (double)form->each),
                fabs(times * (double)form->gauge->heaviest + (double)form->each)) +
           (form->plus != NULL);
}

/* The heights that fill up a last 64 must fit too. */
bool jumble_form_serves(const jumble_form *form, jumble_area area)
{
    double reach = (double)(area.end_start - area.first_start) + (double)area.last_length + 128;
    return area.first_length >= jumble_form_first_length(form) &&
           (jumble_form_stride(form) + 2 * fabs((double)form->each)) * reach < LARGEST_SUM;
}

bool jumble_form_of_limit(jumble_form *form, const jumble_condition *condition, bool is_most,
                          int64_t *least)
{
    const jumble_linear_term *term = &condition->term;
    if (condition->tester || !(is_most ? term->has_most : term->has_least))
        return false;
    const jumble_line *line = is_most ? &term->most : &term->least;
    jumble_signed_wide common = term->divisor;
    for (jumble_signed_wide rest = line->slope < 0 ? -line->slope : line->slope; rest > 0;) {
        jumble_signed_wide next = common % rest;
        common = rest;
        rest = next;
    }
    int sign = is_most ? -1 : 1;
    jumble_signed_wide times = sign * (term->divisor / common);
    jumble_signed_wide each = -sign * (line->slope / common);
    jumble_signed_wide bar = sign * line->constant;
    bar = bar / common + (bar % common > 0);
    *form = (jumble_form){&condition->gauge, (int64_t)times, (int64_t)each, form->monitor, NULL};
    *least = (int64_t)bar;
    return fabs((double)times) + fabs((double)each) + fabs((double)bar) < LARGEST_SUM;
}

static const int32_t *weights_of(const jumble_gauge *gauge)
{
    return gauge->weights ? gauge->weights : gauge->few_weights;
}

int64_t jumble_path_height(jumble_path path, uint64_t offset)
{
    const jumble_form *form = path.form;
    const jumble_gauge *gauge = form->gauge;
    uint64_t length = offset - path.origin;
    int64_t sum = 0;
    if (form->times == 0 || length == 0)
        return form->each * (int64_t)length;
    if (gauge->is_class) {
        sum = (int64_t)jumble_class_count(&gauge->reader, path.origin,
                                          offset - path.is_of_ends * gauge->overhang);
    } else {
        uint64_t counts[JUMBLE_MAX_SYMBOLS];
        jumble_text_tally(gauge->text, path.origin, length, counts);
        for (uint32_t symbol = 0; symbol < gauge->text->alphabet.size; symbol++)
            sum += weights_of(gauge)[symbol] * (int64_t)counts[symbol];
    }
    for (size_t i = 0; i < gauge->part_count; i++) {
        const jumble_weighed_marks *part = &gauge->parts[i];
        uint64_t end = offset - path.is_of_ends * part->overhang;
        sum += part->weight * (int64_t)(jumble_bits_rank(part->plane, end) -
                                        jumble_bits_rank(part->plane, path.origin));
    }
    return form->times * sum + form->each * (int64_t)length +
           (form->plus ? (int64_t)jumble_gauge_count(form->plus, path.origin, offset) : 0);
}

/* Gives 64 heights from one that is known, and returns the next. Words longer than `longest` are
 * left out. */
static inline int64_t climb(jumble_path path, uint64_t offset, uint64_t longest, int64_t height,
                            int64_t heights[64])
{
    const jumble_gauge *gauge = path.form->gauge;
    const int64_t times = path.form->times;
    const int64_t each = path.form->each;
    if (gauge->is_class || times == 0) {
        const int64_t steps[2] = {each, each + times};
        uint64_t members =
            times == 0 || gauge->overhang >= longest
                ? 0
                : jumble_class_word(&gauge->reader, offset - path.is_of_ends * gauge->overhang);
#pragma GCC unroll 64
        for (size_t i = 0; i < 64; i++) {
            heights[i] = height;
            height += steps[members >> i & 1];
        }
        return height;
    }
    uint8_t room[64];
    const uint8_t *symbols = jumble_text_read(gauge->text, offset, room);
    const int32_t *weights = weights_of(gauge);
    for (size_t i = 0; i < 64; i++)
        heights[i] = weights[symbols[i]];
    for (size_t i = 0; i < gauge->part_count; i++) {
        const jumble_weighed_marks *part = &gauge->parts[i];
        if (part->overhang >= longest)
            continue;
        uint64_t at = offset - path.is_of_ends * part->overhang;
        for (uint64_t marks = jumble_word_at(part->plane->words, at); marks; marks &= marks - 1)
            heights[jumble_lowest_one(marks)] += part->weight;
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < 64; i++) {
        int64_t step = times * heights[i] + each;
        heights[i] = height;
        height += step;
    }
    return height;
}

void jumble_path_heights(jumble_path path, uint64_t first, uint64_t count, int64_t *heights)
{
    int64_t height = jumble_path_height(path, first);
    for (uint64_t done = 0; done < count; done += 64)
        height = climb(path, first + done, UINT64_MAX, height, heights + done);
    int64_t added = 0;
    for (uint64_t done = 0; path.form->plus && done < count; done += 64) {
        uint64_t members = jumble_class_word(&path.form->plus->reader, first + done);
        for (size_t i = 0; i < 64; i++) {
            heights[done + i] += added;
            added += (int64_t)(members >> i & 1);
        }
    }
}

void jumble_form_sums(const jumble_form *form, uint64_t first, unsigned count, uint64_t length,
                      int64_t sums[64])
{
    const jumble_gauge *gauge = form->gauge;
    int64_t sum = form->times == 0  ? 0
                  : gauge->is_class ? (int64_t)jumble_gauge_count(gauge, first, first + length)
                                    : (int64_t)jumble_gauge_sum(gauge, first, length);
    sums[0] = form->times * sum + form->each * (int64_t)length;
    if (count == 1)
        return;
    int64_t starts[64];
    climb((jumble_path){form, first, false}, first, length, 0, starts);
    climb((jumble_path){form, first, true}, first + length, length, sums[0], sums);
    for (size_t i = 0; i < 64; i++)
        sums[i] -= starts[i];
}
