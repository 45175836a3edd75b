/* exists, count, find and profile as inquiries, against naive answers: with anchors, limits on
 * runs, regions, groups, strands and circular records. The oracle reads the letters of each window.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "jumble_cursor.h"
#include "sample.h"

#define MOST_RECORDS 12
#define MOST_REGIONS 8
#define MOST_ASKED 14

struct region {
    size_t record;
    size_t start;
    size_t end;
};

/* A limit on a class, whose letters are a set of bits. */
struct limit {
    uint32_t members;
    bool is_run;
    bool is_share; /* in percent */
    size_t least;
    size_t most;
};

struct asked {
    char text[400];
    size_t first;
    size_t last;
    bool at_start;
    bool at_end;
    struct limit limits[24];
    size_t limit_count;
};

struct trial {
    const char *letters; /* of the alphabet. A dash is a break */
    size_t record_count;
    char *records[MOST_RECORDS];
    size_t lengths[MOST_RECORDS];
    size_t files[MOST_RECORDS];
    bool circular;
    bool both_strands;
    bool has_regions;
    size_t region_count;
    struct region regions[MOST_REGIONS];
    size_t asked_count;
    struct asked asked[MOST_ASKED];
    jumble_text *text;
    jumble_index *index;
};

/* ---- Drawing ---- */

static size_t up_to(size_t most)
{
    return random_below(most + 1);
}

static void draw_record(struct trial *trial, size_t record, size_t length)
{
    size_t symbols = strlen(trial->letters);
    size_t stickiness = up_to(2) ? up_to(3) : up_to(90);
    size_t break_odds = up_to(1) ? 0 : up_to(3) ? length + 1 : 1 + up_to(8);
    char *letters = trial->records[record] = calloc(length + 1, 1);
    for (size_t i = 0; i < length; i++) {
        letters[i] = trial->letters[random_below(symbols)];
        if (i > 0 && up_to(stickiness) && letters[i - 1] != '-')
            letters[i] = letters[i - 1];
        if (break_odds && random_below(break_odds) == 0)
            letters[i] = '-';
    }
    trial->lengths[record] = length;
    trial->files[record] = record ? trial->files[record - 1] + (up_to(2) == 0) : 0;
}

static void build(struct trial *trial)
{
    size_t symbols = strlen(trial->letters);
    jumble_alphabet alphabet;
    assert_ok(jumble_alphabet_init(&alphabet,
                                   symbols == 2   ? "binary"
                                   : symbols == 4 ? "dna"
                                                  : "protein",
                                   "-", NULL));
    assert_ok(jumble_text_new(&alphabet, &trial->text, NULL));
    if (trial->circular)
        assert_ok(jumble_text_set_circular(trial->text, NULL));
    for (size_t i = 0; i < trial->record_count; i++) {
        char name[24];
        snprintf(name, sizeof name, "f%zu", trial->files[i]);
        assert_ok(jumble_text_set_file(trial->text, name, NULL));
        snprintf(name, sizeof name, "r%zu", i);
        assert_ok(jumble_text_add_record(trial->text, name, NULL));
        assert_ok(
            jumble_text_append(trial->text, (uint8_t *)trial->records[i], trial->lengths[i], NULL));
    }
    assert_ok(jumble_text_finish(trial->text, NULL));
    trial->index = up_to(1) ? index_of(trial->text, 1) : NULL;
}

static void draw_regions(struct trial *trial)
{
    bool are_small = up_to(1);
    trial->region_count = up_to(20) ? 1 + random_below(MOST_REGIONS) : 0;
    for (size_t i = 0; i < trial->region_count; i++) {
        struct region *region = &trial->regions[i];
        bool follows = i > 0 && up_to(1);
        region->record = follows ? region[-1].record : random_below(trial->record_count);
        size_t length = trial->lengths[region->record];
        size_t near[] = {0, up_to(length), follows ? region[-1].start : 0,
                         follows ? region[-1].end : up_to(length),
                         follows ? (region[-1].start + region[-1].end) / 2 : up_to(length)};
        region->start = near[random_below(JUMBLE_COUNT_OF(near))];
        region->end = region->start + up_to((length - region->start) / (are_small ? 6 : 1));
        if (follows && region[-1].end >= region->start && up_to(4) == 0)
            region->end = region[-1].end;
        if (!are_small && up_to(3) == 0)
            region->end = length;
    }
}

