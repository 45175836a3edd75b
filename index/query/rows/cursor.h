/* What the questions that give rows share. Each is a jumble_row_maker, which query/open.c lists. */
#ifndef JUMBLE_QUERY_ROWS_CURSOR_H
#define JUMBLE_QUERY_ROWS_CURSOR_H

#include "jumble_cursor.h"
#include "query/language/dialect.h"
#include "query/rows/builder.h"
#include "query/scope/regions.h"
#include "query/scope/same.h"

typedef struct jumble_row_maker {
    size_t state_size;
    /* Checks the inquiry on the text's alphabet, and adds the columns. It may warn. */
    jumble_status (*open)(jumble_cursor *cursor, jumble_error *error);
    /* Adds rows until the batch is full, or it is done. It should also return after some
     * milliseconds of work that gives none, unless the cursor is slow. */
    jumble_status (*fill)(jumble_cursor *cursor, jumble_error *error);
    void (*release)(void *state); /* also after a failure of either; may be NULL */
} jumble_row_maker;

/* Whoever limits the memory. `claim` may be NULL. */
typedef struct jumble_account {
    jumble_status (*claim)(void *context, uint64_t bytes, jumble_error *error);
    void *context;
} jumble_account;

struct jumble_cursor {
    const jumble_text *text;   /* the caller's, or else `guise` */
    const jumble_index *index; /* NULL for a guise */
    jumble_text *guise;
    jumble_sameness same;
    const jumble_inquiry *inquiry;
    const jumble_monitor *monitor; /* of the call in progress */
    jumble_account account;
    jumble_dialect *dialect;
    jumble_regions regions;
    jumble_query_list queries; /* empty until jumble_cursor_parse */

    const jumble_row_maker *maker;
    void *state; /* the maker's own, zeroed at first */
    jumble_row_builder rows;
    size_t claimed_text; /* the most bytes of text that a batch was claimed for */
    bool has_begun;
    bool is_done;
};

/* Call it before taking more than a few megabytes. They count until the cursor is freed. */
static inline jumble_status jumble_cursor_claim(jumble_cursor *cursor, uint64_t bytes,
                                                jumble_error *error)
{
    const jumble_account *account = &cursor->account;
    return account->claim ? account->claim(account->context, bytes, error) : JUMBLE_OK;
}

/* The same, before a cell of `size` bytes is put. */
jumble_status jumble_cursor_claim_text(jumble_cursor *cursor, uint64_t size, jumble_error *error);

/* A region as rows give it: in the places of its file (text/skipped.h). */
static inline jumble_region jumble_cursor_place(const jumble_cursor *cursor, jumble_region region)
{
    jumble_text_place(cursor->text, region.record, &region.start, &region.end);
    return region;
}

/* Puts the first cells of a hit, which does not wrap. */
static inline void jumble_cursor_put_hit(jumble_cursor *cursor, jumble_region region,
                                         const char *label, char strand)
{
    region = jumble_cursor_place(cursor, region);
    jumble_put_hit(&cursor->rows, jumble_text_record_name(cursor->text, region.record),
                   region.start, region.end, label, strand);
}

/* Puts the cell of a region's letters, with any bytes that are skipped between them. */
jumble_status jumble_cursor_put_letters(jumble_cursor *cursor, jumble_region region, bool reverse,
                                        jumble_error *error);

/* Reads a measure. It warns if that may be a misread word, or needs letters that the text lacks. */
jumble_status jumble_cursor_measure(jumble_cursor *cursor, struct span name,
                                    jumble_measure *measure, jumble_error *error);

/* Fills `queries` with the inquiry's, on its strands and within its regions. It claims what
 * searching for them takes, and warns of what they cannot examine or match. */
jumble_status jumble_cursor_parse(jumble_cursor *cursor, jumble_error *error);

/* Warns if a class or a measure, without the % of a share, may not mean what it says. */
void jumble_cursor_doubt(jumble_cursor *cursor, struct span name);

#endif
