/* screen against an oracle that tries every reading of every window. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "jumble_cursor.h"
#include "query/screen/judge.h"
#include "sample.h"

#define LONGEST 4400
#define DESIGNS 6
#define RULES 8
#define MOST_TERMS 2

enum {
    PASS,
    UNCHECKED,
    FAIL
};
static const char *const verdict_names[] = {"pass", "unchecked", "fail"};

struct language {
    const char *alphabet;
    const char *symbols; /* a letter for each */
    const char *plain;   /* that designs are made of */
    const char *odd;
    const char *classes[4];
};

static const struct language dna = {
    "dna", "ACGT", "ACGTacgu", "RYSWKMRYKMBDHVNn-", {"GC", "A", "AG", "CGT"}};
static const struct language gc = {"gc", "AG", "ACGTSW", "NRKB.", {"GC", "AT", "GC", "AT"}};
static const struct language protein = {
    "protein", "ACDEFGHIKLMNPQRSTVWY", "DNEQILa", "BZJBZJ*UOX-", {"DE", "Q+N", "I", "DNL"}};

struct term {
    enum {
        COUNT,
        RUN,
        BREAKS,
        LENGTH
    } kind;
    const char *members;
    bool is_share; /* the limits are then percentages */
    bool is_spread;
    long least; /* or -1 */
    long most;
};

struct rule {
    long shortest; /* 0 for len=all */
    long longest;
    char anchor; /* s, e or 0 */
    struct term terms[MOST_TERMS];
    int term_count;
    char text[200];
};

struct world {
    const struct language *language;
    bool is_circular;
    bool both_strands;
    bool has_regions;
    char records[DESIGNS][LONGEST + 1];
    long starts[DESIGNS]; /* of the designs in them */
    long lengths[DESIGNS];
    struct rule rules[RULES];
};

/* ---- The oracle ---- */

static const char *meaning_of(const struct language *language, char letter, char room[2])
{
    static const char *const bases[] = {"UT",  "RAG",  "YCT",  "SCG",  "WAT",  "KGT",
                                        "MAC", "BCGT", "DAGT", "HACT", "VACG", NULL};
    static const char *const pairs[] = {"CG", "SG", "TA", "WA", "UA", NULL};
    static const char *const residues[] = {"BDN", "ZEQ", "JIL", "*_", "U_", "O_", NULL};
    room[0] = (char)(letter >= 'a' ? letter - 'a' + 'A' : letter);
    room[1] = '\0';
    const char *const *codes = language == &dna ? bases : language == &gc ? pairs : residues;
    for (; *codes; codes++)
        if (**codes == room[0])
            return *codes + 1;
    return strchr(language->symbols, room[0]) ? room : language->symbols;
}

static bool is_break(const struct language *language, char letter)
{
    return strchr(language->odd, letter) != NULL;
}

/* Tries the readings of a window from position `at` on, and notes the least and greatest value. */
static void read_all(const struct language *language, const struct term *term, bool reverse,
                     const char *window, long length, long at, char last, long run, long value,
                     long range[2])
{
    for (; at < length; at++) {
        char room[2];
        const char *choice = meaning_of(language, window[at], room);
        for (long before = value, run_before = run;; choice++) {
            char symbol = (char)(reverse ? "TGCA"[strchr("ACGT", *choice) - "ACGT"] : *choice);
            bool counts = symbol != '_' && (!term->members || strchr(term->members, symbol));
            run = symbol == last ? run_before + 1 : 1;
            value = term->kind == RUN      ? (counts && run > before ? run : before)
                    : term->kind == COUNT  ? before + counts
                    : term->kind == BREAKS ? before + is_break(language, window[at])
                                           : before + 1;
            if (!choice[1]) {
                last = symbol;
                break;
            }
            read_all(language, term, reverse, window, length, at + 1, symbol, run, value, range);
        }
    }
    range[0] = value < range[0] ? value : range[0];
    range[1] = value > range[1] ? value : range[1];
}

