/* The query language, as docs/queries.md describes it. A text becomes a vector if it allows only
 * one, and else a range. */
#include <stdlib.h>

#include "base/error.h"
#include "base/printable.h"
#include "query/language/doubts.h"
#include "query/language/masses.h"
#include "query/language/values.h"

/* What a term limits: a class, or else a measure as it is written. */
struct subject {
    struct span name;
    jumble_members members;
};

/* Each term goes to the list as it is read. A vector then drops them. */
struct parser {
    jumble_query_list *list;
    const jumble_alphabet *alphabet;
    const char *text;
    bool is_range;
    uint64_t *counts; /* [d] of a vector; zeros if no window can match */
    bool has_length;
    jumble_length_range lengths;
    bool is_whole;
    jumble_anchor anchor;
    struct span beyond_counts; /* the first test or anchor, if it has a size */
    jumble_qualms *qualms;
    struct span inexact;  /* the first term that is not a count of one symbol, if it has a size */
    jumble_members named; /* by such a count */
    uint32_t named_count;
    struct subject *subjects; /* [JUMBLE_MAX_TERMS] */
    size_t subject_count;
    jumble_mass_terms masses;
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
        if (jumble_count_parse(item, &count, error) != JUMBLE_OK)
            return strstr(text, "..") || strchr(text, '%')
                       ? JUMBLE_INVALID(error, "a range or a percentage needs a name and a length, "
                                               "as in len=50,GC=15..35")
                       : JUMBLE_INVALID_ARGUMENT;
        if (given < alphabet->size)
            counts[given] = count;
    }
    if (given != alphabet->size)
        return JUMBLE_INVALID(error, "alphabet %s takes %u counts, not %zu%s", alphabet->name,
                              alphabet->size, given,
                              given == 4 && strcmp(alphabet->name, "protein") == 0
                                  ? ": for nucleotides, read the sequence with --alphabet dna"
                                  : "");
    return JUMBLE_OK;
}

static uint64_t greatest_count(const jumble_limits *limits)
{
    return limits->has_most ? (uint64_t)limits->most : UINT64_MAX;
}

static jumble_status parse_length(struct parser *parser, const jumble_measure *measure,
                                  struct span value, jumble_error *error)
{
    jumble_limits limits = {.least = 1};
    if (parser->has_length)
        return JUMBLE_INVALID(
            error, "len is given twice: write one range, such as len=200..500%s",
            jumble_class_parse(parser->alphabet, "LEN", 3, &(jumble_class){0}, NULL) == JUMBLE_OK
                ? ", or L+E+N for the class"
                : "");
    if (!(parser->is_whole = span_is(value, "all")))
        JUMBLE_TRY(jumble_limits_parse_for(measure, parser->alphabet, value, &limits, error));
    if (limits.per_symbol)
        return JUMBLE_INVALID(error, "a length cannot be a percentage");
    parser->has_length = true;
    parser->lengths = (jumble_length_range){(uint64_t)limits.least, greatest_count(&limits)};
    return JUMBLE_OK;
}

static bool is_same(const struct subject *left, const struct subject *right)
{
    return left->name.size == right->name.size &&
           (left->name.size ? strncasecmp(left->name.text, right->name.text, left->name.size)
                            : memcmp(&left->members, &right->members, sizeof left->members)) == 0;
}

/* The earlier subjects are searched unless it is known to be new. */
static jumble_status note_subject(struct parser *parser, struct subject subject, bool is_new,
                                  struct span name, jumble_error *error)
{
    if (parser->subject_count == JUMBLE_MAX_TERMS)
        return JUMBLE_INVALID(error, "a query has at most %d terms", JUMBLE_MAX_TERMS);
    for (size_t i = 0; !is_new && i < parser->subject_count; i++)
        if (is_same(&parser->subjects[i], &subject))
            return JUMBLE_INVALID(
                error, "%.*s is given twice: write one range, or a query for each choice",
                SPAN_SHOWN(name));
    parser->subjects[parser->subject_count++] = subject;
    return JUMBLE_OK;
}

/* A mass is limited once z is known too. */
static jumble_status note_mass(struct parser *parser, struct span *own, struct span term,
                               struct span name, struct span value, jumble_error *error)
{
    *own = value;
    parser->beyond_counts = parser->beyond_counts.size ? parser->beyond_counts : term;
    return note_subject(parser, (struct subject){.name = name}, false, name, error);
}

