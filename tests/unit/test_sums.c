/* Sums, words, case, ratios and entropy, in every search and in the meter. The oracle reads the
 * letters one at a time, and limits are mostly put on the very value of some window. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "query/measure/meter.h"
#include "range_worlds.h"

#define RECORDS 3
#define FEW_WORDS 3
#define MOST_WORDS 60
#define MOST_LIMITS 2
#define MOST_REGIONS 4
#define BILLION INT64_C(1000000000)

__extension__ typedef __int128 wide;

enum kind {
    SUM,
    SHARE,
    SKEW,
    CPG_RATIO,
    ENTROPY,
    KINDS
};

struct alphabet {
    const char *name;
    const char *letters;
    char a_break;
};

static const struct alphabet dna = {"dna", "ACGT", 'N'};
static const struct alphabet protein = {"protein", "ACDEFGHIKLMNPQRSTVWY", 'X'};
static const struct alphabet two_letters = {"gc", "WS", 'N'};

/* Weights are in tenths, and limits in billionths. */
struct limit {
    enum kind kind;
    char name[4096];
    int64_t weights[128]; /* by the letter */
    int64_t lower;
    size_t word_count;
    char words[MOST_WORDS][8];
    int64_t word_weights[MOST_WORDS];
    bool has[2];
    wide ends[2];
};

struct trial {
    const struct alphabet *alphabet;
    char *records[RECORDS];
    size_t sizes[RECORDS];
    bool circular;
    bool has_scales; /* its sums have many words */
    jumble_text *text;
    jumble_index *index;

    struct limit limits[MOST_LIMITS];
    size_t limit_count;
    uint64_t lengths[2];
    jumble_anchor anchor;
    bool both_strands;
    jumble_region regions[MOST_REGIONS];
    size_t region_count;
};

/* Of a window that grows at its end. */
struct tally {
    int64_t symbols;
    int64_t counts[128];
    int64_t lower;
    int64_t pairs;
    int64_t words[MOST_LIMITS][MOST_WORDS];
};

struct value {
    wide over;
    wide under;
    double entropy;
};

/* ---- The oracle ---- */

static char letter_at(const struct trial *trial, size_t record, uint64_t position)
{
    return trial->records[record][position % trial->sizes[record]];
}

static char on_strand(char letter, bool reverse)
{
    const char *base = strchr("ACGT", toupper(letter));
    return (char)(reverse && base ? "TGCA"[strcspn("ACGT", (char[]){*base, 0})] : toupper(letter));
}

static bool allows(const struct trial *trial, char code, char letter)
{
    const char *bases = code == 'R' ? "AG" : code == 'B' ? "CGT" : code == 'N' ? "ACGT" : NULL;
    return trial->alphabet == &dna && bases ? strchr(bases, letter) && letter : code == letter;
}

/* Whether a word lies at the end of the window, on a strand. */
static bool ends_in(const struct trial *trial, jumble_window window, const char *word)
{
    size_t size = strlen(word);
    for (size_t i = 0; i < size; i++) {
        uint64_t back = window.reverse ? i + 1 : size - i;
        if (back > window.end - window.start ||
            !allows(trial, word[i],
                    on_strand(letter_at(trial, window.record, window.end - back), window.reverse)))
            return false;
    }
    return true;
}

/* Takes in the window's last letter. Returns false if that is a break. */
static bool grow(const struct trial *trial, jumble_window window, struct tally *tally)
{
    char letter = letter_at(trial, window.record, window.end - 1);
    if (toupper(letter) == trial->alphabet->a_break)
        return false;
    tally->symbols++;
    tally->counts[(int)on_strand(letter, window.reverse)]++;
    tally->lower += islower(letter) != 0;
    tally->pairs += ends_in(trial, window, "CG");
    for (size_t i = 0; i < trial->limit_count; i++)
        for (size_t word = 0; word < trial->limits[i].word_count; word++)
            tally->words[i][word] += ends_in(trial, window, trial->limits[i].words[word]);
    return true;
}