struct expected {
    int verdict;
    bool has_window;
    double extremes[2][2]; /* by side, and by the least or the greatest reading */
    bool marks[LONGEST];
};

static double shown(const struct term *term, long value, long length)
{
    return term->is_share ? 100.0 * (double)value / (double)length : (double)value;
}

static bool is_below(const struct term *term, double value)
{
    return term->least >= 0 && value < (double)term->least - 1e-9;
}

static bool is_above(const struct term *term, double value)
{
    return term->most >= 0 && value > (double)term->most + 1e-9;
}

static void raise_verdict(struct expected *expected, bool is_certain, bool is_possible)
{
    int verdict = is_certain ? FAIL : is_possible ? UNCHECKED : PASS;
    expected->verdict = verdict > expected->verdict ? verdict : expected->verdict;
}

struct place {
    const struct world *world;
    const char *twice; /* the design, and again */
    long size;
    bool reverse;
};

static void range_of(struct place place, const struct term *term, long start, long length,
                     long range[2])
{
    range[0] = LONGEST + 1;
    range[1] = -1;
    read_all(place.world->language, term, place.reverse, place.twice + start, length, 0, 0, 0, 0,
             range);
}

static bool is_too_long(struct place place, const struct term *term, long start, long length)
{
    long range[2];
    range_of(place, term, start, length, range);
    return range[0] > term->most;
}

/* Of a window with too long a run, only the least stretches that have one are marked. */
static void mark_runs(struct place place, const struct term *term, long start, long length,
                      struct expected *expected)
{
    for (long from = start, to = start + 1; to <= start + length; to++) {
        if (!is_too_long(place, term, from, to - from))
            continue;
        while (is_too_long(place, term, from + 1, to - from - 1))
            from++;
        for (long i = from++; i < to; i++)
            expected->marks[i % place.size] = true;
    }
}

/* A window that is only a `rotation` of a whole circle counts only for its longest run. */
static void judge_window(struct place place, const struct term *term, long start, long length,
                         bool is_rotation, struct expected *expected)
{
    long range[2];
    range_of(place, term, start, length, range);
    double low = shown(term, range[0], length);
    double high = shown(term, range[1], length);
    for (int reading = 0; reading < 2; reading++) {
        double value = reading ? high : low;
        if (!is_rotation)
            expected->extremes[0][reading] = fmin(expected->extremes[0][reading], value);
        expected->extremes[1][reading] = fmax(expected->extremes[1][reading], value);
    }
    bool has_gap = memchr(place.twice + start, '-', (size_t)length) ||
                   memchr(place.twice + start, '.', (size_t)length);
    raise_verdict(expected, false, has_gap && term->kind != BREAKS);
    if (term->is_spread)
        return;
    bool can_meet = false;
    for (long value = range[0]; value <= range[1]; value++)
        can_meet |= (is_rotation || !is_below(term, shown(term, value, length))) &&
                    !is_above(term, shown(term, value, length));
    raise_verdict(expected, !can_meet,
                  (!is_rotation && is_below(term, low)) || is_above(term, high));
    if (!can_meet && term->kind == RUN && is_above(term, low))
        mark_runs(place, term, start, length, expected);
    else
        for (long i = 0; !can_meet && i < length; i++)
            expected->marks[(start + i) % place.size] = true;
}

/* A circle is held to a lower limit by its longest run, wherever that lies. */
static void judge_circle(struct place place, const struct term *term, struct expected *expected)
{
    long range[2];
    range_of(place, term, 0, 2 * place.size - 1, range);
    double *least = expected->extremes[0];
    for (int reading = 0; reading < 2; reading++)
        least[reading] = fmin((double)range[reading], (double)place.size);
    if (term->is_spread)
        return;
    raise_verdict(expected, is_below(term, least[1]), is_below(term, least[0]));
    for (long i = 0; is_below(term, least[1]) && i < place.size; i++)
        expected->marks[i] = true;
}

