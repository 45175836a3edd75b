/* One linear limit over a range of lengths, and the profile of a sum, against double loops. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "query/linear/count.h"
#include "query/linear/slide.h"
#include "query/profile/summed.h"
#include "query/search/matcher.h"
#include "sample.h"

#define MOST_RUNS 6
#define MOST_SYMBOLS 7
#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

/* A window matches if sign * (its sum, or its share in percent, less the limit) >= 0. */
struct trial {
    struct sample sample;
    jumble_text *text;
    size_t records;
    size_t firsts[MOST_RUNS];
    size_t sizes[MOST_RUNS];
    int64_t weights[MOST_SYMBOLS];
    int word[4];
    size_t word_size;
    int64_t word_weight;
    int64_t sign;
    bool is_share;
    int64_t limit; /* in thousandths */
    int64_t width; /* unless it is 0, the value is also at most so much above the limit */
    uint64_t first_length, last_length;
    char query[300];
};

static void draw_text(struct trial *trial, size_t size, size_t runs)
{
    static const uint32_t alphabets[] = {2, 3, 4, 4, 7};
    size_t lengths[MOST_RUNS];
    *trial = (struct trial){.records = 1};
    for (size_t i = 0; i < runs; i++)
        lengths[i] = 1 + random_below(2 * size / runs);
    uint32_t symbols = alphabets[random_below(JUMBLE_COUNT_OF(alphabets))];
    trial->sample = make_sample(symbols, (enum shape)random_below(SHAPES), lengths, runs);
    trial->sample.circular = runs > 1 && random_below(2);
    trial->sample.dna = symbols == 4;
    trial->text = text_of(&trial->sample);
    for (size_t i = 0; i < trial->sample.size; i++) {
        if (trial->sample.items[i] == NEW_RECORD)
            trial->firsts[trial->records++] = i + 1;
        else
            trial->sizes[trial->records - 1]++;
    }
}

static int item_at(const struct trial *trial, size_t record, size_t position)
{
    size_t size = trial->sizes[record];
    return size == 0 || (position >= size && !trial->sample.circular)
               ? BREAK
               : trial->sample.items[trial->firsts[record] + position % size];
}

/* What the symbol at a position adds to a window that has `length` with it. */
static int64_t gain_at(const struct trial *trial, size_t record, size_t position, size_t length)
{
    bool has_word = trial->word_size > 0 && length >= trial->word_size;
    for (size_t i = 0; has_word && i < trial->word_size; i++)
        has_word = item_at(trial, record, position + 1 - trial->word_size + i) == trial->word[i];
    return trial->weights[item_at(trial, record, position)] + has_word * trial->word_weight;
}

static int64_t margin_of(const struct trial *trial, int64_t sum, uint64_t length)
{
    return trial->sign * (trial->is_share ? 100000 * sum - trial->limit * (int64_t)length
                                          : 1000 * sum - trial->limit);
}

/* The limit is near the text's own mean, where bounds decide least. */
static void draw_query(struct trial *trial, size_t size, bool has_two_sides)
{
    const struct sample *sample = &trial->sample;
    uint64_t spread = random_below(2) ? 2 : random_below(4) ? 7 : 3000;
    trial->first_length = random_below(2) ? 1 : 1 + random_below(size / 3);
    trial->last_length = trial->first_length + random_below(random_below(3) ? 2 * size : 200);
    APPEND(trial->query, "len=%" PRIu64 "..%" PRIu64 ",0*len", trial->first_length,
           trial->last_length);
    for (uint32_t symbol = 0; symbol < sample->symbols; symbol++) {
        char spelling[4];
        spell_symbol(sample, symbol, spelling);
        trial->weights[symbol] = (int64_t)random_below(spread) - (int64_t)spread / 3;
        APPEND(trial->query, "%+" PRId64 "*%s", trial->weights[symbol], spelling);
    }
    if (sample->dna && random_below(2)) {
        trial->word_size = 2 + random_below(3);
        trial->word_weight = random_below(2) ? 5 : -3;
        APPEND(trial->query, "%+" PRId64 "*word:", trial->word_weight);
        for (size_t i = 0; i < trial->word_size; i++)
            APPEND(trial->query, "%c", "ACGT"[trial->word[i] = (int)random_below(4)]);
    }
    int64_t sum = 0;
    int64_t length = 0;
    for (; item_at(trial, 0, (size_t)length) >= 0 && (size_t)length < trial->sizes[0]; length++)
        sum += gain_at(trial, 0, (size_t)length, (size_t)length + 1);
    trial->sign = has_two_sides || random_below(2) ? 1 : -1;
    trial->is_share = random_below(4);
    trial->limit = trial->is_share ? 100000 * sum / (length + !length) : sum / 3 * 1000;
    trial->limit -= trial->limit % (const int64_t[]){1, 1000, 25000}[random_below(3)];
    APPEND(trial->query, "=%s%.*f%s%s", trial->sign < 0 ? ".." : "", trial->is_share ? 3 : 0,
           (double)trial->limit / 1000, trial->is_share ? "%" : "", trial->sign > 0 ? ".." : "");
    if (!has_two_sides || (trial->is_share && trial->limit > 90000 && trial->limit <= 100000))
        return;
    trial->width = 1000 * (1 + (int64_t)random_below(9));
    APPEND(trial->query, "%.*f%s", trial->is_share ? 3 : 0,
           (double)(trial->limit + trial->width) / 1000, trial->is_share ? "%" : "");
}

