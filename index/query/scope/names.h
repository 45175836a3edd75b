/* Finding records by name. The names that are wanted go in a hash table, and one pass over the
 * records finds them all, so the table does not grow with the text. */
#ifndef JUMBLE_QUERY_SCOPE_NAMES_H
#define JUMBLE_QUERY_SCOPE_NAMES_H

#include "base/span.h"
#include "text/text.h"

typedef struct jumble_wanted_name {
    struct span name; /* borrowed. The slot is empty if it has no text */
    uint64_t bearers; /* the records that have it */
    uint64_t record;  /* one of them */
} jumble_wanted_name;

/* All zeros is an empty one. The caller frees the slots. */
typedef struct jumble_wanted_names {
    jumble_wanted_name *slots;
    size_t capacity; /* a power of two */
    size_t count;
    uint64_t sizes; /* a bit for the size of each name, modulo 64 */
} jumble_wanted_names;

JUMBLE_MUST_CHECK bool jumble_names_want(jumble_wanted_names *names, struct span name);
/* Call it once, after the last name is wanted. */
void jumble_names_find(jumble_wanted_names *names, const jumble_text *text);
/* Of a name that was wanted. */
const jumble_wanted_name *jumble_names_get(const jumble_wanted_names *names, struct span name);

/* The name of the record that was most likely meant, such as chr1 for 1, or NULL. It is a scan. */
const char *jumble_name_near(const jumble_text *text, struct span name);

#endif
