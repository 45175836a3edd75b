/* Masses, shifts and enzymes, against an oracle that reads letters and tries every window. */
#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "jumble_cursor.h"
#include "sample.h"

#define RECORDS 3
#define MOST_REGIONS 4
#define MOST_QUERIES 400
#define MOST_STATES 256
#define OPEN (INT64_C(1) << 50)

static const char amino_acids[] = "GASPVTCLINDQKEMHFRYW";
static const int64_t of_amino_acids[] = {57021464,  71037114,  87032028,  97052764,  99068414,
                                         101047679, 103009185, 113084064, 113084064, 114042927,
                                         115026943, 128058578, 128094963, 129042593, 131040485,
                                         137058912, 147068414, 156101111, 163063329, 186079313};
static const int64_t of_bases[2][4] = {{313057605, 289046372, 329052520, 304046037},
                                       {329052520, 305041286, 345047434, 306025302}};

static const struct enzyme {
    const char *name;
    const char *after;
    const char *unless;
    const char *before;
} enzymes[] = {
    {"trypsin", "KR", "P", ""}, {"Lys-C", "K", "P", ""},   {"Arg-C", "R", "P", ""},
    {"glu-c", "DE", "P", ""},   {"AspN", "", "", "D"},     {"chymotrypsin", "FWYL", "P", ""},
    {"lys-n", "", "", "K"},     {"RNase T1", "G", "", ""}, {"rnase-a", "CT", "", ""}};

/* The place of an end is n or c. The first six are for proteins. */
static const struct mod {
    const char *text;
    const char *places;
    int64_t shift;
} mods[] = {{"M+15.994915", "M", 15994915},      {"STY+79.966331", "STY", 79966331},
            {"K+S+42.010565", "KS", 42010565},   {"DE-18.010565", "DE", -18010565},
            {"G+57.021464", "G", 57021464},      {"nterm+42.010565", "n", 42010565},
            {"nterm-17.026549", "n", -17026549}, {"cterm-0.984016", "c", -984016},
            {"AC+14.01565", "AC", 14015650},     {"CT+2.01565", "CT", 2015650}};

struct query {
    int64_t least;
    int64_t most;
    uint64_t shortest;
    uint64_t longest;
    uint64_t glycines; /* at least so many G */
    uint64_t pairs;    /* at least so many GA */
    char anchor;       /* s, e or 0 */
    char text[160];
};

struct region {
    size_t record;
    size_t start;
    size_t end;
};

struct row {
    size_t query;
    struct region at;
    bool reverse;
};

struct world {
    bool is_dna;
    bool circular;
    bool both_strands;
    char *records[RECORDS];
    struct region regions[MOST_REGIONS];
    size_t region_count;
    bool is_rna;
    size_t ends;
    const struct mod *fixed;
    const struct mod *variable[3];
    size_t variable_count;
    size_t most_mods;
    const struct enzyme *enzyme;
    size_t missed;
    bool semi;
    struct query queries[MOST_QUERIES];
    size_t query_count;
    size_t longest; /* of any query's windows */

    struct row *rows;
    size_t row_count;
    size_t row_capacity;
};

static bool has(const char *letters, char letter)
{
    return letter && strchr(letters, letter);
}

static char letter_at(const struct world *world, size_t record, size_t position, bool reverse)
{
    const char *letters = world->records[record];
    char letter = letters[position];
    return (char)(reverse && has("ACGT", letter) ? "TGCA"[strcspn("ACGT", (char[]){letter, 0})]
                                                 : letter);
}

/* 0 for a break. */
static int64_t weight_of(const struct world *world, char letter)
{
    const char *letters = world->is_dna ? "ACGT" : amino_acids;
    if (!has(letters, letter))
        return 0;
    return (world->is_dna ? of_bases[world->is_rna]
                          : of_amino_acids)[strchr(letters, letter) - letters] +
           (world->fixed && has(world->fixed->places, letter) ? world->fixed->shift : 0);
}

static int64_t mass_of_ends(const struct world *world)
{
    static const int64_t of_oligos[] = {18010565 - 79966331, 18010565, 0};
    return (world->is_dna ? of_oligos[world->ends] : 18010565) +
           (world->fixed && islower(*world->fixed->places) ? world->fixed->shift : 0);
}

static bool is_site(const struct world *world, size_t record, size_t size, size_t position,
                    bool reverse)
{
    if (!world->circular && (position == 0 || position == size))
        return true;
    char left = letter_at(world, record, (position + size - !reverse) % size, reverse);
    char right = letter_at(world, record, (position + size - reverse) % size, reverse);
    const struct enzyme *enzyme = world->enzyme;
    return left == '*' || right == '*' || has(enzyme->before, right) ||
           (has(enzyme->after, left) && !has(enzyme->unless, right));
}

