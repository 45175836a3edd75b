/* What it would cost to prune one side's open groups, and which views would lower that. Both are
 * judged by pruning a sample. */
#ifndef JUMBLE_STORED_BOUNDARY_SURVEY_H
#define JUMBLE_STORED_BOUNDARY_SURVEY_H

#include "stored/boundary/ties.h"

#define JUMBLE_MAX_FOLDS 6

typedef struct jumble_survey {
    jumble_ties *ties;
    jumble_pruner *pruner;
    const jumble_curves *curves; /* whose second one is the prefix counts of the run's ones */
    double view_worth;           /* a factor: see tuning.h */
    double most_cost;            /* no more than this is at stake */
    size_t most_views;
    jumble_sample sample;             /* of what the views leave. Seed it, and free its survivors */
    uint64_t folds[JUMBLE_MAX_FOLDS]; /* that were tried: a period and its ones */
    size_t fold_count;
} jumble_survey;

/* Adds the views that pay. Fails as a task of jumble_parallel does. */
jumble_status jumble_survey_views(jumble_survey *survey);

/* Takes the sample again, for about so many nanoseconds. A longer one overrates the work by less.
 */
jumble_status jumble_survey_sample(jumble_survey *survey, double allowance);

/* The nanoseconds that the sample stands for. */
double jumble_survey_cost(const jumble_survey *survey);

#endif
