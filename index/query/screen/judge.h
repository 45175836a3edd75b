/* The verdict of a rule on the design in hand. */
#ifndef JUMBLE_QUERY_SCREEN_JUDGE_H
#define JUMBLE_QUERY_SCREEN_JUDGE_H

#include "query/screen/ranges.h"
#include "query/screen/runs.h"
#include "query/screen/sheet.h"

/* From the best to the worst. */
typedef enum jumble_ruling {
    JUMBLE_VERDICT_PASS,
    JUMBLE_VERDICT_UNCHECKED,
    JUMBLE_VERDICT_FAIL,
    JUMBLE_VERDICTS
} jumble_ruling;

extern const char *const jumble_verdict_names[JUMBLE_VERDICTS];

/* All zeros may be freed. A failure shows in the design's status. */
typedef struct jumble_judge {
    jumble_design design;
    jumble_weigher weigher;
    jumble_end_queue queue;
    jumble_run_links links;
    jumble_offences marks;
} jumble_judge;

/* The first term that has the rule's verdict, and its worst value. */
typedef struct jumble_finding {
    jumble_ruling verdict;
    const char *reason; /* why it is unchecked, or else empty */
    size_t strand;
    size_t term;
    /* Of a failure, the value in the kindest reading; else in the harshest. NaN if there is no
     * window, and the stretch is then empty. The stretch may wrap. */
    double value;
    uint64_t start;
    uint64_t end;
    uint64_t window; /* the length of the one that has the value */
    double floor;    /* of a spread: the least value */
} jumble_finding;

jumble_ruling jumble_judge_rule(jumble_judge *judge, const jumble_sheet_row *row);
jumble_finding jumble_judge_closely(jumble_judge *judge, const jumble_sheet_row *row);
/* Adds to judge->marks what breaks a term however it is read. */
void jumble_judge_mark(jumble_judge *judge, const jumble_stranded_rule *rule, size_t term);
void jumble_judge_free(jumble_judge *judge);

#endif
