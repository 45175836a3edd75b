/* No vector is asked twice of one method, so a figure is a mean rather than the best trial. */
#include "queries.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "query/search/vector.h"
#include "rivals.h"
#include "stored/popularity/budget.h"

#define ROUNDS 5            /* the index and its baselines take turns */
#define SCANNED_SYMBOLS 2e9 /* per round, by the SIMD scan */
#define SLOW_RIVAL_SHARE 20 /* the other baselines get one vector in this many */
#define WORST_OF_ROUNDS 25  /* the worst query is sought among the vectors of so many */
#define WARM_UP_SECONDS 0.02

/* Most near misses of a short window match another window, and a scan for `exists` then stops
 * early. In the last kind no near miss occurs. */
static const struct kind {
    const char *name;
    bool first_only;
    bool true_misses;
} kinds[] = {{"count", false, false}, {"exists", true, false}, {"strict", true, true}};

struct bench {
    const jumble_text *text;
    const jumble_index *index;
    struct rivals rivals;
    struct kind kind;
};

/* Swaps one symbol for another until the vector no longer occurs. Returns whether that happened. */
static bool leave_the_text(const struct bench *bench, uint64_t *counts, size_t choice)
{
    uint32_t dimension = bench->text->alphabet.size;
    size_t from = choice % dimension;
    size_t to = (from + 1 + choice / dimension % (dimension - 1)) % dimension;
    for (;; counts[from]--, counts[to]++) {
        bool found;
        MUST(jumble_exists(bench->text, bench->index, counts, 1, NULL, &found, &error));
        if (!found || counts[from] == 0)
            return !found;
    }
}

static uint64_t *draw(const struct bench *bench, size_t vectors, uint64_t least, uint64_t most)
{
    uint32_t dimension = bench->text->alphabet.size;
    uint64_t *counts = draw_vectors(bench->text, vectors, least, most);
    for (size_t i = 1, tries = 0; bench->kind.true_misses && i < vectors; i += 2) {
        while (!leave_the_text(bench, counts + i * dimension, tries++)) {
            require(tries < 100 * vectors, "every vector of these lengths occurs");
            uint64_t *other = draw_vectors(bench->text, 1, least, most);
            memcpy(counts + i * dimension, other, dimension * sizeof *other);
            free(other);
        }
    }
    return counts;
}

/* One call per vector. Returns the seconds. */
static double ask_singly(const struct bench *bench, const uint64_t *counts, size_t vectors,
                         uint64_t *answers)
{
    bool first_only = bench->kind.first_only;
    double started = jumble_now();
    for (size_t i = 0; i < vectors; i++, counts += bench->text->alphabet.size) {
        bool found = false;
        MUST(first_only
                 ? jumble_exists(bench->text, bench->index, counts, 1, NULL, &found, &error)
                 : jumble_count(bench->text, bench->index, counts, 1, NULL, answers + i, &error));
        answers[i] = first_only ? found : answers[i];
    }
    return jumble_now() - started;
}

static double ask_rival(const struct bench *bench, rival *ask, const uint64_t *counts,
                        size_t vectors, const uint64_t *answers)
{
    double started = jumble_now();
    for (size_t i = 0; i < vectors; i++, counts += bench->text->alphabet.size)
        require(ask(&bench->rivals, counts, bench->kind.first_only) == answers[i],
                "an answer differs");
    return jumble_now() - started;
}

/* The baselines have just had the caches, so other vectors go first. */
static void warm_up(const struct bench *bench, uint64_t least, uint64_t most)
{
    for (double started = jumble_now(); jumble_now() - started < WARM_UP_SECONDS;) {
        uint64_t answers[16];
        uint64_t *counts = draw_vectors(bench->text, 16, least, most);
        ask_singly(bench, counts, 16, answers);
        free(counts);
    }
}

static size_t vectors_per_round(const jumble_text *text)
{
    return (size_t)(SCANNED_SYMBOLS / (double)text->size.symbols) + 20;
}