static double spread_of(const struct expected *expected, int reading)
{
    return fmax(0, expected->extremes[1][reading] - expected->extremes[0][!reading]);
}

static void judge_term(struct place place, const struct rule *rule, const struct term *term,
                       struct expected *expected)
{
    long size = place.size;
    bool wraps = place.world->is_circular && !place.world->has_regions && !rule->anchor;
    for (int reading = 0; reading < 2; reading++) {
        expected->extremes[0][reading] = INFINITY;
        expected->extremes[1][reading] = -INFINITY;
    }
    expected->has_window = size > 0 && rule->shortest <= size;
    raise_verdict(expected, false, !expected->has_window);
    if (!expected->has_window)
        return;
    bool is_circle = !rule->shortest && wraps && term->kind == RUN;
    for (long start = 0; !rule->shortest && start < (is_circle ? size : 1); start++)
        judge_window(place, term, start, size, is_circle, expected);
    if (is_circle)
        judge_circle(place, term, expected);
    for (long length = rule->shortest; length && length <= rule->longest && length <= size;
         length++)
        for (long start = 0; start <= (wraps ? size - 1 : size - length); start++)
            if (!rule->anchor || start == (rule->anchor == 's' ? 0 : size - length))
                judge_window(place, term, start, length, false, expected);
    double low = spread_of(expected, 0);
    double high = spread_of(expected, 1);
    if (term->is_spread)
        raise_verdict(expected, is_above(term, low) || is_below(term, high),
                      is_above(term, high) || is_below(term, low));
}

static struct place place_of(const struct world *world, size_t design, bool reverse)
{
    static char twice[2 * LONGEST];
    size_t size = (size_t)world->lengths[design];
    for (size_t copy = 0; copy < 2; copy++)
        memcpy(twice + copy * size, world->records[design] + world->starts[design], size);
    return (struct place){world, twice, (long)size, reverse && world->language == &dna};
}

/* ---- Worlds ---- */

static long draw(long least, long most)
{
    return least + (long)random_below((uint64_t)(most - least + 1));
}

static char pick(const char *letters)
{
    return letters[random_below(strlen(letters))];
}

static void make_record(const struct language *language, char *record, long length, long odd)
{
    long streakiness = draw(0, 3);
    for (long i = 0; i < length; i++)
        record[i] =
            (char)(i > 0 && draw(0, 3) < streakiness ? record[i - 1] : pick(language->plain));
    for (long at = 0, gap = draw(1, 2) == 1 ? 4 : length; length > 0 && odd > 0; odd--) {
        at = (at + draw(1, gap)) % length;
        record[at] = pick(language->odd);
    }
    record[length] = '\0';
}

static int write_term(const struct term *term, char *out)
{
    bool says_it_left = term->is_share && draw(0, 1);
    const char *sign = term->is_share && !says_it_left ? "%" : "";
    const char *members = term->members ? term->members : "";
    const char *names[] = {"", *members ? "run:" : "run", "breaks", "len"};
    int size = sprintf(out, ",%s%s%s%s=", term->is_spread ? "spread:" : "", names[term->kind],
                       members, says_it_left ? "%" : "");
    size += term->least >= 0 ? sprintf(out + size, "%ld%s", term->least, sign) : 0;
    size += sprintf(out + size, "..");
    return size + (term->most >= 0 ? sprintf(out + size, "%ld%s", term->most, sign) : 0);
}

