#include "query/linear/sides.h"

#include <math.h>

#include "base/error.h"
#include "query/linear/count.h"
#include "query/linear/pair.h"

/* Whether the condition only asks for one member of a class of bases. */
static bool asks_for_any(const jumble_condition *condition)
{
    const jumble_linear_term *term = &condition->term;
    return condition->is_of_bases && condition->gauge.is_class && term->has_least &&
           !term->has_most && term->least.slope == 0 && term->least.constant == term->divisor;
}

static bool weigh_alike(const jumble_condition *a, const jumble_condition *b)
{
    return memcmp(a->of_bases, b->of_bases, sizeof a->of_bases) == 0;
}

/* A side that holds where the sum of some steps, one for each base, is not below 0. */
struct steps {
    bool exist;
    jumble_signed_wide of[JUMBLE_BASES];
};

static struct steps steps_of(const jumble_condition *condition, const jumble_form *form,
                             int64_t least)
{
    struct steps steps = {.exist = condition->is_of_bases && least == 0};
    for (unsigned base = 0; base < JUMBLE_BASES; base++) {
        steps.of[base] = (jumble_signed_wide)form->times * condition->of_bases[base] + form->each;
        steps.exist &= steps.of[base] >= INT32_MIN && steps.of[base] <= INT32_MAX;
    }
    return steps;
}

/* If a window can fail both, so can one of at most two kinds of base. */
static bool never_both_fail(const struct steps *a, const struct steps *b)
{
    if (!a->exist || !b->exist)
        return false;
    for (unsigned x = 0; x < JUMBLE_BASES; x++)
        for (unsigned y = 0; y < JUMBLE_BASES; y++)
            if (a->of[x] < 0 && b->of[y] < 0 &&
                (x == y || a->of[x] * b->of[y] > a->of[y] * b->of[x]))
                return false;
    return true;
}

static bool are_in_order(const jumble_linear_term *term, uint64_t length)
{
    return jumble_line_at(&term->least, length) <= jumble_line_at(&term->most, length);
}

static bool is_flat_without(const struct steps *steps, const jumble_condition *needed)
{
    bool is_flat = steps->exist;
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        is_flat &= needed->of_bases[base] || steps->of[base] == 0;
    return is_flat;
}

/* `needed` may be NULL. */
static bool read_bands(jumble_sides *sides, const jumble_predicate *predicate,
                       const jumble_condition *needed, const jumble_monitor *monitor,
                       jumble_area area)
{
    struct steps before = {0};
    *sides = (jumble_sides){.needed = needed ? &needed->gauge : NULL};
    for (size_t i = 0; i < 2 * predicate->condition_count; i++) {
        const jumble_condition *condition = &predicate->conditions[i / 2];
        const jumble_linear_term *term = &condition->term;
        bool is_most = i % 2;
        if (condition->tester)
            return false;
        if (!(is_most ? term->has_most : term->has_least) ||
            (needed && asks_for_any(condition) && weigh_alike(condition, needed)))
            continue;
        jumble_form form = {.monitor = monitor};
        int64_t least;
        if (!jumble_form_of_limit(&form, condition, is_most, &least))
            return false;
        struct steps steps = steps_of(condition, &form, least);
        bool joins = sides->count > 0 && sides->bands[sides->count - 1].count == 1 &&
                     (is_most && term->has_least ? are_in_order(term, area.first_length) &&
                                                       are_in_order(term, area.last_length)
                                                 : never_both_fail(&before, &steps));
        if ((needed && !is_flat_without(&steps, needed)) || (!joins && sides->count++ == 2))
            return false;
        jumble_band_of_forms *band = &sides->bands[sides->count - 1];
        band->forms[band->count] = form;
        band->leasts[band->count++] = least;
        before = steps;
    }
    return sides->count > 0;
}

/* Times the longest length, a sum below 0 outweighs any count of the class. */
static bool take_in_needed(jumble_sides *sides, uint64_t longest)
{
    jumble_form *form = sides->bands->forms;
    if ((fabs((double)form->times) + fabs((double)form->each)) * (double)longest >= 0x1p60)
        return false;
    form->times *= (int64_t)longest;
    form->each *= (int64_t)longest;
    form->plus = sides->needed;
    *sides->bands->leasts = 1;
    return true;
}

