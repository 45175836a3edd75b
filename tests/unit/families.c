#include "families.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/random.h"
#include "mixtures.h"

static int chance(uint64_t *random, double probability)
{
    return (double)(jumble_random(random) >> 11) * 0x1p-53 < probability;
}

/* A random unit that holds both symbols, repeated. */
static void repeat(char *out, size_t size, size_t period, double density, uint64_t *random)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (char)(i >= period ? out[i - period] : i < 2 ? (int)i : chance(random, density));
}

static void periodic(char *out, size_t size, double period, uint64_t *random)
{
    repeat(out, size, (size_t)period, 0.5, random);
}

static void noisy(char *out, size_t size, double noise, uint64_t *random)
{
    repeat(out, size, 171, 0.5, random);
    for (size_t i = 0; i < size; i++)
        out[i] = (char)(out[i] ^ chance(random, noise));
}

static void with_deletions(char *out, size_t size, double rate, uint64_t *random)
{
    char unit[171];
    repeat(unit, sizeof unit, sizeof unit, 0.5, random);
    for (size_t i = 0, phase = 0; i < size; i++, phase += 1 + (size_t)chance(random, rate))
        out[i] = unit[phase % sizeof unit];
}

static void independent(char *out, size_t size, double density, uint64_t *random)
{
    repeat(out, size, size, density, random);
    out[size > 1] = (char)chance(random, density);
}

static void periods_in_a_row(char *out, size_t size, double count, uint64_t *random)
{
    size_t parts = (size_t)count;
    for (size_t i = 0; i < parts; i++)
        repeat(out + size * i / parts, size * (i + 1) / parts - size * i / parts,
               i % 2 ? 171 : 7 + 2 * i, i % 3 ? 0.6 : 0.4, random);
}

static void repeat_inside(char *out, size_t size, double period, uint64_t *random)
{
    independent(out, size, 0.5, random);
    repeat(out + size / 4 + 5, size / 2, (size_t)period, 0.9, random);
}

/* Random blocks with as many ones as zeros: flat like a repeat, but no stretch comes twice. */
static void balanced(char *out, size_t size, double block_size, uint64_t *random)
{
    size_t block = (size_t)block_size;
    for (size_t i = 0, ones = 0; i < size; i++) {
        ones = i % block ? ones : block / 2;
        out[i] = (char)(jumble_random(random) % (block - i % block) < ones);
        ones -= (size_t)out[i];
    }
}

static void noisy_balanced(char *out, size_t size, double noise, uint64_t *random)
{
    balanced(out, size, 2, random);
    for (size_t i = 0; i < size; i++)
        out[i] = (char)(out[i] ^ chance(random, noise));
}

/* Random blocks that each hold a single one, or with `invert` a single zero. */
static void single_ones(char *out, size_t size, size_t block, int invert, uint64_t *random)
{
    for (size_t i = 0, place = 0; i < size; i++) {
        place = i % block ? place : jumble_random(random) % block;
        out[i] = (char)((i % block == place) ^ invert);
    }
}

static void slopes_by_turns(char *out, size_t size, double count, uint64_t *random)
{
    size_t parts = (size_t)count;
    for (size_t i = 0; i < parts; i++)
        single_ones(out + size * i / parts, size * (i + 1) / parts - size * i / parts, 2 + i % 2, 0,
                    random);
}

static void saw(char *out, size_t size, double tooth, uint64_t *random)
{
    for (size_t at = 0, turn = 0; at < size; at += (size_t)tooth, turn++)
        single_ones(out + at, JUMBLE_MIN((size_t)tooth, size - at), 3, turn % 2 == 0, random);
}

static void stair(char *out, size_t size, double riser, uint64_t *random)
{
    balanced(out, size, 2, random);
    for (size_t i = 0; i < size; i++)
        out[i] = (char)(out[i] || i % 4096 >= 4096 - (size_t)riser);
}