static struct term make_term(const struct language *language, const struct rule *rule, long length)
{
    long roll = draw(0, 11);
    struct term term = {.kind = roll < 6                      ? COUNT
                                : roll < 10                   ? RUN
                                : roll < 11 || rule->shortest ? BREAKS
                                                              : LENGTH};
    if (term.kind == COUNT || (term.kind == RUN && draw(0, 1)))
        term.members = language->classes[draw(0, 3)];
    term.is_share = (term.kind == COUNT || term.kind == BREAKS) && draw(0, 2);
    term.is_spread =
        rule->shortest && (!rule->anchor || rule->shortest < rule->longest) && !draw(0, 4);
    long top = term.is_share         ? 100
               : term.kind == RUN    ? draw(2, 12)
               : term.kind == BREAKS ? 3
                                     : length;
    long sides = draw(0, 3);
    term.least = sides < 2 ? draw(0, top / 2) : -1;
    term.most = sides > 0 ? draw(term.least >= 0 ? term.least : top / 3, top) : -1;
    if (sides == 1 && !draw(0, 3))
        term.most = term.least + draw(0, 1);
    return term;
}

static void make_rule(const struct language *language, struct rule *rule, long longest, long width)
{
    *rule = (struct rule){.shortest = draw(0, 5) ? draw(1, longest) : 0};
    rule->longest = rule->shortest + (draw(0, 1) ? draw(0, width) : 0);
    rule->anchor = (char)(rule->shortest && !draw(0, 3) ? pick("se") : 0);
    int size = !rule->shortest ? sprintf(rule->text, "len=all")
                               : sprintf(rule->text, "len=%ld..%ld", rule->shortest, rule->longest);
    if (rule->anchor)
        size += sprintf(rule->text + size, ",anchor=%s", rule->anchor == 's' ? "start" : "end");
    rule->term_count = draw(0, 4) ? 1 : MOST_TERMS;
    for (int i = 0; i < rule->term_count; i++) {
        rule->terms[i] = make_term(language, rule, rule->longest ? rule->longest : longest);
        size += write_term(&rule->terms[i], rule->text + size);
    }
}

static jumble_text *text_of_world(const struct world *world)
{
    jumble_alphabet alphabet;
    jumble_text *text;
    assert_ok(jumble_alphabet_init(&alphabet, world->language->alphabet, NULL, NULL));
    assert_ok(jumble_text_new(&alphabet, &text, NULL));
    if (world->is_circular)
        assert_ok(jumble_text_set_circular(text, NULL));
    for (size_t i = 0; i < DESIGNS; i++) {
        assert_ok(jumble_text_add_record(text, (char[]){(char)('0' + i), 0}, NULL));
        assert_ok(jumble_text_append(text, (const uint8_t *)world->records[i],
                                     strlen(world->records[i]), NULL));
    }
    assert_ok(jumble_text_finish(text, NULL));
    return text;
}

/* ---- Answers ---- */

struct answer {
    int verdicts[DESIGNS];
    char lists[DESIGNS][3][4 * RULES];
    struct detail {
        int verdict;
        double worst;
        long start;
        long end;
        bool reverse;
    } details[DESIGNS][RULES];
    bool marks[DESIGNS][RULES][2][LONGEST];
};

static const char *cell(const jumble_rows *rows, const char *name, size_t row)
{
    static char text[200];
    size_t size;
    const char *own = jumble_column_text(jumble_rows_column(rows, name), row, &size);
    snprintf(text, sizeof text, "%.*s", (int)size, own);
    return text;
}

static int verdict_in(const jumble_rows *rows, size_t row)
{
    int verdict = PASS;
    while (verdict < FAIL && strcmp(cell(rows, "verdict", row), verdict_names[verdict]) != 0)
        verdict++;
    assert_string_equal(cell(rows, "verdict", row), verdict_names[verdict]);
    return verdict;
}

