/* A dataset as it was at one moment. It is immutable and reference-counted, so a query that holds
 * one is unaffected by a rebuild, a replace or a remove. */
#ifndef SERVER_WORK_SNAPSHOT_H
#define SERVER_WORK_SNAPSHOT_H

#include "jumble.h"
#include "work/ledger.h"

/* How much of a dataset is in memory. Every depth gives the same answers. */
enum depth {
    DEPTH_SEQUENCE,
    DEPTH_RANGES, /* the small part of the index that ranges and profiles use */
    DEPTH_WHOLE
};

/* A set of extras has the bit 1 << extra for each. */
#define ALL_EXTRAS 7U

struct snapshot;

/* These two take over the text or the index, also when they fail and give NULL. The second shares
 * the text of another snapshot, and its index may be NULL. */
struct snapshot *snapshot_of_text(struct ledger *ledger, int64_t id, jumble_text *text,
                                  unsigned extras);
struct snapshot *snapshot_with_index(struct snapshot *other, jumble_index *index, enum depth depth);

struct snapshot *snapshot_keep(struct snapshot *snapshot); /* another reference; accepts NULL */
void snapshot_release(struct snapshot *snapshot);          /* accepts NULL */

int64_t snapshot_id(const struct snapshot *snapshot);
const jumble_text *snapshot_text(const struct snapshot *snapshot);
const jumble_index *snapshot_index(const struct snapshot *snapshot); /* may be NULL */
enum depth snapshot_depth(const struct snapshot *snapshot);

/* The one thing that changes: a text gains extras, which only those who ask for them read. */
unsigned snapshot_extras(const struct snapshot *snapshot); /* that need no loading */
jumble_text *snapshot_text_to_load(struct snapshot *snapshot);
void snapshot_has_loaded(struct snapshot *snapshot, jumble_extra extra);

/* Whether the caller's is the only reference to the snapshot, and to its text. */
bool snapshot_is_idle(const struct snapshot *snapshot);
bool snapshot_text_is_idle(const struct snapshot *snapshot);

/* Whether it is the version that a request names. 0 stands for any. */
static inline bool snapshot_suits(const struct snapshot *snapshot, uint64_t dataset_id)
{
    return dataset_id == 0 || dataset_id == (uint64_t)snapshot_id(snapshot);
}

#endif
