#include "number_families.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "base/random.h"

static int64_t within(uint64_t *random, int64_t bound)
{
    return (int64_t)(jumble_random(random) % (2 * (uint64_t)bound + 1)) - bound;
}

enum pattern {
    WALK,      /* differences within `bound`, which repeat with a period, or not at all */
    MONOTONE,  /* differences from 0 to `bound` */
    TWO_PACES, /* a Thue-Morse word, to whose second half `bound` is added */
    NOISE,     /* values within `bound` of a line */
    PARABOLA,
    WAVE,
    SCATTER /* values within `bound` */
};

static const struct sequence_family {
    const char *name;
    enum pattern pattern;
    int64_t bound;
    size_t periods[2];
    uint64_t error_every; /* so many differences, on average */
} sequence_families[] = {
    {"random", WALK, 1, {0, 0}, 0},
    {"random-100", WALK, 100, {0, 0}, 0},
    {"monotone", MONOTONE, 8, {0, 0}, 0},
    {"period-7", WALK, 1, {7, 7}, 0},
    {"period-171", WALK, 5, {171, 171}, 0},
    {"period-5000", WALK, 5, {5000, 5000}, 0},
    {"periods-60-and-77", WALK, 3, {60, 77}, 0},
    {"period-171-with-errors", WALK, 5, {171, 171}, 2000},
    {"thue-morse", TWO_PACES, 0, {0, 0}, 0},
    {"two-paces", TWO_PACES, 3, {0, 0}, 0},
    {"noisy-line", NOISE, 2, {0, 0}, 0},
    {"convex", PARABOLA, 0, {0, 0}, 0},
    {"waves", WAVE, 100000, {0, 0}, 0},
    {"uniform", SCATTER, 1 << 28, {0, 0}, 0},
    {"uniform-63-bit", SCATTER, (INT64_C(1) << 62) - 1, {0, 0}, 0},
};

const char *sequence_family_name(size_t number)
{
    return number < JUMBLE_COUNT_OF(sequence_families) ? sequence_families[number].name : NULL;
}

/* A period ends where it starts, or one of two sequences would just outrun the other. */
static void write_walk(const struct sequence_family *family, size_t period, uint64_t *random,
                       int64_t *out, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        int64_t before = i > 0 ? out[i - 1] : 0;
        int64_t reach = period ? family->bound * (int64_t)(period - 1 - i % period) : INT64_MAX;
        int64_t next = before + within(random, family->bound);
        out[i] =
            period && i >= period ? out[i - period] : JUMBLE_MAX(JUMBLE_MIN(next, reach), -reach);
    }
    int64_t drift = 0;
    for (size_t i = 0; family->error_every && i < size; i++)
        out[i] += drift += jumble_random(random) % family->error_every ? 0 : within(random, 2);
}

static int64_t term_of(const struct sequence_family *family, size_t i, size_t size, int64_t before,
                       double phase, uint64_t *random)
{
    switch (family->pattern) {
    case MONOTONE:
        return before + family->bound / 2 + within(random, family->bound / 2);
    case TWO_PACES:
        return before + (int64_t)(jumble_popcount(i) % 2) + (2 * i < size ? 0 : family->bound);
    case NOISE:
        return (int64_t)((double)i * M_SQRT2) + within(random, family->bound);
    case PARABOLA:
        return (int64_t)(i * i / 4);
    case WAVE:
        return (int64_t)((double)family->bound * sin((double)i / 100 + phase));
    default:
        return within(random, family->bound);
    }
}

bool sequence_family_write(const char *name, size_t side, uint64_t seed, int64_t *out, size_t size)
{
    const struct sequence_family *family = NULL;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(sequence_families); i++)
        family = strcmp(name, sequence_families[i].name) == 0 ? &sequence_families[i] : family;
    uint64_t random = 2 * seed + side;
    if (family && family->pattern == WALK)
        write_walk(family, family->periods[side], &random, out, size);
    for (size_t i = 0; family && family->pattern != WALK && i < size; i++)
        out[i] = term_of(family, i, size, i > 0 ? out[i - 1] : 0, (double)side, &random);
    return family;
}