static void write_limit(const struct trial *trial, const struct limit *limit, FILE *out)
{
    size_t symbols = strlen(trial->letters);
    bool has_all = limit->members == (1U << symbols) - 1;
    bool sign_is_left = limit->is_share && up_to(1);
    const char *sign = limit->is_share && !sign_is_left ? "%" : "";
    fputs(!limit->is_run ? "," : has_all ? ",run" : ",run:", out);
    for (size_t i = 0; i < symbols && !(has_all && limit->is_run); i++)
        if (limit->members >> i & 1)
            fprintf(out, "%c", trial->letters[i]);
    fprintf(out, "%s=%zu%s..", sign_is_left ? "%" : "", limit->least, sign);
    if (limit->most != SIZE_MAX)
        fprintf(out, "%zu%s", limit->most, sign);
}

static void draw_limit(const struct trial *trial, struct limit *limit, size_t length, bool is_run)
{
    uint32_t all = (1U << strlen(trial->letters)) - 1;
    *limit = (struct limit){is_run && up_to(1) ? all : 1 + (uint32_t)random_below(all), is_run,
                            !is_run && up_to(1), 0, SIZE_MAX};
    size_t top = limit->is_share ? 100 : !is_run ? length : up_to(3) ? 9 : 150;
    if (up_to(1))
        limit->least = up_to(top * 2 / 3);
    if (up_to(2))
        limit->most = limit->least + up_to(top - limit->least);
}

/* The counts of some stretch. */
static void draw_vector(const struct trial *trial, struct asked *asked, FILE *out)
{
    size_t record = random_below(trial->record_count);
    size_t from = up_to(trial->lengths[record]);
    const char *letters = trial->records[record] + from;
    size_t most = 1 + up_to(7);
    size_t length = JUMBLE_MIN(most, strcspn(letters, "-"));
    letters = length ? letters : trial->letters;
    asked->first = asked->last = JUMBLE_MAX(length, 1);
    fprintf(out, "like=%.*s", (int)asked->first, letters);
    for (; trial->letters[asked->limit_count]; asked->limit_count++) {
        struct limit *limit = &asked->limits[asked->limit_count];
        *limit = (struct limit){.members = 1U << asked->limit_count};
        for (size_t i = 0; i < asked->first; i++)
            limit->most = limit->least += letters[i] == trial->letters[asked->limit_count];
    }
}

static void draw_range(const struct trial *trial, struct asked *asked, size_t longest, FILE *out)
{
    size_t form = up_to(7);
    asked->at_start = form == 0 || form == 1;
    asked->at_end = form == 0 || form == 2;
    asked->first = form == 0 ? 1 : 1 + up_to(up_to(2) ? 12 : 90);
    asked->last = form == 0 ? SIZE_MAX : asked->first + (up_to(2) ? up_to(longest) : 0);
    if (form == 0)
        fputs("len=all", out);
    else
        fprintf(out, "len=%zu..%zu%s", asked->first, asked->last,
                asked->at_start ? ",anchor=start"
                : asked->at_end ? ",anchor=end"
                                : "");
    for (size_t kind = 0; kind < 3; kind++) {
        struct limit *limit = &asked->limits[asked->limit_count];
        draw_limit(trial, limit, asked->first, kind > 0);
        bool is_twice = kind == 2 && asked->limit_count > 0 && limit[-1].is_run &&
                        limit[-1].members == limit->members;
        if (is_twice || up_to(kind == 2 ? 3 : 1))
            continue;
        write_limit(trial, limit, out);
        asked->limit_count++;
    }
}

