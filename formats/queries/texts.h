/* Queries with their labels, all checked before any is asked. Only the text is kept, because a
 * parsed vector can take 2 KiB. */
#ifndef JUMBLE_FORMATS_QUERIES_TEXTS_H
#define JUMBLE_FORMATS_QUERIES_TEXTS_H

#include "base/memory.h"
#include "jumble_formats.h"

struct jumble_query_texts {
    jumble_alphabet alphabet;
    jumble_read_options options;
    char *ignored_columns; /* or NULL */
    char *sheets;          /* likewise */
    jumble_buffer bytes; /* per query: its id, which may be empty, and its text; each with a NUL */
    size_t count;
    jumble_buffer spelled;          /* the latest query that was not given in the language */
    struct jumble_dialect *dialect; /* or NULL */
    bool has_read_workbook;
    bool are_rules;
};

/* Adds a query that has been checked. */
jumble_status texts_store(jumble_query_texts *texts, const char *id, const char *text,
                          jumble_error *error);

#endif