static void measure_zone(const struct bench *bench, uint64_t least, uint64_t most, bool with_rivals)
{
    size_t vectors = vectors_per_round(bench->text);
    size_t few = vectors / SLOW_RIVAL_SHARE;
    uint64_t *answers = allocate(vectors, sizeof *answers);
    double seconds[4] = {0};
    size_t found = 0;
    for (int round = 0; round < ROUNDS; round++) {
        uint64_t *counts = draw(bench, vectors, least, most);
        warm_up(bench, least, most);
        seconds[0] += ask_singly(bench, counts, vectors, answers) / (double)vectors;
        for (size_t i = 0; i < vectors; i++)
            found += answers[i] > 0;
        if (with_rivals)
            seconds[1] += ask_rival(bench, by_scan, counts, vectors, answers) / (double)vectors;
        if (with_rivals && !bench->kind.first_only)
            seconds[2] += ask_rival(bench, by_sliding, counts, few, answers) / (double)few;
        if (with_rivals && !bench->kind.first_only && bench->rivals.prefix)
            seconds[3] += ask_rival(bench, by_jumping, counts, few, answers) / (double)few;
        free(counts);
    }
    static const char *const names[] = {"index", "scan", "sliding", "jumping"};
    const char *query = bench->kind.name;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++)
        printf("\"%s %lu %lu %s\": %g, ", query, least, most, names[i], seconds[i] / ROUNDS);
    printf("\"%s %lu %lu found\": %g,\n", query, least, most,
           (double)found / (double)(ROUNDS * vectors));
    free(answers);
}

/* Counts many vectors, each alone. A time that would be the worst is taken a few more times, and
 * the least stands, so that an interruption does not pass for a slow query. */
static void measure_worst(const struct bench *bench, uint64_t least, uint64_t most)
{
    uint32_t dimension = bench->text->alphabet.size;
    size_t vectors = WORST_OF_ROUNDS * vectors_per_round(bench->text);
    uint64_t *all = draw_vectors(bench->text, vectors, least, most);
    double worst = 0;
    uint64_t worst_length = 0;
    for (const uint64_t *counts = all; counts < all + vectors * dimension; counts += dimension) {
        double seconds = INFINITY;
        for (int round = 0; round < ROUNDS && seconds > worst; round++)
            seconds = fmin(seconds, ask_singly(bench, counts, 1, &(uint64_t){0}));
        if (seconds > worst) {
            worst = seconds;
            MUST(jumble_vector_length(counts, 0, dimension, &worst_length, &error));
        }
    }
    printf("\"worst\": %g, \"worst_length\": %lu, \"worst_of\": %zu,\n", worst, worst_length,
           vectors);
    free(all);
}

/* With a budget, it also finds the worst `count` of the last zone. */
void measure_singles(const jumble_text *text, uint64_t budget, const uint64_t *zones)
{
    jumble_build_stats stats;
    jumble_index *index = build(text, (jumble_build_options){.budget = budget}, &stats);
    struct bench bench = {.text = text, .index = index};
    if (budget == 0)
        rivals_init(&bench.rivals, text, index);
    printf("{");
    for (; zones[0] > 0; zones += 2) {
        for (size_t i = 0; i < JUMBLE_COUNT_OF(kinds); i++) {
            bench.kind = kinds[i];
            if (!bench.kind.true_misses || (budget == 0 && zones[1] <= JUMBLE_SHORT_LENGTH))
                measure_zone(&bench, zones[0], zones[1], budget == 0);
        }
        bench.kind = kinds[0];
        if (budget > 0 && zones[2] == 0)
            measure_worst(&bench, zones[0], zones[1]);
    }
    printf("\"seconds\": %g, \"budget\": %lu, \"bytes\": %lu, \"threshold\": %lu, "
           "\"whole_length\": %lu, \"longest_length\": %lu}\n",
           stats.seconds, stats.split.budget, stats.split.bytes, stats.split.threshold,
           stats.split.whole_length, stats.split.longest_length);
    rivals_free(&bench.rivals);
    jumble_index_free(index);
}

