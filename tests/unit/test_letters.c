/* The extras of texts: each character comes back as it was added. The oracle is the input. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sample.h"
#include "text/join.h"
#include "text/letters.h"

#define MOST_RECORDS 6

static const struct kind {
    const char *alphabet;
    const char *breaks;
    const char *common;
    const char *rare; /* breaks, and unusual symbols */
} kinds[] = {
    {"dna", "", "ACGT", "NNNNRYSWKMBDHVX-.U"},
    {"dna", "?*", "ACGU", "NK?*"},
    {"gc", "", "ACGT", "NNKRUWS-"},
    {"protein", "", "ACDEFGHIKLMNPQRSTVWY", "XXBJOUZ*-."},
    {"binary", "", "01", "0"},
    {"binary", "Q_", "01", "Q_"},
    {"bytes", "", "ABC\n\x01\xff %>", "\x80"},
    {"X,Y,Z", "12", "XYZ", "12"},
    {"ga,TC,1@[", "?", "AGCT1@[", "?"},
    {"BCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!#$%&()*+/:;<=>?@[]^_{|}~,A", "", "AB~|{Z9!", "Q"},
};

struct input {
    const struct kind *kind;
    bool circular;
    size_t count;
    char *letters[MOST_RECORDS];
    char descriptions[MOST_RECORDS][16];
    const char *files[MOST_RECORDS];
};

static char pick(const char *characters)
{
    return characters[random_below(strlen(characters))];
}

static bool is_alphabet(const struct input *input, const char *name)
{
    return strcmp(input->kind->alphabet, name) == 0;
}

/* Case and rare letters come in stretches, whose mean lengths range from 1 to more than a page. */
static char *random_letters(const struct kind *kind, size_t length)
{
    static const uint64_t means[] = {1, 2, 5, 70, 3000, 200000};
    uint64_t case_mean = means[random_below(JUMBLE_COUNT_OF(means))];
    uint64_t rare_mean = means[random_below(JUMBLE_COUNT_OF(means))];
    uint64_t stay = means[random_below(4)];
    char *letters = calloc(length + 1, 1);
    bool is_lower = random_below(2);
    char rare = 0;
    for (size_t i = 0; i < length; i++) {
        is_lower ^= random_below(case_mean + 1) == 0;
        if (random_below(rare ? stay : rare_mean + 1) == 0)
            rare = (char)(random_below(2) ? pick(kind->rare) : 0);
        letters[i] = (char)(rare ? rare : pick(kind->common));
        if (is_lower && letters[i] >= 'A' && letters[i] <= 'Z')
            letters[i] += 'a' - 'A';
    }
    return letters;
}

static struct input random_input(size_t round)
{
    static const char *const files[] = {"a.fa", "b.fa", NULL};
    static const uint64_t lengths[] = {1, 4, 130, 130, 2000, 2000, 2000, 150000};
    struct input input = {&kinds[round % JUMBLE_COUNT_OF(kinds)], random_below(2),
                          .count = 1 + random_below(MOST_RECORDS)};
    for (size_t i = 0; i < input.count; i++) {
        input.letters[i] = random_letters(
            input.kind, random_below(lengths[random_below(JUMBLE_COUNT_OF(lengths))]));
        if (random_below(2))
            snprintf(input.descriptions[i], sizeof input.descriptions[i], "of\t\xff %u",
                     (unsigned)i);
        input.files[i] = files[random_below(JUMBLE_COUNT_OF(files))];
    }
    return input;
}

static void free_input(struct input *input)
{
    for (size_t i = 0; i < input->count; i++)
        free(input->letters[i]);
}

/* In pieces of random size, with white space where that is ignored. */
static void append_letters(jumble_text *text, const char *letters, bool has_spaces)
{
    for (size_t rest = strlen(letters), size; rest > 0; letters += size, rest -= size) {
        uint8_t piece[301];
        size = 1 + random_below(JUMBLE_MIN(rest, 300));
        size_t gap = has_spaces && random_below(2) ? random_below(size) : size;
        memcpy(piece, letters, gap);
        piece[gap] = '\n';
        memcpy(piece + gap + 1, letters + gap, size - gap);
        assert_ok(jumble_text_append(text, piece, size + (gap < size), NULL));
    }
}

