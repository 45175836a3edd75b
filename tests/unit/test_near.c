/* Near matches, symbols that count as one, hard masks and batches of find, against naive answers:
 * with breaks, strands, circular records and overlapping regions. The oracle reads letters. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "jumble_cursor.h"
#include "sample.h"
#include "saved.h"
#include "text/letters.h"

#define MOST_RECORDS 5
#define MOST_REGIONS 6
#define MOST_ASKED 300
#define LONGEST_ASKED 400

struct row {
    size_t record;
    size_t start;
    size_t end;
    size_t query;
    char strand;
};

struct rows {
    struct row *items;
    size_t count;
    size_t capacity;
};

struct trial {
    const char *alphabet;
    const char *letters; /* of the alphabet. A dash is a break */
    size_t record_count;
    char *records[MOST_RECORDS];
    size_t lengths[MOST_RECORDS];
    bool circular;
    bool both_strands;
    bool hard_mask;
    const char *same[2];
    size_t region_count;
    struct row regions[MOST_REGIONS];
    size_t asked_count;
    char asked[MOST_ASKED][LONGEST_ASKED + 1];
    size_t within[MOST_ASKED];
    jumble_text *text;
    jumble_index *index;
    size_t shared; /* queries that were explained so */
};

static void append(struct rows *rows, struct row row)
{
    assert_true(jumble_reserve(&rows->items, &rows->capacity, rows->count + 1, sizeof row));
    rows->items[rows->count++] = row;
}

/* ---- Drawing ---- */

static size_t up_to(size_t most)
{
    return random_below(most + 1);
}

static char any_letter(const struct trial *trial)
{
    return trial->letters[random_below(strlen(trial->letters))];
}

static void draw_record(struct trial *trial, size_t record, size_t length)
{
    size_t stickiness = up_to(3) ? up_to(1) : up_to(60);
    size_t break_odds = up_to(1) ? 0 : 20 + up_to(length);
    size_t case_odds = 2 + up_to(up_to(1) ? 300 : 20);
    char *letters = trial->records[record] = calloc(length + 1, 1);
    bool is_lower = false;
    for (size_t i = 0; i < length; i++) {
        int letter = i > 0 && up_to(stickiness) ? toupper(letters[i - 1]) : '-';
        letter = letter == '-' ? any_letter(trial) : letter;
        is_lower ^= random_below(is_lower ? case_odds / 2 : case_odds) == 0;
        letters[i] = (char)(break_odds && random_below(break_odds) == 0 ? '-'
                            : is_lower                                  ? tolower(letter)
                                                                        : letter);
    }
    trial->lengths[record] = length;
}

static void build(struct trial *trial)
{
    jumble_alphabet alphabet;
    assert_ok(jumble_alphabet_init(&alphabet, trial->alphabet, "-", NULL));
    assert_ok(jumble_text_new(&alphabet, &trial->text, NULL));
    if (trial->circular)
        assert_ok(jumble_text_set_circular(trial->text, NULL));
    for (size_t i = 0; i < trial->record_count; i++) {
        assert_ok(jumble_text_add_record(trial->text, (char[]){(char)('0' + i), 0}, NULL));
        assert_ok(
            jumble_text_append(trial->text, (uint8_t *)trial->records[i], trial->lengths[i], NULL));
    }
    assert_ok(jumble_text_finish(trial->text, NULL));
    trial->index = up_to(1) ? index_of(trial->text, 1) : NULL;
}