static struct tally tally_of(const struct trial *trial, jumble_window whole)
{
    struct tally tally = {0};
    for (jumble_window window = {whole.record, whole.start, whole.start + 1, whole.reverse};
         window.end <= whole.end; window.end++)
        grow(trial, window, &tally);
    return tally;
}

static struct value value_of(const struct trial *trial, size_t number, const struct tally *tally)
{
    const struct limit *limit = &trial->limits[number];
    const int64_t *counts = tally->counts;
    if (limit->kind == SKEW)
        return (struct value){counts['G'] - counts['C'], counts['G'] + counts['C'], 0};
    if (limit->kind == CPG_RATIO)
        return (struct value){(wide)tally->pairs * tally->symbols, (wide)counts['C'] * counts['G'],
                              0};
    struct value value = {(wide)limit->lower * tally->lower, 10, 0};
    for (const char *letter = trial->alphabet->letters; *letter; letter++) {
        double share = (double)counts[(int)*letter] / (double)tally->symbols;
        value.over += (wide)limit->weights[(int)*letter] * counts[(int)*letter];
        value.entropy -= limit->kind == ENTROPY && share > 0 ? share * log2(share) : 0;
    }
    for (size_t word = 0; word < limit->word_count; word++)
        value.over += (wide)limit->word_weights[word] * tally->words[number][word];
    value.over *= limit->kind == SHARE ? 100 : 1;
    value.under *= limit->kind == SUM ? 1 : tally->symbols;
    return value;
}

static bool meets_all(const struct trial *trial, const struct tally *tally)
{
    for (size_t i = 0; i < trial->limit_count; i++) {
        const struct limit *limit = &trial->limits[i];
        struct value value = value_of(trial, i, tally);
        for (int side = 0, sign = 1; side < 2; side++, sign = -1) {
            wide end = limit->ends[side];
            bool meets =
                limit->kind == ENTROPY
                    ? sign * (value.entropy - (double)end / BILLION) >= -1e-9
                    : value.under > 0 && sign * (value.over * BILLION - end * value.under) >= 0;
            if (limit->has[side] && !meets)
                return false;
        }
    }
    return true;
}

static bool lies_in(const struct trial *trial, jumble_window window, jumble_region region)
{
    return window.record == region.record && window.start >= region.start &&
           window.end <= region.end &&
           (!(trial->anchor & JUMBLE_AT_START) || window.start == region.start) &&
           (!(trial->anchor & JUMBLE_AT_END) || window.end == region.end);
}

static bool is_in_scope(const struct trial *trial, jumble_window window)
{
    for (size_t i = 0; i < trial->region_count; i++)
        if (lies_in(trial, window, trial->regions[i]))
            return true;
    return trial->region_count == 0 &&
           ((trial->circular && !trial->anchor) ||
            lies_in(trial, window, (jumble_region){window.record, 0, trial->sizes[window.record]}));
}

static void match_from(const struct trial *trial, size_t record, uint64_t start,
                       struct windows *matches)
{
    struct tally tallies[2] = {0};
    uint64_t size = trial->sizes[record];
    uint64_t longest = JUMBLE_MIN(trial->lengths[1], trial->circular ? size : size - start);
    for (uint64_t length = 1; length <= longest; length++) {
        jumble_window window = {record, start, start + length, false};
        if (!grow(trial, window, &tallies[0]))
            return;
        if (trial->both_strands)
            grow(trial, (jumble_window){record, start, window.end, true}, &tallies[1]);
        if (length < trial->lengths[0] || !is_in_scope(trial, window))
            continue;
        window.reverse = !meets_all(trial, &tallies[0]);
        if (!window.reverse || (trial->both_strands && meets_all(trial, &tallies[1])))
            append_window(matches, window);
    }
}

