/* The account of the memory that datasets, uploads and builds hold, against the daemon's limit. */
#ifndef SERVER_WORK_LEDGER_H
#define SERVER_WORK_LEDGER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct ledger {
    uint64_t limit;
    _Atomic uint64_t used;
};

/* One holder's part of the account. Set `ledger`, and end with claim_set(claim, 0). */
struct claim {
    struct ledger *ledger;
    uint64_t bytes;
};

static inline uint64_t ledger_free(const struct ledger *ledger)
{
    uint64_t used = atomic_load(&ledger->used);
    return used < ledger->limit ? ledger->limit - used : 0;
}

/* Records what is held, even past the limit. */
static inline void claim_set(struct claim *claim, uint64_t bytes)
{
    atomic_fetch_add(&claim->ledger->used, bytes - claim->bytes);
    claim->bytes = bytes;
}

/* Raises the claim to `bytes`, if that is within the limit. */
static inline bool claim_raise(struct claim *claim, uint64_t bytes)
{
    struct ledger *ledger = claim->ledger;
    if (bytes <= claim->bytes)
        return true;
    uint64_t extra = bytes - claim->bytes;
    for (uint64_t used = atomic_load(&ledger->used);
         used <= ledger->limit && extra <= ledger->limit - used;) {
        if (atomic_compare_exchange_weak(&ledger->used, &used, used + extra)) {
            claim->bytes = bytes;
            return true;
        }
    }
    return false;
}

#endif