static struct trial *draw_trial(size_t longest)
{
    static const char *const alphabets[][4] = {
        {"dna", "ACGT", "AG", "CT"}, {"protein", "ACDEFGHIKLMNPQRSTVWY", "IL", "LKQ"},
        {"dna", "ACGT", "GT", "AC"}, {"protein", "AILKY", "LI", "YA"},
        {"X,Y", "XY", "XY", "XY"},   {"X,Y,Z", "XYZ", "YZ", "ZY"}};
    const char *const *kind = alphabets[random_below(JUMBLE_COUNT_OF(alphabets))];
    struct trial *trial = calloc(1, sizeof *trial);
    trial->alphabet = kind[0];
    trial->letters = kind[1];
    trial->circular = up_to(2) == 0;
    trial->both_strands = strcmp(kind[0], "dna") == 0 && up_to(1);
    trial->hard_mask = up_to(3) == 0;
    if (up_to(3) == 0)
        memcpy(trial->same, kind + 2, sizeof trial->same);
    trial->record_count = 1 + up_to(MOST_RECORDS - 1);
    for (size_t i = 0; i < trial->record_count; i++)
        draw_record(trial, i, 1 + up_to(i == 0 ? longest : up_to(1) ? 12 : longest / 4));
    trial->region_count = up_to(2) ? 0 : 1 + up_to(MOST_REGIONS - 1);
    for (struct row *region = trial->regions; region < trial->regions + trial->region_count;
         region++) {
        region->record = up_to(1) ? 0 : random_below(trial->record_count);
        size_t length = trial->lengths[region->record];
        region->start = random_below(length);
        region->end = region->start + 1 + random_below(length - region->start) / (1 + up_to(5));
    }
    build(trial);
    return trial;
}

/* Each is some stretch with a few letters changed. */
static void draw_queries(struct trial *trial, size_t count, size_t longest, size_t farthest)
{
    const size_t lengths[] = {1 + up_to(longest - 1), 1 + up_to(JUMBLE_MIN(longest - 1, 12))};
    trial->asked_count = count;
    for (size_t query = 0; query < count; query++) {
        size_t length = up_to(9) ? lengths[up_to(1)] : 1 + up_to(longest - 1);
        size_t start = random_below(trial->lengths[0]);
        for (size_t i = 0; i < length; i++) {
            char letter = trial->records[0][(start + i) % trial->lengths[0]];
            trial->asked[query][i] =
                (char)(letter == '-' || up_to(length) == 0 ? any_letter(trial) : letter);
        }
        trial->within[query] = up_to(up_to(4) ? JUMBLE_MIN(farthest, 3) : farthest);
    }
}

static void free_trial(struct trial *trial)
{
    for (size_t i = 0; i < trial->record_count; i++)
        free(trial->records[i]);
    jumble_index_free(trial->index);
    jumble_text_free(trial->text);
    free(trial);
}

/* ---- The oracle ---- */

/* Which letter stands for each character, on either strand. */
static void name_letters(const struct trial *trial, int names[2][128])
{
    for (int character = 0; character < 128; character++) {
        int letter = toupper(character);
        for (size_t group = 2; trial->same[0] && letter && group-- > 0;)
            letter = strchr(trial->same[group], letter) ? trial->same[group][0] : letter;
        names[0][character] = letter;
    }
    for (int character = 1; character < 128; character++) {
        const char *base = strchr("ACGT", toupper(character));
        names[1][character] = base ? names[0][(int)"TGCA"[strcspn("ACGT", (char[]){*base, 0})]] : 0;
    }
}

static bool is_in_scope(const struct trial *trial, struct row row)
{
    for (const struct row *region = trial->regions; region < trial->regions + trial->region_count;
         region++)
        if (region->record == row.record && region->start <= row.start && row.end <= region->end)
            return true;
    return trial->region_count == 0 && (trial->circular || row.end <= trial->lengths[row.record]);
}

/* Each letter of the window takes one of the query's, if any is left. */
static bool is_near(const struct trial *trial, struct row row, const int *names, const int *wanted)
{
    const char *letters = trial->records[row.record];
    size_t length = trial->lengths[row.record];
    uint16_t taken[128] = {0};
    size_t misses = 0;
    for (size_t at = row.start; at < row.end && misses <= trial->within[row.query]; at++) {
        int letter = (unsigned char)letters[at < length ? at : at - length];
        if (letter == '-' || (trial->hard_mask && islower(letter)))
            return false;
        misses += ++taken[names[letter]] > wanted[names[letter]];
    }
    return misses <= trial->within[row.query];
}

