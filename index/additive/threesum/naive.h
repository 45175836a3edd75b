/* The naive method, which needs no structure. It has two forms:
 *
 *   by targets   looks s - a up in B, and stops at the first hit:  up to |S| min(|A|, |B|) look-ups
 *   by pairs     looks a + b up in S:                              |A| |B| look-ups
 *
 * How soon the hits come is not known in advance. So it starts by targets, takes them from all over
 * S, and prices the rest by those that are done. It changes to pairs if those look cheaper. */
#ifndef JUMBLE_ADDITIVE_THREESUM_NAIVE_H
#define JUMBLE_ADDITIVE_THREESUM_NAIVE_H

#include "additive/threesum/hunt.h"

/* Settles the open targets, and sets `*rest` to 0. But as soon as the rest looks like taking more
 * than `limit` nanoseconds, it stops, and sets `*rest` to those. */
jumble_status jumble_hunt_naively(jumble_hunt *hunt, double limit, double *rest);

#endif
