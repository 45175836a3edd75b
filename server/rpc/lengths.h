/* Going through the lengths of a request in order, each once. */
#ifndef SERVER_RPC_LENGTHS_H
#define SERVER_RPC_LENGTHS_H

#include "wire/records.h"

struct lengths {
    Jumble__V1__LengthRange **ranges; /* none means every length */
    size_t count;
    size_t range;
    uint64_t current;
    uint64_t greatest;
    uint64_t about; /* how many there are, or more where ranges overlap */
};

/* Checks the ranges, and sorts them in place. */
jumble_status lengths_begin(struct lengths *lengths, Jumble__V1__LengthRange **ranges, size_t count,
                            jumble_error *error);
/* Moves `current` on, unless no length up to `longest` is left. */
bool lengths_next(struct lengths *lengths, uint64_t longest);

#endif
