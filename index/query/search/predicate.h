/* A rule is a range made ready for searching: its terms have gauges, and its lengths start at the
 * first that stored boundaries allow. The rules of one question share a toolbox. */
#ifndef JUMBLE_QUERY_SEARCH_PREDICATE_H
#define JUMBLE_QUERY_SEARCH_PREDICATE_H

#include "query/search/gauge.h"

/* What the index lacks for some ranges. It is immutable once made. All zeros may be freed. */
typedef struct jumble_toolbox {
    const jumble_text *text;
    const jumble_index *index;
    const jumble_bounds *bounds; /* of the planes: the index's, `own_bounds`, or NULL */
    jumble_bounds own_bounds;
    jumble_projection *projections;
    size_t projection_count;
    double heaviest; /* the most windows that one range has to consider */
    double total;    /* the same for all */
} jumble_toolbox;

/* Also checks every range. The caller frees the toolbox, also on failure. */
jumble_status jumble_toolbox_make(jumble_toolbox *toolbox, const jumble_text *text,
                                  const jumble_index *index, const jumble_queries *queries,
                                  const jumble_monitor *monitor, jumble_error *error);
void jumble_toolbox_free(jumble_toolbox *toolbox);

/* A scan of this many windows takes about a tenth of a second. */
#define JUMBLE_SLOW_WINDOWS 0x1p30

typedef struct jumble_limit {
    jumble_gauge gauge;
    uint64_t least; /* as in jumble_term */
    uint64_t most;
    uint64_t per;
    double floor; /* the same two, as counts or as shares; infinite where there is no limit */
    double ceiling;
} jumble_limit;

/* The counts that a limit allows at one length. Returns whether there are any. */
static inline bool jumble_limit_at(const jumble_limit *limit, uint64_t length, uint64_t *least,
                                   uint64_t *most)
{
    *least = limit->least;
    *most = JUMBLE_MIN(limit->most, length);
    if (limit->per) {
        *least = (uint64_t)(((jumble_wide)limit->least * length + limit->per - 1) / limit->per);
        *most = (uint64_t)((jumble_wide)limit->most * length / limit->per);
    }
    return *least <= *most;
}

typedef enum jumble_strands {
    JUMBLE_FORWARD = 1,
    JUMBLE_REVERSE = 2,
    JUMBLE_BOTH_AT_ONCE = 3
} jumble_strands;

/* All zeros may be freed. */
typedef struct jumble_rule {
    const jumble_text *text;
    uint64_t first_length; /* past the last if nothing can match */
    uint64_t last_length;
    jumble_limit *limits;
    size_t limit_count;
    bool certain;                   /* some window of the first length matches */
    bool symmetric;                 /* both strands give the same windows */
    jumble_route route;             /* that of a search, or what made one needless */
    jumble_projection *projections; /* those that the toolbox had no room for */
    size_t projection_count;
} jumble_rule;

/* The range is one of the toolbox's. The caller frees the rule, also on failure. */
jumble_status jumble_rule_make(jumble_rule *rule, const jumble_toolbox *toolbox,
                               const jumble_range *range, jumble_strands strands,
                               const jumble_monitor *monitor, jumble_error *error);
void jumble_rule_free(jumble_rule *rule);

/* count.c: fills `*windows`, or only `*found` if that is NULL. */
jumble_status jumble_range_answer(const jumble_toolbox *toolbox, const jumble_range *range,
                                  bool two_strands, const jumble_monitor *monitor, bool *found,
                                  uint64_t *windows, jumble_explanation *work, jumble_error *error);

#endif
