/* The buckets that the forced methods store of a text, against a naive search. */
#include <stdlib.h>
#include <string.h>

#include "census.h"
#include "saved.h"
#include "stored/index.h"
#include "stored/needs.h"

#define VECTORS 12
#define PAGE 3

struct subject {
    struct sample sample;
    jumble_text *text;
    jumble_index *index;
    jumble_build_stats stats;
    jumble_bucket_stats buckets;
};

static struct subject make_subject(struct sample sample, jumble_build_options options)
{
    struct subject subject = {.sample = sample, .text = text_of(&sample)};
    assert_ok(
        jumble_index_build(subject.text, &options, NULL, &subject.index, &subject.stats, NULL));
    subject.buckets = subject.index->split.buckets.stats;
    assert_true(subject.buckets.bytes <= subject.stats.split.bytes &&
                subject.stats.split.bytes <= subject.stats.split.budget);
    return subject;
}

static struct subject random_subject(size_t size, jumble_build_options options)
{
    reseed(size);
    return make_subject(make_sample(4, UNIFORM, &size, 1), options);
}

static void free_subject(struct subject *subject)
{
    jumble_index_free(subject->index);
    jumble_text_free(subject->text);
    free_sample(&subject->sample);
}

static uint64_t count_of(const struct subject *subject, const uint64_t *counts,
                         jumble_explanation *how)
{
    uint64_t windows;
    jumble_question question = {{.counts = counts, .vector_count = 1}, NULL, &windows, how};
    assert_ok(jumble_answer(subject->text, subject->index, &question, NULL, NULL));
    return windows;
}

/* Each page starts anew in the middle of the buckets. */
static void check_find(const struct subject *subject, const uint64_t *counts)
{
    jumble_window *expected = calloc(subject->sample.size + 1, sizeof *expected);
    size_t count = naive_find(&subject->sample, counts, expected);
    jumble_window windows[PAGE];
    jumble_page page = {.windows = windows, .capacity = PAGE};
    size_t seen = 0;
    do {
        assert_ok(jumble_find(subject->text, subject->index, counts, NULL, &page, NULL));
        for (size_t i = 0; i < page.count; i++, seen++) {
            assert_true(seen < count);
            assert_int_equal(windows[i].record, expected[seen].record);
            assert_int_equal(windows[i].start, expected[seen].start);
        }
    } while (page.count == PAGE);
    assert_int_equal(seen, count);
    free(expected);
}

/* Returns how many vectors were counted from stored buckets. */
static size_t check_length(const struct subject *subject, uint64_t length)
{
    static uint64_t counts[VECTORS * 256];
    struct naive_census census = naive_census(&subject->sample, length);
    jumble_length_range stored = subject->buckets.lengths;
    size_t from_buckets = 0;
    if (census.count > 0)
        draw_near(&census, counts, VECTORS);
    for (size_t i = 0; census.count > 0 && i < VECTORS; i++) {
        const uint64_t *vector = counts + i * census.symbols;
        jumble_explanation how;
        bool found;
        assert_int_equal(count_of(subject, vector, &how), naive_windows(&census, vector));
        assert_ok(jumble_exists(subject->text, subject->index, vector, 1, NULL, &found, NULL));
        assert_int_equal(found, naive_windows(&census, vector) > 0);
        if (how.route != JUMBLE_ROUTE_STORED && how.route != JUMBLE_ROUTE_IMPOSSIBLE)
            assert_int_equal(how.route, length >= stored.first && length <= stored.last
                                            ? JUMBLE_ROUTE_STORED_BUCKET
                                            : JUMBLE_ROUTE_BUCKET);
        from_buckets += how.route == JUMBLE_ROUTE_STORED_BUCKET;
        if (i < 2)
            check_find(subject, vector);
    }
    free(census.rows);
    return from_buckets;
}

static void reload(struct subject *subject)
{
    jumble_buffer bytes = save_both(subject->text, subject->index);
    jumble_index_free(subject->index);
    jumble_text_free(subject->text);
    assert_ok(load_both(&bytes, jumble_index_load, &subject->text, &subject->index));
    jumble_buffer again = save_both(subject->text, subject->index);
    assert_int_equal(again.size, bytes.size);
    assert_memory_equal(again.data, bytes.data, bytes.size);
    jumble_buffer_free(&bytes);
    jumble_buffer_free(&again);
}