static struct rows naive_windows(const struct trial *trial)
{
    struct rows found = {0};
    int names[2][128] = {{0}};
    name_letters(trial, names);
    for (size_t query = 0; query < trial->asked_count; query++) {
        int wanted[128] = {0};
        size_t length = strlen(trial->asked[query]);
        for (size_t i = 0; i < length; i++)
            wanted[names[0][(int)trial->asked[query][i]]]++;
        for (size_t record = 0; record < trial->record_count; record++) {
            for (size_t start = 0;
                 length <= trial->lengths[record] && start < trial->lengths[record]; start++) {
                struct row row = {record, start, start + length, query, '+'};
                if (!is_in_scope(trial, row))
                    continue;
                row.strand = is_near(trial, row, names[0], wanted) ? '+' : '-';
                if (row.strand == '+' ||
                    (trial->both_strands && is_near(trial, row, names[1], wanted)))
                    append(&found, row);
            }
        }
    }
    return found;
}

static struct rows naive_listed(const struct trial *trial, const struct rows *windows, size_t limit)
{
    struct rows rows = {0};
    for (size_t i = 0; i < windows->count; i++) {
        struct row row = windows->items[i];
        size_t length = trial->lengths[row.record];
        if (limit && i >= limit && windows->items[i - limit].query == row.query)
            continue;
        append(&rows, (struct row){row.record, row.start, JUMBLE_MIN(row.end, length), row.query,
                                   row.strand});
        if (row.end > length)
            append(&rows, (struct row){row.record, 0, row.end - length, row.query, row.strand});
    }
    return rows;
}

static struct rows naive_merged(const struct trial *trial, const struct rows *windows, bool all)
{
    struct rows rows = {0};
    for (size_t first = 0, end = 0; first < windows->count; first = end) {
        size_t query = windows->items[first].query;
        while (end < windows->count && (all || windows->items[end].query == query))
            end++;
        for (size_t record = 0; record < trial->record_count; record++) {
            size_t length = trial->lengths[record];
            char *covered = calloc(length + 1, 1);
            for (const struct row *row = windows->items + first; row < windows->items + end; row++)
                for (size_t at = row->start; row->record == record && at < row->end; at++)
                    covered[at < length ? at : at - length] = 1;
            for (size_t at = 0; at < length; at += strlen(covered + at) + 1)
                if (covered[at])
                    append(&rows, (struct row){record, at, at + strlen(covered + at),
                                               all ? 0 : query, '.'});
            free(covered);
        }
    }
    return rows;
}

/* ---- Asking ---- */

static jumble_inquiry *inquiry_of(const struct trial *trial, const char *command)
{
    jumble_inquiry *inquiry;
    char text[LONGEST_ASKED + 40];
    assert_ok(jumble_inquiry_new(command, &inquiry, NULL));
    assert_ok(jumble_inquiry_set(inquiry, "explain", "", NULL));
    if (trial->both_strands)
        assert_ok(jumble_inquiry_set(inquiry, "both-strands", "", NULL));
    if (trial->hard_mask)
        assert_ok(jumble_inquiry_set(inquiry, "hard-mask", "", NULL));
    for (size_t i = 0; trial->same[0] && i < 2; i++)
        assert_ok(jumble_inquiry_set(inquiry, "same", trial->same[i], NULL));
    for (const struct row *region = trial->regions; region < trial->regions + trial->region_count;
         region++) {
        snprintf(text, sizeof text, "%zu:%zu-%zu", region->record, region->start + 1, region->end);
        assert_ok(jumble_inquiry_set(inquiry, "region", text, NULL));
    }
    for (size_t query = 0; query < trial->asked_count; query++) {
        char label[24];
        snprintf(label, sizeof label, "%zu", query);
        snprintf(text, sizeof text, "like=%s~%zu", trial->asked[query], trial->within[query]);
        assert_ok(jumble_inquiry_add_query(inquiry, text, label, NULL));
    }
    return inquiry;
}

static size_t number_in(const jumble_column *column, size_t row)
{
    size_t size;
    size_t number = 0;
    const char *text = jumble_column_text(column, row, &size);
    for (size_t i = 0; i < size && text[i] != '.'; i++)
        number = 10 * number + (size_t)(text[i] - '0');
    return number;
}

