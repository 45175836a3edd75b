/* Writes the seeds of index.c into the working folder: small texts with each part of an index. */
#include <stdio.h>
#include <string.h>

#include "fuzz.h"
#include "sample.h"
#include "saved.h"

static const struct kind {
    uint32_t symbols;
    enum shape shape;
    uint64_t budget;
    size_t runs[5];
} kinds[] = {
    {2, UNIFORM, 0, {200}},
    {2, STREAKY, 0, {1100, 0, 90, 40, 3}},
    {2, CONSTANT, 0, {30, 20, 70, 5, 9}},
    {3, SKEWED, JUMBLE_LEAST_BUDGET, {300, 7}},
    {4, UNIFORM, JUMBLE_LEAST_BUDGET, {600, 0, 90}},
    {4, PERIODIC, 24000, {400}}, /* has patterns at every length */
    {5, CONSTANT, 12000, {300, 200}},
    {20, DRIFTING, JUMBLE_LEAST_BUDGET, {300, 30, 2}},
    {256, STREAKY, JUMBLE_LEAST_BUDGET, {200}},
};

static void write_seed(const struct kind *kind, unsigned number)
{
    size_t runs = JUMBLE_COUNT_OF(kind->runs);
    while (kind->runs[runs - 1] == 0)
        runs--;
    struct sample sample = make_sample(kind->symbols, kind->shape, kind->runs, runs);
    jumble_text *text = text_of(&sample);
    jumble_build_options options = {.method =
                                        number % 4 == 3 ? JUMBLE_METHOD_BSG : JUMBLE_METHOD_AUTO,
                                    .threads = 1,
                                    .budget = kind->budget};
    if (kind->symbols > 2)
        spell_symbol(&sample, 0, options.classes);
    jumble_index *index;
    REQUIRE(jumble_index_build(text, &options, NULL, &index, NULL, NULL) == JUMBLE_OK);
    jumble_buffer bytes = save_both(text, index);

    const uint8_t settings[] = {(uint8_t)(number % 3 == 0 ? 150 : 5), (uint8_t)(4 * number)};
    char name[32];
    snprintf(name, sizeof name, "seed-%u", number);
    FILE *file = fopen(name, "wb");
    REQUIRE(file && fwrite(settings, sizeof settings, 1, file) == 1 &&
            fwrite(bytes.data, bytes.size, 1, file) == 1 && fclose(file) == 0);
    jumble_buffer_free(&bytes);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

int main(void)
{
    for (unsigned number = 0; number < 2 * JUMBLE_COUNT_OF(kinds); number++) {
        samples_are_circular = number >= JUMBLE_COUNT_OF(kinds);
        write_seed(&kinds[number % JUMBLE_COUNT_OF(kinds)], number);
    }
    return 0;
}