/* The caller frees the items. */
static struct windows merged(const struct trial *trial, const struct windows *matches)
{
    struct windows rows = {0};
    for (size_t record = 0; record < RECORDS; record++) {
        size_t size = trial->sizes[record];
        uint64_t *reach = calloc(size + 1, sizeof *reach);
        assert_non_null(reach);
        for (size_t i = 0; i < matches->count; i++) {
            jumble_window window = matches->items[i];
            if (window.record != record)
                continue;
            reach[window.start] = JUMBLE_MAX(reach[window.start], JUMBLE_MIN(window.end, size));
            reach[0] = JUMBLE_MAX(reach[0], JUMBLE_MAX(window.end, size) - size);
        }
        for (uint64_t at = 0; at < size; at++) {
            jumble_window *last = rows.count ? &rows.items[rows.count - 1] : NULL;
            if (reach[at] && last && last->record == record && last->end >= at)
                last->end = JUMBLE_MAX(last->end, reach[at]);
            else if (reach[at])
                append_window(&rows, (jumble_window){record, at, reach[at], false});
        }
        free(reach);
    }
    return rows;
}

/* ---- Drawing ---- */

static char draw_letter(const struct trial *trial)
{
    return trial->alphabet->letters[random_below(strlen(trial->alphabet->letters))];
}

/* Patches of random letters, of a few, and of a repeated unit, in either case. */
static void draw_letters(const struct trial *trial, char *letters, size_t size, uint64_t breaks)
{
    for (size_t at = 0; at < size;) {
        char unit[7];
        size_t period = 1 + random_below(sizeof unit) % sizeof unit;
        for (size_t i = 0; i < period; i++)
            unit[i] = draw_letter(trial);
        uint64_t shape = random_below(4);
        bool is_lower = random_below(3) == 0;
        for (uint64_t rest = 1 + random_below(size / 4 + 1); rest > 0 && at < size; rest--, at++) {
            letters[at] = unit[shape == 0 ? at % period : random_below(period)];
            if (shape > 1)
                letters[at] = draw_letter(trial);
            if (random_below(size) < breaks)
                letters[at] = trial->alphabet->a_break;
            is_lower ^= random_below(200) == 0;
            letters[at] = (char)(is_lower ? tolower(letters[at]) : letters[at]);
        }
    }
}

static jumble_text *new_text(const char *name)
{
    jumble_alphabet alphabet;
    jumble_text *text;
    assert_ok(jumble_alphabet_init(&alphabet, name, NULL, NULL));
    assert_ok(jumble_text_new(&alphabet, &text, NULL));
    return text;
}

static void draw_records(struct trial *trial, size_t longest, uint64_t breaks)
{
    trial->circular = random_below(4) == 0;
    trial->text = new_text(trial->alphabet->name);
    if (trial->circular)
        assert_ok(jumble_text_set_circular(trial->text, NULL));
    for (size_t record = 0; record < RECORDS; record++) {
        size_t size = trial->sizes[record] = record == 1 ? longest : 1 + random_below(longest / 8);
        assert_non_null(trial->records[record] = calloc(size + 1, 1));
        draw_letters(trial, trial->records[record], size, breaks);
        assert_ok(jumble_text_add_record(trial->text, (char[]){(char)('a' + record), 0}, NULL));
        assert_ok(
            jumble_text_append(trial->text, (const uint8_t *)trial->records[record], size, NULL));
    }
    assert_ok(jumble_text_finish(trial->text, NULL));
    trial->index = longest < 10000 && random_below(3) == 0 ? index_of(trial->text, 1) : NULL;
}

static void free_trial(struct trial *trial)
{
    jumble_index_free(trial->index);
    jumble_text_free(trial->text);
    for (size_t record = 0; record < RECORDS; record++)
        free(trial->records[record]);
}

static int64_t draw_weight(struct limit *limit, int64_t largest, const char *prefix,
                           const char *name)
{
    int64_t size = 1 + (int64_t)random_below((uint64_t)largest);
    bool is_negative = random_below(2);
    size_t used = strlen(limit->name);
    snprintf(limit->name + used, sizeof limit->name - used, "%s%" PRId64 ".%" PRId64 "*%s%s",
             is_negative ? "-"
             : used      ? "+"
                         : "",
             size / 10, size % 10, prefix, name);
    return is_negative ? -size : size;
}

