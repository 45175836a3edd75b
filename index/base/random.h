#ifndef JUMBLE_BASE_RANDOM_H
#define JUMBLE_BASE_RANDOM_H

#include <stdint.h>

/* SplitMix64. Any state is a good seed, and the stream is the same on every machine. */
static inline uint64_t jumble_random(uint64_t *state)
{
    uint64_t mixed = *state += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return mixed ^ mixed >> 31;
}

#endif
