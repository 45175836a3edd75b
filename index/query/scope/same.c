#include "query/scope/same.h"

#include <ctype.h>

#include "base/error.h"
#include "query/language/chemistry.h"
#include "query/language/items.h"
#include "query/language/masses.h"
#include "text/strands.h"

/* Groups that share a symbol become one. The least symbol stands for each. */
static jumble_status add_group(jumble_sameness *same, const char *text, jumble_error *error)
{
    uint32_t size = same->alphabet->size;
    jumble_class members;
    bool is_joined[JUMBLE_MAX_SYMBOLS] = {false};
    uint32_t count = 0;
    uint8_t least = UINT8_MAX;
    JUMBLE_TRY(jumble_class_parse(same->alphabet, text, strlen(text), &members, error));
    for (uint32_t symbol = 0; symbol < size; symbol++) {
        if (!members.has[symbol])
            continue;
        count++;
        is_joined[same->becomes[symbol]] = true;
        least = JUMBLE_MIN(least, same->becomes[symbol]);
    }
    for (uint32_t symbol = 0; symbol < size; symbol++)
        same->becomes[symbol] = is_joined[same->becomes[symbol]] ? least : same->becomes[symbol];
    return count > 1 ? JUMBLE_OK
                     : JUMBLE_INVALID(error, "it is one symbol: write two or more, such as IL");
}

/* Searches take the other strand's symbols for the complements, which must hold in the guise too.
 */
static jumble_status fit_strands(jumble_sameness *same, jumble_error *error)
{
    uint8_t *becomes = same->becomes;
    uint8_t of_last = becomes[JUMBLE_BASES - 1];
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        becomes[base] = becomes[base] == of_last ? JUMBLE_BASES - 1 : becomes[base];
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        if (becomes[jumble_complement(base)] != jumble_complement(becomes[base]))
            return JUMBLE_INVALID(
                error, "with --both-strands, --same must join AG and CT, or AC and GT. "
                       "Where AT or GC are joined, one strand tells all of their counts");
    return JUMBLE_OK;
}

static bool is_in_a_group(const jumble_sameness *same, uint32_t symbol)
{
    for (uint32_t other = 0; other < same->alphabet->size; other++)
        if (other != symbol && same->becomes[other] == same->becomes[symbol])
            return true;
    return false;
}

static bool tells_apart(const jumble_sameness *same, const jumble_measure *measure)
{
    for (uint32_t symbol = 0; symbol < same->alphabet->size; symbol++) {
        if (measure->weights[symbol] != measure->weights[same->becomes[symbol]] ||
            measure->under[symbol] != measure->under[same->becomes[symbol]])
            return true;
        for (size_t i = 0; i < measure->word_count; i++)
            for (size_t at = 0; at < measure->words[i].size; at++)
                if (jumble_word_allows(&measure->words[i], at, symbol, same->alphabet) &&
                    is_in_a_group(same, symbol))
                    return true;
    }
    return false;
}

/* Whether a query, a rule or a list of measures has this name. The letters of like=, word: and run:
 * are no name. */
static bool mentions(const char *text, const char *name)
{
    for (struct span before = {text, 0}; text && *text;) {
        struct span token = {text, 0};
        while (isalnum((uint8_t)text[token.size]) || text[token.size] == '_')
            token.size++;
        text += JUMBLE_MAX(token.size, 1);
        if (token.size == 0)
            continue;
        if (span_is(token, "like") && before.size == 0)
            return false;
        bool is_letters =
            (span_is(before, "word") || span_is(before, "run")) && before.text[before.size] == ':';
        if (!is_letters && span_is(token, name))
            return true;
        before = token;
    }
    return false;
}

static bool is_used(const jumble_inquiry *inquiry, const char *name)
{
    const jumble_texts *const lists[] = {&inquiry->queries, &inquiry->measures, &inquiry->show};
    for (size_t list = 0; list < JUMBLE_COUNT_OF(lists); list++)
        for (size_t i = 0; i < lists[list]->count; i++)
            if (mentions(lists[list]->items[i], name))
                return true;
    return mentions(inquiry->by, name) || mentions(inquiry->symbol_class, name);
}

