/* How much memory texts and indexes take. Each figure is an estimate, in bytes. */
#ifndef JUMBLE_QUERY_FOOTPRINT_H
#define JUMBLE_QUERY_FOOTPRINT_H

#include "jumble.h"

/* Of an unfinished text, it is what the finished one will take. */
uint64_t jumble_text_footprint(const jumble_text *text);
/* At most, from the size of the saved text. */
uint64_t jumble_saved_text_footprint(const jumble_alphabet *alphabet, uint64_t saved);
/* `index` may be NULL. */
uint64_t jumble_index_footprint(const jumble_text *text, const jumble_index *index);
/* The same before loading, from the size of the saved index. Stored classes add a little. */
uint64_t jumble_saved_index_footprint(const jumble_text *text, uint64_t saved, bool for_ranges);

/* Of an excerpt (search/excerpt.h) that has at most so many symbols and stretches. */
uint64_t jumble_excerpt_footprint(const jumble_text *text, uint64_t symbols, size_t stretches);

/* What answering takes, besides the text and the index. It shrinks with the queries' regions. */
uint64_t jumble_queries_footprint(const jumble_text *text, const jumble_query_list *queries);
uint64_t jumble_coverage_footprint(const jumble_text *text, const jumble_query_list *queries);
/* What makes a count over many lengths quick. It can do without: see `lacks_counting_room`. */
uint64_t jumble_counting_footprint(const jumble_text *text, const jumble_query_list *queries);
/* Of a profile that the index does not hold. */
uint64_t jumble_profile_footprint(const jumble_text *text, const jumble_profile_plan *plan);
/* More than that footprint makes it quicker on strings that tie often, up to this much more. */
uint64_t jumble_profile_useful_bytes(const jumble_text *text, const jumble_profile_plan *plan);
/* jumble_profile_new, with at most `spare` such bytes. */
jumble_status jumble_profile_new_within(const jumble_text *text, const jumble_index *index,
                                        const jumble_profile_plan *plan, uint64_t spare,
                                        const jumble_monitor *monitor, jumble_profile **profile,
                                        jumble_error *error);
/* Keeps the pages of a census within `bytes`, and returns what those up to a length will take. */
uint64_t jumble_distinct_fit(jumble_distinct *distinct, uint64_t length, uint64_t bytes);

#endif
