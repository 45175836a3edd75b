/* What every function of jumble_sums.h does first and last. */
#ifndef JUMBLE_ADDITIVE_CALL_H
#define JUMBLE_ADDITIVE_CALL_H

#include "additive/fft/transform.h"
#include "base/error.h"
#include "jumble_sums.h"

/* It points into itself, so it cannot be copied. */
typedef struct jumble_sums_call {
    jumble_method method;
    jumble_engine engine; /* its `random` is NULL under bsg-deterministic */
    uint64_t random;      /* for samples that steer the work, under any method */
    const char *route;
    double pairs; /* |A||B|: those that the engine does not count were pruned */
    double started;
    jumble_error error; /* with JUMBLE_FAIL. A bare status gets its usual message at the end */
} jumble_sums_call;

/* These fail only for a wrong method, so never for a prepared structure's. End the call also then.
 * The first is for what reduces to (min,+) convolution, which alone has the method `residue`. */
jumble_status jumble_sums_call_begin_minplus(jumble_sums_call *call,
                                             const jumble_sums_options *options);
jumble_status jumble_sums_call_begin(jumble_sums_call *call, const jumble_sums_options *options);
/* Fills `stats`, and `error` unless the status is JUMBLE_OK. Returns the status. */
jumble_status jumble_sums_call_end(jumble_sums_call *call, jumble_status status,
                                   jumble_sums_stats *stats, jumble_error *error);

/* Checks that the sets have one dimension, and gives it. It is 1 if all are empty. */
jumble_status jumble_sums_call_dimension(jumble_sums_call *call, const jumble_set *sets,
                                         size_t count, unsigned *dimension);

/* Gives the result `count` rows of zeros. */
jumble_status jumble_result_make(jumble_result *result, size_t count, unsigned width);
/* Frees the result's rows unless the status is JUMBLE_OK. Returns the status. */
jumble_status jumble_result_keep(jumble_result *result, jumble_status status);

/* JUMBLE_OUT_OF_RANGE, with its message. */
jumble_status jumble_sums_call_overflow(jumble_sums_call *call, int64_t left, int64_t right);

#endif
