#include "work/snapshot.h"

#include <stdlib.h>

#include "query/footprint.h"
#include "text/text.h"
#include "work/heap.h"

/* The snapshots of one dataset share its text. */
struct sequence {
    atomic_size_t references;
    int64_t id;
    jumble_text *text;
    struct claim claim;
    atomic_uint extras;
    struct claim extra_claims[JUMBLE_EXTRAS]; /* of those that were loaded later */
};

struct snapshot {
    atomic_size_t references;
    struct sequence *sequence;
    jumble_index *index;
    enum depth depth;
    struct claim claim;
};

static void sequence_release(struct sequence *sequence)
{
    if (atomic_fetch_sub(&sequence->references, 1) == 1) {
        heap_begin_unload();
        jumble_text_free(sequence->text);
        heap_end_unload(sequence->claim.bytes);
        claim_set(&sequence->claim, 0);
        for (size_t i = 0; i < JUMBLE_EXTRAS; i++)
            claim_set(&sequence->extra_claims[i], 0);
        free(sequence);
    }
}

/* Takes over the index and a reference to the sequence, also when it fails. */
static struct snapshot *snapshot_new(struct sequence *sequence, jumble_index *index,
                                     enum depth depth)
{
    struct snapshot *snapshot = malloc(sizeof *snapshot);
    if (!snapshot) {
        jumble_index_free(index);
        sequence_release(sequence);
        return NULL;
    }
    *snapshot = (struct snapshot){1, sequence, index, depth, {.ledger = sequence->claim.ledger}};
    claim_set(&snapshot->claim, jumble_index_footprint(sequence->text, index));
    return snapshot;
}

struct snapshot *snapshot_of_text(struct ledger *ledger, int64_t id, jumble_text *text,
                                  unsigned extras)
{
    struct sequence *sequence = malloc(sizeof *sequence);
    if (!sequence) {
        jumble_text_free(text);
        return NULL;
    }
    *sequence = (struct sequence){1, id, text, {.ledger = ledger}, .extras = extras};
    for (size_t i = 0; i < JUMBLE_EXTRAS; i++)
        sequence->extra_claims[i].ledger = ledger;
    claim_set(&sequence->claim, jumble_text_footprint(text));
    return snapshot_new(sequence, NULL, DEPTH_SEQUENCE);
}

struct snapshot *snapshot_with_index(struct snapshot *other, jumble_index *index, enum depth depth)
{
    atomic_fetch_add(&other->sequence->references, 1);
    return snapshot_new(other->sequence, index, depth);
}

struct snapshot *snapshot_keep(struct snapshot *snapshot)
{
    if (snapshot)
        atomic_fetch_add(&snapshot->references, 1);
    return snapshot;
}

void snapshot_release(struct snapshot *snapshot)
{
    if (snapshot && atomic_fetch_sub(&snapshot->references, 1) == 1) {
        heap_begin_unload();
        jumble_index_free(snapshot->index);
        heap_end_unload(snapshot->claim.bytes);
        claim_set(&snapshot->claim, 0);
        sequence_release(snapshot->sequence);
        free(snapshot);
    }
}

int64_t snapshot_id(const struct snapshot *snapshot)
{
    return snapshot->sequence->id;
}

unsigned snapshot_extras(const struct snapshot *snapshot)
{
    return atomic_load(&snapshot->sequence->extras);
}

jumble_text *snapshot_text_to_load(struct snapshot *snapshot)
{
    return snapshot->sequence->text;
}

void snapshot_has_loaded(struct snapshot *snapshot, jumble_extra extra)
{
    struct sequence *sequence = snapshot->sequence;
    if (!(atomic_fetch_or(&sequence->extras, 1U << extra) >> extra & 1))
        claim_set(&sequence->extra_claims[extra], jumble_text_extra_bytes(sequence->text, extra));
}

const jumble_text *snapshot_text(const struct snapshot *snapshot)
{
    return snapshot->sequence->text;
}

const jumble_index *snapshot_index(const struct snapshot *snapshot)
{
    return snapshot->index;
}

enum depth snapshot_depth(const struct snapshot *snapshot)
{
    return snapshot->depth;
}

bool snapshot_is_idle(const struct snapshot *snapshot)
{
    return atomic_load(&snapshot->references) == 1;
}

bool snapshot_text_is_idle(const struct snapshot *snapshot)
{
    return snapshot_is_idle(snapshot) && atomic_load(&snapshot->sequence->references) == 1;
}