static jumble_text *text_from(const struct input *input, size_t first, size_t end)
{
    jumble_alphabet alphabet;
    jumble_text *text;
    assert_ok(jumble_alphabet_init(&alphabet, input->kind->alphabet, input->kind->breaks, NULL));
    assert_ok(jumble_text_new(&alphabet, &text, NULL));
    if (input->circular)
        assert_ok(jumble_text_set_circular(text, NULL));
    for (size_t i = first; i < end; i++) {
        const char *description = input->descriptions[i];
        size_t half = strlen(description) / 2;
        assert_ok(jumble_text_set_file(text, "unused.fa", NULL));
        assert_ok(jumble_text_set_file(text, input->files[i], NULL));
        assert_ok(jumble_text_add_record(text, "r", NULL));
        assert_ok(jumble_text_describe(text, description, half, NULL));
        append_letters(text, input->letters[i], !is_alphabet(input, "bytes"));
        assert_ok(jumble_text_describe(text, description + half, strlen(description + half), NULL));
    }
    assert_ok(jumble_text_finish(text, NULL));
    return text;
}

/* Replaces a letter of `from` by its fellow in `to`, in the same case. */
static char translate(char letter, const char *from, const char *to)
{
    const char *at = strchr(from, toupper((uint8_t)letter));
    return (char)(!at ? letter : islower((uint8_t)letter) ? tolower(to[at - from]) : to[at - from]);
}

static void assert_stretch(const jumble_text *text, const struct input *input, size_t record,
                           size_t start, size_t end, bool reverse)
{
    const char *letters = input->letters[record];
    bool is_rna = is_alphabet(input, "dna") && strpbrk(letters, "Uu") && !strpbrk(letters, "Tt");
    char *got = malloc(end - start + 1);
    got[end - start] = '$';
    jumble_text_letters(text, record, start, end, reverse, got);
    assert_int_equal(got[end - start], '$');
    for (size_t i = 0; i < end - start; i++) {
        char wanted = letters[reverse ? end - 1 - i : start + i];
        if (is_alphabet(input, "gc"))
            wanted = translate(wanted, "ATUCG", "WWWSS");
        if (reverse)
            wanted = translate(wanted, "ACGTURYKMBVDH", is_rna ? "UGCAAYRMKVBHD" : "TGCAAYRMKVBHD");
        if (got[i] != wanted)
            fail_msg("%s: %c for %c at %zu", input->kind->alphabet, got[i], wanted, i);
    }
    free(got);
}

static void assert_same_note(const char *got, const char *wanted)
{
    assert_int_equal(got != NULL, wanted && *wanted);
    if (got)
        assert_string_equal(got, wanted);
}

static void assert_holds(const jumble_text *text, const struct input *input)
{
    bool has_strands = is_alphabet(input, "dna") || is_alphabet(input, "gc");
    bool lacks_files = false;
    for (size_t record = 0; record < input->count; record++) {
        size_t length = strlen(input->letters[record]);
        assert_stretch(text, input, record, 0, length, false);
        for (size_t i = 0; i < 12; i++) {
            size_t start = random_below(length + 1);
            size_t end = start + random_below(JUMBLE_MIN(length - start, 300) + 1);
            assert_stretch(text, input, record, start, end, has_strands && i % 2);
        }
        assert_same_note(jumble_text_description(text, record), input->descriptions[record]);
        assert_same_note(jumble_text_file(text, record), input->files[record]);
        if (record > 0 && input->files[record] == input->files[record - 1])
            assert_ptr_equal(jumble_text_file(text, record), jumble_text_file(text, record - 1));
        lacks_files |= !input->files[record];
    }
    assert_int_equal(jumble_text_loss(text, JUMBLE_LOST_LETTERS) != NULL, is_alphabet(input, "gc"));
    assert_null(jumble_text_loss(text, JUMBLE_LOST_DESCRIPTIONS));
    assert_int_equal(jumble_text_loss(text, JUMBLE_LOST_FILES) != NULL, lacks_files);
}