bool jumble_sides_read(jumble_sides *sides, const jumble_predicate *predicate, bool for_count,
                       const jumble_monitor *monitor, jumble_area *area)
{
    const jumble_condition *needed = NULL;
    for (size_t i = 0; i < predicate->condition_count; i++)
        needed = asks_for_any(&predicate->conditions[i]) ? &predicate->conditions[i] : needed;
    if (!(needed && read_bands(sides, predicate, needed, monitor, *area)) &&
        !read_bands(sides, predicate, NULL, monitor, *area))
        return false;
    if (!for_count && (sides->count > 1 || sides->bands->count > 1 ||
                       (sides->needed && !take_in_needed(sides, area->last_length))))
        return false;
    for (const jumble_band_of_forms *band = sides->bands; band < sides->bands + sides->count;
         band++) {
        for (const jumble_form *form = band->forms; form < band->forms + band->count; form++) {
            area->first_length = JUMBLE_MAX(area->first_length, jumble_form_first_length(form));
            if (jumble_area_is_empty(*area = jumble_area_meet(*area, JUMBLE_EVERYWHERE)) ||
                !jumble_form_serves(form, *area))
                return false;
        }
    }
    return true;
}

static jumble_wide windows_without(const jumble_gauge *class, jumble_area area)
{
    uint64_t longest = JUMBLE_MIN(area.last_length, area.end - area.first_start);
    uint64_t last = JUMBLE_MIN(area.end, area.end_start - 1 + longest);
    uint64_t clear = 0; /* the offsets since the last member, up to the longest length */
    jumble_wide windows = 0;
    for (uint64_t at = area.first_start; at < last; at += 64) {
        uint64_t members = jumble_class_word(&class->reader, at);
        for (uint64_t end = at + 1; end <= JUMBLE_MIN(at + 64, last); end++, members >>= 1) {
            clear = JUMBLE_MIN(clear + 1, longest) & ((members & 1) - 1);
            uint64_t shortest =
                JUMBLE_MAX(area.first_length + area.end_start, end + 1) - area.end_start;
            windows += JUMBLE_MAX(clear + 1, shortest) - shortest;
        }
    }
    return windows;
}

static jumble_status count_band(const jumble_band_of_forms *band, jumble_area area,
                                jumble_wide *windows, jumble_error *error)
{
    for (size_t i = 0; i < band->count; i++)
        JUMBLE_TRY(jumble_form_count(&band->forms[i], area, band->leasts[i], JUMBLE_COUNTING_ROOM,
                                     windows, error));
    return JUMBLE_OK;
}

/* A band of two is the sum of its sides less 1, and two bands are the product of such sums. */
jumble_status jumble_sides_count(const jumble_sides *sides, const jumble_run *run, jumble_area area,
                                 jumble_wide *windows, jumble_error *error)
{
    const jumble_band_of_forms *a = &sides->bands[0];
    const jumble_band_of_forms *b = &sides->bands[1];
    jumble_wide all = jumble_area_windows(a->forms->gauge->text, area, run);
    jumble_wide excess = sides->needed ? windows_without(sides->needed, area) : 0;
    if (sides->count == 1) {
        *windows -= excess + (a->count - 1) * all;
        return count_band(a, area, windows, error);
    }
    for (size_t i = 0; i < a->count; i++)
        for (size_t j = 0; j < b->count; j++)
            JUMBLE_TRY(jumble_forms_count((jumble_form[]){a->forms[i], b->forms[j]}, area,
                                          (int64_t[]){a->leasts[i], b->leasts[j]},
                                          JUMBLE_PAIRING_ROOM, windows, error));
    if (a->count == 2)
        JUMBLE_TRY(count_band(b, area, &excess, error));
    if (b->count == 2)
        JUMBLE_TRY(count_band(a, area, &excess, error));
    *windows += (a->count == 2 && b->count == 2 ? all : 0) - excess;
    return JUMBLE_OK;
}

double jumble_sides_effort(const jumble_sides *sides, jumble_area area)
{
    const jumble_band_of_forms *bands = sides->bands;
    if (sides->count == 2)
        return (double)(bands[0].count * bands[1].count) * jumble_pairing_effort(area);
    double effort = 0;
    for (size_t i = 0; i < bands->count; i++)
        effort += jumble_counting_effort(&bands->forms[i], area);
    return effort;
}