static jumble_status parse_measure_term(struct parser *parser, const jumble_measure *measure,
                                        bool is_named, struct span term, struct span name,
                                        struct span value, jumble_error *error)
{
    jumble_limits limits;
    if (measure->kind == JUMBLE_MEASURE_LENGTH)
        return parse_length(parser, measure, value, error);
    if (measure->kind == JUMBLE_MEASURE_MASS)
        return note_mass(parser, &parser->masses.mass, term, name, value, error);
    bool is_named_sum = is_named && measure->kind == JUMBLE_MEASURE_SUM; /* whatever its weights */
    JUMBLE_TRY(is_named_sum
                   ? jumble_limits_parse(value, false, &limits, error)
                   : jumble_limits_parse_for(measure, parser->alphabet, value, &limits, error));
    JUMBLE_TRY(note_subject(parser, (struct subject){.name = name}, false, name, error));
    struct span *first =
        jumble_measure_is_linear(measure) ? &parser->inexact : &parser->beyond_counts;
    *first = first->size ? *first : term;
    if (!is_named)
        jumble_qualms_note_name(parser->qualms, parser->list,
                                (struct span){name.text, name.size - measure->is_percentage});
    if (!is_named_sum && jumble_measure_counts(measure, parser->alphabet))
        jumble_qualms_note(parser->qualms, name, measure->kind, &limits);
    else
        jumble_qualms_note_range(parser->qualms, parser->alphabet, name, measure, &limits);
    return jumble_limit_measure(parser->list, measure, &limits, error);
}

