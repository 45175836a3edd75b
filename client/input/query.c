#include "input/query.h"

#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/printable.h"

struct slice {
    const char *text;
    size_t size;
};

#define SHOW(slice) (int)JUMBLE_MIN((slice).size, 60), (slice).text /* for %.*s */

static struct slice trimmed(const char *from, const char *to)
{
    while (from < to && *from == ' ')
        from++;
    while (from < to && to[-1] == ' ')
        to--;
    return (struct slice){from, (size_t)(to - from)};
}

/* Takes the text up to the next comma. After the last, `*rest` is NULL. */
static struct slice next_item(const char **rest)
{
    const char *end = strchrnul(*rest, ',');
    struct slice item = trimmed(*rest, end);
    *rest = *end ? end + 1 : NULL;
    return item;
}

static bool is_word(struct slice slice, const char *word)
{
    return slice.size == strlen(word) && strncasecmp(slice.text, word, slice.size) == 0;
}

static jumble_status parse_count(struct slice value, uint64_t *count, jumble_error *error)
{
    if (jumble_parse_whole(value.text, value.size, count))
        return JUMBLE_OK;
    if (value.size == 0)
        return JUMBLE_INVALID(error, "a count is missing");
    if (strspn(value.text, "0123456789") >= value.size)
        return JUMBLE_INVALID(error, "the count %.*s is more than 2^64 - 1", SHOW(value));
    if (memmem(value.text, value.size, "..", 2) || memchr(value.text, '%', value.size))
        return JUMBLE_INVALID(
            error, "'%.*s': ranges and percentages are not supported; give an exact count",
            SHOW(value));
    return JUMBLE_INVALID(error, "'%.*s' is not a count: write a whole number, 0 or more",
                          SHOW(value));
}

static jumble_status parse_in_order(const jumble_alphabet *alphabet, const char *query,
                                    uint64_t *counts, jumble_error *error)
{
    size_t given = 0;
    for (const char *rest = query; rest; given++) {
        uint64_t count;
        struct slice item = next_item(&rest);
        if (given == 0 && !rest && item.size > 0 && strspn(item.text, "0123456789") == 0)
            return JUMBLE_INVALID(error,
                                  "write SYMBOL=COUNT terms, a count per symbol, or like=TEXT");
        JUMBLE_TRY(parse_count(item, &count, error));
        if (given < alphabet->size)
            counts[given] = count;
    }
    if (given != alphabet->size)
        return JUMBLE_INVALID(error, "alphabet %s takes %u counts, not %zu", alphabet->name,
                              alphabet->size, given);
    return JUMBLE_OK;
}

struct terms {
    bool named[JUMBLE_MAX_SYMBOLS];
    uint32_t named_count;
    bool has_length;
    uint64_t length;
};

static jumble_status parse_symbol(const jumble_alphabet *alphabet, struct slice name,
                                  uint32_t *symbol, jumble_error *error)
{
    jumble_class members;
    JUMBLE_TRY(jumble_class_parse(alphabet, name.text, name.size, &members, error));
    uint32_t size = 0;
    for (uint32_t i = 0; i < alphabet->size; i++) {
        size += members.has[i];
        *symbol = members.has[i] ? i : *symbol;
    }
    if (size > 1)
        return JUMBLE_INVALID(
            error,
            "%.*s is %u symbols of alphabet %s: count each by itself, or ask, with "
            "len, a dataset whose alphabet joins them",
            SHOW(name), size, alphabet->name);
    return JUMBLE_OK;
}

static jumble_status parse_term(const jumble_alphabet *alphabet, struct slice term,
                                struct terms *terms, uint64_t *counts, jumble_error *error)
{
    const char *equals = memrchr(term.text, '=', term.size);
    if (!equals)
        return JUMBLE_INVALID(error, "the term '%.*s' must be written SYMBOL=COUNT", SHOW(term));
    struct slice name = trimmed(term.text, equals);
    struct slice value = trimmed(equals + 1, term.text + term.size);
    if (is_word(name, "like"))
        return JUMBLE_INVALID(error, "like= must stand alone");
    bool *seen = &terms->has_length;
    uint64_t *count = &terms->length;
    if (!is_word(name, "len")) {
        uint32_t symbol = 0;
        JUMBLE_TRY(parse_symbol(alphabet, name, &symbol, error));
        seen = &terms->named[symbol];
        count = &counts[symbol];
        terms->named_count++;
    }
    if (*seen)
        return JUMBLE_INVALID(error, "%.*s is given twice", SHOW(name));
    *seen = true;
    return parse_count(value, count, error);
}