static struct trial *draw_trial(size_t size, size_t spread)
{
    static const char *const alphabets[] = {"ACGT", "ACGT", "01", "ACDEFGHIKLMNPQRSTVWY"};
    struct trial *trial = calloc(1, sizeof *trial);
    trial->letters = alphabets[up_to(3)];
    trial->circular = up_to(2) == 0;
    trial->both_strands = strlen(trial->letters) == 4 && up_to(1);
    trial->record_count = 1 + random_below(size > 1000 ? 3 : MOST_RECORDS);
    for (size_t i = 0; i < trial->record_count; i++)
        draw_record(trial, i, up_to(up_to(3) ? size : 8));
    build(trial);
    if ((trial->has_regions = up_to(2)))
        draw_regions(trial);
    bool has_many = size < 1000 && up_to(4) == 0;
    trial->asked_count = has_many ? MOST_ASKED : 2;
    for (size_t i = 0; i < trial->asked_count; i++) {
        struct asked *asked = &trial->asked[i];
        FILE *out = fmemopen(asked->text, sizeof asked->text, "w");
        if (has_many ? up_to(5) : !up_to(5))
            draw_vector(trial, asked, out);
        else
            draw_range(trial, asked, spread, out);
        fclose(out);
    }
    return trial;
}

static void free_trial(struct trial *trial)
{
    jumble_index_free(trial->index);
    jumble_text_free(trial->text);
    for (size_t i = 0; i < trial->record_count; i++)
        free(trial->records[i]);
    free(trial);
}

/* ---- The oracle ---- */

/* What one answer is about. Without regions, it is a range of whole records. */
struct part {
    char name[64];
    size_t first_record;
    size_t end_record;
    const struct region *regions;
    size_t region_count;
};

/* A window, as it grows by a letter at a time. */
struct window {
    size_t record;
    size_t start;
    size_t length;
    size_t counts[20];
    size_t runs[20];
    size_t last_symbol;
    size_t last_run;
};

static bool grow(const struct trial *trial, struct window *window)
{
    size_t length = trial->lengths[window->record];
    size_t at = window->start + window->length;
    if (window->length == length || (at == length && (!trial->circular || trial->has_regions)))
        return false;
    const char *letter = strchr(trial->letters, trial->records[window->record][at % length]);
    if (!letter)
        return false;
    size_t symbol = (size_t)(letter - trial->letters);
    window->last_run = symbol == window->last_symbol ? window->last_run + 1 : 1;
    window->last_symbol = symbol;
    window->runs[symbol] = JUMBLE_MAX(window->runs[symbol], window->last_run);
    window->counts[symbol]++;
    window->length++;
    return true;
}

static bool is_placed(const struct trial *trial, const struct part *part, const struct asked *asked,
                      const struct window *window)
{
    size_t end = window->start + window->length;
    if (!trial->has_regions)
        return (!asked->at_start || window->start == 0) &&
               (!asked->at_end || end == trial->lengths[window->record]);
    for (const struct region *region = part->regions; region < part->regions + part->region_count;
         region++)
        if (region->record == window->record && window->start >= region->start &&
            end <= region->end && (!asked->at_start || window->start == region->start) &&
            (!asked->at_end || end == region->end))
            return true;
    return false;
}

static size_t value_of(const struct limit *limit, const struct window *window, bool reverse)
{
    size_t value = 0;
    for (size_t i = 0; limit->members >> i; i++) {
        size_t symbol = reverse ? 3 - i : i;
        if (limit->members >> i & 1)
            value = limit->is_run ? JUMBLE_MAX(value, window->runs[symbol])
                                  : value + window->counts[symbol];
    }
    return value;
}

static bool holds(const struct asked *asked, const struct window *window, bool reverse)
{
    for (const struct limit *limit = asked->limits; limit < asked->limits + asked->limit_count;
         limit++) {
        size_t value = value_of(limit, window, reverse) * (limit->is_share ? 100 : 1);
        size_t unit = limit->is_share ? window->length : 1;
        if (value < limit->least * unit || (limit->most != SIZE_MAX && value > limit->most * unit))
            return false;
    }
    return true;
}

typedef void match_visitor(const struct trial *trial, const struct window *window, bool reverse,
                           void *context);

