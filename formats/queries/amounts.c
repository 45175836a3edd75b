/* A file does not say which locale wrote it, so a number is taken only if every locale that can
 * read it reads the same value. All the work is on digits, so nothing is rounded. */
#include "formats/queries/amounts.h"

#include <string.h>

#include "base/number.h"

#define MAX_DIGITS 64
#define MAX_EXPONENT 19 /* 10^20 fits no count */

struct decimal {
    char digits[MAX_DIGITS + MAX_EXPONENT + 1];
    size_t size;
    size_t whole; /* how many of them stand before the decimal mark */
};

static size_t leading_digits(struct span text)
{
    size_t size = 0;
    while (size < text.size && text.text[size] >= '0' && text.text[size] <= '9')
        size++;
    return size;
}

static struct span after(struct span text, size_t size)
{
    return (struct span){text.text + size, text.size - size};
}

static bool take(struct span *rest, const char *prefix)
{
    size_t size = strlen(prefix);
    if (rest->size < size || memcmp(rest->text, prefix, size) != 0)
        return false;
    *rest = after(*rest, size);
    return true;
}

static size_t take_digits(struct span *rest, struct decimal *number)
{
    size_t size = leading_digits(*rest);
    memcpy(number->digits + number->size, rest->text, size);
    number->size += size;
    *rest = after(*rest, size);
    return size;
}

static bool take_group(struct span *rest, const char *mark, struct decimal *number)
{
    struct span next = *rest;
    if (!take(&next, mark) || leading_digits(next) != 3)
        return false;
    take_digits(&next, number);
    *rest = next;
    return true;
}

