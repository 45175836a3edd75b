/* Sums of counts with weights, such as 2*AT+4*GC or 18*CpG-len, and the user's own scales. */
#ifndef JUMBLE_QUERY_LANGUAGE_SUMS_H
#define JUMBLE_QUERY_LANGUAGE_SUMS_H

#include "query/language/measures.h"

/* Reads one count, or a sum of them, into a measure whose weights are all 0. */
jumble_status jumble_sum_parse(const jumble_query_list *list, struct span text,
                               jumble_measure *measure, jumble_error *error);

/* Reads a scale such as A:1.8,R:-4.5 or GG:-1.84 likewise. A key of several letters is a word,
 * unless it spells one symbol or the keys name amino acids. `named` gets the symbols that have a
 * weight of their own. */
jumble_status jumble_scale_parse(const jumble_alphabet *alphabet, const char *text,
                                 jumble_measure *measure, jumble_class *named, jumble_error *error);

#endif