/* It only spares the oracle the starts that are no record's or region's. */
static size_t last_at(const struct trial *trial, const struct part *part, const struct asked *asked,
                      size_t record, size_t start)
{
    bool is_start = !trial->has_regions && start == 0;
    for (size_t i = 0; i < part->region_count; i++)
        is_start |= part->regions[i].record == record && part->regions[i].start == start;
    return is_start || !asked->at_start ? asked->last : 0;
}

/* In the order of find. */
static void each_match(const struct trial *trial, const struct part *part,
                       const struct asked *asked, match_visitor *visit, void *context)
{
    for (size_t record = part->first_record; record < part->end_record; record++)
        for (size_t start = 0; start < trial->lengths[record]; start++)
            for (struct window window = {record, start, .length = 0};
                 window.length < last_at(trial, part, asked, record, start) &&
                 grow(trial, &window);) {
                if (window.length < asked->first || !is_placed(trial, part, asked, &window))
                    continue;
                bool forward = holds(asked, &window, false);
                if (forward || (trial->both_strands && holds(asked, &window, true)))
                    visit(trial, &window, !forward, context);
            }
}

static struct part whole_of(const struct trial *trial)
{
    return (struct part){"", 0, trial->record_count, trial->regions, trial->region_count};
}

/* Returns how many there are. Their names end in a blank. */
static size_t parts_of(const struct trial *trial, const char *per, struct part *parts)
{
    size_t count = 0;
    *parts = whole_of(trial);
    if (!per)
        return 1;
    for (; strcmp(per, "region") == 0 && count < trial->region_count; count++) {
        const struct region *region = &trial->regions[count];
        parts[count] = (struct part){"", region->record, region->record + 1, region, 1};
        snprintf(parts[count].name, sizeof parts->name, "g%zu ", count);
    }
    bool per_file = strcmp(per, "file") == 0;
    for (size_t first = 0, end = 1; strcmp(per, "region") != 0 && first < trial->record_count;
         first = end++) {
        while (per_file && end < trial->record_count && trial->files[end] == trial->files[first])
            end++;
        bool is_named = !trial->has_regions;
        for (size_t i = 0; i < trial->region_count; i++)
            is_named |= trial->regions[i].record >= first && trial->regions[i].record < end;
        parts[count] = (struct part){"", first, end, trial->regions, trial->region_count};
        snprintf(parts[count].name, sizeof parts->name, per_file ? "f%zu " : "r%zu ",
                 per_file ? trial->files[first] : first);
        count += is_named;
    }
    return count;
}

/* ---- Asking ---- */

struct page {
    char *text;
    size_t size;
    FILE *out;
};

static void open_page(struct page *page)
{
    page->out = open_memstream(&page->text, &page->size);
}

static jumble_inquiry *inquiry_of(const struct trial *trial, const char *command, const char *per)
{
    jumble_inquiry *inquiry;
    assert_ok(jumble_inquiry_new(command, &inquiry, NULL));
    for (size_t i = 0; strcmp(command, "profile") != 0 && i < trial->asked_count; i++)
        assert_ok(jumble_inquiry_add_query(inquiry, trial->asked[i].text, NULL, NULL));
    if (trial->both_strands && strcmp(command, "profile") != 0)
        assert_ok(jumble_inquiry_set(inquiry, "both_strands", "", NULL));
    if (per)
        assert_ok(jumble_inquiry_set(inquiry, "per", per, NULL));
    if (trial->has_regions)
        jumble_inquiry_use_regions(inquiry);
    for (size_t i = 0; i < trial->region_count; i++) {
        char names[2][24];
        snprintf(names[0], sizeof *names, "r%zu", trial->regions[i].record);
        snprintf(names[1], sizeof *names, "g%zu", i);
        assert_ok(jumble_inquiry_add_region(inquiry, names[0], trial->regions[i].start,
                                            trial->regions[i].end, names[1], NULL));
    }
    return inquiry;
}

