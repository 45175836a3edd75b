/* The commands that rest on (min,+) convolution. */
#ifndef CLIENT_SUMS_SEQUENCES_H
#define CLIENT_SUMS_SEQUENCES_H

#include "sums/command.h"

jumble_status run_minplus(struct job *job);
jumble_status run_boundary(struct job *job);
jumble_status run_densest(struct job *job);
jumble_status run_necklace(struct job *job);

#endif