static void take_row(const struct world *world, const jumble_rows *rows, size_t row,
                     struct answer *answer)
{
    int design = *cell(rows, "record", row) - '0';
    if (jumble_rows_column(rows, "failed")) {
        answer->verdicts[design] = verdict_in(rows, row);
        snprintf(answer->lists[design][FAIL], sizeof **answer->lists, "%.30s",
                 cell(rows, "failed", row));
        snprintf(answer->lists[design][UNCHECKED], sizeof **answer->lists, "%.30s",
                 cell(rows, "unchecked", row));
        return;
    }
    long start = (long)jumble_rows_column(rows, "start")->wholes[row] - world->starts[design];
    long end = (long)jumble_rows_column(rows, "end")->wholes[row] - world->starts[design];
    bool reverse = *cell(rows, "strand", row) == '-';
    if (jumble_rows_column(rows, "worst")) {
        answer->details[design][*cell(rows, "rule", row) - 'a'] =
            (struct detail){verdict_in(rows, row), jumble_rows_column(rows, "worst")->numbers[row],
                            start, end, reverse};
        return;
    }
    bool *marks = answer->marks[design][*cell(rows, "label", row) - 'a'][reverse];
    assert_true(start >= 0 && start < end && end <= world->lengths[design]);
    assert_false(marks[start] || (start > 0 && marks[start - 1]));
    memset(marks + start, true, (size_t)(end - start));
}

static void ask(const struct world *world, const jumble_text *text, const char *option,
                struct answer *answer)
{
    jumble_inquiry *inquiry;
    jumble_cursor *cursor;
    jumble_error error = {0};
    assert_ok(jumble_inquiry_new("screen", &inquiry, NULL));
    assert_ok(jumble_inquiry_set(inquiry, "both_strands", world->both_strands ? "1" : "0", NULL));
    if (option)
        assert_ok(jumble_inquiry_set(inquiry, option, "1", NULL));
    for (size_t i = 0; i < RULES; i++)
        assert_ok(jumble_inquiry_add_query(inquiry, world->rules[i].text,
                                           (char[]){(char)('a' + i), 0}, NULL));
    for (size_t i = 0; world->has_regions && i < DESIGNS; i++) {
        const char name[] = {(char)('0' + i), 0};
        assert_ok(jumble_inquiry_add_region(inquiry, name, (uint64_t)world->starts[i],
                                            (uint64_t)(world->starts[i] + world->lengths[i]), name,
                                            NULL));
    }
    if (jumble_cursor_new(text, NULL, inquiry, NULL, &cursor, &error) != JUMBLE_OK)
        fail_msg("%s", error.message);
    for (const jumble_rows *rows;;) {
        assert_ok(jumble_cursor_next(cursor, NULL, &rows, NULL));
        if (!rows)
            break;
        for (size_t row = 0; !jumble_rows_column(rows, "kind") && row < rows->count; row++)
            take_row(world, rows, row, answer);
    }
    jumble_cursor_free(cursor);
    jumble_inquiry_free(inquiry);
}

#define check(condition)                                                                           \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fail_msg("%s, for %s on %.*s, circular %d, both strands %d", #condition, rule->text,   \
                     (int)world->lengths[design], world->records[design] + world->starts[design],  \
                     world->is_circular && !world->has_regions, world->both_strands);              \
    } while (0)

/* The worst value of a rule's only term is an extreme, and the stretch that is named has it. */
static void check_worst(const struct world *world, size_t design, const struct rule *rule,
                        const struct expected strands[2], const struct detail *detail)
{
    const struct term *term = rule->terms;
    double worst = -INFINITY;
    double claimed = -INFINITY;
    bool is_circle = world->is_circular && !rule->shortest && term->kind == RUN;
    for (int i = 0; i < (world->both_strands ? 4 : 2); i++) {
        int side = i % 2;
        int reading = detail->verdict == FAIL ? !side : side;
        const struct expected *own = &strands[i / 2];
        double value = term->is_spread ? spread_of(own, reading) : own->extremes[side][reading];
        if ((side ? term->most : term->least) < 0)
            continue;
        double excess = side ? value - (double)term->most : (double)term->least - value;
        worst = fmax(worst, excess);
        long range[2];
        long length = detail->end - detail->start;
        range_of(place_of(world, design, i / 2), term, detail->start, length, range);
        if (fabs(value - detail->worst) < 1e-9 && detail->reverse == i / 2 &&
            (term->is_spread || (is_circle && !side) ||
             fabs(shown(term, range[reading], length) - value) < 1e-9))
            claimed = fmax(claimed, excess);
    }
    check(fabs(claimed - worst) < 1e-9);
}