static void stored_buckets_give_the_oracles_answers_before_and_after_saving(void **state)
{
    (void)state;
    static const uint32_t alphabet_sizes[] = {3, 4, 20};
    size_t from_buckets = 0;
    reseed(1);
    for (size_t i = 0; i < (size_t)3 * SHAPES; i++) {
        size_t runs = i % 2 ? 1 : 2 + random_below(5);
        size_t sizes[6];
        for (size_t run = 0; run < runs; run++)
            sizes[run] = (3000 + random_below(3000)) / runs;
        jumble_build_options options = {.method = JUMBLE_METHOD_BSG + i / 2 % 2,
                                        .budget = 6000 + random_below(100000)};
        struct subject subject = make_subject(
            make_sample(alphabet_sizes[i % 3], (enum shape)(i / 3), sizes, runs), options);
        if (random_below(2))
            reload(&subject);
        uint64_t first = JUMBLE_MAX(subject.buckets.lengths.first, 2);
        uint64_t last = JUMBLE_MAX(subject.buckets.lengths.last, first);
        uint64_t between = first + random_below(last - first + 1);
        const uint64_t lengths[] = {first - 1, first, between, (between + 63) / 64 * 64,
                                    last - 1,  last,  last + 1};
        for (size_t j = 0; j < JUMBLE_COUNT_OF(lengths); j++)
            from_buckets += check_length(&subject, lengths[j]);
        free_subject(&subject);
    }
    assert_true(from_buckets > 500);
}

static void count_window(void *context, jumble_window window, const uint64_t *counts)
{
    jumble_explanation how;
    (void)window;
    assert_true(count_of(context, counts, &how) > 0);
    assert_int_equal(how.route, JUMBLE_ROUTE_STORED_BUCKET);
}

/* A box that is one too small loses only the few windows at its very edge. */
static void every_window_is_in_its_bucket(void **state)
{
    (void)state;
    reseed(2);
    for (enum shape shape = UNIFORM; shape <= STREAKY; shape++) {
        struct subject subject =
            make_subject(make_sample(4, shape, &(size_t){3000}, 1),
                         (jumble_build_options){.method = JUMBLE_METHOD_BSG, .budget = 400000});
        assert_true(subject.buckets.lengths.first < 190 && subject.buckets.lengths.last > 260);
        for (uint64_t length = 190; length < 260; length += 2)
            each_window(&subject.sample, length, count_window, &subject);
        free_subject(&subject);
    }
}

static void keep_counts(void *context, jumble_window window, const uint64_t *counts)
{
    if (window.start == 1000)
        memcpy(context, counts, 4 * sizeof *counts);
}

static void a_search_reads_the_stored_bucket_and_looks_nowhere_else(void **state)
{
    (void)state;
    struct subject subject = random_subject(
        20000, (jumble_build_options){.method = JUMBLE_METHOD_BSG, .budget = 1 << 19});
    uint64_t counts[4];
    jumble_explanation stored;
    jumble_explanation regenerated;
    each_window(&subject.sample, subject.buckets.lengths.last - 7, keep_counts, counts);
    uint64_t windows = count_of(&subject, counts, &stored);
    subject.index->parts ^= JUMBLE_PART_BUCKETS;
    assert_int_equal(count_of(&subject, counts, &regenerated), windows);
    assert_true(windows > 0 && stored.probed < regenerated.probed);

    subject.index->parts ^= JUMBLE_PART_BUCKETS;
    jumble_buckets *buckets = &subject.index->split.buckets.buckets;
    memset(buckets->starts, 0, (buckets->stored + 1) * sizeof *buckets->starts);
    assert_int_equal(count_of(&subject, counts, &stored), 0);
    free_subject(&subject);
}

static void only_forced_methods_store_buckets_and_a_larger_budget_stores_more(void **state)
{
    (void)state;
    uint64_t before = 0;
    for (uint64_t budget = 1 << 15; budget <= 1 << 21; budget *= 8) {
        for (jumble_method method = 0; method <= JUMBLE_METHOD_BSG; method++) {
            struct subject subject =
                random_subject(10000, (jumble_build_options){.method = method, .budget = budget});
            assert_int_equal(subject.buckets.bytes > 0, method == JUMBLE_METHOD_BSG);
            if (method == JUMBLE_METHOD_BSG) {
                assert_int_equal(subject.buckets.lengths.first,
                                 subject.stats.split.whole_length + 1);
                assert_true(subject.buckets.lengths.last > before);
                before = subject.buckets.lengths.last;
            }
            free_subject(&subject);
        }
    }
    assert_int_equal(before, 10000);
}