static void parse(const struct trial *trial, jumble_query_list *list)
{
    jumble_error error;
    *list = jumble_query_list_on(&trial->text->alphabet);
    if (jumble_query_list_add(list, trial->query, &error) != JUMBLE_OK)
        fail_msg("%s", error.message);
}

static void free_trial(struct trial *trial)
{
    jumble_text_free(trial->text);
    free_sample(&trial->sample);
}

struct answers {
    uint64_t count;
    bool *is_covered;                              /* by item */
    uint64_t heaviest[2], longest[2], shortest[2]; /* start and length */
};

static void search_naively(const struct trial *trial, size_t record, jumble_area area,
                           struct answers *answers)
{
    int64_t most = INT64_MIN;
    size_t size = trial->sizes[record];
    for (uint64_t start = area.first_start; start < JUMBLE_MIN(area.end_start, size); start++) {
        int64_t sum = 0;
        uint64_t reach = 0;
        for (uint64_t length = 1;
             length <= JUMBLE_MIN(area.last_length, size) && start + length <= area.end &&
             item_at(trial, record, start + length - 1) >= 0;
             length++) {
            sum += gain_at(trial, record, start + length - 1, length);
            int64_t margin = margin_of(trial, sum, length);
            const uint64_t window[2] = {start, length};
            if (length >= area.first_length && margin > most) {
                most = margin;
                memcpy(answers->heaviest, window, sizeof window);
            }
            if (length < area.first_length || margin < 0 ||
                (trial->width && margin > trial->width * (trial->is_share ? (int64_t)length : 1)))
                continue;
            if (length > answers->longest[1])
                memcpy(answers->longest, window, sizeof window);
            if (answers->count++ == 0 || length < answers->shortest[1])
                memcpy(answers->shortest, window, sizeof window);
            reach = length;
        }
        for (uint64_t at = start; at < start + reach; at++)
            answers->is_covered[trial->firsts[record] + at % size] = true;
    }
}

static bool cover(void *is_covered, uint64_t offset, uint64_t starts, uint64_t length)
{
    assert_int_equal(starts, 1);
    memset((bool *)is_covered + offset, true, length);
    return true;
}

static void assert_window(jumble_weighed got, const uint64_t wanted[2])
{
    assert_int_equal(got.start, wanted[0]);
    assert_int_equal(got.length, wanted[1]);
}

static void check_form(const struct trial *trial, const jumble_form *form, jumble_area area,
                       int64_t least)
{
    size_t size = trial->sample.size;
    struct answers wanted = {.is_covered = calloc(2, size)};
    search_naively(trial, 0, area, &wanted);
    jumble_weighed got;
    assert_ok(jumble_form_heaviest(form, area, INT64_MAX, &got, NULL));
    assert_window(got, wanted.heaviest);
    assert_ok(jumble_form_longest(form, area, least, &got, NULL));
    assert_window(got, wanted.longest);
    assert_ok(jumble_form_shortest(form, area, least, &got, NULL));
    assert_window(got, wanted.shortest);
    jumble_window_sink sink = {.take = cover, .context = wanted.is_covered + size};
    assert_ok(jumble_form_cover(form, area, least, &sink, NULL));
    assert_memory_equal(sink.context, wanted.is_covered, size);
    for (uint64_t room = 0; room <= JUMBLE_COUNTING_ROOM; room += JUMBLE_COUNTING_ROOM) {
        jumble_wide count = 0;
        assert_ok(jumble_form_count(form, area, least, room, &count, NULL));
        assert_int_equal(count, wanted.count);
    }
    free(wanted.is_covered);
}

