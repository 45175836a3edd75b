/* Seeded sample texts, and naive answers about them. The answers use none of the library. */
#ifndef TESTS_SAMPLE_H
#define TESTS_SAMPLE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "jumble.h"

#define assert_ok(call) assert_int_equal(call, JUMBLE_OK)

enum {
    BREAK = -1,
    NEW_RECORD = -2 /* takes no position */
};

enum shape {
    UNIFORM,
    SKEWED,   /* one symbol is rare or common */
    DRIFTING, /* the mix changes along the text */
    STREAKY,  /* long repeats of one symbol */
    PERIODIC,
    NOISY_PERIODIC,
    THUE_MORSE,
    CONSTANT,
    SHAPES
};

struct sample {
    uint32_t symbols;
    bool circular;
    bool dna; /* its four symbols are A, C, G and T */
    size_t size;
    int *items; /* [size]: a symbol, BREAK or NEW_RECORD */
};

void reseed(uint64_t seed);
uint64_t random_word(void);
uint64_t random_below(uint64_t limit);

/* Puts JUMBLE_SIMD back as the program found it. */
void restore_simd_level(void);

/* For a monitor. */
bool stop_at_once(void *context, double done);

/* Whether new samples are circular. */
extern bool samples_are_circular;
int make_samples_circular(void **state);
int make_samples_linear(void **state);
#define circular_test(test)                                                                        \
    {                                                                                              \
#test " on circular records", test, make_samples_circular, make_samples_linear, NULL       \
    }

/* Runs of different shapes and mixes, with a break or a record's end after each. */
struct sample make_sample(uint32_t symbols, enum shape shape, const size_t *run_lengths,
                          size_t runs);
/* From digits; '-' is a break and '|' starts a record. */
struct sample parse_sample(uint32_t symbols, const char *digits);
/* The first `size` symbols of a morphism's fixed point, where digit i becomes images[i]. */
struct sample morphic_sample(uint32_t symbols, const char *const *images, size_t size);
void free_sample(struct sample *sample);

/* Feeds the sample to the library in pieces of random size. */
jumble_text *text_of(const struct sample *sample);
/* How a query spells a symbol. */
void spell_symbol(const struct sample *sample, uint32_t symbol, char spelling[4]);
/* The method that index_of uses. */
extern jumble_method sample_method;
jumble_index *index_of(const jumble_text *text, unsigned threads);

/* Calls `visit` with every window of a length, in order, and its counts. */
typedef void window_visitor(void *context, jumble_window window, const uint64_t *counts);
void each_window(const struct sample *sample, uint64_t length, window_visitor *visit,
                 void *context);

/* Lists the windows that have these counts into windows[0..size), and returns how many. */
size_t naive_find(const struct sample *sample, const uint64_t *counts, jumble_window *windows);

#endif
