/* How much memory a build needs. Each figure is an estimate, in bytes. */
#ifndef JUMBLE_STORED_NEEDS_H
#define JUMBLE_STORED_NEEDS_H

#include "jumble.h"

/* These count the text too. */
typedef struct jumble_build_needs {
    uint64_t budget; /* the one asked for, or the default, halved until it fits */
    uint64_t fixed;  /* the parts that the budget does not govern */
    uint64_t least;
    uint64_t useful; /* more than `least` buys threads and transforms, up to this */
} jumble_build_needs;

/* Fails as jumble_index_check does. */
jumble_status jumble_build_needs_of(const jumble_text *text, const jumble_build_options *options,
                                    jumble_build_needs *needs, jumble_error *error);

#endif