/* Returns whether the query had a form. */
static bool try_form(size_t size, uint64_t most_lengths)
{
    struct trial trial;
    jumble_query_list list;
    jumble_toolbox toolbox;
    jumble_matcher matcher;
    draw_text(&trial, size, 1);
    draw_query(&trial, JUMBLE_MIN(size, 2000), false);
    parse(&trial, &list);
    assert_ok(jumble_toolbox_make(&toolbox, trial.text, NULL, &list, NULL, NULL));
    assert_ok(jumble_matcher_make(&matcher, &toolbox, 0, JUMBLE_FORWARD, NULL,
                                  &(jumble_explanation){0}, NULL));
    const jumble_condition *condition = matcher.predicate.conditions;
    jumble_form form = {0};
    int64_t least;
    size = trial.sizes[0];
    jumble_area area = {random_below(size / 3 + 1), size - random_below(size / 3 + 1),
                        JUMBLE_MAX(trial.first_length, 3),
                        JUMBLE_MIN(trial.last_length, trial.first_length + most_lengths),
                        size - random_below(size) / 8};
    area = jumble_area_in_run(trial.text, area, trial.text->runs);
    /* A class that has to fill the window is turned into another form. */
    bool has_form = matcher.predicate.condition_count == 1 && !jumble_area_is_empty(area) &&
                    trial.sample.items[0] >= 0 && trial.text->size.symbols == size &&
                    (condition->term.has_least == (trial.sign > 0)) &&
                    jumble_form_of_limit(&form, condition, trial.sign < 0, &least);
    if (has_form)
        check_form(&trial, &form, area, least);
    jumble_matcher_free(&matcher);
    jumble_toolbox_free(&toolbox);
    jumble_query_list_release(&list);
    free_trial(&trial);
    return has_form;
}

static void forms_count_cover_and_find_the_best_windows(void **state)
{
    (void)state;
    size_t tried = 0;
    for (uint64_t seed = 0; seed < 400; seed++) {
        reseed(seed);
        tried += seed < 392 ? try_form(1200, UINT32_MAX) : try_form(120000, 30);
    }
    assert_true(tried > 200);
}

static void check_merged(const struct trial *trial, const jumble_query_list *list,
                         const jumble_index *index, const bool *wanted)
{
    bool *is_covered = calloc(1, trial->sample.size);
    jumble_window windows[64];
    jumble_page page = {.windows = windows, .capacity = JUMBLE_COUNT_OF(windows)};
    jumble_finder *finder;
    assert_ok(
        jumble_finder_new_parsed(trial->text, index, list, JUMBLE_MERGE_EACH, NULL, &finder, NULL));
    do {
        assert_ok(jumble_finder_next(finder, 0, NULL, &page, NULL));
        for (const jumble_window *window = windows; window < windows + page.count; window++)
            memset(is_covered + trial->firsts[window->record] + window->start, true,
                   window->end - window->start);
    } while (page.count == page.capacity);
    assert_memory_equal(is_covered, wanted, trial->sample.size);
    jumble_finder_free(finder);
    free(is_covered);
}

static void one_limit_is_counted_and_merged_over_all_runs(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 150; seed++) {
        struct trial trial;
        jumble_query_list list;
        size_t size = seed % 25 ? 1500 : 7000;
        reseed(seed);
        draw_text(&trial, size, 1 + random_below(seed % 2 ? 2 : MOST_RUNS));
        draw_query(&trial, size, seed % 4 == 1);
        parse(&trial, &list);
        struct answers wanted = {.is_covered = calloc(1, trial.sample.size)};
        for (size_t record = 0; record < trial.records; record++)
            search_naively(
                &trial, record,
                (jumble_area){0, UINT64_MAX, trial.first_length, trial.last_length, UINT64_MAX},
                &wanted);
        jumble_index *index = seed % 3 ? NULL : index_of(trial.text, 1);
        uint64_t count;
        bool found;
        assert_ok(jumble_answer_parsed(trial.text, index, &list,
                                       &(jumble_answers){.windows = &count}, NULL, NULL));
        assert_ok(jumble_answer_parsed(trial.text, index, &list, &(jumble_answers){.found = &found},
                                       NULL, NULL));
        assert_int_equal(count, wanted.count);
        assert_int_equal(found, wanted.count > 0);
        check_merged(&trial, &list, index, wanted.is_covered);
        free(wanted.is_covered);
        jumble_index_free(index);
        jumble_query_list_release(&list);
        free_trial(&trial);
    }
}

