/* How much memory texts and indexes take. Each figure is an estimate, in bytes. */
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

#endif
