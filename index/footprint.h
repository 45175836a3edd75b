/* How much memory texts, indexes and builds take. Each figure is an estimate, in bytes. */
#ifndef JUMBLE_FOOTPRINT_H
#define JUMBLE_FOOTPRINT_H

#include "jumble.h"

/* Of an unfinished text, it is what the finished one will take. */
uint64_t jumble_text_footprint(const jumble_text *text);
/* At most, from the size of the saved text. */
uint64_t jumble_saved_text_footprint(const jumble_alphabet *alphabet, uint64_t saved);
/* `index` may be NULL. */
uint64_t jumble_index_footprint(const jumble_text *text, const jumble_index *index);
/* The same before loading, from the size of the saved index. Stored classes add a little. */
uint64_t jumble_saved_index_footprint(const jumble_text *text, uint64_t saved, bool for_ranges);

/* These count the text too. */
typedef struct jumble_build_needs {
    uint64_t budget; /* the one asked for, or the default, halved until it fits */
    uint64_t fixed;  /* the parts that the budget does not govern */
    uint64_t least;
    uint64_t useful; /* more than `least` buys threads and transforms, up to this */
} jumble_build_needs;

/* Fails as jumble_index_check does. */
jumble_status jumble_build_footprint(const jumble_text *text, const jumble_build_options *options,
                                     jumble_build_needs *needs, jumble_error *error);

#endif