static int check_rule(const struct world *world, size_t design, size_t number,
                      const struct answer *answer)
{
    static struct expected strands[2];
    const struct rule *rule = &world->rules[number];
    const struct detail *detail = &answer->details[design][number];
    size_t size = (size_t)world->lengths[design];
    bool has_spread = false;
    bool has_reverse = false;
    memset(strands, 0, sizeof strands);
    for (int i = 0; i < rule->term_count; i++) {
        const struct term *term = &rule->terms[i];
        has_spread |= term->is_spread;
        has_reverse |= world->both_strands && world->language == &dna && term->members &&
                       strcmp(term->members, "GC") != 0;
        for (int strand = 0; strand <= world->both_strands; strand++)
            judge_term(place_of(world, design, strand), rule, term, &strands[strand]);
    }
    int verdict = strands[strands[1].verdict > strands[0].verdict].verdict;
    check(detail->verdict == verdict);
    check(isnan(detail->worst) == !strands->has_window);
    if (rule->term_count == 1 && strands->has_window)
        check_worst(world, design, rule, strands, detail);
    for (int strand = 0; strand < 2; strand++) {
        const bool *marks = answer->marks[design][number][strand];
        bool has_own = strand == 0 || has_reverse;
        check(!memchr(marks, true, size) == !(has_own && strands[strand].verdict == FAIL));
        check(has_spread || !has_own || memcmp(marks, strands[strand].marks, size) == 0);
    }
    return verdict;
}

static void check_world(const struct world *world, long seen[3])
{
    static struct answer answer;
    jumble_text *text = text_of_world(world);
    memset(&answer, 0, sizeof answer);
    ask(world, text, NULL, &answer);
    ask(world, text, "details", &answer);
    ask(world, text, "offences", &answer);
    ask(world, text, "curves", &answer);
    for (size_t design = 0; design < DESIGNS; design++) {
        char lists[3][4 * RULES] = {"", "", ""};
        for (size_t number = 0; number < RULES; number++) {
            int verdict = check_rule(world, design, number, &answer);
            char *list = lists[verdict];
            sprintf(list + strlen(list), "%s%c", *list ? "," : "", (int)('a' + number));
            seen[verdict]++;
        }
        assert_string_equal(answer.lists[design][FAIL], lists[FAIL]);
        assert_string_equal(answer.lists[design][UNCHECKED], lists[UNCHECKED]);
        assert_int_equal(answer.verdicts[design], *lists[FAIL]        ? FAIL
                                                  : *lists[UNCHECKED] ? UNCHECKED
                                                                      : PASS);
    }
    jumble_text_free(text);
}

struct sizes {
    int worlds;
    long shortest; /* design */
    long longest;
    long odd;    /* letters in each */
    long window; /* the longest first length of a rule */
    long width;  /* of a range of lengths */
};

static void check_worlds(const struct language *language, struct sizes sizes)
{
    static struct world world;
    long seen[3] = {0};
    reseed((uint64_t)(sizes.longest + *language->alphabet));
    for (int round = 0; round < sizes.worlds; round++) {
        world.language = language;
        world.is_circular = !draw(0, 2);
        world.both_strands = language != &protein && !draw(0, 2);
        world.has_regions = !draw(0, 3);
        for (size_t i = 0; i < DESIGNS; i++) {
            long length =
                draw(world.has_regions && !sizes.shortest ? 1 : sizes.shortest, sizes.longest);
            make_record(language, world.records[i], length, draw(0, 2) ? draw(0, sizes.odd) : 0);
            world.starts[i] = world.has_regions ? draw(0, length / 3) : 0;
            world.lengths[i] =
                length - world.starts[i] - (world.has_regions ? draw(0, length / 3) : 0);
        }
        for (size_t i = 0; i < RULES; i++) {
            do
                make_rule(language, &world.rules[i], sizes.window, sizes.width);
            while (sizes.longest > 1000 && !world.rules[i].shortest && world.is_circular);
        }
        check_world(&world, seen);
    }
    for (int verdict = PASS; verdict <= FAIL; verdict++)
        assert_true(seen[verdict] > 0);
}

