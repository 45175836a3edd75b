/* Saved texts and indexes: they load as they were, and damage never leads out of bounds. */
#include <string.h>

#include "sample.h"
#include "saved.h"
#include "stored/index.h"

/* A digest of the answers to a fixed set of questions. */
static uint64_t ask(const jumble_text *text, const jumble_index *index)
{
    uint64_t digest = 0;
    for (uint64_t i = 0; i < 300; i++) {
        uint64_t counts[256] = {i % 17, i / 17 * (i % 3 ? 1 : 20)};
        jumble_window windows[3];
        uint64_t matches;
        assert_ok(jumble_count(text, index, counts, 1, NULL, &matches, NULL));
        digest += matches;
        jumble_page page = {.windows = windows, .capacity = 3};
        assert_ok(jumble_find(text, index, counts, NULL, &page, NULL));
        for (size_t j = 0; j < page.count; j++)
            digest = digest * 31 + windows[j].start +
                     strlen(jumble_text_record_name(text, windows[j].record));
    }
    const jumble_range range = {{3, 300}, &(jumble_term){"0", 20, 60, 100}, 1};
    uint64_t matches = 0;
    jumble_question question = {{.ranges = &range, .range_count = 1}, NULL, &matches, NULL};
    jumble_status status = jumble_answer(text, index, &question, NULL, NULL);
    assert_true(status == JUMBLE_OK ||
                status == JUMBLE_INVALID_ARGUMENT); /* of a damaged alphabet */
    return digest + matches;
}

static jumble_buffer saved_sample(uint32_t symbols, uint64_t *digest)
{
    size_t sizes[] = {700, 0, 90, 650, 3};
    struct sample sample = make_sample(symbols, SKEWED, sizes, JUMBLE_COUNT_OF(sizes));
    for (size_t i = 0; i < sample.size; i++) /* five symbols stand for a text that has patterns */
        if (i == 0 || (symbols == 5 && sample.items[i] >= 0))
            sample.items[i] = i % 3 == 2;
    jumble_text *text = text_of(&sample);
    jumble_index *index;
    jumble_build_options options = {.budget = symbols == 5 ? 24000 : JUMBLE_LEAST_BUDGET,
                                    .classes = "0,12"};
    if (symbols == 2)
        *options.classes = '\0';
    if (symbols == 6) /* and six for one that has stored buckets */
        options = (jumble_build_options){.method = JUMBLE_METHOD_BSG, .budget = 12000};
    jumble_build_stats stats;
    assert_ok(jumble_index_build(text, &options, NULL, &index, &stats, NULL));
    assert_int_equal(stats.split.whole_length >= 700, symbols == 5);
    assert_int_equal(jumble_index_has(index, JUMBLE_PART_BUCKETS), symbols == 6);
    jumble_buffer bytes = save_both(text, index);
    *digest = ask(text, index);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
    return bytes;
}

static const uint32_t alphabet_sizes[] = {2, 2, 2, 3, 4, 5, 6, 20, 256};

static void a_loaded_copy_answers_and_saves_the_same(void **state)
{
    (void)state;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(alphabet_sizes); i++) {
        uint64_t digest;
        jumble_buffer bytes = saved_sample(alphabet_sizes[i], &digest);
        jumble_text *text;
        jumble_index *index;
        assert_ok(load_both(&bytes, jumble_index_load, &text, &index));
        assert_int_not_equal(digest, 0);
        assert_int_equal(ask(text, index), digest);
        jumble_buffer again = save_both(text, index);
        assert_int_equal(again.size, bytes.size);
        assert_memory_equal(again.data, bytes.data, bytes.size);
        jumble_index_free(index);
        jumble_text_free(text);
        jumble_buffer_free(&bytes);
        jumble_buffer_free(&again);
    }
}

static void every_truncation_is_data_loss(void **state)
{
    (void)state;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(alphabet_sizes); i++) {
        uint64_t digest;
        jumble_buffer bytes = saved_sample(alphabet_sizes[i], &digest);
        while (bytes.size-- > 0) {
            jumble_text *text;
            jumble_index *index;
            assert_int_equal(load_both(&bytes, jumble_index_load, &text, &index), JUMBLE_DATA_LOSS);
            jumble_text_free(text);
        }
        jumble_buffer_free(&bytes);
    }
}

static void a_flipped_bit_is_data_loss_or_safe_to_query(void **state)
{
    (void)state;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(alphabet_sizes); i++) {
        uint64_t digest;
        jumble_buffer bytes = saved_sample(alphabet_sizes[i], &digest);
        for (int round = 0; round < 300; round++) {
            uint64_t bit = random_below(bytes.size * 8);
            jumble_text *text;
            jumble_index *index;
            bytes.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
            jumble_status status = load_both(&bytes, jumble_index_load, &text, &index);
            if (status == JUMBLE_OK)
                ask(text, index);
            else
                assert_int_equal(status, JUMBLE_DATA_LOSS);
            jumble_index_free(index);
            jumble_text_free(text);
            bytes.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        }
        jumble_buffer_free(&bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loaded_copy_answers_and_saves_the_same),
        circular_test(a_loaded_copy_answers_and_saves_the_same),
        cmocka_unit_test(every_truncation_is_data_loss),
        cmocka_unit_test(a_flipped_bit_is_data_loss_or_safe_to_query),
        circular_test(a_flipped_bit_is_data_loss_or_safe_to_query),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