/* Takes groups of thousands, and returns the mark before them, or '\0' if there are none. */
static char take_groups(struct span *rest, struct decimal *number)
{
    /* The last four: no-break space, its narrow form, thin space, typographic apostrophe. */
    static const char *const marks[] = {
        ",", ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99"};
    size_t before = number->size;
    if (before > 3 || number->digits[0] == '0')
        return '\0';
    for (size_t i = 0; i < JUMBLE_COUNT_OF(marks); i++) {
        while (take_group(rest, marks[i], number))
            continue;
        if (number->size > before)
            return marks[i][0];
    }
    return '\0';
}

static jumble_status not_an_amount(struct span text, jumble_error *error)
{
    return JUMBLE_INVALID(error,
                          "'%.*s' is not a count: write a whole number, a range such as 15..35 or "
                          "a percentage such as 40%%.., or leave the cell empty",
                          SPAN_SHOWN(text));
}

/* R writes 100000 as 1e+05, exactly. A spreadsheet writes 1234567 as 1.23E+06. */
static jumble_status apply_exponent(struct span text, struct span rest, struct decimal *number,
                                    jumble_error *error)
{
    uint64_t exponent;
    take(&rest, "+");
    if (!jumble_parse_whole(rest.text, rest.size, &exponent) || exponent > MAX_EXPONENT)
        return not_an_amount(text, error);
    size_t decimals = number->size - number->whole;
    if (decimals > 0 && decimals < exponent)
        return JUMBLE_INVALID(error, "'%.*s' may have been rounded: write all its digits",
                              SPAN_SHOWN(text));
    number->whole += exponent;
    while (number->size < number->whole)
        number->digits[number->size++] = '0';
    return JUMBLE_OK;
}

static jumble_status read_decimal(struct span text, bool percent, bool is_real,
                                  struct decimal *number, jumble_error *error)
{
    struct span rest = text;
    take(&rest, "+");
    if (rest.size > MAX_DIGITS || take_digits(&rest, number) == 0)
        return not_an_amount(text, error);
    size_t first_group = number->size;
    bool scientific = memchr(rest.text, 'e', rest.size) || memchr(rest.text, 'E', rest.size);
    char mark = '\0';
    if (!percent && !scientific)
        mark = take_groups(&rest, number);
    number->whole = number->size;
    bool is_doubtful =
        (mark == ',' || mark == '.') && rest.size == 0 && number->size == first_group + 3;
    if (is_doubtful && is_real && mark == '.') { /* as in the mass 740.905 */
        number->whole = first_group;
        return JUMBLE_OK;
    }
    if (is_doubtful)
        return JUMBLE_INVALID(error,
                              "'%.*s' is ambiguous, as '%c' may mark thousands or decimals: write "
                              "%.*s or %.*s",
                              SPAN_SHOWN(text), mark, (int)number->size, number->digits,
                              (int)first_group, number->digits);
    if (((mark != '.' && take(&rest, ".")) || (mark != ',' && take(&rest, ","))) &&
        take_digits(&rest, number) == 0)
        return not_an_amount(text, error);
    if (take(&rest, "e") || take(&rest, "E"))
        return apply_exponent(text, rest, number, error);
    return rest.size == 0 ? JUMBLE_OK : not_an_amount(text, error);
}

/* Appends a count or a percentage. */
static jumble_status append_bound(jumble_buffer *query, struct span bound, enum amount_kind kind,
                                  jumble_error *error)
{
    bool is_real = kind == AMOUNT_REAL;
    bool is_negative = is_real && bound.size > 1 && (take(&bound, "-") || take(&bound, "\u2212"));
    if (!jumble_buffer_append(query, "-", is_negative))
        return JUMBLE_NO_MEMORY(error);
    if (leading_digits(bound) == bound.size && (bound.size > 0 || !is_negative))
        return jumble_buffer_append(query, bound.text, bound.size) ? JUMBLE_OK
                                                                   : JUMBLE_NO_MEMORY(error);
    bool percent = bound.size > 1 && bound.text[bound.size - 1] == '%';
    struct span text = span_trimmed((struct span){bound.text, bound.size - percent});
    struct decimal number = {0};
    JUMBLE_TRY(read_decimal(text, percent || kind == AMOUNT_SHARE, is_real, &number, error));
    while (number.size > number.whole && number.digits[number.size - 1] == '0')
        number.size--;
    size_t decimals = number.size - number.whole;
    if (decimals > 0 && !percent && kind == AMOUNT_COUNT)
        return JUMBLE_INVALID(error,
                              "'%.*s' is not a whole number; a share needs a percent sign, as in "
                              "40%%",
                              SPAN_SHOWN(bound));
    bool stored = jumble_buffer_append(query, number.digits, number.whole) &&
                  jumble_buffer_append(query, ".", decimals > 0) &&
                  jumble_buffer_append(query, number.digits + number.whole, decimals) &&
                  jumble_buffer_append(query, "%", percent);
    return stored ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status append_range(jumble_buffer *query, struct span cell, const char *mark,
                                  enum amount_kind kind, jumble_error *error)
{
    const char *middle = memmem(cell.text, cell.size, mark, strlen(mark));
    size_t size = (size_t)(middle - cell.text);
    struct span rest = span_trimmed(after(cell, size + strlen(mark)));
    bool is_range = *mark == '.';
    bool is_relative = !is_range && rest.size > 3 && span_is(after(rest, rest.size - 3), "ppm");
    rest = span_trimmed((struct span){rest.text, rest.size - (is_relative ? 3 : 0)});
    JUMBLE_TRY(append_bound(query, span_trimmed((struct span){cell.text, size}), kind, error));
    if (!jumble_buffer_append(query, is_range ? ".." : "~", is_range ? 2 : 1))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(append_bound(query, rest, kind, error));
    return jumble_buffer_append(query, "ppm", is_relative ? 3 : 0) ? JUMBLE_OK
                                                                   : JUMBLE_NO_MEMORY(error);
}

jumble_status amount_append(jumble_buffer *query, struct span cell, enum amount_kind kind,
                            jumble_error *error)
{
    static const char *const marks[] = {"..", "~", "\u00b1"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(marks) && leading_digits(cell) < cell.size; i++)
        if (memmem(cell.text, cell.size, marks[i], strlen(marks[i])))
            return append_range(query, cell, marks[i], kind, error);
    return append_bound(query, cell, kind, error);
}

bool amount_is_likely(struct span cell)
{
    take(&cell, "..");
    if (!take(&cell, "+") && !take(&cell, "-"))
        take(&cell, "\u2212");
    return leading_digits(span_trimmed(cell)) > 0;
}
