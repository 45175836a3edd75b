/* What an inquiry's options add to the language: scales of the user's own, and what a mass means.
 */
#ifndef JUMBLE_QUERY_LANGUAGE_DIALECT_H
#define JUMBLE_QUERY_LANGUAGE_DIALECT_H

#include "query/language/inquiry.h"
#include "query/language/measures.h"

#define JUMBLE_MAX_SCALES 32
#define JUMBLE_MAX_SCALE_NAME 40

typedef struct jumble_scale {
    char name[JUMBLE_MAX_SCALE_NAME + 1];
    jumble_measure measure;
} jumble_scale;

typedef struct jumble_dialect {
    const jumble_inquiry *options;
    const jumble_alphabet *alphabet;    /* in which the symbols that --same joins are still apart */
    struct jumble_chemistry *chemistry; /* see masses.h */
    char warning[JUMBLE_MESSAGE_SIZE];  /* empty, or of symbols that a scale leaves out */
    size_t scale_count;
    jumble_scale scales[];
} jumble_dialect;

/* It borrows the alphabet and the inquiry. The caller frees it, also on failure. */
jumble_status jumble_dialect_new(const jumble_alphabet *alphabet, const jumble_inquiry *options,
                                 jumble_dialect **dialect, jumble_error *error);
void jumble_dialect_free(jumble_dialect *dialect); /* accepts NULL */

#endif
