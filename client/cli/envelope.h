/* A profile of any size, thinned to a few hundred points that keep its extremes. */
#ifndef CLIENT_CLI_ENVELOPE_H
#define CLIENT_CLI_ENVELOPE_H

#include <stddef.h>
#include <stdint.h>

#define ENVELOPE_BINS 768 /* about one for each pixel of the plot's width */

enum side {
    SIDE_LEAST,
    SIDE_GREATEST,
    SIDES
};

struct point {
    uint64_t length;
    double share; /* of a class, from 0 to 1. Of a sum, its value per symbol */
};

/* The rows whose lengths fall in one slice of a logarithmic axis. */
struct bin {
    uint64_t slice;
    struct point extreme[SIDES]; /* each is a real row's */
};

/* All zeros is an empty one. */
struct envelope {
    uint64_t rows;
    struct point first[SIDES];
    struct point last[SIDES];
    double width;     /* of a slice, in the natural logarithm of length */
    double slice_end; /* where the last bin ends, as a distance from the first length */
    size_t count;
    struct bin bins[ENVELOPE_BINS]; /* only slices that hold a row, in order */
};

/* Lengths must rise, from 1 or more. It takes the two shares. */
void envelope_add(struct envelope *envelope, uint64_t length, double least, double greatest);
/* Gives one side's points by rising length, from the first row to the last, and their number. */
size_t envelope_points(const struct envelope *envelope, enum side side,
                       struct point points[ENVELOPE_BINS + 2]);
/* The natural logarithm of a length over the first, precise also where the two are close. */
double envelope_position(const struct envelope *envelope, uint64_t length);

#endif
