/* The rules of a screen, on each strand that is asked about. */
#ifndef JUMBLE_QUERY_SCREEN_SHEET_H
#define JUMBLE_QUERY_SCREEN_SHEET_H

#include "query/rows/cursor.h"
#include "query/screen/rule.h"

#define JUMBLE_MAX_RULES 1000

/* A rule as it applies to the stored strand. */
typedef struct jumble_stranded_rule {
    jumble_rule rule;
    /* Per term, the first length at which no whole sum meets both of its limits, or 0. */
    uint64_t *hopeless;
} jumble_stranded_rule;

typedef struct jumble_sheet_row {
    const char *label;
    const char *text;
    jumble_stranded_rule strands[2];
    size_t strand_count; /* 2 if the reverse complement is asked about, and could differ */
} jumble_sheet_row;

/* All zeros may be freed. */
typedef struct jumble_sheet {
    jumble_sheet_row *rows;
    size_t count;
    size_t term_count;       /* on all strands */
    uint64_t reach;          /* the longest window that could wrap and matter */
    uint64_t longest_design; /* in positions */
} jumble_sheet;

/* Reads the inquiry's rules, and warns of those that look like slips. */
jumble_status jumble_sheet_open(jumble_sheet *sheet, jumble_cursor *cursor, jumble_error *error);
void jumble_sheet_free(jumble_sheet *sheet);

/* Whether no whole sum meets both limits of a term at this length, as with 50% of 3. */
static inline bool jumble_is_hopeless(const jumble_rule_term *term, uint64_t length)
{
    return jumble_rule_bound(term, JUMBLE_SIDE_LEAST, length) >
           jumble_rule_bound(term, JUMBLE_SIDE_MOST, length);
}

#endif