static jumble_status check_measure(const jumble_sameness *same, const jumble_dialect *dialect,
                                   const char *name, jumble_error *error)
{
    jumble_query_list list = jumble_query_list_on(same->alphabet);
    jumble_measure measure;
    list.dialect = dialect;
    if (jumble_measure_named(&list, (struct span){name, strlen(name)}, &measure) &&
        tells_apart(same, &measure) &&
        (is_used(dialect->options, name) ||
         (measure.kind == JUMBLE_MEASURE_MASS && is_used(dialect->options, "mz"))))
        return JUMBLE_INVALID(
            error, "%s tells apart symbols that --same joins, so it has no value: leave one out",
            name);
    return JUMBLE_OK;
}

jumble_status jumble_sameness_read(jumble_sameness *same, const jumble_alphabet *alphabet,
                                   const jumble_dialect *dialect, jumble_error *error)
{
    const jumble_inquiry *inquiry = dialect->options;
    for (unsigned symbol = 0; symbol < JUMBLE_MAX_SYMBOLS; symbol++)
        same->becomes[symbol] = (uint8_t)symbol;
    if (!(same->alphabet = inquiry->same.count > 0 ? alphabet : NULL))
        return JUMBLE_OK;
    if (inquiry->command == JUMBLE_ISLANDS)
        return JUMBLE_INVALID(error, "islands has a rule of its own, and takes no --same");
    for (size_t i = 0; i < inquiry->same.count; i++) {
        jumble_error cause;
        if (add_group(same, inquiry->same.items[i], &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "--same '%.60s': %s", inquiry->same.items[i],
                                  cause.message);
    }
    if (inquiry->both_strands && strcmp(alphabet->name, "dna") == 0)
        JUMBLE_TRY(fit_strands(same, error));
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        if (jumble_chemistry_tells_apart(dialect->chemistry, symbol, same->becomes[symbol]))
            return JUMBLE_INVALID(error, "the enzyme or a variable shift tells apart symbols that "
                                         "--same joins: leave one out");
    for (const jumble_named_measure *row = jumble_measures; row->name; row++)
        JUMBLE_TRY(check_measure(same, dialect, row->name, error));
    for (size_t i = 0; i < dialect->scale_count; i++)
        JUMBLE_TRY(check_measure(same, dialect, dialect->scales[i].name, error));
    return JUMBLE_OK;
}

/* The parser has checked that their sum fits. */
static bool add_joined(const jumble_sameness *same, jumble_query_list *list, const uint64_t *apart)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    memset(counts, 0, same->alphabet->size * sizeof *counts);
    for (uint32_t symbol = 0; symbol < same->alphabet->size; symbol++)
        counts[same->becomes[symbol]] += apart[symbol];
    return jumble_query_list_add_vector(list, counts);
}

jumble_status jumble_sameness_add_query(const jumble_sameness *same, jumble_query_list *list,
                                        const char *text, jumble_error *error)
{
    if (!same->alphabet)
        return jumble_query_list_add(list, text, error);
    /* A count per symbol has no names, which the guise's alphabet would join. */
    jumble_status status =
        strchr(text, '=') ? jumble_query_list_add(list, text, error) : JUMBLE_INVALID_ARGUMENT;
    if (status != JUMBLE_INVALID_ARGUMENT)
        return status;
    JUMBLE_TRY(jumble_query_check_in(same->alphabet, list->dialect, text, error));
    /* Without the dialect, no enzyme makes a range of a vector. */
    jumble_query_list apart = jumble_query_list_on(same->alphabet);
    status = jumble_query_list_add(&apart, text, error);
    if (status != JUMBLE_RESOURCE_EXHAUSTED && apart.vector_count == 0)
        status = JUMBLE_INVALID(
            error, "query '%.100s' tells apart symbols that --same joins: limit one for both",
            text);
    else if (status == JUMBLE_OK)
        status = add_joined(same, list, apart.counts) ? jumble_limit_to_fragments(list, text, error)
                                                      : JUMBLE_NO_MEMORY(error);
    jumble_query_list_release(&apart);
    return status;
}
