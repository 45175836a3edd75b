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
    JUMBLE_METHOD_AUTO = 0,              /* the cheapest route */
    JUMBLE_METHOD_PRUNE = 1,             /* bounds and direct evaluation */
    JUMBLE_METHOD_SCAN = 2,              /* no index: every query scans */
    JUMBLE_METHOD_BSG = 3,               /* the paper's route, even where it is slower */
    JUMBLE_METHOD_BSG_DETERMINISTIC = 4, /* the same without randomness */
    JUMBLE_METHOD_RESIDUE = 5 /* for boundaries: n^1.6 on every string, and slow on all */
} jumble_method;

/* The method's name on the command line, or NULL if there is no such method. */
const char *jumble_method_name(jumble_method method);
JUMBLE_MUST_CHECK jumble_status jumble_method_parse(const char *name, jumble_method *method,
                                                    jumble_error *error);

static inline bool jumble_method_is_forced(jumble_method method)
{
    return method == JUMBLE_METHOD_BSG || method == JUMBLE_METHOD_BSG_DETERMINISTIC;
}

/* Whether windows wrap around the end of a record. */
typedef enum jumble_topology {
    JUMBLE_TOPOLOGY_UNSTATED = 0, /* circular only if its text or dataset was begun as circular */
    JUMBLE_TOPOLOGY_LINEAR = 1,
    JUMBLE_TOPOLOGY_CIRCULAR = 2
} jumble_topology;

#define JUMBLE_MAX_THREADS 1024
#define JUMBLE_LEAST_BUDGET 4096
#define JUMBLE_MAX_CLASSES 32
#define JUMBLE_CLASSES_SIZE 256

/* All zeros asks for the defaults. */
typedef struct jumble_build_options {
    jumble_method method;
    uint32_t threads; /* 0 means one per processor */
    uint64_t seed;    /* may change the time, never an answer */
    uint64_t budget;  /* the most bytes of stored answers, for three or more symbols. The default is
                       * 5 per symbol, or less if `memory` is short */
    uint64_t memory;  /* the most bytes that the text and the build may take; 0 means any. A server
                       * uses its own limit */
    char classes[JUMBLE_CLASSES_SIZE]; /* to store the boundaries of, such as "GC,AG" */
} jumble_build_options;

JUMBLE_MUST_CHECK jumble_status jumble_build_options_check(const jumble_build_options *options,
                                                           jumble_error *error);

/* The stored answers of an index of three or more symbols. */
typedef struct jumble_split_stats {
    uint64_t budget;
    uint64_t bytes;          /* spent */
    uint64_t threshold;      /* the least popularity of a stored cell that needed any; else 0 */
    uint64_t cells;          /* popular ones */
    uint64_t whole_length;   /* up to here, every vector has a stored answer */
    uint64_t longest_length; /* that has any */
} jumble_split_stats;

/* What a build did. The pairs are (start, end) pairs. With two symbols they are averaged over the
 * two boundaries, and add up to the number of windows. With more, they are those of the lengths
 * that have stored answers. */
typedef struct jumble_build_stats {
    double seconds;
    uint64_t bicliques;
    uint64_t pairs_pruned;
    uint64_t pairs_direct;
    uint64_t pairs_fft;
    jumble_split_stats split;
} jumble_build_stats;

/* How a query was answered. */
typedef enum jumble_route {
    JUMBLE_ROUTE_IMPOSSIBLE = 0,   /* no run is that long, or has one of the symbols */
    JUMBLE_ROUTE_BOUNDARY = 1,     /* a look-up in a stored boundary */
    JUMBLE_ROUTE_STORED = 2,       /* a look-up in stored answers */
    JUMBLE_ROUTE_BUCKET = 3,       /* the blocks that bounds let through were scanned */
    JUMBLE_ROUTE_SCAN = 4,         /* every window was */
    JUMBLE_ROUTE_PASS = 5,         /* one scan for all the vectors of a length */
    JUMBLE_ROUTE_THREESUM = 6,     /* clustered 3SUM+ for all the vectors */
    JUMBLE_ROUTE_BUILT = 7,        /* a boundary was built for the query */
    JUMBLE_ROUTE_STORED_BUCKET = 8 /* as BUCKET, but only among the blocks of a stored bucket */
} jumble_route;

typedef enum jumble_cell {
    JUMBLE_CELL_NONE = 0, /* the index has no popularity split, or it was not asked */
    JUMBLE_CELL_POPULAR = 1,
    JUMBLE_CELL_UNPOPULAR = 2
} jumble_cell;

/* Lower-case words such as "bucket" and "popular"; "unknown" for a value of a later version. */
const char *jumble_route_name(jumble_route route);
const char *jumble_cell_name(jumble_cell cell);

typedef struct jumble_explanation {
    jumble_route route;
    jumble_cell cell;
    uint64_t probed;   /* blocks whose bounds were tested, each once per vector */
    uint64_t scanned;  /* windows that were looked at */
    uint64_t verified; /* windows that passed every filter, and were checked exactly */
    uint64_t shared;   /* vectors that this same work answered; 0 if it was the query's own */
} jumble_explanation;

/* The window lengths from `first` to `last`, both included. */
typedef struct jumble_length_range {
    uint64_t first;
    uint64_t last;
} jumble_length_range;

/* The stored buckets of an index of three or more symbols. All zeros if it stores none. A search of
 * any other length finds its bucket again from block bounds. */
typedef struct jumble_bucket_stats {
    uint64_t bytes; /* they are among those of jumble_split_stats */
    jumble_length_range lengths;
} jumble_bucket_stats;

#define JUMBLE_NO_LIMIT UINT64_MAX
#define JUMBLE_MAX_TERMS 256

/* Limits on how many of a window's symbols are in a class. Both ends are included. */
typedef struct jumble_term {
    const char *symbol_class; /* as queries spell it, such as "GC" */
    uint64_t min;
    uint64_t max; /* or JUMBLE_NO_LIMIT */
    uint64_t per; /* unless 0, the limits are per this many symbols: 100 gives percentages */
} jumble_term;

/* Matches the windows of these lengths for which every term holds. */
typedef struct jumble_range {
    jumble_length_range lengths;
    const jumble_term *terms; /* [term_count] */
    size_t term_count;
} jumble_range;

/* Queries are numbered from 0: the vectors first, and then the ranges. */
typedef struct jumble_queries {
    const uint64_t *counts; /* d per vector, end to end */
    size_t vector_count;
    const jumble_range *ranges; /* [range_count] */
    size_t range_count;
    bool both_strands; /* a window also matches if its reverse complement does; for dna and gc */
} jumble_queries;

static inline size_t jumble_queries_count(const jumble_queries *queries)
{
    return queries->vector_count + queries->range_count;
}

/* Whether overlapping and touching windows are joined into regions. */
typedef enum jumble_merge {
    JUMBLE_MERGE_NONE = 0,
    JUMBLE_MERGE_EACH = 1, /* those of each query */
    JUMBLE_MERGE_ALL = 2   /* those of all, which then count as query 0 */
} jumble_merge;

/* Where a window starts. */
typedef struct jumble_place {
    uint64_t record;
    uint64_t start;
} jumble_place;

#ifdef __cplusplus
}
#endif
#endif
