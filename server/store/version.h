/* Which text a dataset has. A replacement has another id, and an append adds records. */
#ifndef SERVER_STORE_VERSION_H
#define SERVER_STORE_VERSION_H

#include "jumble_records.h"

struct version {
    int64_t id;
    uint64_t records;
};

static inline struct version version_of(const jumble_dataset *dataset)
{
    return (struct version){(int64_t)dataset->id, dataset->records};
}

static inline bool versions_agree(struct version a, struct version b)
{
    return a.id == b.id && a.records == b.records;
}

#endif