/* Many words of one size, of which two are degenerate on dna. */
static void draw_scale(const struct trial *trial, struct limit *limit, int64_t largest)
{
    const char *letters = trial->alphabet->letters;
    size_t symbols = strlen(letters);
    for (size_t number = random_below(8); limit->word_count < MOST_WORDS; number++) {
        char *word = limit->words[limit->word_count];
        for (size_t i = 0, rest = number, spellings = 1; spellings < 64;
             i++, rest /= symbols, spellings *= symbols)
            word[i] = letters[rest % symbols];
        if (trial->alphabet == &dna && limit->word_count + 2 >= MOST_WORDS)
            word[limit->word_count % 2] = 'N';
        limit->word_weights[limit->word_count++] = draw_weight(limit, largest, "word:", word);
    }
}

/* The sizes of the weights reach each way of sliding them. */
static void draw_sum(const struct trial *trial, struct limit *limit)
{
    int64_t largest = (const int64_t[]){3, 63, 63, 1000, 4000000, 1000000000}[random_below(6)];
    uint64_t symbols = random_below(3); /* none, all alike, or each its own */
    int64_t alike = symbols == 1 ? draw_weight(limit, largest, "", "len") : 0;
    for (const char *letter = trial->alphabet->letters; *letter; letter++)
        limit->weights[(int)*letter] =
            symbols == 2 ? draw_weight(limit, largest, "", (char[]){*letter, 0}) : alike;
    limit->word_count = random_below(2) ? 0 : 1 + random_below(FEW_WORDS);
    for (size_t word = 0; word < limit->word_count; word++) {
        size_t size = 2 + word + random_below(2) * FEW_WORDS; /* so no two are the same */
        uint64_t from = random_below(trial->sizes[1]);
        for (size_t i = 0; i < size; i++) {
            char letter = on_strand(letter_at(trial, 1, from + i), false);
            if (letter == trial->alphabet->a_break)
                letter = draw_letter(trial);
            if (trial->alphabet == &dna && random_below(4) == 0)
                letter = "RBN"[random_below(3)];
            limit->words[word][i] = letter;
        }
        limit->word_weights[word] = draw_weight(limit, largest, "word:", limit->words[word]);
    }
    if (trial->has_scales)
        draw_scale(trial, limit, largest / 4 + 1);
    if (random_below(4) == 0 || (symbols < 2 && limit->word_count == 0))
        limit->lower = draw_weight(limit, largest, "", "lower");
}

static void draw_measure(const struct trial *trial, struct limit *limit, enum kind kind)
{
    bool needs_bases = kind == SKEW || kind == CPG_RATIO;
    *limit = (struct limit){.kind = needs_bases && trial->alphabet != &dna ? SUM : kind};
    if (limit->kind <= SHARE)
        draw_sum(trial, limit);
    size_t used = strlen(limit->name);
    snprintf(limit->name + used, sizeof limit->name - used, "%s",
             (const char *[]){"", "%", "skew", "cpg_oe", "entropy"}[limit->kind]);
}

/* The value of some window, in so many decimals. */
static wide draw_end(const struct trial *trial, size_t number)
{
    uint64_t longest = JUMBLE_MIN(trial->lengths[1], trial->sizes[1]);
    uint64_t length = trial->lengths[0] + random_below(longest - trial->lengths[0] + 1);
    uint64_t start = random_below(trial->sizes[1] - length + 1);
    struct tally tally = tally_of(trial, (jumble_window){1, start, start + length, false});
    struct value value = value_of(trial, number, &tally);
    enum kind kind = trial->limits[number].kind;
    wide step = random_below(2) ? BILLION / 10 : kind == ENTROPY ? 10 : BILLION / 10000;
    if (kind == ENTROPY)
        return llround(value.entropy * BILLION / (double)step) * step;
    return value.under ? value.over * BILLION / value.under / step * step : 0;
}

static void draw_limits(struct trial *trial, enum kind first)
{
    trial->limit_count = 1 + random_below(MOST_LIMITS);
    draw_measure(trial, &trial->limits[0], first);
    draw_measure(trial, &trial->limits[1], (enum kind)random_below(KINDS));
    if (strcmp(trial->limits[0].name, trial->limits[1].name) == 0)
        trial->limit_count = 1;
    for (size_t i = 0; i < trial->limit_count; i++) {
        struct limit *limit = &trial->limits[i];
        wide one = draw_end(trial, i);
        wide other = random_below(2) ? one : draw_end(trial, i);
        uint64_t sides = 1 + random_below(3);
        limit->ends[0] = JUMBLE_MIN(one, other);
        limit->ends[1] = JUMBLE_MAX(one, other);
        limit->has[0] = sides & 1;
        limit->has[1] = sides & 2;
    }
}

