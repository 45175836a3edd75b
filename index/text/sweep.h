/* The keys of consecutive windows of one length. A key is any sum of weights, one per symbol, so a
 * step adds the weight that enters and takes away the one that leaves. */
#ifndef JUMBLE_TEXT_SWEEP_H
#define JUMBLE_TEXT_SWEEP_H

#include "text/packing.h"

typedef struct jumble_sweep {
    const jumble_text *text;
    uint64_t length; /* may be changed between calls */
    unsigned words;
    uint8_t word[JUMBLE_MAX_SYMBOLS]; /* which of a key's words takes each symbol's weight */
    uint64_t weight[JUMBLE_MAX_SYMBOLS];
    /* For planes: what one step and two add, by two bits each of the planes that leave and enter.
     */
    uint64_t steps[256][2];
} jumble_sweep;

/* Keys as jumble_pack makes them. */
void jumble_sweep_init(jumble_sweep *sweep, const jumble_packing *packing, uint64_t length);
/* Keys of one word, given weight[0..d). */
void jumble_sweep_init_weighted(jumble_sweep *sweep, const jumble_text *text,
                                const uint64_t *weight, uint64_t length);

/* The key of one window, counted afresh. */
void jumble_sweep_key(const jumble_sweep *sweep, uint64_t offset, uint64_t *key);

/* Turns the key of the window at `from` into that of the one at `to`, the cheaper way. */
void jumble_sweep_move(const jumble_sweep *sweep, uint64_t from, uint64_t to, uint64_t *key);

/* Given the key of the window at `offset` in keys[0..words), fills in those of the next `steps`
 * windows. They may reach one symbol past the text. `keys` has room for 64 more. */
void jumble_sweep_on(const jumble_sweep *sweep, uint64_t offset, size_t steps, uint64_t *keys);

/* For keys of one word: adds 1 to counters[key] for the window at `offset`, whose key is given, and
 * those after it. Leaves the key of the next. */
void jumble_sweep_count(const jumble_sweep *sweep, uint64_t offset, size_t windows, uint64_t *key,
                        uint32_t *counters);

#endif
