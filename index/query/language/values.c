#include "query/language/values.h"

#include <ctype.h>

#include "base/error.h"
#include "base/number.h"

#define DIGITS "0123456789"
#define MAX_DECIMALS 16 /* 100% then fits 64 bits */

jumble_status count_parse(struct span value, uint64_t *count, jumble_error *error)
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

static jumble_status percentage_parse(struct span value, uint64_t *parts, uint64_t *per,
                                      jumble_error *error)
{
    struct span whole = trimmed(value.text, value.text + value.size - 1);
    const char *point = memchr(whole.text, '.', whole.size);
    struct span decimals = {"", 0};
    if (point) {
        decimals = (struct span){point + 1, (size_t)(whole.text + whole.size - point - 1)};
        whole.size = (size_t)(point - whole.text);
    }
    if (whole.size + decimals.size == 0 || strspn(whole.text, DIGITS) < whole.size ||
        strspn(decimals.text, DIGITS) < decimals.size)
        return JUMBLE_INVALID(error, "'%.*s' is not a percentage: write it like 40%% or 37.5%%",
                              SPAN_SHOWN(value));
    while (decimals.size > 0 && decimals.text[decimals.size - 1] == '0')
        decimals.size--;
    if (decimals.size > MAX_DECIMALS)
        return JUMBLE_INVALID(error, "a percentage may have up to %d decimals", MAX_DECIMALS);
    *parts = 0;
    if ((whole.size > 0 && !jumble_parse_whole(whole.text, whole.size, parts)) ||
        *parts >= 100 + (decimals.size == 0))
        return JUMBLE_INVALID(error, "%.*s is more than the whole window", SPAN_SHOWN(value));
    *per = 100;
    for (size_t i = 0; i < decimals.size; i++, *per *= 10)
        *parts = 10 * *parts + (uint64_t)(decimals.text[i] - '0');
    return JUMBLE_OK;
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

jumble_status limits_parse(struct span value, jumble_term *term, jumble_error *error)
{
    struct span ends[2];
    bool is_range = split_range(value, ends);
    term->per = 0;
    if (!is_range && jumble_parse_whole(value.text, value.size, &term->min)) {
        term->max = term->min;
        return JUMBLE_OK;
    }
    const char *stray = is_range ? NULL : stray_separator(value);
    if (stray)
        return JUMBLE_INVALID(error, "write a range with two dots: %.*s%s..%.*s",
                              SPAN_SHOWN(trimmed(value.text, stray)),
                              is_percentage(value) && stray[-1] != '%' ? "%" : "",
                              SPAN_SHOWN(trimmed(stray + 1, value.text + value.size)));
    if (is_range && ends[0].size + ends[1].size == 0)
        return JUMBLE_INVALID(error, "a range needs at least one end, as in 15.. or ..35");
    uint64_t limits[2] = {0, JUMBLE_NO_LIMIT};
    uint64_t per[2] = {0, 0};
    for (size_t end = 0; end < 2; end++) {
        if (is_percentage(ends[end]))
            JUMBLE_TRY(percentage_parse(ends[end], &limits[end], &per[end], error));
        else if (is_percentage(ends[!end]) && ends[end].size > 0 && !span_is(ends[end], "0"))
            return JUMBLE_INVALID(error, "give %% at both ends or at neither, as in 30%%..70%%");
        else if (!is_range || ends[end].size > 0)
            JUMBLE_TRY(count_parse(ends[end], &limits[end], error));
    }
    term->per = JUMBLE_MAX(per[0], per[1]);
    term->min = per[0] ? limits[0] * (term->per / per[0]) : limits[0];
    term->max = per[1] ? limits[1] * (term->per / per[1]) : limits[1];
    if (term->min > term->max)
        return JUMBLE_INVALID(error, "a range must rise: write %.*s..%.*s", SPAN_SHOWN(ends[1]),
                              SPAN_SHOWN(ends[0]));
    return JUMBLE_OK;
}

jumble_status lengths_parse(const char *list, jumble_length_range **ranges, size_t *count,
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
        if (!((is_range && ends[0].size == 0) ||
              jumble_parse_whole(ends[0].text, ends[0].size, &range.first)) ||
            !((is_range && ends[1].size == 0) ||
              jumble_parse_whole(ends[1].text, ends[1].size, &range.last)) ||
            range.first == 0 || range.first > range.last)
            return JUMBLE_INVALID(
                error,
                "'%.*s' is not a length of 1 or more, or a rising range of them: write "
                "a list like 1..100,500,1000",
                SPAN_SHOWN(item));
        if (!jumble_reserve(ranges, &capacity, *count + 1, sizeof range))
            return JUMBLE_NO_MEMORY(error);
        (*ranges)[(*count)++] = range;
    }
    return JUMBLE_OK;
}
