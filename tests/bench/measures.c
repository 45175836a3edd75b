/* Merged `find` of a measure, in process and without an index, against a plain C loop that slides
 * one window over the decoded sequence. The two take turns, and must give the same regions.
 *
 *   measure-measures hydropathy PROTEINS      len=19,hydropathy=1.6..
 *   measure-measures islands GENOME           len=200,GC=50%..,cpg_oe=0.6..
 *
 * It prints JSON: the regions, and the best seconds of each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"

#define TURNS 9
#define PAGE 4096

struct regions {
    jumble_window *items;
    size_t count;
    size_t capacity;
};

static void make_room(struct regions *regions, size_t more)
{
    require(jumble_reserve(&regions->items, &regions->capacity, regions->count + more,
                           sizeof *regions->items),
            "out of memory");
}

/* The window lies in a run, from `first` up to `end`. */
static inline void merge(struct regions *regions, const jumble_run *run, size_t first, size_t end)
{
    jumble_window window = {run->record, run->start + first, run->start + end, false};
    if (regions->count > 0) {
        jumble_window *last = &regions->items[regions->count - 1];
        if (last->record == window.record && last->end >= window.start) {
            last->end = window.end;
            return;
        }
    }
    make_room(regions, 1);
    regions->items[regions->count++] = window;
}

static void slide_hydropathy(const uint8_t *codes, const jumble_run *run, struct regions *regions)
{
    enum {
        LENGTH = 19
    };
    static const int tenths[] = {18, 25,  -35, -35, 28,  -4, -32, 45, -39, 38,
                                 19, -35, -16, -35, -45, -8, -7,  42, -9,  -13};
    const size_t size = run->length;
    int sum = 0;
    for (size_t at = 0; at + 1 < LENGTH && at < size; at++)
        sum += tenths[codes[at]];
    for (size_t end = LENGTH; end <= size; end++) {
        sum += tenths[codes[end - 1]];
        if (sum >= 16 * LENGTH)
            merge(regions, run, end - LENGTH, end);
        sum -= tenths[codes[end - LENGTH]];
    }
}

static void slide_islands(const uint8_t *codes, const jumble_run *run, struct regions *regions)
{
    enum {
        C = 1,
        G = 2,
        LENGTH = 200
    };
    const size_t size = run->length;
    int c = 0;
    int g = 0;
    int pairs = 0;
    for (size_t at = 0; at + 1 < LENGTH && at < size; at++) {
        c += codes[at] == C;
        g += codes[at] == G;
        pairs += at > 0 && codes[at - 1] == C && codes[at] == G;
    }
    for (size_t end = LENGTH; end <= size; end++) {
        const uint8_t *first = codes + end - LENGTH;
        c += codes[end - 1] == C;
        g += codes[end - 1] == G;
        pairs += (codes[end - 2] == C) & (codes[end - 1] == G);
        if (2 * (c + g) >= LENGTH && c * g > 0 && 10 * LENGTH * pairs >= 6 * c * g)
            merge(regions, run, end - LENGTH, end);
        c -= first[0] == C;
        g -= first[0] == G;
        pairs -= (first[0] == C) & (first[1] == G);
    }
}

static const struct work {
    const char *name;
    const char *alphabet;
    const char *query;
    void (*slide)(const uint8_t *codes, const jumble_run *run, struct regions *regions);
} works[] = {
    {"hydropathy", "protein", "len=19,hydropathy=1.6..", slide_hydropathy},
    {"islands", "dna", "len=200,GC=50%..,cpg_oe=0.6..", slide_islands},
};

/* Everything from the query's text on is timed. */
static void find(const jumble_text *text, const char *query, struct regions *regions)
{
    jumble_query_list *list;
    jumble_finder *finder;
    MUST(jumble_query_list_new(&text->alphabet, &list, &error));
    MUST(jumble_query_list_add(list, query, &error));
    MUST(jumble_finder_new_parsed(text, NULL, list, JUMBLE_MERGE_EACH, NULL, &finder, &error));
    jumble_page page = {.capacity = PAGE};
    do {
        make_room(regions, PAGE);
        page.windows = regions->items + regions->count;
        MUST(jumble_finder_next(finder, 0, NULL, &page, &error));
        regions->count += page.count;
    } while (page.count == PAGE);
    jumble_finder_free(finder);
    jumble_query_list_free(list);
}

static bool agree(const struct regions *a, const struct regions *b)
{
    for (size_t i = 0; i < a->count && i < b->count; i++)
        if (a->items[i].record != b->items[i].record || a->items[i].start != b->items[i].start ||
            a->items[i].end != b->items[i].end)
            return false;
    return a->count == b->count;
}

static void race(const struct work *work, char *source)
{
    jumble_text *text = read_text(source, work->alphabet);
    uint8_t *codes = allocate(text->size.symbols, 1);
    for (uint64_t offset = 0; offset < text->size.symbols; offset++)
        codes[offset] = (uint8_t)jumble_text_symbol(text, offset);
    struct regions ours = {0};
    struct regions theirs = {0};
    double seconds[2] = {0};
    for (unsigned turn = 0; turn < TURNS; turn++) {
        ours.count = theirs.count = 0;
        double started = jumble_now();
        find(text, work->query, &ours);
        keep_best(&seconds[0], started);
        started = jumble_now();
        for (size_t run = 0; run < text->run_count; run++)
            work->slide(codes + text->runs[run].offset, &text->runs[run], &theirs);
        keep_best(&seconds[1], started);
        require(agree(&ours, &theirs), "the loop gives other regions");
    }
    printf("{\"regions\": %zu, \"find\": %g, \"loop\": %g}\n", ours.count, seconds[0], seconds[1]);
    free(ours.items);
    free(theirs.items);
    free(codes);
    jumble_text_free(text);
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 3 && i < JUMBLE_COUNT_OF(works); i++) {
        if (strcmp(argv[1], works[i].name) == 0) {
            race(&works[i], argv[2]);
            return 0;
        }
    }
    fputs("measure-measures: see the top of tests/bench/measures.c\n", stderr);
    return 2;
}
