#include "work/shelf.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "jumble_records.h"

struct slot {
    char name[JUMBLE_MAX_DATASET_NAME + 1]; /* first, so that a slot is its own key */
    struct snapshot *snapshot;
    TAILQ_ENTRY(slot) link;
};

static int by_name(const void *a, const void *b)
{
    return strcmp(a, b);
}

static void free_slot(void *slot)
{
    snapshot_release(((struct slot *)slot)->snapshot);
    free(slot);
}

void shelf_init(struct shelf *shelf)
{
    shelf->tree = NULL;
    TAILQ_INIT(&shelf->slots);
}

void shelf_clear(struct shelf *shelf)
{
    tdestroy(shelf->tree, free_slot);
    shelf_init(shelf);
}

static struct slot *use(struct shelf *shelf, const char *name)
{
    struct slot **node = tfind(name, &shelf->tree, by_name);
    if (!node)
        return NULL;
    TAILQ_REMOVE(&shelf->slots, *node, link);
    TAILQ_INSERT_TAIL(&shelf->slots, *node, link);
    return *node;
}

struct snapshot *shelf_find(struct shelf *shelf, const char *name)
{
    const struct slot *slot = use(shelf, name);
    return slot ? slot->snapshot : NULL;
}

const char *shelf_name_of(const struct shelf *shelf, int64_t id)
{
    for (struct slot *at = TAILQ_FIRST(&shelf->slots); at; at = TAILQ_NEXT(at, link))
        if (snapshot_id(at->snapshot) == id)
            return at->name;
    return NULL;
}

static struct snapshot *swap(struct shelf *shelf, struct slot *slot, struct snapshot *next)
{
    struct snapshot *old = slot->snapshot;
    slot->snapshot = next;
    if (!next) {
        TAILQ_REMOVE(&shelf->slots, slot, link);
        tdelete(slot, &shelf->tree, by_name);
        free(slot);
    }
    return old;
}

struct snapshot *shelf_swap(struct shelf *shelf, const char *name, struct snapshot *next)
{
    struct slot *slot = use(shelf, name);
    if (slot)
        return swap(shelf, slot, next);
    slot = next ? malloc(sizeof *slot) : NULL;
    if (slot)
        snprintf(slot->name, sizeof slot->name, "%s", name);
    if (!slot || !tsearch(slot, &shelf->tree, by_name)) {
        free(slot);
        return next;
    }
    slot->snapshot = next;
    TAILQ_INSERT_TAIL(&shelf->slots, slot, link);
    return NULL;
}

struct snapshot *shelf_take_idle(struct shelf *shelf)
{
    for (struct slot *at = TAILQ_FIRST(&shelf->slots); at; at = TAILQ_NEXT(at, link)) {
        if (snapshot_index(at->snapshot) && snapshot_is_idle(at->snapshot))
            return swap(shelf, at, snapshot_with_index(at->snapshot, NULL, DEPTH_SEQUENCE));
        if (snapshot_text_is_idle(at->snapshot))
            return swap(shelf, at, NULL);
    }
    return NULL;
}
