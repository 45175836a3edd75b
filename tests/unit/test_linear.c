/* One linear limit over a range of lengths, and the profile of a sum, against double loops. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "query/linear/count.h"
#include "query/linear/pair.h"
#include "query/linear/sides.h"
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

/* ---- Two limits, skews and strands ---- */

/* The sum of `over` is from `least` to `most` thousandths of that of `under`, which is not 0. */
struct ratio {
    const char *name;
    int over[4];
    int under[4];
    bool has_least, has_most;
    int least, most;
};

static struct ratio draw_ratio(struct trial *trial, size_t kind)
{
    static const struct ratio kinds[] = {{"skew", {0, -1, 1, 0}, .under = {0, 1, 1, 0}},
                                         {"at_skew", {1, 0, 0, -1}, .under = {1, 0, 0, 1}},
                                         {"A", {1, 0, 0, 0}, .under = {1, 1, 1, 1}},
                                         {"2*G-T", {0, 0, 2, -1}, .under = {1, 1, 1, 1}}};
    kind %= JUMBLE_COUNT_OF(kinds);
    struct ratio ratio = kinds[kind];
    int grain = (const int[]){1, 50, 250}[random_below(3)];
    ratio.has_least = random_below(3);
    ratio.has_most = !ratio.has_least || !random_below(3);
    ratio.least = (kind < 2 ? 0 : 250) + grain * ((int)random_below(3) - 1);
    ratio.most = ratio.least + grain * (int)random_below(3);
    APPEND(trial->query, ",%s%s=", ratio.name, kind < 2 ? "" : "%");
    if (ratio.has_least)
        APPEND(trial->query, "%g", ratio.least / (kind < 2 ? 1000.0 : 10.0));
    APPEND(trial->query, "..");
    if (ratio.has_most)
        APPEND(trial->query, "%g", ratio.most / (kind < 2 ? 1000.0 : 10.0));
    return ratio;
}

static bool meets_ratios(const struct ratio *ratios, size_t count, const int bases[4], bool reverse)
{
    for (const struct ratio *ratio = ratios; ratio < ratios + count; ratio++) {
        int over = 0;
        int under = 0;
        for (int base = 0; base < 4; base++) {
            over += 1000 * ratio->over[base] * bases[reverse ? 3 - base : base];
            under += ratio->under[base] * bases[reverse ? 3 - base : base];
        }
        if (under == 0 || (ratio->has_least && over < ratio->least * under) ||
            (ratio->has_most && over > ratio->most * under))
            return false;
    }
    return true;
}

/* `counts` are of the windows that match forward, on either strand, and on both. */
static void count_ratios(const struct trial *trial, const struct ratio *ratios, size_t count,
                         uint64_t counts[3], bool *is_covered)
{
    for (size_t record = 0; record < trial->records; record++) {
        size_t size = trial->sizes[record];
        for (size_t start = 0; start < size; start++) {
            int bases[4] = {0};
            size_t reach = 0;
            for (size_t length = 1; length <= JUMBLE_MIN(trial->last_length, size) &&
                                    item_at(trial, record, start + length - 1) >= 0;
                 length++) {
                bases[item_at(trial, record, start + length - 1)]++;
                if (length < trial->first_length)
                    continue;
                bool forward = meets_ratios(ratios, count, bases, false);
                bool reverse = meets_ratios(ratios, count, bases, true);
                counts[0] += forward;
                counts[1] += forward || reverse;
                counts[2] += forward && reverse;
                reach = forward ? length : reach;
            }
            for (size_t at = start; at < start + reach; at++)
                is_covered[trial->firsts[record] + at % size] = true;
        }
    }
}

/* Returns whether the pass takes the query. It is asked directly, since a descent may go first. */
static bool check_sides(const struct trial *trial, const jumble_query_list *list,
                        jumble_strands strands, uint64_t wanted)
{
    jumble_toolbox toolbox;
    jumble_matcher matcher;
    jumble_sides sides;
    assert_ok(jumble_toolbox_make(&toolbox, trial->text, NULL, list, NULL, NULL));
    assert_ok(
        jumble_matcher_make(&matcher, &toolbox, 0, strands, NULL, &(jumble_explanation){0}, NULL));
    jumble_area area = {0, UINT64_MAX, matcher.first_length, matcher.last_length,
                        trial->text->size.symbols};
    bool is_taken = jumble_sides_read(&sides, &matcher.predicate, true, NULL, &area);
    jumble_wide count = 0;
    for (size_t run = 0; is_taken && run < trial->text->run_count; run++) {
        jumble_area own = jumble_area_in_run(trial->text, area, &trial->text->runs[run]);
        if (jumble_area_is_empty(own))
            continue;
        assert_ok(jumble_sides_count(&sides, &trial->text->runs[run], own, &count, NULL));
        jumble_wide by_room[2] = {0, 0};
        for (size_t i = 0; sides.count == 2 && i < 2; i++)
            assert_ok(
                jumble_forms_count((jumble_form[]){*sides.bands[0].forms, *sides.bands[1].forms},
                                   own, (int64_t[]){*sides.bands[0].leasts, *sides.bands[1].leasts},
                                   i ? JUMBLE_PAIRING_ROOM : random_below(600), &by_room[i], NULL));
        assert_int_equal(by_room[0], by_room[1]);
    }
    assert_true(!is_taken || count == wanted);
    jumble_matcher_free(&matcher);
    jumble_toolbox_free(&toolbox);
    return is_taken;
}

