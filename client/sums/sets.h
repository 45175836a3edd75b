/* The commands that add two sets, or two sparse vectors. */
#ifndef CLIENT_SUMS_SETS_H
#define CLIENT_SUMS_SETS_H

#include "sums/command.h"

jumble_status run_threesum(struct job *job);
jumble_status run_sumset(struct job *job);
jumble_status run_convolve(struct job *job);

#endif
