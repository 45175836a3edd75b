/* Types that libjumble and libjumble-client share: statuses, build options and results. */
#ifndef JUMBLE_TYPES_H
#define JUMBLE_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define JUMBLE_MUST_CHECK __attribute__((warn_unused_result))

/* The values are gRPC's status codes, so a status crosses the wire unchanged. */
typedef enum jumble_status {
    JUMBLE_OK = 0,
    JUMBLE_CANCELLED = 1,
    JUMBLE_UNKNOWN = 2,
    JUMBLE_INVALID_ARGUMENT = 3,
    JUMBLE_DEADLINE_EXCEEDED = 4,
    JUMBLE_NOT_FOUND = 5,
    JUMBLE_ALREADY_EXISTS = 6,
    JUMBLE_PERMISSION_DENIED = 7,
    JUMBLE_RESOURCE_EXHAUSTED = 8,
    JUMBLE_FAILED_PRECONDITION = 9,
    JUMBLE_ABORTED = 10,
    JUMBLE_OUT_OF_RANGE = 11,
    JUMBLE_UNIMPLEMENTED = 12,
    JUMBLE_INTERNAL = 13,
    JUMBLE_UNAVAILABLE = 14,
    JUMBLE_DATA_LOSS = 15,
    JUMBLE_UNAUTHENTICATED = 16
} jumble_status;

#define JUMBLE_MESSAGE_SIZE 1024

/* Filled by a function that fails, and left alone by one that succeeds. The message is one line of
 * valid UTF-8 without control characters. Every `error` argument may be NULL. */
typedef struct jumble_error {
    jumble_status status;
    char message[JUMBLE_MESSAGE_SIZE];
} jumble_error;

/* How an index is built. Every method gives the same answers. */
typedef enum jumble_method {
    JUMBLE_METHOD_AUTO = 0,             /* the cheapest route */
    JUMBLE_METHOD_PRUNE = 1,            /* bounds and direct evaluation */
    JUMBLE_METHOD_SCAN = 2,             /* no index: every query scans */
    JUMBLE_METHOD_BSG = 3,              /* the paper's route, even where it is slower */
    JUMBLE_METHOD_BSG_DETERMINISTIC = 4 /* the same without randomness */
} jumble_method;

/* The method's name on the command line, or NULL if there is no such method. */
const char *jumble_method_name(jumble_method method);
JUMBLE_MUST_CHECK jumble_status jumble_method_parse(const char *name, jumble_method *method,
                                                    jumble_error *error);

#define JUMBLE_MAX_THREADS 1024

/* All zeros asks for the defaults. */
typedef struct jumble_build_options {
    jumble_method method;
    uint32_t threads; /* 0 means one per processor */
    uint64_t seed;    /* may change the time, never an answer */
} jumble_build_options;

JUMBLE_MUST_CHECK jumble_status jumble_build_options_check(const jumble_build_options *options,
                                                           jumble_error *error);

/* What a build did. The pairs are (start, end) pairs, averaged over the two boundaries of a
 * two-symbol index, so they add up to the number of windows. They are 0 for other indexes. */
typedef struct jumble_build_stats {
    double seconds;
    uint64_t bicliques;
    uint64_t pairs_pruned;
    uint64_t pairs_direct;
    uint64_t pairs_fft;
} jumble_build_stats;

/* The window lengths from `first` to `last`, both included. */
typedef struct jumble_length_range {
    uint64_t first;
    uint64_t last;
} jumble_length_range;

#ifdef __cplusplus
}
#endif
#endif