/* The same counts from the buckets that `bsg` stores, and with those left aside, in turns. */
void measure_buckets(const jumble_text *text, uint64_t budget, const uint64_t *zones)
{
    jumble_build_stats stats;
    jumble_index *index =
        build(text, (jumble_build_options){.method = JUMBLE_METHOD_BSG, .budget = budget}, &stats);
    jumble_bucket_stats buckets = index->split.buckets.stats;
    const struct bench bench = {.text = text, .index = index, .kind = kinds[0]};
    size_t vectors = vectors_per_round(text);
    uint64_t *answers = allocate(2 * vectors, sizeof *answers);
    printf("{");
    for (; zones[0] > 0; zones += 2) {
        require(zones[0] >= buckets.lengths.first && zones[1] <= buckets.lengths.last,
                "the buckets of these lengths are not stored");
        double seconds[2] = {0};
        for (int round = 0; round < ROUNDS; round++) {
            uint64_t *counts = draw(&bench, vectors, zones[0], zones[1]);
            for (size_t way = 0; way < 2; way++) {
                warm_up(&bench, zones[0], zones[1]);
                seconds[way] += ask_singly(&bench, counts, vectors, answers + way * vectors) /
                                (double)(ROUNDS * vectors);
                index->parts ^= JUMBLE_PART_BUCKETS;
            }
            require(memcmp(answers, answers + vectors, vectors * sizeof *answers) == 0,
                    "an answer differs");
            free(counts);
        }
        printf("\"%lu %lu stored\": %g, \"%lu %lu regenerated\": %g,\n", zones[0], zones[1],
               seconds[0], zones[0], zones[1], seconds[1]);
    }
    printf("\"seconds\": %g, \"bytes\": %lu, \"last_length\": %lu}\n", stats.seconds, buckets.bytes,
           buckets.lengths.last);
    free(answers);
    jumble_index_free(index);
}

/* The whole batch is timed. Singly and by scan, the first of its vectors stand for all. */
void measure_batch(const jumble_text *text, size_t vectors, uint64_t least, uint64_t most)
{
    jumble_index *index = build(text, (jumble_build_options){0}, NULL);
    struct bench bench = {.text = text, .index = index};
    rivals_init(&bench.rivals, text, index);
    size_t sampled =
        JUMBLE_MIN(vectors, (size_t)(10 * SCANNED_SYMBOLS / (double)text->size.symbols));
    uint64_t *answers = allocate(2 * vectors, sizeof *answers);
    bool *found = allocate(vectors, sizeof *found);
    printf("{");
    for (size_t kind = 0; kind < JUMBLE_COUNT_OF(kinds); kind++) {
        bench.kind = kinds[kind];
        if (bench.kind.true_misses && !jumble_text_is_planar(text))
            continue; /* near misses seldom occur anyway */
        bool first_only = bench.kind.first_only;
        uint64_t *counts = draw(&bench, vectors, least, most);
        jumble_question question = {
            {.counts = counts, .vector_count = vectors}, found, first_only ? NULL : answers, NULL};
        double started = jumble_now();
        MUST(jumble_answer(text, index, &question, NULL, &error));
        double together = jumble_now() - started;
        for (size_t i = 0; first_only && i < vectors; i++)
            answers[i] = found[i];
        double scale = (double)vectors / (double)sampled;
        double singly = scale * ask_singly(&bench, counts, sampled, answers + vectors);
        double scanned = scale * ask_rival(&bench, by_scan, counts, sampled, answers);
        for (size_t i = 0; i < sampled; i++)
            require(answers[i] == answers[vectors + i], "an answer differs");
        const char *query = bench.kind.name;
        printf("\"%s batch\": %g, \"%s singly\": %g, \"%s scan\": %g,\n", query, together, query,
               singly, query, scanned);
        free(counts);
    }
    printf("\"vectors\": %zu}\n", vectors);
    free(answers);
    free(found);
    rivals_free(&bench.rivals);
    jumble_index_free(index);
}