/* A window as it grows, with each sum of shifts that it can have, and by how few. */
struct window {
    int64_t mass;
    int64_t shifts[MOST_STATES];
    size_t used[MOST_STATES];
    size_t states;
    size_t missed;
    uint64_t glycines;
    uint64_t pairs;
    char last;
};

static void add_place(const struct world *world, struct window *window, char place)
{
    const size_t before = window->states;
    for (size_t mod = 0; mod < world->variable_count; mod++) {
        for (size_t i = 0; has(world->variable[mod]->places, place) && i < before; i++) {
            int64_t shift = window->shifts[i] + world->variable[mod]->shift;
            size_t used = window->used[i] + 1;
            bool is_new = used <= world->most_mods;
            for (size_t j = 0; j < window->states; j++)
                is_new &= window->shifts[j] != shift || window->used[j] != used;
            window->shifts[window->states] = shift;
            window->used[window->states] = used;
            window->states += is_new;
        }
    }
}

static bool is_in_scope(const struct world *world, char anchor, struct region at, size_t size)
{
    const struct region whole = {at.record, 0, anchor ? size : 2 * size};
    const struct region *regions = world->region_count ? world->regions : &whole;
    for (const struct region *in = regions; in < regions + JUMBLE_MAX(world->region_count, 1); in++)
        if (in->record == at.record && in->start <= at.start && at.end <= in->end &&
            (anchor != 's' || at.start == in->start) && (anchor != 'e' || at.end == in->end))
            return true;
    return false;
}

static bool matches(const struct world *world, const struct query *query,
                    const struct window *window, struct row row, size_t size)
{
    bool has_mass = false;
    for (size_t i = 0; i < window->states; i++)
        has_mass |= window->mass + window->shifts[i] >= query->least &&
                    window->mass + window->shifts[i] <= query->most;
    if (!has_mass || row.at.end - row.at.start < query->shortest ||
        row.at.end - row.at.start > query->longest || window->glycines < query->glycines ||
        window->pairs < query->pairs || !is_in_scope(world, query->anchor, row.at, size))
        return false;
    return !world->enzyme ||
           (window->missed <= world->missed &&
            is_site(world, row.at.record, size, row.at.start, row.reverse) +
                    is_site(world, row.at.record, size, row.at.end, row.reverse) >=
                (world->semi ? 1 : 2));
}

static void add_row(struct world *world, struct row row)
{
    assert_true(
        jumble_reserve(&world->rows, &world->row_capacity, world->row_count + 1, sizeof row));
    world->rows[world->row_count++] = row;
}

static void try_start(struct world *world, size_t record, size_t size, size_t start)
{
    static struct window windows[2];
    for (struct window *window = windows; window < windows + 2; window++) {
        *window = (struct window){.mass = mass_of_ends(world), .states = 1};
        add_place(world, window, 'n');
        add_place(world, window, 'c');
    }
    for (size_t end = start + 1;
         end <= (world->circular ? start + size : size) && end - start <= world->longest &&
         weight_of(world, letter_at(world, record, (end - 1) % size, false));
         end++) {
        for (int reverse = 0; reverse <= world->both_strands; reverse++) {
            struct window *window = &windows[reverse];
            char letter = letter_at(world, record, (end - 1) % size, reverse);
            window->mass += weight_of(world, letter);
            window->glycines += letter == 'G';
            window->pairs += window->last == "GA"[reverse] && letter == "AG"[reverse];
            window->last = letter;
            window->missed +=
                world->enzyme && end - 1 > start && is_site(world, record, size, end - 1, reverse);
            add_place(world, window, letter);
        }
        for (size_t query = 0; query < world->query_count; query++) {
            for (int reverse = 0; reverse <= world->both_strands; reverse++) {
                struct row row = {query, {record, start, end}, reverse};
                if (matches(world, &world->queries[query], &windows[reverse], row, size)) {
                    add_row(world, row);
                    break;
                }
            }
        }
    }
}