static void draw_scope(struct trial *trial)
{
    trial->both_strands = trial->alphabet == &dna && random_below(2);
    trial->anchor = random_below(5) ? JUMBLE_UNANCHORED : (jumble_anchor)(1 + random_below(2));
    trial->region_count = random_below(3) ? 0 : 1 + random_below(MOST_REGIONS);
    for (size_t i = 0; i < trial->region_count; i++) {
        size_t record = i == 2 ? 0 : 1;
        uint64_t start = random_below(trial->sizes[record]);
        uint64_t room = (trial->sizes[record] - start) >> random_below(4);
        trial->regions[i] = (jumble_region){record, start, start + random_below(room + 1)};
    }
}

/* ---- Checking ---- */

static void write_end(FILE *out, const struct limit *limit, int side)
{
    wide size = limit->ends[side] < 0 ? -limit->ends[side] : limit->ends[side];
    int64_t fraction = (int64_t)(size % BILLION);
    int decimals = 9;
    for (; decimals > 0 && fraction % 10 == 0; decimals--)
        fraction /= 10;
    if (limit->has[side])
        fprintf(out, "%s%" PRId64 "%s%.*" PRId64, limit->ends[side] < 0 ? "-" : "",
                (int64_t)(size / BILLION), decimals ? "." : "", decimals, fraction);
}

static void write_query(const struct trial *trial, char *query, size_t size)
{
    FILE *out = fmemopen(query, size, "w");
    assert_non_null(out);
    fprintf(out, "len=%" PRIu64 "..%" PRIu64 "%s", trial->lengths[0], trial->lengths[1],
            (const char *[]){"", ",anchor=start", ",anchor=end"}[trial->anchor]);
    for (size_t i = 0; i < trial->limit_count; i++) {
        fprintf(out, ",%s=", trial->limits[i].name);
        write_end(out, &trial->limits[i], 0);
        fputs("..", out);
        write_end(out, &trial->limits[i], 1);
    }
    assert_int_equal(fclose(out), 0);
}

static void check_finder(const struct trial *trial, const jumble_query_list *list,
                         jumble_merge merge, const struct windows *expected)
{
    jumble_finder *finder;
    assert_ok(
        jumble_finder_new_parsed(trial->text, trial->index, list, merge, NULL, &finder, NULL));
    check_pages(finder, 0, expected);
    jumble_finder_free(finder);
}

/* Returns whether any window matches. */
static bool check_search(const struct trial *trial)
{
    char query[10000];
    write_query(trial, query, sizeof query);
    jumble_query_list *list;
    jumble_error error;
    assert_ok(jumble_query_list_new(&trial->text->alphabet, &list, NULL));
    if (jumble_query_list_add(list, query, &error) != JUMBLE_OK)
        fail_msg("%s: %s", query, error.message);
    list->scope = (jumble_scope){trial->both_strands, trial->region_count ? trial->regions : NULL,
                                 .region_count = trial->region_count};
    struct windows matches = {0};
    for (size_t record = 0; record < RECORDS; record++)
        for (uint64_t start = 0; start < trial->sizes[record]; start++)
            match_from(trial, record, start, &matches);
    uint64_t count;
    bool found;
    assert_ok(jumble_answer_parsed(trial->text, trial->index, list,
                                   &(jumble_answers){.windows = &count}, NULL, NULL));
    assert_ok(jumble_answer_parsed(trial->text, trial->index, list,
                                   &(jumble_answers){.found = &found}, NULL, NULL));
    if (count != matches.count || found != (count > 0))
        fail_msg("%s: %" PRIu64 " windows, not %zu", query, count, matches.count);
    struct windows rows = merged(trial, &matches);
    check_finder(trial, list, JUMBLE_MERGE_EACH, &rows);
    if (count < 20000)
        check_finder(trial, list, JUMBLE_MERGE_NONE, &matches);
    free(rows.items);
    free(matches.items);
    jumble_query_list_free(list);
    return found;
}

