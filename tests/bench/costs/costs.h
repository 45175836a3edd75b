/* Measuring the costs of index/cost/. Each is the time of the product's own code on a fixed input,
 * divided by the operations that its planner would count there. */
#ifndef BENCH_COSTS_H
#define BENCH_COSTS_H

#include "harness.h"

/* The least seconds that `work` takes in a few runs. */
double least_seconds(void (*work)(void *context), void *context);

void report_cost(const char *name, double listed, double measured);
#define REPORT_COST(cost, seconds, operations)                                                     \
    report_cost(#cost, cost, 1e9 * (seconds) / (double)(operations))

void measure_basic_costs(void);
void measure_cover_costs(void);
void measure_minplus_costs(void);
void measure_prepared_costs(void);
void measure_query_costs(void);
void measure_stored_costs(void);
void measure_threesum_costs(void);
void measure_transform_costs(void);

#endif