static void buckets_keep_within_their_scratch(void **state)
{
    (void)state;
    struct subject subject = random_subject(20000, (jumble_build_options){0});
    for (uint64_t scratch = 2000; scratch < 1000000; scratch *= 100) {
        jumble_block_buckets buckets;
        jumble_block_bucket_plan plan = {
            subject.text, &subject.index->bounds, 100, 1 << 20, scratch, NULL};
        assert_ok(jumble_block_buckets_make(&buckets, &plan));
        assert_int_equal(buckets.stats.bytes > 0, scratch > 2000);
        jumble_buckets_free(&buckets.buckets);
    }
    free_subject(&subject);
}

static void the_least_memory_cuts_the_cover_short_and_changes_no_answer(void **state)
{
    (void)state;
    jumble_build_options options = {.method = JUMBLE_METHOD_BSG, .budget = 1 << 16};
    struct subject subject = random_subject(8000, options);
    jumble_build_needs needs;
    assert_ok(jumble_build_needs_of(subject.text, &options, &needs, NULL));
    uint64_t transformed = subject.stats.pairs_fft;
    free_subject(&subject);
    options.memory = needs.least;
    subject = random_subject(8000, options);
    assert_true(subject.stats.pairs_fft < transformed); /* the cover has no room for its sums */
    check_length(&subject, subject.stats.split.whole_length);
    assert_true(check_length(&subject, subject.buckets.lengths.last) > 0);
    free_subject(&subject);
}

static void check_refusal(const struct subject *subject)
{
    jumble_buffer bytes = save_both(subject->text, subject->index);
    jumble_text *text;
    jumble_index *index;
    assert_int_equal(load_both(&bytes, jumble_index_load, &text, &index), JUMBLE_DATA_LOSS);
    jumble_text_free(text);
    jumble_buffer_free(&bytes);
}

/* Saves the index with one field changed. */
#define CHECK_DAMAGE(field, value)                                                                 \
    do {                                                                                           \
        __typeof__(field) intact = (field);                                                        \
        (field) = (value);                                                                         \
        check_refusal(&subject);                                                                   \
        (field) = intact;                                                                          \
    } while (0)

static void damaged_buckets_are_refused(void **state)
{
    (void)state;
    struct subject subject =
        random_subject(5000, (jumble_build_options){.method = JUMBLE_METHOD_BSG});
    jumble_bucket_stats *said = &subject.index->split.buckets.stats;
    jumble_buckets *buckets = &subject.index->split.buckets.buckets;
    size_t number = 0;
    while (buckets->starts[number + 1] < buckets->starts[number] + 2)
        number++;
    uint32_t *rows = buckets->rows + buckets->starts[number];
    CHECK_DAMAGE(rows[0], rows[1] + 1);
    CHECK_DAMAGE(buckets->rows[buckets->starts[number + 1] - 1], 5000 / 64 + 1);
    CHECK_DAMAGE(buckets->starts[0], 1);
    CHECK_DAMAGE(buckets->starts[number + 1], UINT32_MAX);
    CHECK_DAMAGE(buckets->shift, 33);
    CHECK_DAMAGE(buckets->shift, 64);
    CHECK_DAMAGE(buckets->shift, buckets->shift - 1);
    CHECK_DAMAGE(said->bytes, said->bytes + 4);
    CHECK_DAMAGE(said->lengths.first, 0);
    CHECK_DAMAGE(said->lengths.first, said->lengths.first + 64);
    CHECK_DAMAGE(said->lengths.last, said->lengths.last + 1);
    reload(&subject);
    free_subject(&subject);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stored_buckets_give_the_oracles_answers_before_and_after_saving),
        circular_test(stored_buckets_give_the_oracles_answers_before_and_after_saving),
        cmocka_unit_test(every_window_is_in_its_bucket),
        cmocka_unit_test(a_search_reads_the_stored_bucket_and_looks_nowhere_else),
        cmocka_unit_test(only_forced_methods_store_buckets_and_a_larger_budget_stores_more),
        cmocka_unit_test(buckets_keep_within_their_scratch),
        cmocka_unit_test(the_least_memory_cuts_the_cover_short_and_changes_no_answer),
        cmocka_unit_test(damaged_buckets_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