static void print_rows(const jumble_rows *rows, FILE *out)
{
    for (size_t row = 0; row < rows->count; row++)
        for (size_t i = 0, size; i < rows->column_count; i++) {
            const jumble_column *column = &rows->columns[i];
            if (column->type == JUMBLE_COLUMN_TEXT) {
                const char *text = jumble_column_text(column, row, &size);
                fwrite(text, 1, size, out);
            } else {
                fprintf(out, "%" PRIu64, column->wholes[row]);
            }
            fputc(i + 1 < rows->column_count ? ' ' : '\n', out);
        }
}

/* Without its percentage and its advice. */
static void print_figures(const char *warning, FILE *out)
{
    const char *units = strstr(warning, "), ");
    assert_non_null(units);
    fprintf(out, "%.*s%.*s\n", (int)strcspn(warning, "("), warning, (int)strcspn(units + 3, ","),
            units + 3);
}

/* Compares the rows, or else the warnings, with a page. It frees that and the inquiry. */
static void check(const struct trial *trial, jumble_inquiry *inquiry, struct page *expected,
                  bool of_warnings)
{
    struct page actual;
    jumble_cursor *cursor;
    jumble_error error;
    open_page(&actual);
    if (jumble_cursor_new(trial->text, trial->index, inquiry, NULL, &cursor, &error) != JUMBLE_OK)
        fail_msg("%s", error.message);
    for (const jumble_rows *rows;;) {
        assert_ok(jumble_cursor_next(cursor, NULL, &rows, NULL));
        if (!rows)
            break;
        for (size_t i = 0; of_warnings && i < rows->warning_count; i++)
            print_figures(rows->warnings[i], actual.out);
        if (!of_warnings)
            print_rows(rows, actual.out);
    }
    fclose(actual.out);
    fclose(expected->out);
    size_t same = 0;
    for (size_t i = 0; actual.text[i] && actual.text[i] == expected->text[i]; i++)
        same = actual.text[i] == '\n' ? i + 1 : same;
    if (strcmp(actual.text, expected->text) != 0)
        fail_msg("got:\n%.200s\nexpected:\n%.200s", actual.text + same, expected->text + same);
    free(actual.text);
    free(expected->text);
    jumble_cursor_free(cursor);
    jumble_inquiry_free(inquiry);
}

static const char *draw_per(const struct trial *trial)
{
    static const char *const pers[] = {NULL, "record", "file", "region"};
    return pers[up_to(trial->has_regions ? 3 : 2)];
}

/* ---- The properties ---- */

static void count_match(const struct trial *trial, const struct window *window, bool reverse,
                        void *count)
{
    (void)trial, (void)window, (void)reverse;
    ++*(size_t *)count;
}

/* Returns how many answers are not 0. */
static size_t check_counts(const struct trial *trial)
{
    const char *per = draw_per(trial);
    struct part parts[MOST_RECORDS + 1];
    struct page counts;
    struct page exists;
    size_t matching = 0;
    open_page(&counts);
    open_page(&exists);
    for (size_t part = 0, count = parts_of(trial, per, parts); part < count; part++)
        for (const struct asked *asked = trial->asked; asked < trial->asked + trial->asked_count;
             asked++) {
            size_t windows = 0;
            each_match(trial, &parts[part], asked, count_match, &windows);
            fprintf(counts.out, "%s%s %zu\n", parts[part].name, asked->text, windows);
            fprintf(exists.out, "%s%s %d\n", parts[part].name, asked->text, windows > 0);
            matching += windows > 0;
        }
    check(trial, inquiry_of(trial, "count", per), &counts, false);
    check(trial, inquiry_of(trial, "exists", per), &exists, false);
    return matching;
}

struct listing {
    const char *label;
    FILE *out; /* or NULL */
    bool *covered[MOST_RECORDS];
};

static void list_match(const struct trial *trial, const struct window *window, bool reverse,
                       void *context)
{
    struct listing *listing = context;
    size_t length = trial->lengths[window->record];
    size_t end = window->start + window->length;
    size_t halves[2][2] = {{window->start, JUMBLE_MIN(end, length)}, {0, end - length}};
    for (size_t half = 0; half < 1U + (end > length); half++) {
        memset(listing->covered[window->record] + halves[half][0], true,
               halves[half][1] - halves[half][0]);
        if (listing->out)
            fprintf(listing->out, "r%zu %zu %zu %s %c\n", window->record, halves[half][0],
                    halves[half][1], listing->label, reverse ? '-' : '+');
    }
}

