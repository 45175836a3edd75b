/* The one form in which the library holds queries, whether they came as text or as structs.
 *
 * A query is a vector or a range. A vector fixes every count, so it can be looked up, and vectors
 * can share work. A range has lengths, an anchor, and terms and tests that must all hold. A term is
 * linear: a limit on a share, a mean or a ratio is multiplied out when it is added (terms.c). So
 * `GC=60%..` is 100 * GC >= 60 * len. A test limits a measure that no weights give. */
#ifndef JUMBLE_QUERY_LANGUAGE_MODEL_H
#define JUMBLE_QUERY_LANGUAGE_MODEL_H

#include "jumble_query.h"
#include "query/language/measures.h"

/* Which texts the parser takes. It rises with each release that takes more, so that a client can
 * tell whether a daemon would understand it. */
#define JUMBLE_QUERY_LANGUAGE 1

/* A jumble_class in a bit per symbol. */
typedef struct jumble_members {
    uint64_t words[JUMBLE_MAX_SYMBOLS / 64];
} jumble_members;

static inline bool jumble_members_have(const jumble_members *members, uint32_t symbol)
{
    return members->words[symbol / 64] >> symbol % 64 & 1;
}

static inline void jumble_members_put(jumble_members *members, uint32_t symbol, bool is_member)
{
    members->words[symbol / 64] |= (uint64_t)is_member << symbol % 64;
}

/* A limit that moves with the window's length. Neither number passes 2^88 in size. */
typedef struct jumble_line {
    jumble_signed_wide constant;
    jumble_signed_wide slope;
} jumble_line;

static inline jumble_signed_wide jumble_line_at(const jumble_line *line, uint64_t length)
{
    return line->constant + line->slope * length;
}

/* It holds if least <= divisor * sum <= most, where the sum is over the window's symbols. */
typedef struct jumble_linear_term {
    int32_t *weights; /* [d], owned by the list. If it is NULL, members weigh 1 and the rest 0 */
    jumble_members members;
    uint64_t divisor;
    bool has_least;
    bool has_most;
    jumble_line least;
    jumble_line most;
} jumble_linear_term;

static inline int32_t jumble_term_weight(const jumble_linear_term *term, uint32_t symbol)
{
    return term->weights ? term->weights[symbol] : jumble_members_have(&term->members, symbol);
}

/* The right side of a term: from least / divisor to most / divisor, both included. The numbers fit
 * 64 bits and a sign. */
typedef struct jumble_limits {
    jumble_signed_wide least;
    jumble_signed_wide most;
    uint64_t divisor;
    bool has_least;
    bool has_most;
    bool per_symbol; /* they limit the left side divided by the length: 40% is 40 / 100 */
} jumble_limits;

/* It holds if the measure is from `least` to `most`. query/search/predicate.c turns each kind into
 * conditions. */
typedef struct jumble_test {
    jumble_measure_kind kind; /* one that is not linear */
    jumble_members members;   /* the symbols whose runs count */
    uint64_t least;
    uint64_t most; /* or UINT64_MAX */
    /* The kinds from JUMBLE_MEASURE_WORD_SUM to JUMBLE_MEASURE_CPG_RATIO have these in their place.
     * The list owns the measure. A WORD_MEAN's limits are on its sum per symbol, never times 100.
     */
    jumble_measure *measure;
    jumble_limits limits;
    uint64_t *counts; /* [d] of JUMBLE_MEASURE_DISTANCE, owned likewise */
} jumble_test;

/* Which ends a window shares with its record, or with a region of the scope. Such a window never
 * wraps, and lies at the same place on both strands. */
typedef enum jumble_anchor {
    JUMBLE_UNANCHORED = 0,
    JUMBLE_AT_START = 1,
    JUMBLE_AT_END = 2,
    JUMBLE_AT_BOTH = JUMBLE_AT_START | JUMBLE_AT_END /* len=all, whose lengths are 1 and more */
} jumble_anchor;

typedef struct jumble_range_query {
    size_t number; /* in the list */
    jumble_length_range lengths;
    jumble_anchor anchor;
    size_t first_term;
    size_t term_count;
    size_t first_test;
    size_t test_count;
    size_t text; /* where it starts in `texts`, if it was parsed */
} jumble_range_query;

