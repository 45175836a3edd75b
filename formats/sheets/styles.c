/* Numbers are rounded on their digits, so that the caller's locale plays no part. */
#include "formats/sheets/styles.h"

#include <ctype.h>
#include <time.h>

#include "base/number.h"

#define KEPT_DIGITS 15
#define MOST_DIGITS 32
#define LAST_DAY 2958465 /* of the year 9999 */

struct style style_built_in(uint64_t number)
{
    return (struct style){.is_percentage = number == 9 || number == 10,
                          .is_date =
                              (number >= 14 && number <= 22) || (number >= 27 && number <= 36) ||
                              (number >= 45 && number <= 47) || (number >= 50 && number <= 58)};
}

struct style style_of_code(const char *code)
{
    struct style style = {0};
    size_t zeros = strspn(code, "0");
    if (!code[zeros] && zeros <= MOST_DIGITS)
        style.digits = (uint8_t)zeros;
    for (const char *at = code; *at && *at != ';'; at += *at != '\0') {
        if (*at == '"' || *at == '[')
            at = strchrnul(at + 1, *at == '"' ? '"' : ']');
        else if (strchr("\\_*", *at))
            at++;
        else if (*at == '%')
            style.is_percentage = true;
        else if (strchr("ymdhYMDH", *at))
            style.is_date = true;
    }
    return style;
}

/* Its value is 0.DIGITS times ten to the `point`. */
struct number {
    bool is_negative;
    char digits[MOST_DIGITS + 1];
    int size;
    int point;
};

static bool read_exponent(struct span text, struct number *number)
{
    uint64_t exponent;
    size_t sign = text.size > 0 && (*text.text == '+' || *text.text == '-');
    if (!jumble_parse_whole(text.text + sign, text.size - sign, &exponent) || exponent > 400)
        return false;
    number->point += *text.text == '-' ? -(int)exponent : (int)exponent;
    return true;
}

static bool read_number(struct span text, struct number *number)
{
    bool has_point = false;
    number->is_negative = text.size > 1 && *text.text == '-';
    if (text.size == 0 || text.size > MOST_DIGITS)
        return false;
    for (size_t at = number->is_negative; at < text.size; at++) {
        char own = text.text[at];
        if (own == 'e' || own == 'E')
            return read_exponent((struct span){text.text + at + 1, text.size - at - 1}, number);
        if (own == '.' && !has_point) {
            has_point = true;
        } else if (!isdigit((uint8_t)own)) {
            return false;
        } else if (own == '0' && number->size == 0) {
            number->point -= has_point;
        } else {
            number->digits[number->size++] = own;
            number->point += !has_point;
        }
    }
    return true;
}

/* Excel stores 0.4 as 0.40000000000000002. The digits of a whole number all stay. */
static void round_off(struct number *number)
{
    int kept = JUMBLE_MAX(KEPT_DIGITS, number->point);
    bool carries = number->size > kept && number->digits[kept] >= '5';
    number->size = JUMBLE_MIN(number->size, kept);
    while (number->size > 0 && number->digits[number->size - 1] == (carries ? '9' : '0'))
        number->size--;
    if (carries && number->size == 0) {
        number->digits[number->size++] = '0';
        number->point++;
    }
    if (carries)
        number->digits[number->size - 1]++;
}

static size_t write_number(const struct number *number, int least_digits, char *out)
{
    size_t used = 0;
    int point = number->size > 0 ? number->point : 0;
    if (number->is_negative && number->size > 0)
        out[used++] = '-';
    for (int at = JUMBLE_MIN(0, point - least_digits); at < JUMBLE_MAX(point, number->size); at++) {
        if (at == point)
            out[used++] = '.';
        out[used++] = (char)(at >= 0 && at < number->size ? number->digits[at] : '0');
    }
    return used;
}

static size_t write_date(const struct number *number, bool from_1904, char out[STYLED_SIZE])
{
    time_t day = 0;
    for (int at = 0; at < number->point && day <= LAST_DAY; at++)
        day = 10 * day + (at < number->size ? number->digits[at] - '0' : 0);
    time_t seconds = (day - (from_1904 ? 24107 : 25569)) * 86400; /* those days are 1970-01-01 */
    struct tm date;
    return gmtime_r(&seconds, &date) ? strftime(out, STYLED_SIZE, "%Y-%m-%d", &date) : 0;
}

struct span style_apply(struct style style, bool from_1904, struct span value,
                        char out[STYLED_SIZE])
{
    struct number number = {0};
    if (!read_number(value, &number) || number.point > MOST_DIGITS || number.point < -KEPT_DIGITS)
        return value;
    round_off(&number);
    if (style.is_date)
        return (struct span){out, write_date(&number, from_1904, out)};
    number.point += style.is_percentage ? 2 : 0;
    size_t size = write_number(&number, JUMBLE_MAX(style.digits, 1), out);
    out[size] = '%';
    return (struct span){out, size + style.is_percentage};
}