/* The caller frees what is covered. */
static void cover(const struct trial *trial, const struct part *part, const struct asked *asked,
                  struct listing *listing)
{
    listing->label = asked->text;
    for (size_t i = 0; i < trial->record_count; i++)
        listing->covered[i] = calloc(trial->lengths[i] + 1, sizeof(bool));
    each_match(trial, part, asked, list_match, listing);
}

static size_t check_find(const struct trial *trial)
{
    const struct part whole = whole_of(trial);
    struct page listed;
    struct page merged;
    size_t regions = 0;
    open_page(&listed);
    open_page(&merged);
    for (size_t query = 0; query < trial->asked_count; query++) {
        struct listing listing = {.out = listed.out};
        cover(trial, &whole, &trial->asked[query], &listing);
        for (size_t record = 0; record < trial->record_count; record++) {
            const bool *covered = listing.covered[record];
            for (size_t at = 0, start = 0; at <= trial->lengths[record]; at++) {
                if (!covered[at] && at > start)
                    regions += fprintf(merged.out, "r%zu %zu %zu %s .\n", record, start, at,
                                       listing.label) > 0;
                start = covered[at] ? start : at + 1;
            }
            free(listing.covered[record]);
        }
    }
    check(trial, inquiry_of(trial, "find", NULL), &listed, false);
    jumble_inquiry *merging = inquiry_of(trial, "find", NULL);
    assert_ok(jumble_inquiry_set(merging, "merge", "", NULL));
    check(trial, merging, &merged, false);
    return regions;
}

#define PROFILED 70

/* Of the first two letters, or of the second of only two. */
struct extremes {
    struct window ends[PROFILED + 1][2];
    struct limit counted;
};

static void note_extreme(const struct trial *trial, const struct window *window, bool reverse,
                         void *context)
{
    (void)trial, (void)reverse;
    struct extremes *extremes = context;
    struct window *ends = extremes->ends[window->length];
    size_t count = value_of(&extremes->counted, window, false);
    if (ends[0].length == 0 || count < value_of(&extremes->counted, &ends[0], false))
        ends[0] = *window;
    if (ends[1].length == 0 || count > value_of(&extremes->counted, &ends[1], false))
        ends[1] = *window;
}

static size_t check_profile(const struct trial *trial)
{
    const char *per = draw_per(trial);
    bool is_binary = strlen(trial->letters) == 2;
    size_t last = up_to(1) ? PROFILED : 7;
    struct part parts[MOST_RECORDS + 1];
    struct page page;
    size_t rows = 0;
    open_page(&page);
    for (size_t part = 0, count = parts_of(trial, per, parts); part < count; part++) {
        struct extremes *extremes = calloc(1, sizeof *extremes);
        extremes->counted.members = is_binary ? 2 : 3;
        each_match(trial, &parts[part], &(struct asked){.first = 1, .last = last}, note_extreme,
                   extremes);
        for (size_t length = 1; length <= last; length += length == 2 ? 3 : 1) {
            const struct window *ends = extremes->ends[length];
            if (ends->length > 0)
                rows += fprintf(page.out, "%s%zu %zu %zu r%zu %zu r%zu %zu\n", parts[part].name,
                                length, value_of(&extremes->counted, &ends[0], false),
                                value_of(&extremes->counted, &ends[1], false), ends[0].record,
                                ends[0].start, ends[1].record, ends[1].start) > 0;
        }
        free(extremes);
    }
    jumble_inquiry *inquiry = inquiry_of(trial, "profile", per);
    assert_ok(jumble_inquiry_set(inquiry, "symbol_class", is_binary ? "" : "AC", NULL));
    assert_ok(jumble_inquiry_set(inquiry, "lengths",
                                 last == PROFILED ? "6..70,..2,5..9" : "5..7,2,1", NULL));
    assert_ok(jumble_inquiry_set(inquiry, "where", "", NULL));
    check(trial, inquiry, &page, false);
    return rows;
}