static void short_designs_full_of_degenerate_bases(void **state)
{
    (void)state;
    check_worlds(&dna, (struct sizes){250, 0, 18, 5, 12, 10});
    check_worlds(&gc, (struct sizes){40, 0, 18, 4, 12, 10});
}

static void proteins_with_ambiguous_residues_and_stops(void **state)
{
    (void)state;
    check_worlds(&protein, (struct sizes){60, 0, 18, 3, 12, 10});
    check_worlds(&protein, (struct sizes){5, 50, 150, 1, 70, 3});
}

static void windows_that_span_words(void **state)
{
    (void)state;
    check_worlds(&dna, (struct sizes){30, 60, 200, 2, 130, 4});
}

static void wide_ranges_of_lengths(void **state)
{
    (void)state;
    check_worlds(&dna, (struct sizes){16, 40, 100, 1, 25, 100});
}

static void designs_of_several_pieces(void **state)
{
    (void)state;
    check_worlds(&dna, (struct sizes){12, 2000, LONGEST, 2, 14, 2});
}

/* Every string of these letters, so that no chain of forced readings is missed. */
static void runs_that_only_a_chain_of_readings_forces(void **state)
{
    static struct world world = {.language = &dna};
    long seen[3] = {0};
    (void)state;
    for (size_t i = 0; i < RULES; i++) {
        struct rule *rule = &world.rules[i];
        long length = i < 2 ? 0 : (long)(i / 2 + 3);
        *rule =
            (struct rule){length, length, 0, {{RUN, .least = -1, .most = 1 + (long)i % 2}}, 1, ""};
        int size = length ? sprintf(rule->text, "len=%ld", length) : sprintf(rule->text, "len=all");
        write_term(rule->terms, rule->text + size);
    }
    for (long number = 0; number < 5L * 5 * 5 * 5 * 5; number++) {
        size_t design = (size_t)(number % DESIGNS);
        strcpy(world.records[design], "A.....T");
        for (long i = 1, rest = number; i <= 5; i++, rest /= 5)
            world.records[design][i] = "AGTRK"[rest % 5];
        world.lengths[design] = 7;
        if (design == DESIGNS - 1)
            check_world(&world, seen);
    }
    assert_true(seen[FAIL] > 0 && seen[UNCHECKED] > 0);
}

static void define_scale(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        measure->weights[symbol] = (int32_t)(symbol * 7 % 11) - 4;
}

static void weigh_naively(const struct world *world, size_t design, bool is_share, long shortest,
                          long longest, double extremes[2])
{
    const struct language *language = world->language;
    extremes[0] = extremes[1] = -INFINITY;
    for (long start = 0; start < world->lengths[design]; start++) {
        long sums[2] = {0, 0};
        for (long length = 1; length <= longest && start + length <= world->lengths[design];
             length++) {
            char room[2];
            long ends[2] = {100, -100};
            for (const char *choice =
                     meaning_of(language, world->records[design][start + length - 1], room);
                 *choice; choice++) {
                const char *symbol = strchr(language->symbols, *choice);
                long weight = symbol ? (symbol - language->symbols) * 7 % 11 - 4 : 0;
                ends[0] = weight < ends[0] ? weight : ends[0];
                ends[1] = weight > ends[1] ? weight : ends[1];
            }
            for (int reading = 0; reading < 2; reading++) {
                sums[reading] += ends[reading];
                if (length >= shortest)
                    extremes[reading] =
                        fmax(extremes[reading],
                             (double)sums[reading] * (is_share ? 100.0 / (double)length : 1));
            }
        }
    }
}

