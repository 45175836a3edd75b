#include "query/language/parse.h"

#include "base/error.h"
#include "base/printable.h"
#include "query/language/values.h"

struct parser {
    const jumble_alphabet *alphabet;
    struct query *query;
    bool has_length;
    struct span inexact; /* the first term that is not a count of one symbol, if it has a size */
    bool named[JUMBLE_MAX_SYMBOLS]; /* by such a count */
    uint32_t named_count;
};

static jumble_status parse_in_order(const jumble_alphabet *alphabet, const char *text,
                                    uint64_t *counts, jumble_error *error)
{
    size_t given = 0;
    for (const char *rest = text; rest; given++) {
        uint64_t count;
        struct span item = next_item(&rest);
        if (given == 0 && item.size > 0 && strspn(item.text, "0123456789-") == 0)
            return JUMBLE_INVALID(error,
                                  "write SYMBOL=COUNT terms, a count per symbol, or like=TEXT");
        if (count_parse(item, &count, error) != JUMBLE_OK)
            return strstr(text, "..") || strchr(text, '%')
                       ? JUMBLE_INVALID(error, "a range or a percentage needs a name and a length, "
                                               "as in len=50,GC=15..35")
                       : JUMBLE_INVALID_ARGUMENT;
        if (given < alphabet->size)
            counts[given] = count;
    }
    if (given != alphabet->size)
        return JUMBLE_INVALID(error, "alphabet %s takes %u counts, not %zu", alphabet->name,
                              alphabet->size, given);
    return JUMBLE_OK;
}

static jumble_status parse_length(struct parser *parser, struct span value, jumble_error *error)
{
    jumble_term limits;
    if (parser->has_length)
        return JUMBLE_INVALID(
            error, "len is given twice: write one range, such as len=200..500%s",
            jumble_class_parse(parser->alphabet, "LEN", 3, &(jumble_class){0}, NULL) == JUMBLE_OK
                ? ", or L+E+N for the class"
                : "");
    JUMBLE_TRY(limits_parse(value, &limits, error));
    if (limits.per)
        return JUMBLE_INVALID(error, "a length cannot be a percentage");
    parser->has_length = true;
    parser->query->lengths = (jumble_length_range){limits.min, limits.max};
    return JUMBLE_OK;
}

static bool is_repeated(const struct parser *parser, const jumble_class *members)
{
    const struct query *query = parser->query;
    for (size_t i = 0; i < query->term_count; i++) {
        jumble_class other;
        if (jumble_class_parse(parser->alphabet, query->classes[i].text, query->classes[i].size,
                               &other, NULL) == JUMBLE_OK &&
            memcmp(&other, members, sizeof other) == 0)
            return true;
    }
    return false;
}

static jumble_status parse_class_term(struct parser *parser, struct span term, struct span name,
                                      struct span value, jumble_error *error)
{
    struct query *query = parser->query;
    jumble_class members;
    if (query->term_count == JUMBLE_MAX_TERMS)
        return JUMBLE_INVALID(error, "a query has at most %d terms", JUMBLE_MAX_TERMS);
    jumble_term *limits = &query->terms[query->term_count];
    JUMBLE_TRY(jumble_class_parse(parser->alphabet, name.text, name.size, &members, error));
    JUMBLE_TRY(limits_parse(value, limits, error));
    uint32_t size = 0;
    uint32_t symbol = 0;
    for (uint32_t i = 0; i < parser->alphabet->size; i++) {
        size += members.has[i];
        symbol = members.has[i] ? i : symbol;
    }
    bool exact = size == 1 && !limits->per && limits->min == limits->max;
    if (exact && !parser->inexact.size ? parser->named[symbol] : is_repeated(parser, &members))
        return JUMBLE_INVALID(error,
                              "%.*s is given twice: write one range, or a query for each choice",
                              SPAN_SHOWN(name));
    query->classes[query->term_count++] = name;
    if (exact) {
        parser->named[symbol] = true;
        parser->named_count++;
        query->counts[symbol] = limits->min;
    } else if (!parser->inexact.size) {
        parser->inexact = term;
    }
    return JUMBLE_OK;
}

/* Whether a < or > stands where it cannot be a symbol. */
static bool has_comparison(const jumble_alphabet *alphabet, struct span term)
{
    for (const char *sign = "<>"; *sign; sign++)
        if (alphabet->code[(uint8_t)*sign] >= JUMBLE_MAX_SYMBOLS &&
            memchr(term.text, *sign, term.size))
            return true;
    return false;
}

