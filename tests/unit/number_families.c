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
    TWO_PACES, /* a Thue-Morse word, to whose last three fifths `bound` is added */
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
        return before + (int64_t)(jumble_popcount(i) % 2) + (5 * i < 2 * size ? 0 : family->bound);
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

enum layout {
    PATH,          /* a step of 1 along a random axis */
    STRIDES,       /* a step of up to `scale` along every axis */
    PERIODIC_PATH, /* steps that repeat */
    CLUSTERS,      /* of `scale` times their points' volume, anywhere in 2^60 */
    EVEN_CLUSTERS, /* the same at equal steps */
    GAPPED,        /* those again, with no point that is 2 or 3 modulo 4 */
    TWO_STEPS,     /* one in `scale` points of a two-step progression within 2^60 */
    NOISY_STEPS,   /* the same, but one point in 200 is anywhere */
    BOX,           /* anywhere in a cube of side `scale` times the points */
    ANYWHERE
};

static const struct set_family {
    const char *name;
    unsigned dimension;
    enum layout layouts[2];
    int64_t scale;
} set_families[] = {
    {"monotone-2", 2, {PATH, PATH}, 0},
    {"monotone-3", 3, {PATH, PATH}, 0},
    {"monotone-6", 6, {PATH, PATH}, 0},
    {"strides-2", 2, {STRIDES, STRIDES}, 4},
    {"strides-3", 3, {STRIDES, STRIDES}, 4},
    {"long-strides-3", 3, {STRIDES, STRIDES}, 100},
    {"periodic-2", 2, {PERIODIC_PATH, PERIODIC_PATH}, 0},
    {"periodic-3", 3, {PERIODIC_PATH, PERIODIC_PATH}, 0},
    {"only-a-monotone", 2, {PATH, BOX}, 1},
    {"clusters", 1, {CLUSTERS, CLUSTERS}, 512},
    {"clusters-3", 3, {CLUSTERS, CLUSTERS}, 2},
    {"even-clusters", 1, {EVEN_CLUSTERS, EVEN_CLUSTERS}, 512},
    {"gapped-clusters", 1, {GAPPED, GAPPED}, 4},
    {"only-a-clustered", 1, {CLUSTERS, ANYWHERE}, 512},
    {"progression", 1, {TWO_STEPS, TWO_STEPS}, 1},
    {"thinned-progression", 1, {TWO_STEPS, TWO_STEPS}, 4},
    {"noisy-progression", 1, {NOISY_STEPS, NOISY_STEPS}, 1},
    {"progression-2", 2, {TWO_STEPS, TWO_STEPS}, 1},
    {"dense", 1, {BOX, BOX}, 8},
    {"uniform", 1, {ANYWHERE, ANYWHERE}, 0},
    {"uniform-12", 12, {ANYWHERE, ANYWHERE}, 0},
};

const char *set_family_name(size_t number)
{
    return number < JUMBLE_COUNT_OF(set_families) ? set_families[number].name : NULL;
}

static const struct set_family *set_family_of(const char *name)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(set_families); i++)
        if (strcmp(name, set_families[i].name) == 0)
            return &set_families[i];
    return NULL;
}

unsigned set_family_dimension(const char *name)
{
    return set_family_of(name) ? set_family_of(name)->dimension : 0;
}

static int64_t below(uint64_t *random, int64_t bound)
{
    return (int64_t)(jumble_random(random) % (uint64_t)bound);
}

/* The same for every call with these numbers. */
static int64_t fixed_below(uint64_t seed, size_t number, unsigned axis, int64_t bound)
{
    uint64_t state = (seed * 1000003 + number) * 257 + axis;
    return below(&state, bound);
}

static void write_set(const struct set_family *family, size_t side, uint64_t seed, int64_t *out,
                      size_t size)
{
    uint64_t random = 2 * seed + side;
    unsigned dimension = family->dimension;
    int64_t scale = family->scale;
    int64_t root = (int64_t)ceil(sqrt((double)size)); /* clusters, and the points of each */
    int64_t step = (INT64_C(1) << 60) / (root + 1) - fixed_below(seed, 0, 0, 1 << 30);
    for (size_t i = 0, place = 0; i < size;
         i++, place += 1 + (size_t)below(&random, JUMBLE_MAX(2 * scale - 1, 1))) {
        int64_t *point = out + i * dimension;
        int64_t cluster = (int64_t)i / root;
        int64_t row = (int64_t)ceil(sqrt((double)size * (double)JUMBLE_MAX(scale, 1)));
        unsigned moved = family->layouts[side] == PATH
                             ? (unsigned)below(&random, dimension)
                             : (unsigned)("0120010"[i % 7] - '0') % dimension;
        for (unsigned axis = 0; axis < dimension; axis++) {
            int64_t before = i > 0 ? point[(ptrdiff_t)axis - dimension] : -1000;
            switch (family->layouts[side]) {
            case PATH:
            case PERIODIC_PATH:
                point[axis] = before + (axis == moved);
                break;
            case STRIDES:
                point[axis] = before + below(&random, scale);
                break;
            case CLUSTERS:
                point[axis] =
                    fixed_below(2 * seed + side, (size_t)cluster, axis, INT64_C(1) << 60) +
                    below(&random, scale * root);
                break;
            case EVEN_CLUSTERS:
                point[axis] = cluster * step + below(&random, scale * root);
                break;
            case GAPPED:
                point[axis] = cluster * (step & -4) + (below(&random, scale * root) & ~2);
                break;
            case TWO_STEPS:
            case NOISY_STEPS:
                point[axis] =
                    (int64_t)place % row * fixed_below(seed, 1, axis, (INT64_C(1) << 59) / row) +
                    (int64_t)place / row * fixed_below(seed, 2, axis, (INT64_C(1) << 59) / row);
                if (family->layouts[side] == NOISY_STEPS && below(&random, 200) == 0)
                    point[axis] = below(&random, INT64_C(1) << 59);
                break;
            case BOX:
                point[axis] = below(&random, scale * (int64_t)size);
                break;
            default:
                point[axis] = within(&random, INT64_C(1) << 59);
            }
        }
    }
}

void set_family_write(const char *name, uint64_t seed, int64_t *const sets[3], size_t size)
{
    const struct set_family *family = set_family_of(name);
    unsigned dimension = family->dimension;
    uint64_t random = ~seed;
    write_set(family, 0, seed, sets[0], size);
    write_set(family, 1, seed, sets[1], size);
    int64_t reach = family->layouts[1] == PATH && dimension == 2 ? (int64_t)sqrt((double)size) : 3;
    for (size_t i = 0; i < size; i++) {
        const int64_t *a = sets[0] + (size_t)below(&random, (int64_t)size) * dimension;
        const int64_t *b = sets[1] + (size_t)below(&random, (int64_t)size) * dimension;
        for (unsigned axis = 0; axis < dimension; axis++)
            sets[2][i * dimension + axis] =
                a[axis] + b[axis] + (i % 2 ? within(&random, reach) : 0);
    }
}
