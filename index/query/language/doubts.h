/* Noticing that a query may not say what was meant, as `len=20,GC=70..` does not. It needs no text,
 * so a client can warn whatever the daemon's release. */
#ifndef JUMBLE_QUERY_LANGUAGE_DOUBTS_H
#define JUMBLE_QUERY_LANGUAGE_DOUBTS_H

#include "query/language/terms.h"

/* What the terms of one query show. Its length may come after them. Start from all zeros. */
typedef struct jumble_qualms {
    struct span greatest; /* the left side with the greatest lower limit that is no share */
    jumble_limits greatest_limits;
    bool greatest_is_count;
    struct span narrowest; /* that with the narrowest range of shares */
    jumble_limits narrowest_limits;
    jumble_members counted; /* by classes that share no symbol */
    jumble_wide least_counted;
    struct span hidden; /* a class that spells a measure */
    struct span wordy;  /* a class that reads as a word */
    struct span beyond; /* a mean, a ratio or an entropy whose limits lie outside its values */
    double ends[2];     /* of those values */
    bool limits_breaks;
    bool counts_miss_length; /* the parser sets it */
} jumble_qualms;

/* The limits are not negative. */
void jumble_qualms_note(jumble_qualms *qualms, const jumble_query_list *list, struct span name,
                        jumble_measure_kind kind, const jumble_limits *limits);
/* Call it too for a class. */
void jumble_qualms_note_class(jumble_qualms *qualms, const jumble_members *members,
                              const jumble_limits *limits);
/* The same for a measure that is no count. */
void jumble_qualms_note_range(jumble_qualms *qualms, const jumble_alphabet *alphabet,
                              struct span name, const jumble_measure *measure,
                              const jumble_limits *limits);

/* Whether a left side is a class that repeats a letter or reads as a word. If so, `reason` says
 * what it counts, and what to write instead. */
bool jumble_class_is_wordy(const jumble_query_list *list, struct span name, jumble_error *reason);

/* Gives the list the doubts that it does not have yet. It fails if memory is short. */
JUMBLE_MUST_CHECK bool jumble_qualms_raise(const jumble_qualms *qualms, jumble_query_list *list,
                                           jumble_length_range lengths, const char *text);

#endif