static jumble_status parse_term(struct parser *parser, struct span term, jumble_error *error)
{
    const char *equals = memrchr(term.text, '=', term.size);
    if (has_comparison(parser->alphabet, term))
        return JUMBLE_INVALID(error, "write =N.. for at least N, and =..N for at most N");
    if (term.size == 0)
        return JUMBLE_INVALID(error, "it is empty: leave out the comma");
    if (!equals)
        return JUMBLE_INVALID(error, "write it as SYMBOL=COUNT, and decimals with a point");
    struct span name = trimmed(term.text, equals);
    struct span value = trimmed(equals + 1, term.text + term.size);
    if (memchr(name.text, '=', name.size) && parser->alphabet->code['='] == JUMBLE_CODE_FOREIGN)
        return JUMBLE_INVALID(error, "put a comma between terms, as in len=50,GC=35");
    if (span_is(name, "like"))
        return JUMBLE_INVALID(error, "like= must stand alone");
    if (span_is(name, "length")) /* it also spells a class of proteins */
        return JUMBLE_INVALID(error, "write len for the length, or join a class with +");
    return span_is(name, "len") ? parse_length(parser, value, error)
                                : parse_class_term(parser, term, name, value, error);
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

static jumble_status check_without_length(const struct parser *parser, jumble_error *error)
{
    if (parser->inexact.size)
        return JUMBLE_INVALID(error,
                              "term '%.*s': a class of several symbols, a range or a percentage "
                              "needs the window's length, so add len=N",
                              SPAN_SHOWN(parser->inexact));
    if (parser->alphabet->size > 2 || parser->named_count == 2)
        return JUMBLE_OK;
    char other[JUMBLE_ALPHABET_TEXT_SIZE];
    jumble_alphabet_label(parser->alphabet, parser->named[0], other);
    return JUMBLE_INVALID(error, "give the window's length with len=N, or the count of %s too",
                          other);
}

/* Decides between a vector and a range. A vector gives what `len` leaves to its unnamed symbol. */
static jumble_status complete(const struct parser *parser, jumble_error *error)
{
    struct query *query = parser->query;
    uint32_t size = parser->alphabet->size;
    uint32_t unnamed = size - parser->named_count;
    uint64_t length = query->lengths.last;
    uint64_t sum;
    JUMBLE_TRY(sum_counts(parser->alphabet, query->counts, &sum, error));
    if (!parser->has_length)
        return check_without_length(parser, error);
    bool exact = !parser->inexact.size && query->lengths.first == length;
    if (length == 0 || sum > length || (exact && unnamed == 0 && sum < length)) {
        memset(query->counts, 0, size * sizeof *query->counts);
        return JUMBLE_OK;
    }
    query->is_range = !exact || (unnamed > 1 && sum < length);
    query->lengths.first = JUMBLE_MAX(query->lengths.first, 1);
    for (uint32_t symbol = 0; symbol < size; symbol++)
        if (!parser->named[symbol])
            query->counts[symbol] = length - sum;
    return JUMBLE_OK;
}

static jumble_status parse_like(const jumble_alphabet *alphabet, const char *text, uint64_t *counts,
                                jumble_error *error)
{
    bool raw = jumble_alphabet_is_raw(alphabet);
    struct span span = raw ? (struct span){text, strlen(text)} : trimmed(text, text + strlen(text));
    if (strchr(text, ','))
        return JUMBLE_INVALID(error, "like= must stand alone%s",
                              raw ? "; write %2C for a comma" : "");
    if (span.size == 0)
        return JUMBLE_INVALID(error, "like= needs a text");
    return jumble_alphabet_tally(alphabet, span.text, span.size, counts, error);
}

static jumble_status parse(const jumble_alphabet *alphabet, const char *text, struct query *query,
                           jumble_error *error)
{
    memset(query->counts, 0, alphabet->size * sizeof *query->counts);
    query->is_range = false;
    query->lengths = (jumble_length_range){0};
    query->term_count = 0;
    if (!jumble_is_printable(text)) /* it becomes a cell of the output */
        return JUMBLE_INVALID(
            error, "a query cannot hold tabs, control characters or invalid UTF-8%s",
            jumble_alphabet_is_raw(alphabet) ? "; write such a byte like %09" : "");
    const char *equals = strchr(text, '=');
    if (!equals) {
        JUMBLE_TRY(parse_in_order(alphabet, text, query->counts, error));
        return sum_counts(alphabet, query->counts, &(uint64_t){0}, error);
    }
    if (span_is(trimmed(text, equals), "like"))
        return parse_like(alphabet, equals + 1, query->counts, error);
    struct parser parser = {.alphabet = alphabet, .query = query};
    for (const char *rest = text; rest;) {
        struct span term = next_item(&rest);
        jumble_error cause;
        if (parse_term(&parser, term, &cause) == JUMBLE_OK)
            continue;
        if (!strchr(text, ','))
            return JUMBLE_INVALID(error, "%s", cause.message);
        return JUMBLE_INVALID(error, "term '%.*s': %s", SPAN_SHOWN(term), cause.message);
    }
    return complete(&parser, error);
}

jumble_status query_parse(const jumble_alphabet *alphabet, const char *text, struct query *query,
                          jumble_error *error)
{
    jumble_error cause;
    if (parse(alphabet, text, query, &cause) == JUMBLE_OK)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "query '%.100s%s': %s", text, strlen(text) > 100 ? "..." : "",
                          cause.message);
}

jumble_status query_check(const jumble_alphabet *alphabet, const char *text, jumble_error *error)
{
    struct query query;
    return query_parse(alphabet, text, &query, error);
}