/* Each length is drawn up to its limit, as is their spread. */
static void search_trials(uint64_t seed, unsigned count, size_t size, uint64_t longest,
                          uint64_t spread)
{
    unsigned with_matches = 0;
    for (unsigned i = 0; i < count; i++) {
        reseed(seed + i);
        struct trial trial = {
            .alphabet = (const struct alphabet *[]){&dna, &protein, &dna, &two_letters}[i % 4],
            .has_scales = size < 800 && i % 7 == 0};
        draw_records(&trial, size, random_below(3));
        trial.lengths[0] = 1 + random_below(longest);
        trial.lengths[1] = trial.lengths[0] + random_below(spread + 1);
        draw_scope(&trial);
        draw_limits(&trial, (enum kind)(i % KINDS));
        with_matches += check_search(&trial);
        free_trial(&trial);
    }
    assert_in_range(with_matches, count / 2, count);
}

static void one_short_length_matches_the_oracle(void **state)
{
    (void)state;
    search_trials(1000, 240, 700, 24, 0);
}

static void a_few_lengths_match_the_oracle_across_groups(void **state)
{
    (void)state;
    search_trials(2000, 40, 9000, 30, 10);
}

static void ranges_of_lengths_match_the_oracle(void **state)
{
    (void)state;
    search_trials(3000, 80, 900, 200, 400);
}

static bool is_near(double value, double expected)
{
    return fabs(value - expected) <= 1e-11;
}

static void check_meter(const struct trial *trial, jumble_meter *meter,
                        const jumble_measure *measure, jumble_window window)
{
    struct tally tally = tally_of(trial, window);
    struct value expected = value_of(trial, 0, &tally);
    jumble_region region = {window.record, window.start, window.end};
    jumble_meter_aim(meter, &region, 1, window.reverse);
    jumble_fraction value = jumble_meter_read(meter, measure);
    assert_int_equal(value.under == 0, expected.under == 0);
    if (trial->limits->kind == ENTROPY)
        assert_true(!value.under || is_near(jumble_fraction_value(value), expected.entropy));
    else
        assert_true(value.over * expected.under == expected.over * value.under);
}

static void parse_measure(const struct trial *trial, jumble_measure *measure)
{
    const jumble_query_list list = jumble_query_list_on(&trial->text->alphabet);
    const char *name = trial->limits->name;
    assert_ok(jumble_measure_parse(&list, (struct span){name, strlen(name)}, measure, NULL));
}

static void the_meter_reads_any_stretch_with_and_without_ledgers(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 60; i++) {
        reseed(4000 + i);
        struct trial trial = {
            .alphabet = i % 3 ? &dna : &protein, .limit_count = 1, .has_scales = i % 10 == 0};
        draw_records(&trial, 10000, random_below(2) * 20);
        draw_measure(&trial, trial.limits, (enum kind)(i % KINDS));
        jumble_measure measure;
        parse_measure(&trial, &measure);
        jumble_meter meter = {.text = trial.text, .keeps_ledgers = i % 4 > 0};
        for (unsigned row = 0; row < 24; row++) {
            size_t record = row % 3 ? 1 : random_below(RECORDS);
            uint64_t size = trial.sizes[record];
            uint64_t start = random_below(size);
            uint64_t end = start + random_below((trial.circular ? size : size - start) + 1);
            check_meter(&trial, &meter, &measure,
                        (jumble_window){record, start, end, trial.alphabet == &dna && row % 2});
        }
        jumble_meter_free(&meter);
        free_trial(&trial);
    }
}