/* No measure of the language has such weights, so this drives the judge itself. */
static void signed_weights_of_several_bits(void **state)
{
    static const jumble_named_measure measures[] = {{"scale", NULL, define_scale, false}, {0}};
    static struct world world;
    static jumble_cursor cursor;
    static jumble_judge judge;
    (void)state;
    reseed(5);
    for (int round = 0; round < 200; round++) {
        world.language = round % 2 ? &dna : &protein;
        make_record(world.language, world.records[0], world.lengths[0] = draw(40, 200), draw(0, 9));
        jumble_text *text = text_of_world(&world);
        cursor.text = text;
        cursor.queries = (jumble_query_list){.alphabet = &text->alphabet, .measures = measures};
        bool is_share = draw(0, 1);
        long shortest = draw(1, 40);
        long longest = shortest + (draw(0, 2) ? draw(0, 90) : 0);
        double extremes[2];
        weigh_naively(&world, 0, is_share, shortest, longest, extremes);
        long most = lround(extremes[draw(0, 1)]) + draw(-1, 1);
        char rule[80];
        sprintf(rule, "len=%ld..%ld,scale%s=..%ld", shortest, longest, is_share ? "%" : "", most);
        jumble_sheet_row row = {.strands[0].hopeless = &(uint64_t){0}, .strand_count = 1};
        assert_ok(jumble_rule_parse(&cursor.queries, rule, &row.strands[0].rule, NULL));
        memset(&judge, 0, sizeof judge);
        jumble_design_open(&judge.design, &cursor);
        assert_ok(jumble_design_load(&judge.design,
                                     (jumble_region){0, 0, (uint64_t)world.lengths[0]}, 0));
        jumble_finding finding = jumble_judge_closely(&judge, &row);
        int verdict = extremes[0] > (double)most + 1e-9 ? FAIL
                      : extremes[1] > (double)most + 1e-9 || strchr(world.records[0], '-')
                          ? UNCHECKED
                          : PASS;
        assert_int_equal(finding.verdict, verdict);
        assert_true(fabs(finding.value - extremes[verdict != FAIL]) < 1e-9);
        jumble_judge_free(&judge);
        jumble_rule_free(&row.strands[0].rule);
        jumble_text_free(text);
    }
}

static void fractions_too_large_to_multiply_are_compared_exactly(void **state)
{
    const jumble_signed_wide large = (jumble_signed_wide)1 << 100;
    (void)state;
    assert_int_equal(
        jumble_quotient_compare((jumble_quotient){large, 3 * large}, (jumble_quotient){1, 3}), 0);
    assert_true(jumble_quotient_compare((jumble_quotient){large + 1, 3 * large},
                                        (jumble_quotient){1, 3}) > 0);
    assert_true(jumble_quotient_compare((jumble_quotient){-large - 1, 3 * large},
                                        (jumble_quotient){-1, 3}) < 0);
    assert_true(jumble_quotient_compare((jumble_quotient){large - 1, large},
                                        (jumble_quotient){large, large + 1}) < 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_designs_full_of_degenerate_bases),
        cmocka_unit_test(proteins_with_ambiguous_residues_and_stops),
        cmocka_unit_test(windows_that_span_words),
        cmocka_unit_test(wide_ranges_of_lengths),
        cmocka_unit_test(designs_of_several_pieces),
        cmocka_unit_test(runs_that_only_a_chain_of_readings_forces),
        cmocka_unit_test(signed_weights_of_several_bits),
        cmocka_unit_test(fractions_too_large_to_multiply_are_compared_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
