/* What profile's operand names. The client asks too, since a class can go by the released call. */
#ifndef JUMBLE_QUERY_PROFILE_SUBJECT_H
#define JUMBLE_QUERY_PROFILE_SUBJECT_H

#include "query/language/model.h"

/* Whatever spells a class is one, even `len` on protein, unless a measure or a scale hides it. No
 * text stands for the second of two symbols. */
static inline bool jumble_profile_is_of_class(const jumble_query_list *list, const char *text)
{
    jumble_measure measure;
    if (!text || !*text)
        return true;
    return jumble_class_parse(list->alphabet, text, strlen(text), &(jumble_class){0}, NULL) ==
               JUMBLE_OK &&
           (!jumble_measure_named(list, (struct span){text, strlen(text)}, &measure) ||
            measure.kind == JUMBLE_MEASURE_LENGTH);
}

#endif
