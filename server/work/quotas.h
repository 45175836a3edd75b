/* The limits on what clients may ask for and store. */
#ifndef SERVER_WORK_QUOTAS_H
#define SERVER_WORK_QUOTAS_H

#include <stdint.h>

struct quotas {
    uint64_t memory;  /* bytes, for datasets, uploads, builds and queries */
    uint64_t batch;   /* queries in a call */
    uint64_t dataset; /* positions */
    uint64_t name;    /* bytes, of a dataset's or a record's */
    uint64_t jobs;    /* unfinished ones */
};

#endif