/* An answer of exists or count is a row's `start`. It frees the inquiry. */
static struct rows ask(struct trial *trial, jumble_inquiry *inquiry)
{
    struct rows answer = {0};
    jumble_cursor *cursor;
    const jumble_rows *rows;
    assert_ok(jumble_cursor_new(trial->text, trial->index, inquiry, NULL, &cursor, NULL));
    for (;;) {
        assert_ok(jumble_cursor_next(cursor, NULL, &rows, NULL));
        if (!rows)
            break;
        const jumble_column *columns = rows->columns;
        const jumble_column *strand = jumble_rows_column(rows, "strand");
        for (size_t i = 0; i < rows->count; i++)
            append(&answer, strand ? (struct row){number_in(columns, i), columns[1].wholes[i],
                                                  columns[2].wholes[i], number_in(columns + 3, i),
                                                  *jumble_column_text(strand, i, &(size_t){0})}
                                   : (struct row){.start = columns[1].wholes[i]});
        for (size_t i = 0; i < rows->explanation_count; i++)
            trial->shared += rows->explanations[i].shared > 0;
    }
    jumble_cursor_free(cursor);
    jumble_inquiry_free(inquiry);
    return answer;
}

static void check_find(struct trial *trial, const char *option, const char *value,
                       struct rows expected)
{
    jumble_inquiry *inquiry = inquiry_of(trial, "find");
    if (option)
        assert_ok(jumble_inquiry_set(inquiry, option, value, NULL));
    struct rows found = ask(trial, inquiry);
    for (size_t i = 0; i < JUMBLE_MIN(found.count, expected.count); i++) {
        assert_memory_equal(&found.items[i], &expected.items[i], offsetof(struct row, strand));
        assert_int_equal(found.items[i].strand, expected.items[i].strand);
    }
    assert_int_equal(found.count, expected.count);
    free(found.items);
    free(expected.items);
}

/* Returns how many of find's queries shared their search. It frees the trial. */
static size_t check(struct trial *trial)
{
    struct rows windows = naive_windows(trial);
    struct rows counts = ask(trial, inquiry_of(trial, "count"));
    struct rows found = ask(trial, inquiry_of(trial, "exists"));
    assert_int_equal(counts.count, trial->asked_count);
    assert_int_equal(found.count, trial->asked_count);
    for (size_t query = 0, next = 0; query < JUMBLE_MIN(counts.count, found.count); query++) {
        size_t first = next;
        while (next < windows.count && windows.items[next].query == query)
            next++;
        assert_int_equal(counts.items[query].start, next - first);
        assert_int_equal(found.items[query].start, next > first);
    }
    trial->shared = 0;
    check_find(trial, NULL, NULL, naive_listed(trial, &windows, 0));
    size_t shared = trial->shared;
    check_find(trial, "limit", "1", naive_listed(trial, &windows, 1));
    check_find(trial, "limit", "9", naive_listed(trial, &windows, 9));
    check_find(trial, "merge", "", naive_merged(trial, &windows, false));
    check_find(trial, "merge-all", "", naive_merged(trial, &windows, true));
    free(windows.items);
    free(counts.items);
    free(found.items);
    free_trial(trial);
    return shared;
}

static void a_near_match_is_any_window_within_the_substitutions(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 250; seed++) {
        reseed(seed);
        struct trial *trial = draw_trial(seed % 8 ? 500 : 9000);
        size_t longest = seed % 3 ? 30 : LONGEST_ASKED;
        draw_queries(trial, 4, longest, longest / 3);
        check(trial);
    }
}

static void near_matches_of_one_length_share_a_pass(void **state)
{
    (void)state;
    size_t shared = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        reseed(1000 + seed);
        struct trial *trial = draw_trial(seed % 8 ? 600 : 6000);
        draw_queries(trial, seed % 8 ? MOST_ASKED : 100, seed % 4 == 1 ? 135 : 24, 130);
        shared += check(trial);
    }
    assert_true(shared > 1000);
}

static void a_batch_of_find_gives_the_rows_of_each_query_alone(void **state)
{
    (void)state;
    size_t shared = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        reseed(2000 + seed);
        struct trial *trial = draw_trial(seed % 8 ? 2000 : 15000);
        draw_queries(trial, MOST_ASKED, seed % 4 == 1 ? 100 : 30, 0);
        shared += check(trial);
    }
    assert_true(shared > 1000);
}

