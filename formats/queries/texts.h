/* The queries of one command, all checked before any is asked. */
#ifndef JUMBLE_FORMATS_QUERIES_QUERY_LIST_H
#define JUMBLE_FORMATS_QUERIES_QUERY_LIST_H

#include "base/memory.h"
#include "formats/input/options.h"
#include "jumble_alphabet.h"

/* All zeros is an empty one. Only the text is kept, because a vector can take 2 KiB. */
struct query_list {
    jumble_buffer texts; /* per query: its id, which may be empty, and its text; each with a NUL */
    size_t count;
};

/* Both strings are printable, and last until the list changes. */
struct query_entry {
    const char *label;
    const char *text;
};

jumble_status query_list_add(struct query_list *list, const jumble_alphabet *alphabet,
                             const char *query, jumble_error *error);
/* Adds the queries of a file: one per line, or one per row of a table. `ignored_columns` is the
 * value of --ignore-columns, or NULL. */
jumble_status query_list_read(struct query_list *list, const jumble_alphabet *alphabet,
                              const char *path, const jumble_read_options *options,
                              const char *ignored_columns, jumble_error *error);
/* Gives the entries in order, and then false. `*cursor` starts as 0. */
bool query_list_next(const struct query_list *list, size_t *cursor, struct query_entry *entry);
void query_list_free(struct query_list *list);

#endif
