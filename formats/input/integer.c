#include "formats/input/integer.h"

#include <string.h>

#include "base/number.h"

#define MINUS_SIGN "\xe2\x88\x92"
#define EN_DASH "\xe2\x80\x93" /* what word processors make of a minus */
#define EXACT_DOUBLES (UINT64_C(1) << 53)
#define NOT_AN_INTEGER "is not an integer"
#define OVERFLOWS "overflows: a signed 64-bit integer is from -2^63 to 2^63 - 1"

static bool take(struct span *text, const char *prefix)
{
    size_t size = strlen(prefix);
    if (text->size < size || memcmp(text->text, prefix, size) != 0)
        return false;
    *text = (struct span){text->text + size, text->size - size};
    return true;
}

/* Whether it is a minus. */
static bool take_sign(struct span *text)
{
    return !take(text, "+") && (take(text, "-") || take(text, MINUS_SIGN) || take(text, EN_DASH));
}

static struct span take_digits(struct span *text)
{
    struct span digits = {text->text, 0};
    while (digits.size < text->size && (unsigned)text->text[digits.size] - '0' <= 9)
        digits.size++;
    *text = (struct span){text->text + digits.size, text->size - digits.size};
    return digits;
}

/* What follows the whole part, as in 5.0, 1e+05 and 1.20e+01. */
static const char *parse_tail(struct span rest, uint64_t *magnitude)
{
    if (rest.text[0] == ',' || rest.text[0] == '\'' || rest.text[0] == '_')
        return NOT_AN_INTEGER ": write it without a decimal comma or a thousands separator";
    bool has_point = take(&rest, ".");
    struct span decimals = take_digits(&rest);
    bool capital = take(&rest, "E");
    bool scientific = capital || take(&rest, "e");
    uint64_t exponent = 0;
    if (scientific) {
        take(&rest, "+");
        struct span digits = take_digits(&rest);
        if (!jumble_parse_whole(digits.text, digits.size, &exponent) || exponent > 999)
            return NOT_AN_INTEGER;
    }
    if (rest.size > 0)
        return NOT_AN_INTEGER;
    if (!scientific && decimals.size == 3 && *magnitude > 0 && *magnitude < 1000)
        return "may hold a decimal point or a thousands separator: write it without";
    for (size_t i = 0; i < JUMBLE_MAX(exponent, decimals.size); i++) {
        unsigned digit = i < decimals.size ? (unsigned)decimals.text[i] - '0' : 0;
        if (i >= exponent && digit > 0)
            return NOT_AN_INTEGER;
        if (i < exponent && (__builtin_mul_overflow(*magnitude, 10, magnitude) ||
                             __builtin_add_overflow(*magnitude, digit, magnitude)))
            return OVERFLOWS;
    }
    /* R writes a round number as 1e+05, but a spreadsheet rounds a long one to 1.23457E+11. */
    bool cut = exponent > decimals.size && (capital || has_point);
    if (cut || (scientific && *magnitude > EXACT_DOUBLES))
        return "may have lost digits: save the numbers in full, without an exponent";
    return NULL;
}

const char *integer_parse(struct span text, int64_t *value)
{
    bool negative = take_sign(&text);
    struct span digits = take_digits(&text);
    uint64_t magnitude;
    if (!jumble_parse_whole(digits.text, digits.size, &magnitude))
        return digits.size > 0 ? OVERFLOWS : NOT_AN_INTEGER;
    const char *fault = text.size > 0 ? parse_tail(text, &magnitude) : NULL;
    if (fault)
        return fault;
    if (magnitude > (uint64_t)INT64_MAX + negative)
        return OVERFLOWS;
    *value = (int64_t)(negative ? 0 - magnitude : magnitude);
    return NULL;
}

bool integer_is_meant(struct span text)
{
    static const char *const missing[] = {"na", "n/a", "nan", "null", "none", "inf", "infinity"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(missing); i++)
        if (span_is(text, missing[i]))
            return true;
    if (text.size == 0 || take_sign(&text))
        return true;
    uint8_t first = text.size > 0 ? (uint8_t)text.text[0] : 0;
    return first < 0x80 && first != '_' && ((unsigned)first | 0x20) - 'a' >= 26;
}
