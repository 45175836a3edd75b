#include "query/scope/names.h"

#include <ctype.h>
#include <stdlib.h>

#define FIRST_CAPACITY 16

/* The table's address is the seed, so that no list of names collides on every run. */
static jumble_wanted_name *slot_of(const jumble_wanted_names *names, struct span name)
{
    uint64_t hash = (uintptr_t)names->slots + name.size;
    for (size_t at = 0; at < name.size; at += 8) {
        uint64_t eight = 0;
        memcpy(&eight, name.text + at, JUMBLE_MIN(name.size - at, 8));
        jumble_wide product = (jumble_wide)(hash ^ eight) * 0x9e3779b97f4a7c15;
        hash = (uint64_t)product ^ (uint64_t)(product >> 64);
    }
    for (;; hash++) {
        jumble_wanted_name *slot = &names->slots[hash & (names->capacity - 1)];
        if (!slot->name.text ||
            (slot->name.size == name.size && memcmp(slot->name.text, name.text, name.size) == 0))
            return slot;
    }
}

static bool grow(jumble_wanted_names *names)
{
    jumble_wanted_names grown = *names;
    grown.capacity = JUMBLE_MAX(2 * names->capacity, FIRST_CAPACITY);
    if (!(grown.slots = jumble_allocate(grown.capacity, sizeof *grown.slots)))
        return false;
    for (size_t i = 0; i < names->capacity; i++)
        if (names->slots[i].name.text)
            *slot_of(&grown, names->slots[i].name) = names->slots[i];
    free(names->slots);
    *names = grown;
    return true;
}

bool jumble_names_want(jumble_wanted_names *names, struct span name)
{
    if (2 * names->count >= names->capacity && !grow(names))
        return false;
    jumble_wanted_name *slot = slot_of(names, name);
    names->count += !slot->name.text;
    names->sizes |= UINT64_C(1) << name.size % 64;
    slot->name = name;
    return true;
}

static struct span name_of(const jumble_text *text, uint64_t record)
{
    const char *name = jumble_text_record_name(text, record);
    return (struct span){name, strlen(name)};
}

void jumble_names_find(jumble_wanted_names *names, const jumble_text *text)
{
    for (uint64_t record = 0; names->count > 0 && record < text->size.records; record++) {
        struct span name = name_of(text, record);
        jumble_wanted_name *slot = names->sizes >> name.size % 64 & 1 ? slot_of(names, name) : NULL;
        if (slot && slot->name.text) {
            slot->bearers++;
            slot->record = record;
        }
    }
}

const jumble_wanted_name *jumble_names_get(const jumble_wanted_names *names, struct span name)
{
    return slot_of(names, name);
}

/* ---- Near names ---- */

static bool are_alike(struct span a, struct span b)
{
    return a.size == b.size && strncasecmp(a.text, b.text, a.size) == 0;
}

/* Without what the genome browsers disagree on: chr, a version, and the T of the mitochondrion. */
static struct span stem_of(struct span name)
{
    if (name.size > 3 && strncasecmp(name.text, "chr", 3) == 0)
        name = (struct span){name.text + 3, name.size - 3};
    size_t end = name.size;
    while (end > 0 && isdigit((uint8_t)name.text[end - 1]))
        end--;
    if (end > 1 && end < name.size && name.text[end - 1] == '.')
        name.size = end - 1;
    name.size -= span_is(name, "MT");
    return name;
}

/* Whether it is one of the fields of a name such as sp|P69905|HBA_HUMAN. */
static bool is_field(struct span stem, struct span name)
{
    for (const char *at = name.text, *end = at + name.size; at < end;) {
        const char *bar = memchr(at, '|', (size_t)(end - at));
        bar = bar ? bar : end;
        if (are_alike(stem, stem_of((struct span){at, (size_t)(bar - at)})))
            return true;
        at = bar + 1;
    }
    return false;
}

/* Whether one character was added, left out or changed, or two were swapped. */
static bool is_slip(struct span a, struct span b)
{
    while (a.size > 0 && b.size > 0 && *a.text == *b.text) {
        a = (struct span){a.text + 1, a.size - 1};
        b = (struct span){b.text + 1, b.size - 1};
    }
    while (a.size > 0 && b.size > 0 && a.text[a.size - 1] == b.text[b.size - 1]) {
        a.size--;
        b.size--;
    }
    return (a.size <= 1 && b.size <= 1) ||
           (a.size == 2 && b.size == 2 && a.text[0] == b.text[1] && a.text[1] == b.text[0]);
}

/* 0 if they have nothing in common. */
static unsigned likeness(struct span wanted, struct span own)
{
    return are_alike(wanted, own)                     ? 4
           : are_alike(stem_of(wanted), stem_of(own)) ? 3
           : is_field(stem_of(wanted), own)           ? 2
                                                      : wanted.size > 2 && is_slip(wanted, own);
}

const char *jumble_name_near(const jumble_text *text, struct span name)
{
    const char *nearest = NULL;
    unsigned best = 0;
    for (uint64_t record = 0; record < text->size.records; record++) {
        struct span own = name_of(text, record);
        unsigned score = likeness(name, own);
        nearest = score > best ? own.text : nearest;
        best = JUMBLE_MAX(best, score);
    }
    return nearest;
}