/* The stock has room for 16,384 rows of so short a text, and for half as many of one query. */
static void queries_whose_matches_outgrow_the_stock_lose_none(void **state)
{
    (void)state;
    reseed(3000);
    struct trial *trial = calloc(1, sizeof *trial);
    *trial = (struct trial){.alphabet = "protein", .letters = "ACDEFGHIKL", .record_count = 1};
    draw_record(trial, 0, 60000);
    memset(trial->records[0] + 5000, 'A', 9000);
    build(trial);
    jumble_index_free(trial->index); /* with one, each would be quick enough alone */
    trial->index = NULL;
    draw_queries(trial, 120, 6, 0);
    for (size_t query = 0; query < trial->asked_count; query++)
        memcpy(trial->asked[query],
               query % 30 == 29 ? "AAAA"
                                : (char[]){'C', any_letter(trial), any_letter(trial), 'K', 0},
               5);
    assert_true(check(trial) > 0);
}

/* ---- Alphabet letters ---- */

static void check_places(const jumble_text *text, uint64_t record, const uint8_t *bytes,
                         size_t size)
{
    uint64_t position = 0;
    assert_int_equal(jumble_text_places(text, record), size);
    for (size_t place = 0; place < size; place++) {
        assert_int_equal(jumble_text_position(text, record, place), position);
        if (!isalpha(bytes[place]) && bytes[place] != '.')
            continue;
        uint64_t start = position++;
        uint64_t end = position;
        jumble_text_place(text, record, &start, &end);
        assert_int_equal(start, place);
        assert_int_equal(end, place + 1);
    }
    char *quoted = malloc(size + 1);
    for (size_t i = 0; i < 20; i++) {
        size_t start = i ? up_to(size) : 0;
        size_t end = i ? start + up_to(size - start) : size;
        jumble_text_quote(text, record, start, end, quoted);
        assert_true(memcmp(quoted, bytes + start, end - start) == 0);
    }
    free(quoted);
}

static void check_loading(const jumble_text *text)
{
    jumble_index *index = index_of(text, 1);
    jumble_buffer saved = save_both(text, index);
    jumble_text *loaded;
    jumble_index_free(index);
    assert_ok(load_both(&saved, jumble_index_load, &loaded, &index));
    jumble_buffer again = save_both(loaded, index);
    assert_int_equal(again.size, saved.size);
    assert_memory_equal(again.data, saved.data, saved.size);
    jumble_buffer_free(&again);
    jumble_buffer_free(&saved);
    jumble_index_free(index);
    jumble_text_free(loaded);
}

static void a_text_of_letters_keeps_every_byte_and_its_place(void **state)
{
    (void)state;
    static uint8_t records[3][140000];
    jumble_alphabet alphabet;
    assert_ok(jumble_alphabet_init(&alphabet, "letters", ".", NULL));
    for (uint64_t seed = 0; seed < 30; seed++) {
        reseed(seed);
        jumble_text *text;
        size_t sizes[3];
        assert_ok(jumble_text_new(&alphabet, &text, NULL));
        if (seed % 2)
            assert_ok(jumble_text_set_circular(text, NULL));
        for (size_t record = 0; record < 3; record++) {
            size_t odds = up_to(3) ? up_to(6) : 200;
            sizes[record] = up_to(seed % 10 ? up_to(300) : sizeof *records);
            for (size_t i = 0; i < sizes[record]; i++)
                records[record][i] =
                    (uint8_t)(up_to(6) >= odds ? 'a' + up_to(25) : up_to(odds > 6 ? 64 : 255));
            size_t cut = up_to(sizes[record]);
            assert_ok(jumble_text_add_record(text, "r", NULL));
            assert_ok(jumble_text_append(text, records[record], cut, NULL));
            assert_ok(jumble_text_append(text, records[record] + cut, sizes[record] - cut, NULL));
        }
        assert_ok(jumble_text_finish(text, NULL));
        for (size_t record = 0; record < 3; record++)
            check_places(text, record, records[record], sizes[record]);
        check_loading(text);
        jumble_text_free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_near_match_is_any_window_within_the_substitutions),
        cmocka_unit_test(near_matches_of_one_length_share_a_pass),
        cmocka_unit_test(a_batch_of_find_gives_the_rows_of_each_query_alone),
        cmocka_unit_test(queries_whose_matches_outgrow_the_stock_lose_none),
        cmocka_unit_test(a_text_of_letters_keeps_every_byte_and_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