/* The meter is checked above. It lets windows be longer than the tables and the lanes can take. */
static uint64_t count_by_meter(const struct trial *trial, const jumble_query_list *list)
{
    jumble_meter meter = {.text = trial->text, .keeps_ledgers = true};
    uint64_t length = trial->lengths[0];
    uint64_t count = 0;
    for (uint64_t start = 0; start + length <= trial->sizes[1]; start++) {
        jumble_region region = {1, start, start + length};
        jumble_meter_aim(&meter, &region, 1, false);
        count +=
            jumble_fraction_meets(jumble_meter_read(&meter, list->tests->measure), list->tests);
    }
    jumble_meter_free(&meter);
    return count;
}

static void long_windows_agree_with_the_meter(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 18; i++) {
        reseed(5000 + i);
        uint64_t length = i % 2 ? 17000 + random_below(20000) : 300 + random_below(3000);
        struct trial trial = {.alphabet = i % 3 ? &dna : &protein, .lengths = {length, length}};
        draw_records(&trial, 48000, 0);
        draw_limits(&trial, i % 3 == 1 ? CPG_RATIO : ENTROPY);
        trial.limit_count = 1;
        char query[10000];
        write_query(&trial, query, sizeof query);
        jumble_query_list *list;
        assert_ok(jumble_query_list_new(&trial.text->alphabet, &list, NULL));
        assert_ok(jumble_query_list_add(list, query, NULL));
        list->scope.regions = &(jumble_region){1, 0, trial.sizes[1]};
        list->scope.region_count = 1;
        uint64_t count;
        assert_ok(jumble_answer_parsed(trial.text, NULL, list, &(jumble_answers){.windows = &count},
                                       NULL, NULL));
        assert_int_equal(count, count_by_meter(&trial, list));
        jumble_query_list_free(list);
        free_trial(&trial);
    }
}

static void lower_case_is_not_guessed_where_it_was_lost(void **state)
{
    (void)state;
    struct trial trial = {.limits = {{.name = "lower"}}};
    trial.text = new_text("dna");
    jumble_text_omit(trial.text, JUMBLE_EXTRA_OF_LETTERS);
    assert_ok(jumble_text_add_record(trial.text, "a", NULL));
    assert_ok(jumble_text_append(trial.text, (const uint8_t *)"ACgtAC", 6, NULL));
    assert_ok(jumble_text_finish(trial.text, NULL));
    jumble_query_list *list;
    jumble_error error;
    assert_ok(jumble_query_list_new(&trial.text->alphabet, &list, NULL));
    assert_ok(jumble_query_list_add(list, "len=2,lower=0", NULL));
    assert_int_equal(jumble_answer_parsed(trial.text, NULL, list,
                                          &(jumble_answers){.found = &(bool){0}}, NULL, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "no letter case"));
    jumble_measure measure;
    parse_measure(&trial, &measure);
    jumble_meter meter = {.text = trial.text};
    const jumble_region all = {0, 0, 6};
    jumble_meter_aim(&meter, &all, 1, false);
    assert_true(jumble_meter_read(&meter, &measure).under == 0);
    jumble_query_list_free(list);
    free_trial(&trial);
}

static void weights_that_could_overflow_are_refused(void **state)
{
    (void)state;
    jumble_alphabet alphabet;
    jumble_error error;
    assert_ok(jumble_alphabet_init(&alphabet, "dna", NULL, NULL));
    assert_ok(jumble_query_check(&alphabet, "len=9,2147483647*G-2147483647*CpG=1..", NULL));
    const char *const queries[] = {"len=9,2147483648*G-C=1..", "len=9,2147483647*G+GC-A=1..",
                                   "len=9,3000*CpG-0.000001*A=1.."};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(queries); i++) {
        assert_int_equal(jumble_query_check(&alphabet, queries[i], &error),
                         JUMBLE_INVALID_ARGUMENT);
        assert_non_null(strstr(error.message, "overflow"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_short_length_matches_the_oracle),
        cmocka_unit_test(a_few_lengths_match_the_oracle_across_groups),
        cmocka_unit_test(ranges_of_lengths_match_the_oracle),
        cmocka_unit_test(the_meter_reads_any_stretch_with_and_without_ledgers),
        cmocka_unit_test(long_windows_agree_with_the_meter),
        cmocka_unit_test(lower_case_is_not_guessed_where_it_was_lost),
        cmocka_unit_test(weights_that_could_overflow_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
