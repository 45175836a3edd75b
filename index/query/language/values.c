#include "query/language/values.h"

#include <ctype.h>

#include "base/error.h"
#include "base/number.h"

#define DIGITS "0123456789"
#define MAX_DECIMALS 16 /* 100% then fits 64 bits */

jumble_status jumble_count_parse(struct span value, uint64_t *count, jumble_error *error)
{
    if (jumble_parse_whole(value.text, value.size, count))
        return JUMBLE_OK;
    if (value.size == 0)
        return JUMBLE_INVALID(error, "a count is missing");
    if (strspn(value.text, DIGITS) >= value.size)
        return JUMBLE_INVALID(error, "the count %.*s is more than 2^64 - 1", SPAN_SHOWN(value));
    return JUMBLE_INVALID(error, "'%.*s' is not a count: write a whole number, 0 or more%s",
                          SPAN_SHOWN(value),
                          memchr(value.text, '.', value.size) ? ", or a share such as 40%" : "");
}

static bool is_percentage(struct span value)
{
    return value.size > 0 && value.text[value.size - 1] == '%';
}

/* What the left side of a term makes of its numbers. */
struct reading {
    bool of_count;   /* they are whole, or at most 100% */
    bool in_percent; /* they are percentages, with the sign or without */
    bool of_length;  /* they may have a unit */
};

/* One end of a range. */
struct fraction {
    jumble_signed_wide parts;
    uint64_t per;
};

/* Cuts digits at their point, and drops the zeros that end the decimals. Returns whether the text
 * is a number without a sign. */
static bool split_decimal(struct span text, struct span *whole, struct span *decimals)
{
    const char *point = memchr(text.text, '.', text.size);
    *whole = (struct span){text.text, point ? (size_t)(point - text.text) : text.size};
    *decimals =
        point ? (struct span){point + 1, text.size - whole->size - 1} : (struct span){"", 0};
    if (whole->size + decimals->size == 0 || strspn(whole->text, DIGITS) < whole->size ||
        strspn(decimals->text, DIGITS) < decimals->size)
        return false;
    while (decimals->size > 0 && decimals->text[decimals->size - 1] == '0')
        decimals->size--;
    return true;
}

/* Reads a percentage or a number with decimals, as a fraction of a power of ten. */
static jumble_status parse_decimal(struct span value, struct reading reading,
                                   struct fraction *number, jumble_error *error)
{
    bool of_count = reading.of_count;
    bool percent = reading.in_percent || is_percentage(value);
    bool negative = !of_count && value.size > 0 && *value.text == '-';
    struct span whole;
    struct span decimals;
    if (!split_decimal(
            trimmed(value.text + negative, value.text + value.size - is_percentage(value)), &whole,
            &decimals))
        return JUMBLE_INVALID(error,
                              percent ? "'%.*s' is not a percentage: write it like 40%% or 37.5%%"
                                      : "'%.*s' is not a number: write it like 3, -2 or 1.6",
                              SPAN_SHOWN(value));
    if (decimals.size > MAX_DECIMALS)
        return JUMBLE_INVALID(error, "a %s may have up to %d decimals",
                              percent ? "percentage" : "number", MAX_DECIMALS);
    uint64_t units = 0;
    bool fits = whole.size == 0 || jumble_parse_whole(whole.text, whole.size, &units);
    if (of_count && (!fits || units >= 100 + (decimals.size == 0)))
        return JUMBLE_INVALID(error, "%.*s is more than the whole window", SPAN_SHOWN(value));
    if (!fits)
        return JUMBLE_INVALID(error, "%.*s has too many digits", SPAN_SHOWN(value));
    *number = (struct fraction){units, percent ? 100 : 1};
    for (size_t i = 0; i < decimals.size; i++, number->per *= 10)
        number->parts = 10 * number->parts + (decimals.text[i] - '0');
    number->parts *= negative ? -1 : 1;
    return JUMBLE_OK;
}

static jumble_status parse_end(struct span value, struct reading reading, struct fraction *number,
                               jumble_error *error)
{
    if (!reading.of_count || reading.in_percent || is_percentage(value))
        return parse_decimal(value, reading, number, error);
    uint64_t count;
    if (!reading.of_length || value.size == 0 || !isalpha((uint8_t)value.text[value.size - 1]))
        JUMBLE_TRY(jumble_count_parse(value, &count, error));
    else if (!jumble_length_parse(value, &count))
        return JUMBLE_INVALID(error,
                              "'%.*s' is not a length: write a whole number of symbols, like 500, "
                              "1kb or 2.5Mb, or len=all",
                              SPAN_SHOWN(value));
    *number = (struct fraction){count, 1};
    return JUMBLE_OK;
}

