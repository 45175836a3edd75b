/* The queries of one command, all checked before any is asked. */
#ifndef CLIENT_INPUT_QUERY_LIST_H
#define CLIENT_INPUT_QUERY_LIST_H

#include "base/memory.h"
#include "jumble_alphabet.h"

/* All zeros is an empty one. Only the text is kept, because a vector can take 2 KiB. */
struct query_list {
    jumble_buffer texts; /* each ends in a NUL */
    size_t count;
};

jumble_status query_list_add(struct query_list *list, const jumble_alphabet *alphabet,
                             const char *query, jumble_error *error);
/* Adds a query per line of a file, blank lines and comments aside. */
jumble_status query_list_read(struct query_list *list, const jumble_alphabet *alphabet,
                              const char *path, jumble_error *error);

#endif