static void with_swaps(char *out, size_t size, double rate, uint64_t *random)
{
    repeat(out, size, 1001, 0.5, random);
    for (size_t i = 0; i + 1 < size; i += 2) {
        char pair[] = {out[i], out[i + 1]};
        int swap = chance(random, rate);
        out[i] = pair[swap];
        out[i + 1] = pair[!swap];
    }
}

enum automatic {
    THUE_MORSE,
    PERIOD_DOUBLING,
    PAPERFOLDING,
    FIBONACCI
};

static void automatic(char *out, size_t size, double kind, uint64_t *random)
{
    (void)random;
    const double golden = (3 - sqrt(5)) / 2;
    for (size_t i = 0; i < size; i++) {
        int zeros = __builtin_ctzll(i + 1);
        const int symbols[] = {__builtin_parityll(i), zeros % 2, ((i + 1) >> zeros) % 4 == 1,
                               (int)((double)(i + 2) * golden) - (int)((double)(i + 1) * golden)};
        out[i] = (char)symbols[(int)kind];
    }
}

static void mixture(char *out, size_t size, double seed, uint64_t *random)
{
    (void)random;
    mixture_write(out, size, (uint64_t)seed);
}

static const struct {
    const char *name;
    void (*write)(char *out, size_t size, double parameter, uint64_t *random);
    double parameter;
} families[] = {
    {"Thue-Morse", automatic, THUE_MORSE},
    {"period-doubling", automatic, PERIOD_DOUBLING},
    {"paperfolding", automatic, PAPERFOLDING},
    {"Fibonacci", automatic, FIBONACCI},
    {"period 7", periodic, 7},
    {"period 171", periodic, 171},
    {"period 171, 0.01% noise", noisy, 1e-4},
    {"period 171, 1% noise", noisy, 1e-2},
    {"two periods in a row", periods_in_a_row, 2},
    {"a repeat inside random text", repeat_inside, 37},
    {"all zeros", independent, 0},
    {"random", independent, 0.5},
    {"period 171, 0.1% noise", noisy, 1e-3},
    {"period 171, 0.01% deletions", with_deletions, 1e-4},
    {"period 5003", periodic, 5003},
    {"nine periods in a row", periods_in_a_row, 9},
    {"random 01 and 10", balanced, 2},
    {"random balanced blocks of 16", balanced, 16},
    {"random 01 and 10, 0.001% noise", noisy_balanced, 1e-5},
    {"slopes 1/2, 1/3, 1/2", slopes_by_turns, 3},
    {"slopes 1/2 and 1/3, 16 pieces", slopes_by_turns, 16},
    {"slopes 2/3 and 1/3, every 6000", saw, 6000},
    {"random 01 and 10, 96 ones in 4096", stair, 96},
    {"period 1001, 5% swaps", with_swaps, 0.05},
    /* Mixtures: one that needs a fold, the two slowest of the first 200, and the slowest of those
     * without noise. */
    {"period 403 between steps, 10% swaps", mixture, 11},
    {"teeth in uneven pieces, 30% swaps", mixture, 192},
    {"a line between steps, 0.6% swaps", mixture, 114},
    {"two waves by turns", mixture, 64},
};

const char *family_name(size_t number)
{
    return number < JUMBLE_COUNT_OF(families) ? families[number].name : NULL;
}

int family_write(const char *name, char *out, size_t size)
{
    uint64_t random = 3;
    size_t family = 0;
    while (family_name(family) && strcmp(name, family_name(family)) != 0)
        family++;
    size_t word = strlen("mixture ");
    if (family_name(family))
        families[family].write(out, size, families[family].parameter, &random);
    else if (strncmp(name, "mixture ", word) == 0 &&
             jumble_parse_whole(name + word, strlen(name + word), &random))
        mixture_write(out, size, random);
    else
        return 0;
    for (size_t at = 0; at < size; at++)
        out[at] = out[at] ? '1' : '0';
    return 1;
}