/* Gives a number a larger power of ten to be a fraction of. Returns whether it fits the limits. */
static bool rescale(struct fraction number, uint64_t per, jumble_signed_wide *parts)
{
    const jumble_signed_wide largest = UINT64_MAX;
    if (number.parts > largest || number.parts < -largest)
        return false;
    *parts = number.parts * (per / number.per);
    return *parts <= largest && *parts >= -largest;
}

/* The dash of 30-70, or the colon of 30:70. */
static const char *stray_separator(struct span value)
{
    for (size_t i = 1; i + 1 < value.size; i++)
        if (strchr("-:", value.text[i]) && isdigit((uint8_t)value.text[0]) &&
            isdigit((uint8_t)value.text[i + 1]))
            return value.text + i;
    return NULL;
}

/* VALUE~TOLERANCE. A count's lower limit stops at 0. */
static jumble_status parse_around(struct span middle, struct span reach, struct reading reading,
                                  jumble_limits *limits, jumble_error *error)
{
    bool is_relative =
        reach.size > 3 && span_is((struct span){reach.text + reach.size - 3, 3}, "ppm");
    struct fraction centre;
    struct fraction radius;
    JUMBLE_TRY(parse_end(middle, reading, &centre, error));
    if (is_relative)
        JUMBLE_TRY(parse_decimal(trimmed(reach.text, reach.text + reach.size - 3),
                                 (struct reading){0}, &radius, error));
    else if (!reading.in_percent && is_percentage(middle) != is_percentage(reach))
        return JUMBLE_INVALID(error, "give %% on both sides of ~ or on neither, as in 50%%~5%%");
    else
        JUMBLE_TRY(parse_end(reach, reading, &radius, error));
    if (radius.parts < 0)
        return JUMBLE_INVALID(error, "a tolerance cannot be negative");
    bool fits =
        !is_relative ||
        (!__builtin_mul_overflow(radius.parts, centre.parts < 0 ? -centre.parts : centre.parts,
                                 &radius.parts) &&
         !__builtin_mul_overflow(radius.per, (jumble_wide)centre.per * 1000000, &radius.per));
    *limits = (jumble_limits){.divisor = JUMBLE_MAX(centre.per, radius.per),
                              .has_least = true,
                              .has_most = true,
                              .per_symbol = reading.in_percent || is_percentage(middle)};
    jumble_signed_wide width;
    if (!fits || !rescale(centre, limits->divisor, &limits->most) ||
        !rescale(radius, limits->divisor, &width) ||
        (limits->most < 0 ? -limits->most : limits->most) + width > UINT64_MAX)
        return JUMBLE_INVALID(error, "%.*s~%.*s has too many digits", SPAN_SHOWN(middle),
                              SPAN_SHOWN(reach));
    limits->least = reading.of_count ? JUMBLE_MAX(limits->most - width, 0) : limits->most - width;
    limits->most += width;
    if (reading.of_count && !limits->per_symbol)
        *limits = (jumble_limits){(limits->least + limits->divisor - 1) / limits->divisor,
                                  limits->most / limits->divisor,
                                  1,
                                  true,
                                  true,
                                  false};
    return JUMBLE_OK;
}

