/* A mixture is pieces of a few textures, with steps between them, and noise over all. Its seed
 * decides everything but the size, so a longer string only continues a shorter one. */
#include "mixtures.h"

#include <math.h>
#include <stdio.h>

#include "base/random.h"

#define MOST_TEXTURES 3
#define LONGEST_UNIT 8192

enum kind {
    REPEAT,   /* of a random unit */
    TEETH,    /* a repeat of some ones and then some zeros */
    SHUFFLED, /* blocks with a fixed number of ones, in random places */
    LINE,     /* the string that keeps nearest to a slope */
    WAVE,     /* the same, for a slope that swings */
    KINDS
};

struct texture {
    enum kind kind;
    size_t period;
    double density;
    char unit[LONGEST_UNIT];
};

struct mixture {
    struct texture textures[MOST_TEXTURES];
    size_t texture_count;
    size_t piece;    /* the mean length */
    double jitter;   /* of that, as a share */
    int is_shuffled; /* the order of the textures */
    size_t step;     /* equal symbols after each piece */
    int steps_alternate;
    double flips;
    double deletions;
    double swaps;
};

static double uniform(uint64_t *random)
{
    return (double)(jumble_random(random) >> 11) * 0x1p-53;
}

static double spread(uint64_t *random, double least, double most)
{
    return least * pow(most / least, uniform(random));
}

static double sometimes(uint64_t *random, double share, double least, double most)
{
    double value = spread(random, least, most);
    return uniform(random) < share ? value : 0;
}

static void draw_texture(struct texture *texture, uint64_t *random)
{
    static const double longest[KINDS] = {LONGEST_UNIT, 400, 128, 2, 200000};
    texture->kind = (enum kind)(jumble_random(random) % KINDS);
    texture->period =
        (size_t)spread(random, texture->kind == WAVE ? 200 : 2, longest[texture->kind]);
    texture->density = uniform(random) < 0.4 ? 0.5 : 0.1 + 0.8 * uniform(random);
    for (size_t i = 0; i < texture->period && texture->kind <= TEETH; i++)
        texture->unit[i] =
            (char)(texture->kind == REPEAT
                       ? uniform(random) < texture->density
                       : (double)i + 0.5 < texture->density * (double)texture->period);
}

static void draw_mixture(struct mixture *mixture, uint64_t *random)
{
    mixture->texture_count = 1 + jumble_random(random) % MOST_TEXTURES;
    for (size_t i = 0; i < mixture->texture_count; i++)
        draw_texture(&mixture->textures[i], random);
    mixture->piece = (size_t)spread(random, 200, 1e6);
    mixture->jitter = sometimes(random, 0.4, 0.001, 1);
    mixture->is_shuffled = uniform(random) < 0.2;
    mixture->step = (size_t)sometimes(random, 0.5, 1, 300);
    mixture->steps_alternate = uniform(random) < 0.5;
    mixture->flips = sometimes(random, 0.25, 1e-6, 1e-2);
    mixture->deletions = sometimes(random, 0.25, 1e-6, 1e-2);
    mixture->swaps = sometimes(random, 0.3, 1e-3, 0.5);
}

/* `owed` is the ones that the texture has yet to write, in its block or along its line. */
static char next_symbol(const struct texture *texture, size_t at, double *owed, uint64_t *random)
{
    size_t phase = at % texture->period;
    if (texture->kind <= TEETH)
        return texture->unit[phase];
    if (texture->kind == SHUFFLED && phase == 0)
        *owed = round(texture->density * (double)texture->period);
    double swing =
        texture->kind == WAVE ? 0.1 * sin(2 * M_PI * (double)phase / (double)texture->period) : 0;
    *owed += texture->kind == SHUFFLED ? 0 : texture->density + swing;
    int one = texture->kind == SHUFFLED
                  ? uniform(random) * (double)(texture->period - phase) < *owed
                  : *owed >= 1;
    *owed -= one;
    return (char)one;
}

void mixture_write(char *out, size_t size, uint64_t seed)
{
    static struct mixture mixture;
    uint64_t random = seed;
    draw_mixture(&mixture, &random);
    for (size_t at = 0, number = 0; at < size; number++) {
        size_t turn = mixture.is_shuffled ? jumble_random(&random) : number;
        const struct texture *texture = &mixture.textures[turn % mixture.texture_count];
        size_t length =
            (size_t)((double)mixture.piece * (1 + mixture.jitter * (uniform(&random) - 0.5)));
        double owed = 0;
        for (size_t i = 0; i < length + mixture.step && at < size; i++) {
            int symbol = i < length ? next_symbol(texture, i, &owed, &random)
                                    : !mixture.steps_alternate || number % 2;
            out[at] = (char)(symbol ^ (uniform(&random) < mixture.flips));
            if (at % 2 && uniform(&random) < mixture.swaps) {
                char earlier = out[at - 1];
                out[at - 1] = out[at];
                out[at] = earlier;
            }
            at += uniform(&random) >= mixture.deletions;
        }
    }
}

void mixture_describe(uint64_t seed)
{
    static const char *const names[KINDS] = {"repeat", "teeth", "shuffled", "line", "wave"};
    static struct mixture mixture;
    draw_mixture(&mixture, &seed);
    for (size_t i = 0; i < mixture.texture_count; i++)
        printf("%s %zu at %.2f; ", names[mixture.textures[i].kind], mixture.textures[i].period,
               mixture.textures[i].density);
    printf("pieces of %zu±%.2g%s; steps of %s%zu; flips %.1g, deletions %.1g, swaps %.1g\n",
           mixture.piece, mixture.jitter / 2, mixture.is_shuffled ? " in any order" : "",
           mixture.steps_alternate ? "±" : "", mixture.step, mixture.flips, mixture.deletions,
           mixture.swaps);
}