/* Adds a record's symbols that the part has, and those of them that no window covers. If it has
 * only breaks, they count as both. */
static void count_left_out(const struct trial *trial, const struct part *part,
                           const struct asked *asked, size_t sums[2])
{
    struct listing listing = {0};
    size_t record = part->first_record;
    size_t positions = 0;
    cover(trial, part, asked, &listing);
    for (size_t at = 0; at < trial->lengths[record]; at++) {
        bool inside = is_placed(trial, part, asked, &(struct window){record, at, .length = 1});
        positions += inside;
        sums[0] += inside && trial->records[record][at] != '-';
        sums[1] += inside && trial->records[record][at] != '-' && !listing.covered[record][at];
    }
    if (sums[0] == 0)
        sums[0] = sums[1] = positions;
    for (size_t i = 0; i < trial->record_count; i++)
        free(listing.covered[i]);
}

static size_t check_warning(const struct trial *drawn)
{
    struct trial trial = *drawn;
    bool is_apart = trial.has_regions && up_to(1);
    const char *per = is_apart ? "region" : "record";
    trial.asked_count = 2;
    for (size_t i = 0, length = 0; i < 2; i++) {
        length += 1 + up_to(15);
        trial.asked[!i] = (struct asked){.first = length, .last = length + up_to(3)};
        snprintf(trial.asked[!i].text, sizeof trial.asked->text, "len=%zu..%zu", length,
                 trial.asked[!i].last);
    }
    struct part parts[MOST_RECORDS + 1];
    size_t count = parts_of(&trial, per, parts);
    size_t all[2] = {0};
    size_t units = 0;
    for (size_t part = 0; part < count; part++) {
        size_t sums[2] = {0};
        count_left_out(&trial, &parts[part], trial.asked, sums);
        all[0] += sums[0];
        all[1] += sums[1];
        units += sums[1] > 0;
    }
    struct page page;
    open_page(&page);
    if (units > 0)
        fprintf(page.out, "%zu of %zu symbols in %zu of %zu %ss\n", all[1], all[0], units, count,
                per);
    check(&trial, inquiry_of(&trial, "exists", is_apart ? per : NULL), &page, true);
    return units > 0;
}

/* Small texts with every length; then texts that pass a group of starts, and the size from which a
 * part is answered by itself. Returns the sum of what the property returns. */
static size_t check_trials(size_t (*property)(const struct trial *), uint64_t seed, size_t small)
{
    size_t sum = 0;
    reseed(seed);
    for (size_t i = 0; i < small + 30; i++) {
        struct trial *trial = i < small        ? draw_trial(i % 8 ? 60 : 200, i % 2 ? 200 : 10)
                              : i < small + 20 ? draw_trial(6000, property == check_find ? 8 : 120)
                                               : draw_trial(40000, 3);
        sum += property(trial);
        free_trial(trial);
    }
    return sum;
}

static void each_part_has_the_oracles_counts(void **state)
{
    (void)state;
    assert_true(check_trials(check_counts, 1, 1200) > 3000);
}

static void find_lists_and_merges_the_oracles_windows(void **state)
{
    (void)state;
    assert_true(check_trials(check_find, 2, 500) > 3000);
}

static void each_part_has_the_oracles_profile(void **state)
{
    (void)state;
    assert_true(check_trials(check_profile, 3, 200) > 3000);
}

static void the_warning_counts_the_symbols_that_no_window_covers(void **state)
{
    (void)state;
    size_t warned = check_trials(check_warning, 4, 600);
    assert_true(warned > 200 && warned < 600);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_part_has_the_oracles_counts),
        cmocka_unit_test(find_lists_and_merges_the_oracles_windows),
        cmocka_unit_test(each_part_has_the_oracles_profile),
        cmocka_unit_test(the_warning_counts_the_symbols_that_no_window_covers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