/* In 0101..., a window has at least half ones unless it starts and ends with a 0. */
static void a_string_of_ties_takes_linear_work(void **state)
{
    (void)state;
    const uint64_t size = 200000;
    struct trial trial = {.sample = morphic_sample(2, (const char *[]){"01", "01"}, size)};
    char one[4];
    spell_symbol(&trial.sample, 1, one);
    APPEND(trial.query, "len=1..,%s=50%%..", one);
    trial.text = text_of(&trial.sample);
    jumble_query_list list;
    parse(&trial, &list);
    uint64_t count;
    jumble_explanation work;
    assert_ok(jumble_answer_parsed(trial.text, NULL, &list,
                                   &(jumble_answers){.windows = &count, .explanations = &work},
                                   NULL, NULL));
    assert_int_equal(count, size * (size + 1) / 2 - size / 2 * (size / 2 + 1) / 2);
    assert_true(work.probed + work.scanned / 64 < 4 * size);
    jumble_query_list_release(&list);
    free_trial(&trial);
}

/* ---- Profiles ---- */

struct extreme {
    bool exists;
    uint64_t sum;
    jumble_place place;
};

static void profile_naively(const struct trial *trial, const jumble_summed_plan *plan,
                            struct extreme (*extremes)[2])
{
    for (size_t record = 0; record < trial->records; record++) {
        for (size_t start = 0; start < trial->sizes[record]; start++) {
            uint64_t sum = 0;
            for (size_t length = 1;
                 length <= JUMBLE_MIN(plan->lengths.last, trial->sizes[record]) &&
                 item_at(trial, record, start + length - 1) >= 0;
                 length++) {
                sum += plan->levels.of[item_at(trial, record, start + length - 1)];
                for (size_t side = 0; side < 2; side++) {
                    struct extreme *own = &extremes[length][side];
                    if (!own->exists || (side ? sum > own->sum : sum < own->sum))
                        *own = (struct extreme){true, sum, {record, start}};
                }
            }
        }
    }
}

static void try_profile(size_t size, uint64_t longest)
{
    struct trial trial;
    draw_text(&trial, size, 1 + random_below(random_below(2) ? 2 : MOST_RUNS));
    jumble_summed_plan plan = {.where = true};
    uint64_t spread = (const uint64_t[]){3, 3, 9, 90, UINT32_MAX}[random_below(5)];
    for (uint32_t symbol = 0; symbol < trial.sample.symbols; symbol++) {
        plan.levels.of[symbol] = (uint32_t)random_below(spread);
        plan.levels.top = JUMBLE_MAX(plan.levels.top, plan.levels.of[symbol]);
    }
    plan.lengths.first = random_below(2) ? 1 : 1 + random_below(longest / 4);
    plan.lengths.last = plan.lengths.first + random_below(random_below(4) ? longest : 20);
    plan.length_count = plan.lengths.last - plan.lengths.first + 1;
    struct extreme(*wanted)[2] = calloc(plan.lengths.last + 1, sizeof *wanted);
    profile_naively(&trial, &plan, wanted);
    jumble_summed summed;
    assert_ok(jumble_summed_make(&summed, trial.text, NULL, &plan, NULL, NULL));
    for (uint64_t length = plan.lengths.first;
         length <= plan.lengths.last && wanted[length]->exists; length++) {
        uint64_t sums[2];
        jumble_place places[2];
        jumble_summed_at(&summed, length, &sums[0], &sums[1]);
        assert_ok(jumble_summed_where(&summed, &length, 1, NULL, &places[0], &places[1], NULL));
        for (size_t side = 0; side < 2; side++) {
            assert_int_equal(sums[side], wanted[length][side].sum);
            assert_memory_equal(&places[side], &wanted[length][side].place, sizeof *places);
        }
    }
    jumble_summed_free(&summed);
    free(wanted);
    free_trial(&trial);
}

static void a_sum_has_its_extremes_and_their_first_places(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 330; seed++) {
        reseed(seed);
        try_profile(seed < 200 ? 100 : seed < 315 ? 1200 : 60000, seed < 315 ? 2400 : 60);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forms_count_cover_and_find_the_best_windows),
        cmocka_unit_test(one_limit_is_counted_and_merged_over_all_runs),
        cmocka_unit_test(a_string_of_ties_takes_linear_work),
        cmocka_unit_test(a_sum_has_its_extremes_and_their_first_places),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