static jumble_status parse_limits(struct span value, struct reading reading, jumble_limits *limits,
                                  jumble_error *error)
{
    struct span ends[2];
    bool is_range = split_range(value, ends);
    uint64_t count;
    if (!is_range && !reading.in_percent && jumble_parse_whole(value.text, value.size, &count)) {
        *limits = (jumble_limits){count, count, 1, true, true, false};
        return JUMBLE_OK;
    }
    const char *tilde = is_range ? NULL : memchr(value.text, '~', value.size);
    if (tilde)
        return parse_around(trimmed(value.text, tilde), trimmed(tilde + 1, value.text + value.size),
                            reading, limits, error);
    const char *stray = is_range ? NULL : stray_separator(value);
    if (stray)
        return JUMBLE_INVALID(error, "write a range with two dots: %.*s%s..%.*s",
                              SPAN_SHOWN(trimmed(value.text, stray)),
                              is_percentage(value) && stray[-1] != '%' ? "%" : "",
                              SPAN_SHOWN(trimmed(stray + 1, value.text + value.size)));
    if (is_range && ends[0].size + ends[1].size == 0)
        return JUMBLE_INVALID(error, "a range needs at least one end, as in 15.. or ..35");
    struct fraction numbers[2] = {{0, 1}, {0, 1}};
    for (size_t end = 0; end < 2; end++) {
        if (is_range && ends[end].size == 0)
            continue;
        if (!reading.in_percent && is_percentage(ends[!end]) && !is_percentage(ends[end]) &&
            !span_is(ends[end], "0"))
            return JUMBLE_INVALID(error, "give %% at both ends or at neither, as in 30%%..70%%");
        JUMBLE_TRY(parse_end(ends[end], reading, &numbers[end], error));
    }
    *limits = (jumble_limits){.divisor = JUMBLE_MAX(numbers[0].per, numbers[1].per),
                              .has_least = ends[0].size > 0,
                              .has_most = ends[1].size > 0,
                              .per_symbol = reading.in_percent || is_percentage(ends[0]) ||
                                            is_percentage(ends[1])};
    if (!rescale(numbers[0], limits->divisor, &limits->least) ||
        !rescale(numbers[1], limits->divisor, &limits->most))
        return JUMBLE_INVALID(error, "%.*s has too many digits", SPAN_SHOWN(value));
    if (limits->has_least && limits->has_most && limits->least > limits->most)
        return JUMBLE_INVALID(error, "a range must rise: write %.*s..%.*s", SPAN_SHOWN(ends[1]),
                              SPAN_SHOWN(ends[0]));
    return JUMBLE_OK;
}

jumble_status jumble_limits_parse(struct span value, bool of_count, jumble_limits *limits,
                                  jumble_error *error)
{
    return parse_limits(value, (struct reading){.of_count = of_count}, limits, error);
}

bool jumble_measure_counts(const jumble_measure *measure, const jumble_alphabet *alphabet)
{
    bool counts =
        measure->unit == 1 && (measure->kind == JUMBLE_MEASURE_SUM || measure->is_percentage);
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        counts &= measure->weights[symbol] == 0 || measure->weights[symbol] == 1;
    return measure->kind <= JUMBLE_MEASURE_RUN && (counts || !jumble_measure_is_linear(measure));
}

jumble_status jumble_limits_parse_for(const jumble_measure *measure,
                                      const jumble_alphabet *alphabet, struct span value,
                                      jumble_limits *limits, jumble_error *error)
{
    const struct reading reading = {jumble_measure_counts(measure, alphabet),
                                    measure->is_percentage, measure->kind == JUMBLE_MEASURE_LENGTH};
    return parse_limits(value, reading, limits, error);
}

bool jumble_length_parse(struct span text, uint64_t *length)
{
    static const char *const units[] = {"bp", "kb", "Mb", "Gb"};
    for (size_t unit = 0; text.size > 2 && unit < JUMBLE_COUNT_OF(units); unit++) {
        struct span whole;
        struct span decimals;
        if (!span_is((struct span){text.text + text.size - 2, 2}, units[unit]))
            continue;
        *length = 0;
        bool fits =
            split_decimal(trimmed(text.text, text.text + text.size - 2), &whole, &decimals) &&
            decimals.size <= 3 * unit &&
            (whole.size == 0 || jumble_parse_whole(whole.text, whole.size, length));
        for (size_t i = 0; fits && i < 3 * unit; i++)
            fits = !__builtin_mul_overflow(*length, 10, length) &&
                   !__builtin_add_overflow(*length, i < decimals.size ? decimals.text[i] - '0' : 0,
                                           length);
        return fits;
    }
    return jumble_parse_whole(text.text, text.size, length);
}

jumble_status jumble_lengths_parse(const char *list, jumble_length_range **ranges, size_t *count,
                                   jumble_error *error)
{
    size_t capacity = 0;
    *ranges = NULL;
    *count = 0;
    for (const char *rest = list; rest;) {
        struct span item = next_item(&rest);
        struct span ends[2];
        bool is_range = split_range(item, ends);
        jumble_length_range range = {1, UINT64_MAX}; /* a range may leave out either end */
        if (!((is_range && ends[0].size == 0) || jumble_length_parse(ends[0], &range.first)) ||
            !((is_range && ends[1].size == 0) || jumble_length_parse(ends[1], &range.last)) ||
            range.first == 0 || range.first > range.last)
            return JUMBLE_INVALID(
                error,
                "'%.*s' is not a length of 1 or more, or a rising range of them: write "
                "a list like 1..100,500,1kb",
                SPAN_SHOWN(item));
        if (!jumble_reserve(ranges, &capacity, *count + 1, sizeof range))
            return JUMBLE_NO_MEMORY(error);
        (*ranges)[(*count)++] = range;
    }
    return JUMBLE_OK;
}