static jumble_status write_to(void *buffer, const void *data, size_t size, jumble_error *error)
{
    (void)error;
    assert_true(jumble_buffer_append(buffer, data, size));
    return JUMBLE_OK;
}

static jumble_status read_from(void *next, void *data, size_t size, jumble_error *error)
{
    (void)error;
    memcpy(data, *(const uint8_t **)next, size);
    *(const uint8_t **)next += size;
    return JUMBLE_OK;
}

static jumble_buffer saved_extra(const jumble_text *text, jumble_extra extra)
{
    jumble_buffer saved = {0};
    assert_ok(jumble_text_save_extra(text, extra, &(jumble_sink){write_to, &saved}, NULL));
    return saved;
}

static jumble_status load_extra(jumble_text *text, jumble_extra extra, jumble_buffer saved)
{
    return jumble_text_load_extra(text, extra, &(jumble_source){read_from, &saved.data, saved.size},
                                  NULL);
}

/* As release 1.0 stored it. */
static jumble_text *without_extras(const jumble_text *text)
{
    jumble_buffer saved = {0};
    jumble_text *copy;
    assert_ok(jumble_text_save(text, &(jumble_sink){write_to, &saved}, NULL));
    const uint8_t *next = saved.data;
    assert_ok(jumble_text_load(&(jumble_source){read_from, &next, saved.size}, &copy, NULL));
    jumble_buffer_free(&saved);
    return copy;
}

static jumble_text *reloaded(const jumble_text *text)
{
    jumble_text *copy = without_extras(text);
    for (jumble_extra extra = 0; extra < JUMBLE_EXTRAS; extra++) {
        jumble_buffer saved = saved_extra(text, extra);
        assert_ok(load_extra(copy, extra, saved));
        jumble_buffer_free(&saved);
    }
    return copy;
}

static void all_comes_back_as_built_saved_and_joined(void **state)
{
    (void)state;
    reseed(1);
    for (size_t round = 0; round < 200; round++) {
        struct input input = random_input(round);
        size_t cut = random_below(input.count + 1);
        jumble_text *texts[5] = {text_from(&input, 0, input.count), NULL, NULL,
                                 text_from(&input, 0, cut), text_from(&input, cut, input.count)};
        texts[1] = reloaded(texts[0]);
        assert_ok(jumble_text_join(texts[3], texts[4], NULL, &texts[2], NULL));
        assert_int_equal(texts[2]->size.symbols, texts[0]->size.symbols);
        for (size_t i = 0; i < 3; i++)
            assert_holds(texts[i], &input);
        for (size_t i = 0; i < JUMBLE_COUNT_OF(texts); i++)
            jumble_text_free(texts[i]);
        free_input(&input);
    }
}

static void the_plane_of_lower_case_follows_the_offsets(void **state)
{
    (void)state;
    reseed(2);
    for (size_t round = 0; round < 40; round++) {
        struct input input = random_input(round % 4);
        jumble_text *text = text_from(&input, 0, input.count);
        jumble_bits lower;
        assert_true(jumble_text_lower_case(text, &lower));
        assert_int_equal(lower.length, text->size.symbols);
        for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
            const char *letters = input.letters[run->record];
            for (uint64_t i = 0, length = text->records[run->record].length; i < run->length; i++)
                assert_int_equal(jumble_word_at(lower.words, run->offset + i) & 1,
                                 islower((uint8_t)letters[(run->start + i) % length]) != 0);
        }
        jumble_bits_free(&lower);
        jumble_text_free(text);
        free_input(&input);
    }
}

