/* Noticing that a query may not say what was meant, as `len=20,GC=70..` does not. It needs no text,
 * so a client can warn whatever the daemon's release. */
#ifndef JUMBLE_QUERY_LANGUAGE_DOUBTS_H
#define JUMBLE_QUERY_LANGUAGE_DOUBTS_H

#include "query/language/terms.h"

/* A sum that only some lengths can bring within its limits. */
typedef struct jumble_reach {
    struct span name;
    uint64_t length;
} jumble_reach;

/* What the terms of one query show. Its length may come after them. Start from all zeros. */
typedef struct jumble_qualms {
    struct span greatest; /* the left side with the greatest lower limit that is no share */
    jumble_limits greatest_limits;
    bool greatest_is_count;
    struct span narrowest; /* that with the narrowest range of shares */
    jumble_limits narrowest_limits;
    jumble_members counted; /* by classes that share no symbol */
    jumble_wide least_counted;
    struct span hidden;    /* a class that spells a measure */
    struct span wordy;     /* a class that reads as a word */
    struct span beyond;    /* a mean, a ratio or an entropy whose limits lie outside its values */
    double ends[2];        /* of those values */
    struct span between;   /* a sum whose limits lie between two of its values */
    double step;           /* from one of those to the next */
    jumble_reach shortest; /* the greatest of the least lengths that sums need */
    jumble_reach longest;  /* the least of the greatest */
    double least_entropy;
    bool limits_breaks;
    bool spells_distance;    /* its like= ends in ~N, on an alphabet that has those symbols */
    bool counts_miss_length; /* the parser sets it */
} jumble_qualms;

/* For every left side, without the % of a share. */
void jumble_qualms_note_name(jumble_qualms *qualms, const jumble_query_list *list,
                             struct span name);
/* For a count, whose limits are not negative. */
void jumble_qualms_note(jumble_qualms *qualms, struct span name, jumble_measure_kind kind,
                        const jumble_limits *limits);
/* Call it too for a class. */
void jumble_qualms_note_class(jumble_qualms *qualms, const jumble_members *members,
                              const jumble_limits *limits);
/* The same for a measure that is no count. */
void jumble_qualms_note_range(jumble_qualms *qualms, const jumble_alphabet *alphabet,
                              struct span name, const jumble_measure *measure,
                              const jumble_limits *limits);

/* Gives the list the doubts that it does not have yet. It fails if memory is short. */
JUMBLE_MUST_CHECK bool jumble_qualms_raise(const jumble_qualms *qualms, jumble_query_list *list,
                                           jumble_length_range lengths, const char *text);

#endif