/* Positions of one record, from 0 and without `end`. */
typedef struct jumble_region {
    uint64_t record;
    uint64_t start;
    uint64_t end;
} jumble_region;

/* Which windows the queries are asked of. All zeros is every window, read forward. */
typedef struct jumble_scope {
    bool both_strands;
    /* Unless it is NULL, only windows that lie inside one of these, and do not wrap. A window in
     * two counts once. They are borrowed. */
    const jumble_region *regions;
    size_t region_count;
    bool is_apart; /* each region gets an answer of its own, so warnings judge it alone */
} jumble_scope;

/* Ways in which a query that is well formed may not say what was meant. */
typedef enum jumble_doubt {
    JUMBLE_DOUBT_UNMEETABLE,
    JUMBLE_DOUBT_BREAKS,
    JUMBLE_DOUBT_SPELLING,
    JUMBLE_DOUBT_TILDE,
    JUMBLE_DOUBT_WORD,
    JUMBLE_DOUBT_BYTES,
    JUMBLE_DOUBT_ALPHABET,
    JUMBLE_DOUBT_MASS,
    JUMBLE_DOUBTS
} jumble_doubt;

/* Vectors and ranges are kept apart, each in their order. A query's "place" is its number if all
 * the vectors came first, as they do in the released structs and messages. */
struct jumble_query_list {
    const jumble_alphabet *alphabet;
    const jumble_named_measure *measures;
    const struct jumble_dialect *dialect; /* borrowed, or NULL */
    jumble_scope scope;
    bool lacks_counting_room; /* jumble_counting_footprint was refused, so counts do without */

    const uint64_t *counts; /* d per vector, end to end; borrowed while there is no capacity */
    size_t vector_count;
    size_t vector_capacity;
    jumble_range_query *ranges;
    size_t range_count;
    size_t range_capacity;
    jumble_linear_term *terms;
    size_t term_count;
    size_t term_capacity;
    jumble_test *tests;
    size_t test_count;
    size_t test_capacity;
    size_t owned_bytes;          /* by terms and tests, at most */
    jumble_buffer texts;         /* each ends in a NUL */
    char *doubts[JUMBLE_DOUBTS]; /* a warning about the first query that raised each, or NULL */
};

/* An empty list in the caller's memory. It borrows the alphabet. */
static inline jumble_query_list jumble_query_list_on(const jumble_alphabet *alphabet)
{
    return (jumble_query_list){.alphabet = alphabet, .measures = jumble_measures};
}

/* jumble_query_check, in a dialect, which may be NULL. */
jumble_status jumble_query_check_in(const jumble_alphabet *alphabet,
                                    const struct jumble_dialect *dialect, const char *text,
                                    jumble_error *error);

/* Frees what such a list holds. */
void jumble_query_list_release(jumble_query_list *list);
uint64_t jumble_query_list_bytes(const jumble_query_list *list);

size_t jumble_query_list_place(const jumble_query_list *list, size_t number);

/* Those of the query at a place. A vector's sum has been checked. */
static inline jumble_length_range jumble_query_list_lengths(const jumble_query_list *list,
                                                            size_t place)
{
    if (place >= list->vector_count)
        return list->ranges[place - list->vector_count].lengths;
    uint64_t length = 0;
    for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++)
        length += list->counts[place * list->alphabet->size + symbol];
    return (jumble_length_range){length, length};
}

/* Whether any query's place is not its number. */
static inline bool jumble_query_list_is_mixed(const jumble_query_list *list)
{
    return list->range_count > 0 && list->ranges[0].number < list->vector_count;
}

JUMBLE_MUST_CHECK bool jumble_query_list_add_vector(jumble_query_list *list,
                                                    const uint64_t *counts);
JUMBLE_MUST_CHECK bool jumble_query_list_add_term(jumble_query_list *list, jumble_linear_term term);
JUMBLE_MUST_CHECK bool jumble_query_list_add_test(jumble_query_list *list, jumble_test test);
/* A range takes the terms and tests that were added since the last one. `text` may be NULL. */
JUMBLE_MUST_CHECK bool jumble_query_list_add_range(jumble_query_list *list,
                                                   jumble_length_range lengths,
                                                   jumble_anchor anchor, const char *text);
/* Drops the terms and tests that no range has taken. */
void jumble_query_list_drop_terms(jumble_query_list *list);

#endif