static int by_query(const void *left, const void *right)
{
    const struct row *a = left;
    const struct row *b = right;
    const size_t keys[][2] = {{a->query, b->query},
                              {a->at.record, b->at.record},
                              {a->at.start, b->at.start},
                              {a->at.end, b->at.end}};
    for (size_t i = 0; i < 4; i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static void solve(struct world *world)
{
    world->row_count = 0;
    for (size_t record = 0; record < RECORDS; record++)
        for (size_t start = 0, size = strlen(world->records[record]); start < size; start++)
            try_start(world, record, size, start);
    if (world->row_count > 1)
        qsort(world->rows, world->row_count, sizeof *world->rows, by_query);
}

/* ---- Random worlds ---- */

__attribute__((format(printf, 2, 3))) static void print(jumble_buffer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *room = (char *)jumble_buffer_room(out, 512);
    assert_non_null(room);
    out->size += (size_t)vsnprintf(room, 512, format, arguments);
    va_end(arguments);
}

static char *draw_record(const struct world *world, size_t size)
{
    const char *letters = world->is_dna ? "GACT" : random_below(2) ? "GAKPSMDRLE" : amino_acids;
    size_t variety = random_below(5) ? strlen(letters) : 1 + random_below(3);
    size_t per_break = random_below(2) ? 4 * size : 5 + size / 8;
    char *record = calloc(size + 1, 1);
    assert_non_null(record);
    for (size_t i = 0; i < size; i++)
        record[i] = (char)(random_below(per_break) ? letters[random_below(variety)]
                           : world->is_dna         ? 'N'
                                                   : "X*"[random_below(2)]);
    return record;
}

/* Its limits lie on a window's mass, next to it, or around it. */
static void draw_query(struct world *world, struct query *query, bool is_narrow, bool is_plain)
{
    static const int64_t reaches[] = {0, 0, -1, 20000, 3000000, 30000000, 700000000, OPEN};
    size_t record = random_below(RECORDS);
    size_t size = strlen(world->records[record]);
    size_t length = 1 + random_below(JUMBLE_MIN(world->longest, is_narrow ? 8 : size / 2 + 1));
    int64_t mass = mass_of_ends(world);
    for (size_t at = random_below(size + 1), i = 0; size > 0 && i < length; i++)
        mass += weight_of(world, letter_at(world, record, (at + i) % size, false));
    for (size_t i = 0; i < world->variable_count; i++)
        mass += world->variable[i]->shift * (int64_t)random_below(2);
    mass = JUMBLE_MAX(mass, 40000000);
    *query = (struct query){.longest = world->longest};
    query->least = mass - reaches[random_below(is_narrow ? 6 : 8)];
    query->most = mass + reaches[random_below(is_narrow ? 6 : 8)];
    query->most = JUMBLE_MAX(query->most, query->least);
    jumble_buffer text = {0};
    print(&text, "mass=");
    if (query->least > 0 || query->most >= OPEN)
        print(&text, "%.6f", (double)JUMBLE_MAX(query->least, 0) / 1e6);
    print(&text, "..");
    if (query->most < OPEN)
        print(&text, "%.6f", (double)query->most / 1e6);
    if (!is_plain && random_below(4) == 0) {
        query->shortest = length - random_below(JUMBLE_MIN(length, 3));
        length += random_below(3);
        query->longest = JUMBLE_MIN(length, world->longest);
    }
    if (query->longest < SIZE_MAX)
        print(&text, ",len=%" PRIu64 "..%" PRIu64, query->shortest, query->longest);
    if (!is_plain && random_below(3) == 0)
        print(&text, ",G=%" PRIu64 "..", query->glycines = 1 + random_below(3));
    if (!is_plain && random_below(8) == 0)
        print(&text, ",word:GA=%" PRIu64 "..", query->pairs = 1);
    if (!is_plain && random_below(8) == 0)
        print(&text, ",anchor=%s",
              (query->anchor = "se"[random_below(2)]) == 's' ? "start" : "end");
    snprintf(query->text, sizeof query->text, "%s", (char *)text.data);
    jumble_buffer_free(&text);
}

static const struct mod *draw_mod(const struct world *world)
{
    return &mods[world->is_dna ? 4 + random_below(6) : random_below(8)];
}

/* No window is longer than `longest`, which may be SIZE_MAX. */
static struct world *draw_world(size_t size, size_t longest, size_t queries)
{
    struct world *world = calloc(1, sizeof *world);
    assert_non_null(world);
    world->is_dna = random_below(3) == 0;
    world->circular = random_below(4) == 0;
    world->both_strands = world->is_dna && random_below(2);
    world->is_rna = world->is_dna && random_below(2);
    world->ends = random_below(3);
    world->fixed = random_below(3) ? NULL : draw_mod(world);
    world->variable_count = random_below(2) ? 0 : 1 + random_below(3);
    for (size_t i = 0; i < world->variable_count; i++)
        world->variable[i] = draw_mod(world);
    world->most_mods = random_below(5);
    if (random_below(2))
        world->enzyme = &enzymes[world->is_dna ? 7 + random_below(2) : random_below(7)];
    world->missed = random_below(8) ? random_below(4) : 40;
    world->semi = random_below(3) == 0;
    for (size_t i = 0; i < RECORDS; i++)
        world->records[i] = draw_record(world, i == 1 ? size : random_below(size / 4 + 2));
    world->region_count = random_below(3) ? 0 : 1 + random_below(MOST_REGIONS);
    size_t widest = random_below(2) ? size : size / 12 + 1; /* small ones are copied out */
    for (struct region *at = world->regions; at < world->regions + world->region_count; at++) {
        at->record = random_below(RECORDS);
        at->record = *world->records[at->record] ? at->record : 1;
        at->start = random_below(strlen(world->records[at->record]));
        at->end = at->start + 1 + random_below(widest);
        at->end = JUMBLE_MIN(at->end, strlen(world->records[at->record]));
    }
    world->longest = longest;
    world->query_count = queries;
    bool is_plain = queries > 10 && random_below(2);
    for (size_t i = 0; i < queries; i++)
        draw_query(world, &world->queries[i], queries > 10 && (is_plain || random_below(50)),
                   is_plain);
    return world;
}

static void free_world(struct world *world)
{
    for (size_t i = 0; i < RECORDS; i++)
        free(world->records[i]);
    free(world->rows);
    free(world);
}

/* ---- Asking ---- */

static jumble_text *text_from(const char *name, char *const *records, size_t count, bool circular)
{
    jumble_alphabet alphabet;
    jumble_text *text;
    assert_ok(jumble_alphabet_init(&alphabet, name, NULL, NULL));
    assert_ok(jumble_text_new(&alphabet, &text, NULL));
    if (circular)
        assert_ok(jumble_text_set_circular(text, NULL));
    for (size_t i = 0; i < count; i++) {
        assert_ok(jumble_text_add_record(text, (char[]){(char)('a' + i), 0}, NULL));
        assert_ok(jumble_text_append(text, (const uint8_t *)records[i], strlen(records[i]), NULL));
    }
    assert_ok(jumble_text_finish(text, NULL));
    return text;
}

/* Prints the rows with blanks between their cells, or else the error. It frees the inquiry. */
static void answer(const jumble_text *text, jumble_inquiry *inquiry, bool with_warnings,
                   jumble_buffer *out)
{
    jumble_cursor *cursor;
    const jumble_rows *rows;
    jumble_error error;
    print(out, "%s", "");
    if (jumble_cursor_new(text, NULL, inquiry, NULL, &cursor, &error) != JUMBLE_OK)
        print(out, "error: %s", error.message);
    while (cursor) {
        assert_ok(jumble_cursor_next(cursor, NULL, &rows, NULL));
        if (!rows)
            break;
        for (size_t i = 0; with_warnings && i < rows->warning_count; i++)
            print(out, "warning: %s\n", rows->warnings[i]);
        for (size_t cell = 0; cell < rows->count * rows->column_count; cell++) {
            const jumble_column *column = &rows->columns[cell % rows->column_count];
            size_t row = cell / rows->column_count;
            char after = (cell + 1) % rows->column_count ? ' ' : '\n';
            size_t size;
            if (column->type == JUMBLE_COLUMN_TEXT) {
                const char *letters = jumble_column_text(column, row, &size);
                print(out, "%.*s%c", (int)size, size ? letters : "", after);
            } else if (column->type == JUMBLE_COLUMN_NUMBER) {
                print(out, "%.5f%c", column->numbers[row], after);
            } else {
                print(out, "%" PRIu64 "%c", column->wholes[row], after);
            }
        }
    }
    jumble_cursor_free(cursor);
    jumble_inquiry_free(inquiry);
}

static void set_number(jumble_inquiry *inquiry, const char *option, size_t number)
{
    char text[32];
    snprintf(text, sizeof text, "%zu", number);
    assert_ok(jumble_inquiry_set(inquiry, option, text, NULL));
}

static jumble_inquiry *inquiry_of(const struct world *world, const char *command)
{
    static const char *const ends[] = {"hydroxyl", "phosphate", "cyclic"};
    jumble_inquiry *inquiry;
    assert_ok(jumble_inquiry_new(command, &inquiry, NULL));
    const char *const options[][2] = {{"both-strands", world->both_strands ? "" : NULL},
                                      {"molecule", world->is_rna ? "rna" : NULL},
                                      {"ends", world->is_dna ? ends[world->ends] : NULL},
                                      {"mod", world->fixed ? world->fixed->text : NULL},
                                      {"enzyme", world->enzyme ? world->enzyme->name : NULL},
                                      {"semi", world->enzyme && world->semi ? "" : NULL}};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(options); i++)
        if (options[i][1])
            assert_ok(jumble_inquiry_set(inquiry, options[i][0], options[i][1], NULL));
    for (size_t i = 0; i < world->variable_count; i++)
        assert_ok(jumble_inquiry_set(inquiry, "variable-mod", world->variable[i]->text, NULL));
    if (world->variable_count > 0 && world->most_mods != 3)
        set_number(inquiry, "max-mods", world->most_mods);
    if (world->enzyme && world->missed != 2)
        set_number(inquiry, "missed", world->missed);
    for (const struct region *at = world->regions; at < world->regions + world->region_count; at++)
        assert_ok(jumble_inquiry_add_region(inquiry, (char[]){(char)('a' + at->record), 0},
                                            at->start, at->end, "r", NULL));
    for (size_t i = 0; i < world->query_count; i++) {
        char label[32];
        snprintf(label, sizeof label, "%zu", i);
        assert_ok(jumble_inquiry_add_query(inquiry, world->queries[i].text, label, NULL));
    }
    return inquiry;
}

/* It empties what is expected. */
static void check(const jumble_text *text, jumble_inquiry *inquiry, jumble_buffer *expected)
{
    jumble_buffer out = {0};
    answer(text, inquiry, false, &out);
    print(expected, "%s", "");
    size_t same = 0;
    while (same < out.size && same < expected->size && out.data[same] == expected->data[same])
        same++;
    if (same < out.size || same < expected->size) {
        same -= JUMBLE_MIN(same, 20);
        fail_msg("expected\n%.100s\nbut got\n%.300s", expected->data + same, out.data + same);
    }
    jumble_buffer_free(&out);
    jumble_buffer_free(expected);
}

static void print_row(const struct world *world, const struct row *row, const char *more,
                      jumble_buffer *out)
{
    size_t size = strlen(world->records[row->at.record]);
    char name = (char)('a' + row->at.record);
    char strand = "+-"[row->reverse];
    print(out, "%c %zu %zu %zu %c%s\n", name, row->at.start, JUMBLE_MIN(row->at.end, size),
          row->query, strand, more);
    if (row->at.end > size)
        print(out, "%c 0 %zu %zu %c%s\n", name, row->at.end - size, row->query, strand, more);
}

static void check_find(const struct world *world, const jumble_text *text, size_t limit)
{
    jumble_buffer expected = {0};
    for (size_t i = 0; i < world->row_count; i++)
        if (!limit || i < limit || world->rows[i - limit].query != world->rows[i].query)
            print_row(world, &world->rows[i], "", &expected);
    jumble_inquiry *inquiry = inquiry_of(world, "find");
    if (limit)
        set_number(inquiry, "limit", limit);
    check(text, inquiry, &expected);
}

static void print_cover(const struct world *world, const struct row *first, const struct row *end,
                        const char *label, jumble_buffer *out)
{
    for (size_t record = 0; record < RECORDS; record++) {
        size_t size = strlen(world->records[record]);
        char *marks = calloc(size + 1, 1);
        assert_non_null(marks);
        for (const struct row *row = first; row != end; row++)
            for (size_t at = row->at.start; row->at.record == record && at < row->at.end; at++)
                marks[at % size] = 1;
        for (size_t at = 0; at < size; at += strlen(marks + at) + 1)
            if (marks[at])
                print(out, "%c %zu %zu %s .\n", (char)('a' + record), at, at + strlen(marks + at),
                      label);
        free(marks);
    }
}

static void check_merged(const struct world *world, const jumble_text *text, bool all)
{
    jumble_buffer expected = {0};
    for (size_t first = 0, end = 0; first < world->row_count; first = end) {
        char label[32] = ".";
        while (end < world->row_count &&
               (all || world->rows[end].query == world->rows[first].query))
            end++;
        if (!all)
            snprintf(label, sizeof label, "%zu", world->rows[first].query);
        print_cover(world, world->rows + first, world->rows + end, label, &expected);
    }
    jumble_inquiry *inquiry = inquiry_of(world, "find");
    assert_ok(jumble_inquiry_set(inquiry, all ? "merge-all" : "merge", "", NULL));
    check(text, inquiry, &expected);
}

/* Of one record, or of all if it is RECORDS. */
static void print_counts(const struct world *world, size_t record, const char *before, bool counts,
                         jumble_buffer *out)
{
    for (size_t query = 0, row = 0; query < world->query_count; query++) {
        size_t count = 0;
        for (; row < world->row_count && world->rows[row].query == query; row++)
            count += record == RECORDS || world->rows[row].at.record == record;
        print(out, "%s%zu %zu\n", before, query, counts ? count : count > 0);
    }
}

static void check_counts(struct world *world, const jumble_text *text, bool counts)
{
    const char *command = counts ? "count" : "exists";
    jumble_buffer expected = {0};
    print_counts(world, RECORDS, "", counts, &expected);
    check(text, inquiry_of(world, command), &expected);

    jumble_inquiry *inquiry = inquiry_of(world, command);
    bool per_region = world->region_count > 0 && random_below(3);
    assert_ok(jumble_inquiry_set(inquiry, "per", per_region ? "region" : "record", NULL));
    for (size_t record = 0; !per_region && record < RECORDS; record++) {
        bool has_row = world->region_count == 0;
        for (size_t i = 0; i < world->region_count; i++)
            has_row |= world->regions[i].record == record;
        if (has_row)
            print_counts(world, record, (char[]){(char)('a' + record), ' ', 0}, counts, &expected);
    }
    for (size_t i = 0; per_region && i < world->region_count; i++) {
        static struct world part;
        part = *world;
        part.regions[0] = world->regions[i];
        part.region_count = 1;
        part.rows = NULL;
        part.row_capacity = 0;
        solve(&part);
        print_counts(&part, RECORDS, "r ", counts, &expected);
        free(part.rows);
    }
    check(text, inquiry, &expected);
}

/* The longest window of each query. */
static void check_top(const struct world *world, const jumble_text *text)
{
    jumble_buffer expected = {0};
    for (size_t first = 0, end = 0; first < world->row_count; first = end) {
        const struct row *best = &world->rows[first];
        for (; end < world->row_count && world->rows[end].query == best->query; end++)
            if (world->rows[end].at.end - world->rows[end].at.start > best->at.end - best->at.start)
                best = &world->rows[end];
        char value[32];
        snprintf(value, sizeof value, " %zu.00000", best->at.end - best->at.start);
        print_row(world, best, value, &expected);
    }
    jumble_inquiry *inquiry = inquiry_of(world, "top");
    assert_ok(jumble_inquiry_set(inquiry, "by", "len", NULL));
    set_number(inquiry, "limit", 1);
    check(text, inquiry, &expected);
}

static void check_worlds(size_t rounds, size_t size, size_t longest, size_t queries)
{
    size_t rows = 0;
    for (size_t round = 0; round < rounds; round++) {
        reseed(1000 * size + round);
        struct world *world = draw_world(size / 2 + random_below(size), longest, queries);
        jumble_text *text =
            text_from(world->is_dna ? "dna" : "protein", world->records, RECORDS, world->circular);
        solve(world);
        rows += world->row_count;
        check_find(world, text, round % 3 ? 0 : 1 + random_below(4));
        check_counts(world, text, round % 4 > 0);
        check_merged(world, text, round % 2);
        if (queries < 10)
            check_top(world, text);
        jumble_text_free(text);
        free_world(world);
    }
    assert_true(rows > 3 * rounds);
}

static void single_masses_match_what_the_oracle_finds(void **state)
{
    (void)state;
    check_worlds(600, 10, SIZE_MAX, 1);
    check_worlds(400, 90, SIZE_MAX, 1);
    check_worlds(200, 70, SIZE_MAX, 3);
}

static void so_do_long_records_and_long_windows(void **state)
{
    (void)state;
    check_worlds(40, 7000, 24, 1);
    check_worlds(20, 600, SIZE_MAX, 1);
}

static void masses_that_share_a_pass_match_the_same(void **state)
{
    (void)state;
    check_worlds(80, 50, SIZE_MAX, 60);
    check_worlds(6, 9000, 9, 120);
}

/* Each query has two thousand rows, so about thirty fit at a time. */
static void rows_that_outgrow_their_room_come_in_several_passes(void **state)
{
    (void)state;
    struct world *world = calloc(1, sizeof *world);
    assert_non_null(world);
    reseed(1);
    for (size_t record = 0; record < RECORDS; record++) {
        assert_non_null(world->records[record] = calloc(701, 1));
        for (size_t i = 0; i < 700; i++)
            world->records[record][i] = "ILN"[random_below(3)];
    }
    world->longest = 6;
    for (; world->query_count < 100; world->query_count++) {
        struct query *query = &world->queries[world->query_count];
        int64_t daltons = 17 + 113 * (int64_t)(1 + world->query_count % 6);
        *query = (struct query){daltons * 1000000, (daltons + 9) * 1000000, .longest = 6};
        snprintf(query->text, sizeof query->text, "mass=%" PRId64 "..%" PRId64, daltons,
                 daltons + 9);
    }
    jumble_text *text = text_from("protein", world->records, RECORDS, false);
    solve(world);
    assert_true(world->row_count > 200000);
    check_find(world, text, 0);
    for (size_t i = 0; i < 2; i++) {
        jumble_inquiry *inquiry = inquiry_of(world, i ? "count" : "find");
        jumble_cursor *cursor;
        const jumble_rows *rows;
        assert_ok(jumble_inquiry_set(inquiry, "explain", "", NULL));
        assert_ok(jumble_cursor_new(text, NULL, inquiry, NULL, &cursor, NULL));
        do
            assert_ok(jumble_cursor_next(cursor, NULL, &rows, NULL));
        while (rows->explanation_count == 0);
        assert_int_equal(rows->explanations->route, JUMBLE_ROUTE_PASS);
        assert_in_range(rows->explanations->shared, i ? 100 : 20, i ? 100 : 40);
        jumble_cursor_free(cursor);
        jumble_inquiry_free(inquiry);
    }
    jumble_text_free(text);
    free_world(world);
}

/* ---- Known answers ---- */

/* Options are written as name=value, with blanks between them. */
static void expect(const char *alphabet, const char *letters, const char *command,
                   const char *options, const char *expected)
{
    jumble_text *text = text_from(alphabet, (char *[]){(char *)letters}, 1, false);
    jumble_inquiry *inquiry;
    jumble_buffer out = {0};
    char *copy = strdup(options);
    assert_ok(jumble_inquiry_new(command, &inquiry, NULL));
    for (char *rest = copy, *value; (value = strsep(&rest, " "));) {
        const char *name = strsep(&value, "=");
        assert_ok(strcmp(name, "q") == 0 ? jumble_inquiry_add_query(inquiry, value, "q", NULL)
                                         : jumble_inquiry_set(inquiry, name, value, NULL));
    }
    answer(text, inquiry, true, &out);
    bool is_message = strchr(expected, '\n') == NULL && *expected;
    if (is_message ? !strstr((char *)out.data, expected) : strcmp((char *)out.data, expected) != 0)
        fail_msg("%s: expected\n%s\nbut got\n%s", options, expected, out.data);
    jumble_buffer_free(&out);
    jumble_text_free(text);
    free(copy);
}

static void known_molecules_have_their_masses(void **state)
{
    (void)state;
    expect("dna", "AUCG", "find", "q=len=all show=mass molecule=rna", "a 0 4 q + 1223.21078\n");
    expect("dna", "AUCG", "track", "measures=mass window=all molecule=rna ends=phosphate",
           "a 0 4 1303.17711\n");
    expect("dna", "GGAUCGCC", "find",
           "q=mz=641.576,z=-2 tolerance=1ppm molecule=rna ends=cyclic enzyme=rnase-t1 show=seq",
           "a 2 6 q + AUCG\n");
    expect("protein", "NRLCVLHEKTPVSEK", "find",
           "q=mz=449.744202~1ppm,z=2 mod=C+57.021464 enzyme=trypsin show=seq,mass",
           "a 2 9 q + LCVLHEK 897.47422\n");
    expect("protein", "GWGA", "top", "q=len=2 by=mass limit=1", "a 0 2 q + 261.11134\n");
    expect("protein", "GXA", "track", "measures=mass window=all", "a 0 3 nan\n");
}

/* G weighs 75.032029, and is seen at 76.039305 with one charge and at 38.5232905 with two. */
static void a_tolerance_includes_its_ends(void **state)
{
    (void)state;
    static const char *const pairs[][2] = {
        {"mass=75.082029~0.05", "mass=75.08203~0.05"},
        {"mass=74.982029~0.05Da", "mass=74.9820289999~0.05"},
        {"mass=150.064058~500000ppm", "mass=150.064059~500000ppm"},
        {"mz=76.039305~0,z=1", "mz=76.039305~0,z=-1"},
        {"z=2+,mz=38.5332905~0.01", "z=+2,mz=38.5332906~0.01"},
        {"mz=..38.5232905,z=2", "mz=..38.5232904,z=2"},
        {"mz=74.02475300000001~0.1ppm,z=1-", "mz=74.024761~0.1ppm,z=-1"}};
    for (size_t i = 0; i < 2 * JUMBLE_COUNT_OF(pairs); i++) {
        char options[64];
        snprintf(options, sizeof options, "q=%s", pairs[i / 2][i % 2]);
        expect("protein", "G", "count", options, i % 2 ? "q 0" : "q 1");
    }
    expect("protein", "G", "count", "q=mass=75 q=mass=75.05~0.01 q=mass=75.04..76 tolerance=0.05",
           "q 1\nq 0\nq 0\n");
}

static void a_row_shows_the_fewest_shifts_that_fit_and_then_the_nearest(void **state)
{
    (void)state;
    expect("protein", "MM", "find", "q=mass=312.08~0.01 variable-mod=M+15.994915 show=mass,mods",
           "a 0 2 q + 312.08137 M+15.994915,M+15.994915\n");
    expect("protein", "MM", "find",
           "q=mass=312.09~0.5 variable-mod=M+16 variable-mod=M+32.3 variable-mod=cterm+31.9 "
           "show=mods,mass",
           "a 0 2 q + cterm+31.9 311.99153\n");
}

static void an_enzyme_also_limits_queries_without_a_mass(void **state)
{
    (void)state;
    expect("protein", "AKGRPKXAKM*KA", "find", "q=len=1.. enzyme=trypsin missed=0 show=seq",
           "a 0 2 q + AK\na 2 6 q + GRPK\na 9 10 q + M\na 11 12 q + K\na 12 13 q + A\n");
    expect("protein", "AKAKGAKQKA", "count", "q=like=KA q=A=1,K=1 q=len=2 enzyme=trypsin missed=0",
           "q 2\nq 2\nq 3\n");
    expect("protein", "GAKAKA", "find", "q=len=2 region=a:2-6 enzyme=trypsin", "a 3 5 q +\n");
}

static void what_cannot_apply_is_refused_or_warned_of(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"dna", "q=len=2 enzyme=trypsin", "error: 'trypsin' is no enzyme of alphabet dna"},
        {"protein", "q=len=2 enzyme=pepsin", "those are trypsin, lys-c"},
        {"gc", "q=len=2 mod=G+1", "error: --mod needs alphabet protein or dna"},
        {"protein", "q=len=2 missed=1", "error: --missed is about an enzyme's sites"},
        {"protein", "q=len=2 semi=", "error: --semi is about"},
        {"protein", "q=len=2 enzyme=trypsin missed=-1", "error: --missed takes a whole number"},
        {"protein", "q=mass=99~1 max-mods=1", "error: --max-mods limits variable shifts"},
        {"protein", "q=mass=99~1 molecule=rna", "error: --molecule is for alphabet dna"},
        {"dna", "q=mass=99~1 ends=blunt", "error: --ends takes"},
        {"protein", "q=mass=99~1 mod=Cys+57", "'Cys' is no place"},
        {"protein", "q=mass=99~1 mod=C57", "write one place and its shift"},
        {"protein", "q=mass=99~1 mod=C+57,M+16", "write one place and its shift"},
        {"protein", "q=mass=99~1 mod=G-57", "a residue must weigh"},
        {"protein", "q=mass=99~1 variable-mod=M+1 variable-mod=K+2 max-mods=99", "--max-mods 43"},
        {"protein", "q=mass=99 tolerance=5%", "is not a tolerance"},
        {"protein", "q=mass=99..100~1", "a range or a tolerance"},
        {"protein", "q=mz=99~1", "mz needs the ion's charge"},
        {"protein", "q=mz=99~1,z=0", "which is no charge"},
        {"protein", "q=mz=99~1,z=1,mass=98~1", "but not both"},
        {"protein", "q=mass=9999999999999~1", "at most 10^12"},
        {"protein", "q=mass=99", "warning: mass=99 has no tolerance"},
        {"protein", "q=len=2,mass=1000~1",
         "can match no window of that length: it takes len=6..17"},
        {"protein", "q=len=2 tolerance=1", "warning: --tolerance has no effect"},
        {"protein", "q=len=2 variable-mod=M+16", "warning: --variable-mod has no effect"},
        {"protein", "q=len=2 mod=M+16", "have no effect"},
        {"protein", "q=len=2 show=mods", "warning: the column mods is empty"},
        {"dna", "q=mass=600~1 enzyme=rnase-a", "add --molecule rna"},
        {"dna", "q=mass=600~1 enzyme=rnase-a molecule=rna", "add --ends"}};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(cases); i++)
        expect(cases[i][0], "GATTACA", "find", cases[i][1], cases[i][2]);
    expect("protein", "GA", "track", "measures=mass window=all enzyme=trypsin", "not for track");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_molecules_have_their_masses),
        cmocka_unit_test(a_tolerance_includes_its_ends),
        cmocka_unit_test(a_row_shows_the_fewest_shifts_that_fit_and_then_the_nearest),
        cmocka_unit_test(an_enzyme_also_limits_queries_without_a_mass),
        cmocka_unit_test(what_cannot_apply_is_refused_or_warned_of),
        cmocka_unit_test(single_masses_match_what_the_oracle_finds),
        cmocka_unit_test(so_do_long_records_and_long_windows),
        cmocka_unit_test(masses_that_share_a_pass_match_the_same),
        cmocka_unit_test(rows_that_outgrow_their_room_come_in_several_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
