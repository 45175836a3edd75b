/* The classes whose boundaries an index stores. Their planes and bounds are made when it loads. */
#ifndef JUMBLE_STORED_CLASSES_CLASSES_H
#define JUMBLE_STORED_CLASSES_CLASSES_H

#include "stored/classes/projection.h"

/* All zeros has none. */
typedef struct jumble_classes {
    jumble_projection *items;
    size_t count;
} jumble_classes;

/* Parses a list such as "GC,AG", and leaves out those that would add nothing. */
jumble_status jumble_classes_parse(const jumble_alphabet *alphabet, const char *list,
                                   jumble_class members[JUMBLE_MAX_CLASSES], size_t *count,
                                   jumble_error *error);

/* In these two, the caller frees the classes, also on failure. `options` has a number of threads.
 */
jumble_status jumble_classes_build(jumble_classes *classes, const jumble_text *text,
                                   const jumble_build_options *options,
                                   const jumble_monitor *monitor, jumble_error *error);
jumble_status jumble_classes_load(jumble_classes *classes, const jumble_text *text,
                                  jumble_source *source, jumble_error *error);
jumble_status jumble_classes_save(const jumble_classes *classes, const jumble_sink *sink,
                                  jumble_error *error);
void jumble_classes_free(jumble_classes *classes);

#endif