static void what_was_dropped_stays_reported_after_a_join(void **state)
{
    (void)state;
    struct input input = {kinds, false, 2, {"acgUK-T", "uKn"}, {"old", "new"}, {"a.fa", "b.fa"}};
    jumble_text *texts[5] = {text_from(&input, 0, 1), text_from(&input, 1, 2)};
    texts[2] = without_extras(texts[0]);
    assert_ok(jumble_text_join(texts[2], texts[1], NULL, &texts[3], NULL));
    const jumble_text *text = texts[4] = reloaded(texts[3]);
    char letters[11] = "";
    jumble_text_letters(text, 0, 0, 7, false, letters);
    jumble_text_letters(text, 1, 0, 3, false, letters + 7);
    assert_string_equal(letters, "ACGTNNTuKn");
    assert_null(jumble_text_description(text, 0));
    assert_null(jumble_text_file(text, 0));
    assert_string_equal(jumble_text_description(text, 1), "new");
    assert_string_equal(jumble_text_file(text, 1), "b.fa");
    assert_non_null(strstr(jumble_text_loss(text, JUMBLE_LOST_LETTERS), "N for every"));
    assert_non_null(jumble_text_loss(text, JUMBLE_LOST_DESCRIPTIONS));
    assert_non_null(jumble_text_loss(text, JUMBLE_LOST_FILES));
    for (size_t i = 0; i < JUMBLE_COUNT_OF(texts); i++)
        jumble_text_free(texts[i]);
}

/* The bits that the letters take per position, if case changes once in `mean` positions. */
static double saved_bits(const char *bases, uint64_t mean)
{
    const size_t length = 1 << 20;
    struct input input = {kinds, false, 1, .letters = {calloc(length + 1, 1)}};
    bool is_lower = false;
    for (size_t i = 0; i < length; i++) {
        is_lower ^= random_below(mean) == 0;
        input.letters[0][i] = (char)(pick(bases) + 32 * is_lower);
    }
    jumble_text *text = text_from(&input, 0, 1);
    jumble_buffer saved = saved_extra(text, JUMBLE_EXTRA_OF_LETTERS);
    double bits = 8.0 * (double)saved.size / (double)length;
    jumble_buffer_free(&saved);
    jumble_text_free(text);
    free_input(&input);
    return bits;
}

static void masks_and_rna_are_small_and_noise_is_bounded(void **state)
{
    (void)state;
    reseed(3);
    assert_true(saved_bits("ACGT", UINT64_MAX) < 0.001);
    assert_true(saved_bits("ACGU", UINT64_MAX) < 0.01);
    assert_true(saved_bits("ACGT", 280) < 0.04); /* as in a human genome */
    assert_true(saved_bits("ACGTU", 2) < 2.01);
}

static void damaged_extras_are_refused_or_stay_in_bounds(void **state)
{
    (void)state;
    reseed(4);
    size_t refused = 0;
    for (size_t round = 0; round < 60; round++) {
        struct input input = random_input(round);
        jumble_text *text = text_from(&input, 0, input.count);
        for (size_t trial = 0; trial < 12; trial++) {
            jumble_extra extra = trial % JUMBLE_EXTRAS;
            jumble_buffer saved = saved_extra(text, extra);
            jumble_text *copy = without_extras(text);
            saved.data[random_below(saved.size)] ^= (uint8_t)(1 << random_below(8));
            jumble_status status = load_extra(copy, extra, saved);
            assert_true(status == JUMBLE_OK || status == JUMBLE_DATA_LOSS);
            refused += status != JUMBLE_OK;
            jumble_text *joined; /* which reads all of it */
            status = jumble_text_join(copy, copy, NULL, &joined, NULL);
            assert_true(status == JUMBLE_OK || status == JUMBLE_INVALID_ARGUMENT);
            jumble_text_free(joined);
            jumble_text_free(copy);
            jumble_buffer_free(&saved);
        }
        jumble_text_free(text);
        free_input(&input);
    }
    assert_true(refused > 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_comes_back_as_built_saved_and_joined),
        cmocka_unit_test(the_plane_of_lower_case_follows_the_offsets),
        cmocka_unit_test(what_was_dropped_stays_reported_after_a_join),
        cmocka_unit_test(masks_and_rna_are_small_and_noise_is_bounded),
        cmocka_unit_test(damaged_extras_are_refused_or_stay_in_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