static jumble_status sum_counts(const jumble_alphabet *alphabet, const uint64_t *counts,
                                uint64_t *sum, jumble_error *error)
{
    *sum = 0;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        if (__builtin_add_overflow(*sum, counts[symbol], sum))
            return JUMBLE_INVALID(error, "the counts overflow: they add up to more than 2^64 - 1");
    return JUMBLE_OK;
}

/* Gives what `len` leaves over to the symbol that was not named. */
static jumble_status complete(const jumble_alphabet *alphabet, const struct terms *terms,
                              uint64_t *counts, jumble_error *error)
{
    uint32_t unnamed = alphabet->size - terms->named_count;
    uint64_t sum;
    JUMBLE_TRY(sum_counts(alphabet, counts, &sum, error));
    if (!terms->has_length && alphabet->size == 2 && unnamed > 0) {
        char other[JUMBLE_ALPHABET_TEXT_SIZE];
        jumble_alphabet_label(alphabet, terms->named[0], other);
        return JUMBLE_INVALID(error, "give the window's length with len=N, or the count of %s too",
                              other);
    }
    if (!terms->has_length || sum == terms->length)
        return JUMBLE_OK;
    if (sum > terms->length || unnamed == 0) {
        memset(counts, 0, alphabet->size * sizeof *counts);
        return JUMBLE_OK;
    }
    if (unnamed > 1)
        return JUMBLE_INVALID(
            error, "len leaves %u symbols free, and only one may be: give more counts", unnamed);
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        if (!terms->named[symbol])
            counts[symbol] = terms->length - sum;
    return JUMBLE_OK;
}

static jumble_status parse_like(const jumble_alphabet *alphabet, const char *text, uint64_t *counts,
                                jumble_error *error)
{
    bool raw = jumble_alphabet_is_raw(alphabet);
    struct slice slice =
        raw ? (struct slice){text, strlen(text)} : trimmed(text, text + strlen(text));
    if (strchr(text, ','))
        return JUMBLE_INVALID(error, "like= must stand alone%s",
                              raw ? "; write %2C for a comma" : "");
    if (slice.size == 0)
        return JUMBLE_INVALID(error, "like= needs a text");
    return jumble_alphabet_tally(alphabet, slice.text, slice.size, counts, error);
}

static jumble_status parse(const jumble_alphabet *alphabet, const char *query, uint64_t *counts,
                           jumble_error *error)
{
    memset(counts, 0, alphabet->size * sizeof *counts);
    if (!jumble_is_printable(query)) /* it becomes a cell of the output */
        return JUMBLE_INVALID(
            error, "a query cannot hold tabs, control characters or invalid UTF-8%s",
            jumble_alphabet_is_raw(alphabet) ? "; write such a byte like %09" : "");
    const char *equals = strchr(query, '=');
    if (!equals) {
        uint64_t sum;
        JUMBLE_TRY(parse_in_order(alphabet, query, counts, error));
        return sum_counts(alphabet, counts, &sum, error);
    }
    if (is_word(trimmed(query, equals), "like"))
        return parse_like(alphabet, equals + 1, counts, error);
    struct terms terms = {0};
    for (const char *rest = query; rest;)
        JUMBLE_TRY(parse_term(alphabet, next_item(&rest), &terms, counts, error));
    return complete(alphabet, &terms, counts, error);
}

jumble_status query_parse(const jumble_alphabet *alphabet, const char *query, uint64_t *counts,
                          jumble_error *error)
{
    jumble_error cause;
    if (parse(alphabet, query, counts, &cause) == JUMBLE_OK)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "query '%.100s%s': %s", query, strlen(query) > 100 ? "..." : "",
                          cause.message);
}

jumble_status lengths_parse(const char *list, jumble_length_range **ranges, size_t *count,
                            jumble_error *error)
{
    size_t capacity = 0;
    *ranges = NULL;
    *count = 0;
    for (const char *rest = list; rest;) {
        struct slice item = next_item(&rest);
        const char *end = item.text + item.size;
        const char *dots = memmem(item.text, item.size, "..", 2);
        struct slice first = trimmed(item.text, dots ? dots : end);
        struct slice last = dots ? trimmed(dots + 2, end) : first;
        jumble_length_range range = {1, UINT64_MAX}; /* a range may leave out either end */
        if (!((dots && first.size == 0) ||
              jumble_parse_whole(first.text, first.size, &range.first)) ||
            !((dots && last.size == 0) || jumble_parse_whole(last.text, last.size, &range.last)) ||
            range.first == 0 || range.first > range.last)
            return JUMBLE_INVALID(
                error,
                "'%.*s' is not a length of 1 or more, or a rising range of them: write "
                "a list like 1..100,500,1000",
                SHOW(item));
        if (!jumble_reserve(ranges, &capacity, *count + 1, sizeof range))
            return JUMBLE_NO_MEMORY(error);
        (*ranges)[(*count)++] = range;
    }
    return JUMBLE_OK;
}