/* Returns whether the query is one end of a skew, whose form takes in the divisor. */
static bool check_skew_cover(const struct trial *trial, const jumble_query_list *list,
                             const bool *wanted)
{
    jumble_toolbox toolbox;
    jumble_matcher matcher;
    jumble_sides sides;
    size_t size = trial->sample.size;
    assert_ok(jumble_toolbox_make(&toolbox, trial->text, NULL, list, NULL, NULL));
    assert_ok(jumble_matcher_make(&matcher, &toolbox, 0, JUMBLE_FORWARD, NULL,
                                  &(jumble_explanation){0}, NULL));
    jumble_area area = {0, size, matcher.first_length, matcher.last_length, size};
    bool is_skew = trial->text->size.symbols == size && !trial->sample.circular &&
                   jumble_sides_read(&sides, &matcher.predicate, false, NULL, &area) &&
                   sides.needed;
    if (is_skew) {
        jumble_window_sink sink = {.take = cover, .context = calloc(1, size)};
        assert_ok(jumble_form_cover(sides.bands->forms, area, *sides.bands->leasts, &sink, NULL));
        assert_memory_equal(sink.context, wanted, size);
        free(sink.context);
    }
    jumble_matcher_free(&matcher);
    jumble_toolbox_free(&toolbox);
    return is_skew;
}

static void two_limits_and_two_strands_are_counted(void **state)
{
    (void)state;
    size_t taken = 0;
    size_t skews = 0;
    for (uint64_t seed = 0; seed < 250; seed++) {
        struct trial trial;
        jumble_query_list list;
        size_t size = seed % 25 ? 900 : 3000;
        reseed(seed);
        for (draw_text(&trial, size, 1); !trial.sample.dna;) {
            free_trial(&trial);
            draw_text(&trial, size, 1 + random_below(3));
        }
        trial.first_length = random_below(2) ? 1 : 1 + random_below(size / 6);
        trial.last_length = trial.first_length + random_below(random_below(2) ? 3 * size : 600);
        APPEND(trial.query, "len=%" PRIu64 "..%" PRIu64, trial.first_length, trial.last_length);
        struct ratio ratios[2];
        size_t limits = seed % 3 ? 1 : 2;
        for (size_t i = 0, kind = random_below(4); i < limits; i++, kind += 1 + random_below(3))
            ratios[i] = draw_ratio(&trial, kind);
        uint64_t wanted[3] = {0};
        bool *is_covered = calloc(1, trial.sample.size);
        count_ratios(&trial, ratios, limits, wanted, is_covered);
        parse(&trial, &list);
        check_merged(&trial, &list, NULL, is_covered);
        skews += check_skew_cover(&trial, &list, is_covered);
        taken += check_sides(&trial, &list, JUMBLE_FORWARD, wanted[0]);
        taken += check_sides(&trial, &list, JUMBLE_BOTH_AT_ONCE, wanted[2]);
        for (size_t both = 0; both < 2; both++) {
            uint64_t count;
            bool found;
            list.scope.both_strands = both;
            list.lacks_counting_room = seed % 7 == 0;
            assert_ok(jumble_answer_parsed(trial.text, NULL, &list,
                                           &(jumble_answers){.windows = &count}, NULL, NULL));
            assert_ok(jumble_answer_parsed(trial.text, NULL, &list,
                                           &(jumble_answers){.found = &found}, NULL, NULL));
            assert_int_equal(count, wanted[both]);
            assert_int_equal(found, count > 0);
        }
        free(is_covered);
        jumble_query_list_release(&list);
        free_trial(&trial);
    }
    assert_true(taken > 300 && skews > 10);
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
        cmocka_unit_test(two_limits_and_two_strands_are_counted),
        cmocka_unit_test(a_sum_has_its_extremes_and_their_first_places),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
