/* Measures queries by mass in process, and prints JSON.
 *
 *   measure-masses PROTEINS (one | count | find) [MASSES] [ENZYME]
 *
 * `one` finds 1479.795 at 10 ppm. The others ask for the masses of random windows of 500 to 4,000
 * daltons, each at 10 ppm. A time runs from the queries' text to the last row.
 *
 * The baseline is a scan with two pointers over a byte per residue, which shares no code with the
 * library. It takes turns with it, on a sample of the masses, and must give the same counts. It
 * knows no enzyme, so with one it is only timed. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "harness.h"
#include "jumble_cursor.h"
#include "text/text.h"

#define WATER 18010565
#define BREAK 20
#define SAMPLED 8

/* ACDEFGHIKLMNPQRSTVWY, in micro-daltons. */
static const int64_t residues[] = {71037114,  103009185, 115026943, 129042593, 147068414,
                                   57021464,  137058912, 113084064, 128094963, 113084064,
                                   131040485, 114042927, 97052764,  128058578, 156101111,
                                   87032028,  101047679, 99068414,  186079313, 163063329};

/* A break follows each run. */
static uint8_t *decode(const jumble_text *text, size_t *size)
{
    uint8_t *codes = allocate(text->size.symbols + text->run_count, 1);
    *size = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        for (uint64_t i = 0; i < run->length; i++)
            codes[(*size)++] = (uint8_t)jumble_text_symbol(text, run->offset + i);
        codes[(*size)++] = BREAK;
    }
    return codes;
}

/* The range is narrower than a residue, so an end has at most one window. */
static uint64_t scan(const uint8_t *codes, size_t size, int64_t mass, size_t (*found)[2])
{
    const int64_t least = mass - mass / 100000 - WATER;
    const int64_t most = mass + mass / 100000 - WATER;
    uint64_t count = 0;
    int64_t sum = 0;
    for (size_t start = 0, end = 0; end < size; end++) {
        if (codes[end] == BREAK) {
            start = end + 1;
            sum = 0;
            continue;
        }
        for (sum += residues[codes[end]]; sum > most;)
            sum -= residues[codes[start++]];
        if (sum >= least) {
            found[count][0] = start;
            found[count++][1] = end + 1;
        }
    }
    return count;
}

static int64_t draw_mass(const uint8_t *codes, size_t size, uint64_t *state)
{
    for (;;) {
        int64_t goal = 500000000 + (int64_t)(jumble_random(state) % 3314000000);
        int64_t mass = WATER;
        for (size_t at = jumble_random(state) % JUMBLE_MAX(size, 1);
             codes[at] != BREAK && mass < goal; at++)
            mass += residues[codes[at]];
        if (mass >= goal)
            return mass;
    }
}

/* Gives the rows in all, and the windows of each of the first queries. Those have a label. */
static uint64_t ask(const jumble_text *text, const jumble_inquiry *inquiry, uint64_t *windows)
{
    jumble_cursor *cursor;
    const jumble_rows *rows;
    uint64_t total = 0;
    bool is_past = false;
    memset(windows, 0, SAMPLED * sizeof *windows);
    MUST(jumble_cursor_new(text, NULL, inquiry, NULL, &cursor, &error));
    MUST(jumble_cursor_next(cursor, NULL, &rows, &error));
    while (rows) {
        const jumble_column *labels = jumble_rows_column(rows, "label");
        for (size_t row = 0, size; !is_past && row < rows->count; row++) {
            char label = *jumble_column_text(labels ? labels : rows->columns, row, &size);
            if (!(is_past = size > 1))
                windows[label - '0'] += rows->column_count == 2 ? rows->columns[1].wholes[row] : 1;
        }
        total += rows->count;
        MUST(jumble_cursor_next(cursor, NULL, &rows, &error));
    }
    jumble_cursor_free(cursor);
    return total;
}

int main(int argc, char **argv)
{
    require(argc >= 3, "see the top of tests/bench/masses.c");
    bool is_one = strcmp(argv[2], "one") == 0;
    size_t count = is_one ? 1 : argc > 3 ? strtoull(argv[3], NULL, 10) : 100000;
    size_t sampled = JUMBLE_MIN(count, SAMPLED);
    jumble_text *text = read_text(argv[1], "protein");
    size_t size;
    uint8_t *codes = decode(text, &size);
    size_t(*found)[2] = calloc(size + 1, sizeof *found);
    require(found && count > 0 && text->longest_run >= 70, "there is nothing to measure");
    jumble_inquiry *inquiry;
    MUST(jumble_inquiry_new(is_one ? "find" : argv[2], &inquiry, &error));
    if (argc > 4)
        MUST(jumble_inquiry_set(inquiry, "enzyme", argv[4], &error));
    int64_t masses[SAMPLED];
    for (uint64_t i = 0, state = 1; i < count; i++) {
        int64_t mass = is_one ? 1479795000 : draw_mass(codes, size, &state);
        char query[64];
        snprintf(query, sizeof query, "mass=%" PRId64 ".%06" PRId64 "~10ppm", mass / 1000000,
                 mass % 1000000);
        MUST(jumble_inquiry_add_query(inquiry, query,
                                      i < sampled ? (char[]){(char)('0' + i), 0} : NULL, &error));
        if (i < sampled)
            masses[i] = mass;
    }
    double seconds = 0;
    double scan_seconds = 0;
    uint64_t rows = 0;
    for (int turn = 0; turn < (is_one ? 20 : 3); turn++) {
        uint64_t windows[SAMPLED];
        double started = jumble_now();
        rows = ask(text, inquiry, windows);
        keep_best(&seconds, started);
        started = jumble_now();
        for (size_t i = 0; i < sampled; i++)
            require(scan(codes, size, masses[i], found) == windows[i] || argc > 4,
                    "the scan and the library disagree");
        keep_best(&scan_seconds, started);
    }
    scan_seconds /= (double)sampled;
    printf("{\"residues\": %" PRIu64 ", \"masses\": %zu, \"rows\": %" PRIu64
           ", \"seconds\": %g, \"scan_seconds\": %g, \"speedup\": %.1f, "
           "\"peak_bytes_per_residue\": %.1f}\n",
           text->size.symbols, count, rows, seconds, scan_seconds,
           scan_seconds * (double)count / seconds,
           (double)peak_bytes() / (double)text->size.symbols);
    jumble_inquiry_free(inquiry);
    jumble_text_free(text);
    free(codes);
    free(found);
    return 0;
}
