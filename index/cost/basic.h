/* What planners expect work to take. Every cost is in this folder, is named JUMBLE_NS_*, and is in
 * nanoseconds on one core. `tests/bench/run --only costs` measures each beside its value here.
 *
 * Costs choose among routes that give the same answers, so a wrong one wastes only time. They are
 * constants: a plan never depends on the clock, the load or the number of processors. How much
 * planning itself may take is no cost but a policy. It is stated where it applies, as a share of
 * the work at stake or a multiple of one of these. */
#ifndef JUMBLE_COST_BASIC_H
#define JUMBLE_COST_BASIC_H

#define JUMBLE_NS_MARK 1.0           /* setting a bit or a counter, in an array that is cached */
#define JUMBLE_NS_TABLE_LOOK_UP 10.0 /* a key in a jumble_table */
#define JUMBLE_NS_TABLE_ENTRY 25.0   /* adding a key to one that has room */
#define JUMBLE_NS_SORT 20.0          /* per key of jumble_sort_rows */

#endif