static jumble_status parse_class_term(struct parser *parser, const jumble_class *parsed,
                                      struct span term, struct span name, struct span value,
                                      jumble_error *error)
{
    jumble_limits limits;
    JUMBLE_TRY(jumble_limits_parse(value, true, &limits, error));
    const jumble_members members = jumble_members_of(parsed, parser->alphabet);
    jumble_qualms_note_name(parser->qualms, parser->list, name);
    jumble_qualms_note(parser->qualms, name, JUMBLE_MEASURE_SUM, &limits);
    jumble_qualms_note_class(parser->qualms, &members, &limits);
    uint32_t size = 0;
    uint32_t symbol = 0;
    for (uint32_t word = 0; word < JUMBLE_COUNT_OF(members.words); word++) {
        size += (uint32_t)__builtin_popcountll(members.words[word]);
        if (members.words[word])
            symbol = 64 * word + (uint32_t)__builtin_ctzll(members.words[word]);
    }
    bool is_exact = size == 1 && !limits.per_symbol && limits.least == greatest_count(&limits);
    bool is_new = is_exact && !parser->inexact.size && !jumble_members_have(&parser->named, symbol);
    JUMBLE_TRY(note_subject(parser, (struct subject){.members = members}, is_new, name, error));
    if (is_exact) {
        jumble_members_put(&parser->named, symbol, true);
        parser->named_count++;
        parser->counts[symbol] = (uint64_t)limits.least;
    } else if (!parser->inexact.size) {
        parser->inexact = term;
    }
    return jumble_query_list_add_term(parser->list, jumble_limit_class(&members, &limits))
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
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

static jumble_anchor anchor_named(struct span value)
{
    return span_is(value, "start") ? JUMBLE_AT_START
           : span_is(value, "end") ? JUMBLE_AT_END
                                   : JUMBLE_UNANCHORED;
}

static jumble_status parse_anchor(struct parser *parser, struct span term, struct span value,
                                  jumble_error *error)
{
    if (parser->anchor)
        return JUMBLE_INVALID(error,
                              "anchor is given twice: write a query for each end, or len=all");
    if (!(parser->anchor = anchor_named(value)))
        return JUMBLE_INVALID(error, "write anchor=start or anchor=end");
    parser->beyond_counts = parser->beyond_counts.size ? parser->beyond_counts : term;
    return JUMBLE_OK;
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
    jumble_measure measure;
    bool is_named = name.size > 1 && jumble_measure_named(parser->list, name, &measure);
    jumble_class members;
    jumble_status as_class =
        is_named ? JUMBLE_INVALID_ARGUMENT
                 : jumble_class_parse(parser->alphabet, name.text, name.size, &members, error);
    /* Where it spells a class, only its value tells the two apart. */
    if (span_is(name, "anchor") && (as_class != JUMBLE_OK || anchor_named(value)))
        return parse_anchor(parser, term, value, error);
    if (as_class == JUMBLE_OK)
        return parse_class_term(parser, &members, term, name, value, error);
    if ((span_is(name, "mz") || span_is(name, "z")) &&
        jumble_measure_find(parser->list->measures, parser->alphabet, (struct span){"mass", 4}) &&
        (name.size == 2 || strcasestr(parser->text, "mz") || strcasestr(parser->text, "mass")))
        return note_mass(parser, name.size == 2 ? &parser->masses.mz : &parser->masses.z, term,
                         name, value, error);
    if (name.size <= 1)
        return as_class;
    if (!is_named)
        JUMBLE_TRY(jumble_measure_parse(parser->list, name, &measure, error));
    return parse_measure_term(parser, &measure, is_named, term, name, value, error);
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
        return JUMBLE_INVALID(
            error,
            "term '%.*s': a class of several symbols, a sum, a range or a percentage "
            "needs the window's length, so add len=N",
            SPAN_SHOWN(parser->inexact));
    if (parser->named_count == 0)
        return JUMBLE_INVALID(error,
                              "term '%.*s' needs the window's length, so add len=N or len=all",
                              SPAN_SHOWN(parser->beyond_counts));
    if (parser->alphabet->size > 2 || parser->named_count == 2)
        return JUMBLE_OK;
    char other[JUMBLE_ALPHABET_TEXT_SIZE];
    jumble_alphabet_label(parser->alphabet, jumble_members_have(&parser->named, 0), other);
    return JUMBLE_INVALID(error, "give the window's length with len=N, or the count of %s too",
                          other);
}

/* Decides between a vector and a range. A vector gives what `len` leaves to its unnamed symbol. */
static jumble_status complete(struct parser *parser, jumble_error *error)
{
    uint32_t size = parser->alphabet->size;
    uint32_t unnamed = size - parser->named_count;
    uint64_t sum;
    JUMBLE_TRY(sum_counts(parser->alphabet, parser->counts, &sum, error));
    if (parser->is_whole && parser->anchor)
        return JUMBLE_INVALID(error, "len=all reaches both ends: leave out the anchor");
    parser->anchor = parser->is_whole ? JUMBLE_AT_BOTH : parser->anchor;
    if (parser->masses.mass.text || parser->masses.mz.text || parser->masses.z.text) {
        parser->lengths =
            parser->has_length ? parser->lengths : (jumble_length_range){1, UINT64_MAX};
        parser->has_length = true;
        JUMBLE_TRY(jumble_limit_mass(parser->list, &parser->masses, &parser->lengths, error));
    }
    if (!parser->has_length) {
        JUMBLE_TRY(check_without_length(parser, error));
        parser->lengths = (jumble_length_range){sum, sum};
        if (!parser->beyond_counts.size)
            return JUMBLE_OK;
    }
    uint64_t length = parser->lengths.last;
    bool exact = !parser->inexact.size && parser->lengths.first == length;
    if (length == 0 || sum > length || parser->lengths.first > length ||
        (exact && unnamed == 0 && sum < length)) {
        parser->qualms->counts_miss_length = sum != length;
        memset(parser->counts, 0, size * sizeof *parser->counts);
        return JUMBLE_OK;
    }
    parser->is_range = !exact || parser->beyond_counts.size || (unnamed > 1 && sum < length);
    parser->lengths.first = JUMBLE_MAX(parser->lengths.first, 1);
    for (uint32_t symbol = 0; symbol < size; symbol++)
        if (!jumble_members_have(&parser->named, symbol))
            parser->counts[symbol] = length - sum;
    return JUMBLE_OK;
}

static jumble_status limit_distance(struct parser *parser, struct span value, jumble_error *error)
{
    jumble_test test = {.kind = JUMBLE_MEASURE_DISTANCE};
    size_t size = parser->alphabet->size * sizeof *test.counts;
    uint64_t length;
    JUMBLE_TRY(jumble_count_parse(value, &test.most, error));
    JUMBLE_TRY(sum_counts(parser->alphabet, parser->counts, &length, error));
    if (test.most == 0 || length == 0)
        return JUMBLE_OK;
    parser->is_range = true;
    parser->lengths = (jumble_length_range){length, length};
    if (!(test.counts = malloc(size)))
        return JUMBLE_NO_MEMORY(error);
    memcpy(test.counts, parser->counts, size);
    return jumble_query_list_add_test(parser->list, test) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status parse_like(struct parser *parser, const char *text, jumble_error *error)
{
    const jumble_alphabet *alphabet = parser->alphabet;
    const char *end = text + strlen(text);
    const char *tilde = alphabet->code['~'] < JUMBLE_MAX_SYMBOLS ? end : strchrnul(text, '~');
    bool raw = jumble_alphabet_is_raw(alphabet);
    struct span span = raw ? (struct span){text, strlen(text)} : trimmed(text, tilde);
    if (strchr(text, ','))
        return JUMBLE_INVALID(error, "like= must stand alone%s",
                              raw ? "; write %2C for a comma" : "");
    if (span.size == 0)
        return JUMBLE_INVALID(error, "like= needs a text");
    const char *last = *tilde ? NULL : strrchr(text, '~');
    parser->qualms->spells_distance = last && last[1] && !last[1 + strspn(last + 1, "0123456789")];
    JUMBLE_TRY(jumble_alphabet_tally(alphabet, span.text, span.size, parser->counts, error));
    return tilde < end ? limit_distance(parser, trimmed(tilde + 1, end), error) : JUMBLE_OK;
}

static jumble_status parse_terms(struct parser *parser, const char *text, jumble_error *error)
{
    for (const char *rest = text; rest;) {
        struct span term = next_item(&rest);
        jumble_error cause;
        jumble_status status = parse_term(parser, term, &cause);
        if (status == JUMBLE_OK)
            continue;
        if (!strchr(text, ','))
            return JUMBLE_FAIL(error, status, "%s", cause.message);
        return JUMBLE_FAIL(error, status, "term '%.*s': %s", SPAN_SHOWN(term), cause.message);
    }
    return complete(parser, error);
}

static bool keep(const struct parser *parser, jumble_query_list *list, const char *text)
{
    return jumble_qualms_raise(parser->qualms, list, parser->lengths, text) &&
           (parser->is_range
                ? jumble_query_list_add_range(list, parser->lengths, parser->anchor, text)
                : jumble_query_list_add_vector(list, parser->counts));
}

/* In these three, a query is only checked if `list` is NULL. Clearing a parser takes as long as
 * reading a count per symbol, so that form does without one. */
static jumble_status read_terms(const jumble_alphabet *alphabet,
                                const struct jumble_dialect *dialect, jumble_query_list *list,
                                const char *text, uint64_t *counts, jumble_error *error)
{
    struct subject subjects[JUMBLE_MAX_TERMS];
    jumble_query_list scratch;
    jumble_qualms qualms = {0};
    if (!list) {
        scratch = jumble_query_list_on(alphabet);
        scratch.dialect = dialect;
    }
    struct parser parser = {.list = list ? list : &scratch,
                            .alphabet = alphabet,
                            .text = text,
                            .counts = counts,
                            .subjects = subjects,
                            .qualms = &qualms};
    const char *equals = strchr(text, '=');
    jumble_status status = span_is(trimmed(text, equals), "like")
                               ? parse_like(&parser, equals + 1, error)
                               : parse_terms(&parser, text, error);
    if (status == JUMBLE_OK && list && !keep(&parser, list, text))
        status = JUMBLE_NO_MEMORY(error);
    if (list)
        jumble_query_list_drop_terms(list);
    else
        jumble_query_list_release(&scratch);
    return status;
}

static jumble_status read_any(const jumble_alphabet *alphabet, const struct jumble_dialect *dialect,
                              jumble_query_list *list, const char *text, jumble_error *error)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    memset(counts, 0, alphabet->size * sizeof *counts);
    if (!jumble_is_printable(text)) /* it becomes a cell of the output */
        return JUMBLE_INVALID(
            error, "a query cannot hold tabs, control characters or invalid UTF-8%s",
            jumble_alphabet_is_raw(alphabet) ? "; write such a byte like %09" : "");
    if (strchr(text, '='))
        return read_terms(alphabet, dialect, list, text, counts, error);
    JUMBLE_TRY(parse_in_order(alphabet, text, counts, error));
    JUMBLE_TRY(sum_counts(alphabet, counts, &(uint64_t){0}, error));
    return !list || jumble_query_list_add_vector(list, counts) ? JUMBLE_OK
                                                               : JUMBLE_NO_MEMORY(error);
}

static jumble_status read_query(const jumble_alphabet *alphabet,
                                const struct jumble_dialect *dialect, jumble_query_list *list,
                                const char *text, jumble_error *error)
{
    jumble_error cause;
    jumble_status status = read_any(alphabet, dialect, list, text, &cause);
    if (status != JUMBLE_OK)
        jumble_error_set(error, status, "query '%.100s%s': %s", text,
                         strlen(text) > 100 ? "..." : "", cause.message);
    return status;
}

jumble_status jumble_query_list_add(jumble_query_list *list, const char *text, jumble_error *error)
{
    JUMBLE_TRY(read_query(list->alphabet, list->dialect, list, text, error));
    return list->dialect ? jumble_limit_to_fragments(list, text, error) : JUMBLE_OK;
}

jumble_status jumble_query_check(const jumble_alphabet *alphabet, const char *text,
                                 jumble_error *error)
{
    return read_query(alphabet, NULL, NULL, text, error);
}

jumble_status jumble_query_check_in(const jumble_alphabet *alphabet,
                                    const struct jumble_dialect *dialect, const char *text,
                                    jumble_error *error)
{
    return read_query(alphabet, dialect, NULL, text, error);
}
