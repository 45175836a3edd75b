/* The vectors of a question that have no stored answer (paper §4.2). They are grouped by length,
 * and each group takes the cheapest of four routes: a search per vector, a pass that they share, a
 * join with those of near lengths, or clustered 3SUM+ with all the others. */
#ifndef JUMBLE_QUERY_COUNT_BATCH_H
#define JUMBLE_QUERY_COUNT_BATCH_H

#include "query/count/pass_filter.h"
#include "query/near/teams.h"
#include "query/search/toolbox.h"

/* Rows of words, so that they sort by length. */
typedef struct jumble_open_vector {
    uint64_t length;
    uint64_t number;   /* among the workload's vectors */
    uint64_t original; /* the first open vector that equals it */
    uint64_t windows;  /* that match */
} jumble_open_vector;

/* The open vectors whose lengths have the same quotient by JUMBLE_FINE_BLOCK, for a join. */
typedef struct jumble_join_band {
    uint64_t distance; /* that quotient */
    size_t first;      /* open vector */
    size_t count;
    size_t distinct;
    struct jumble_member *members; /* [distinct], by their height on `axis` */
    unsigned axis;
    uint64_t blocks_per_task;
    jumble_explanation work; /* changed atomically */
} jumble_join_band;

/* The open vectors of one length. */
typedef struct jumble_length_group {
    jumble_packing packing;
    uint64_t length;
    size_t first; /* open vector */
    size_t count;
    size_t distinct;
    jumble_table keys;  /* if there are several: 1 + the open vector, and a pass's windows */
    double search_cost; /* nanoseconds, for all of them */
    double pass_cost;   /* the same, without the fingerprints that a band shares */

    const jumble_join_band *band; /* if it is in a join */

    /* For a pass. */
    bool is_in_pass;
    jumble_pass_filter filter;
    uint64_t unfound; /* distinct vectors; changed atomically */
    uint64_t scanned;
    uint64_t verified;
} jumble_length_group;

/* Groups whose lengths are near enough to share the fingerprints of a tile of text. */
typedef struct jumble_pass {
    jumble_length_group **groups;
    size_t group_count;
    uint64_t starts_per_task;
} jumble_pass;

/* A search has neither a pass nor a band. */
typedef struct jumble_batch_task {
    const jumble_pass *pass;
    jumble_join_band *band;
    uint64_t first; /* the pass's start, the join's block, or the open vector */
} jumble_batch_task;

struct jumble_workload {
    const jumble_text *text;
    const jumble_index *index;
    const jumble_query_list *list;
    jumble_answers asked;
    jumble_query_list own_list; /* if the queries came as structs */

    /* The vectors of the batch, and their answers: see staging.c. */
    const uint64_t *counts;
    size_t vector_count;
    jumble_answers answers;
    bool is_staged;
    uint64_t *own_counts;

    /* Unless it is NULL, passes and joins tell it of each window that matches. The counts
     * then mean nothing. */
    void (*take_window)(void *context, size_t open, uint64_t offset);
    void *context;

    /* Tests set these to force a route, and collisions. JUMBLE_ROUTE_BUCKET forces joins. */
    jumble_route route;
    bool sieves_only;
    bool same_weights;

    jumble_open_vector *open;
    size_t open_count;
    size_t open_capacity;
    jumble_length_group *groups;
    size_t group_count;
    jumble_length_group **passing; /* the passes' groups, end to end */
    jumble_pass *passes;
    jumble_join_band *bands;
    size_t band_count;
    uint32_t weight[JUMBLE_MAX_SYMBOLS];
    void *spare_tiles[32]; /* exchanged atomically */
    bool by_threesum;      /* then that is the one task */
    jumble_batch_task *tasks;
    size_t task_count;
    size_t task_capacity;
    double cost; /* nanoseconds, if they were enough to be worth an estimate */

    /* The other queries. Each team is a task after those above, and then each that is in none. */
    jumble_teams teams;
    size_t *singles; /* their numbers */
    size_t single_count;
    jumble_toolbox *toolbox;
};

static inline const uint64_t *jumble_open_counts(const jumble_workload *workload, size_t open)
{
    return workload->counts + workload->open[open].number * workload->text->alphabet.size;
}

/* workload.c: answers what is stored, and plans the rest. The workload has its first four fields,
 * and the first `answered` vectors have their answers. */
jumble_status jumble_workload_begin(jumble_workload *workload, size_t answered,
                                    const jumble_monitor *monitor, jumble_error *error);

/* staging.c. After the first, free what is staged also on failure. */
JUMBLE_MUST_CHECK bool jumble_batch_stage(jumble_workload *workload);
void jumble_batch_unstage(const jumble_workload *workload);
void jumble_batch_free_staged(jumble_workload *workload);

/* plan.c: makes the groups and the tasks. Fails as a task of jumble_parallel does. */
jumble_status jumble_batch_plan(jumble_workload *workload, const jumble_monitor *monitor);

/* To keep and sort a window that is told of takes about as long as to check it. */
static inline double jumble_telling_cost(const jumble_workload *workload)
{
    return workload->take_window ? JUMBLE_NS_WINDOW_CHECK : 0;
}

/* pass_plan.c and pass.c */
#define JUMBLE_PASS_SPAN 1024 /* the most that the lengths of a pass differ by */
#define JUMBLE_PASS_TILE 32768
void jumble_pass_draw_weights(jumble_workload *workload);
double jumble_pass_cost(const jumble_workload *workload, const jumble_length_group *group);
JUMBLE_MUST_CHECK bool jumble_pass_prepare(const jumble_workload *workload,
                                           jumble_length_group *group);
jumble_status jumble_pass_run(jumble_workload *workload, const jumble_batch_task *task,
                              const jumble_monitor *monitor);

/* join.c. The caller frees a band's members, also on failure. */
bool jumble_join_suits(const jumble_workload *workload);
JUMBLE_MUST_CHECK bool jumble_join_prepare(const jumble_workload *workload, jumble_join_band *band);
double jumble_join_cost(const jumble_workload *workload, const jumble_join_band *band);
jumble_status jumble_join_run(const jumble_workload *workload, const jumble_batch_task *task,
                              const jumble_monitor *monitor);

/* Those in which a window of the band may start. */
static inline uint64_t jumble_band_blocks(const jumble_text *text, const jumble_join_band *band)
{
    uint64_t shortest = JUMBLE_MAX(band->distance * JUMBLE_FINE_BLOCK, 1);
    return (text->size.symbols - shortest) / JUMBLE_FINE_BLOCK + 1;
}

/* by_threesum.c. The cost is INFINITY if it would pass `limit` nanoseconds. */
double jumble_batch_threesum_cost(const jumble_workload *workload, double limit);
jumble_status jumble_batch_threesum(jumble_workload *workload, const jumble_monitor *monitor);

#endif
