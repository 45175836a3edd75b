#include "range_worlds.h"

#include <stdlib.h>
#include <string.h>

#include "text/text.h"

void append_window(struct windows *windows, jumble_window window)
{
    if (windows->count == windows->capacity) {
        windows->capacity = 2 * windows->capacity + 64;
        windows->items = realloc(windows->items, windows->capacity * sizeof window);
    }
    windows->items[windows->count++] = window;
}

void draw_class(const struct sample *sample, char *name, bool *members)
{
    memset(members, 0, 256);
    for (uint64_t left = 1 + random_below(sample->symbols < 6 ? sample->symbols - 1 : 6); left > 0;
         left--) {
        uint32_t symbol = (uint32_t)random_below(sample->symbols);
        members[symbol] = true;
        spell_symbol(sample, symbol, name);
        name += strlen(name);
    }
}

void draw_query(const struct sample *sample, struct query *query, uint64_t longest, uint64_t spread)
{
    uint64_t first = 1 + random_below(random_below(3) ? longest : 70);
    uint64_t last = first + (random_below(3) ? random_below(spread) : 0);
    query->range =
        (jumble_range){{first, last},
                       query->terms,
                       random_below(8) ? 1 + random_below(3) / 2 + random_below(8) / 7 : 0};
    size_t start = random_below(sample->size);
    for (size_t i = 0; i < query->range.term_count; i++) {
        draw_class(sample, query->names[i], query->members[i]);
        uint64_t count = 0;
        for (size_t at = start; at < start + first; at++)
            count += sample->items[at % sample->size] >= 0 &&
                     query->members[i][sample->items[at % sample->size]];
        uint64_t per = random_below(2) ? 0 : random_below(2) ? first : 100 * (1 + random_below(9));
        count = per ? count * per / JUMBLE_MAX(first, 1) : count;
        uint64_t slack = random_below(3) ? random_below(3) : random_below(per ? per : first);
        query->terms[i] =
            (jumble_term){query->names[i], random_below(3) ? count - JUMBLE_MIN(slack, count) : 0,
                          random_below(3) ? count + random_below(slack + 1) : JUMBLE_NO_LIMIT, per};
    }
}

struct judge {
    const struct world *world;
    size_t query;
    struct windows windows;
};

static bool holds(const struct judge *judge, const uint64_t *counts, uint64_t length, bool reverse)
{
    uint32_t symbols = judge->world->sample.symbols;
    for (uint32_t symbol = 0; judge->query == 0 && symbol < symbols; symbol++)
        if (counts[reverse ? 3 - symbol : symbol] != judge->world->vector[symbol])
            return false;
    const struct query *query = judge->query ? &judge->world->queries[judge->query - 1] : NULL;
    for (size_t i = 0; query && i < query->range.term_count; i++) {
        const jumble_term *term = &query->terms[i];
        uint64_t count = 0;
        for (uint32_t symbol = 0; symbol < symbols; symbol++)
            count += query->members[i][symbol] ? counts[reverse ? 3 - symbol : symbol] : 0;
        uint64_t scaled = term->per ? count * term->per : count;
        uint64_t unit = term->per ? length : 1;
        if (scaled < term->min * unit ||
            (term->max != JUMBLE_NO_LIMIT && scaled > term->max * unit))
            return false;
    }
    return true;
}

static void keep_if_it_holds(void *context, jumble_window window, const uint64_t *counts)
{
    struct judge *judge = context;
    uint64_t length = window.end - window.start;
    window.reverse = !holds(judge, counts, length, false);
    if (!window.reverse || (judge->world->both_strands && holds(judge, counts, length, true)))
        append_window(&judge->windows, window);
}

int compare_windows(const void *a, const void *b)
{
    const jumble_window *left = a;
    const jumble_window *right = b;
    if (left->record != right->record)
        return left->record < right->record ? -1 : 1;
    if (left->start != right->start)
        return left->start < right->start ? -1 : 1;
    return (left->end > right->end) - (left->end < right->end);
}

struct windows naive_matches(const struct world *world, size_t query)
{
    struct judge judge = {world, query, {0}};
    jumble_length_range lengths = {0};
    for (uint32_t symbol = 0; symbol < world->sample.symbols; symbol++)
        lengths.first = lengths.last += world->vector[symbol];
    lengths = query ? world->ranges[query - 1].lengths : lengths;
    for (uint64_t length = lengths.first; length <= lengths.last; length++)
        each_window(&world->sample, length, keep_if_it_holds, &judge);
    if (judge.windows.count > 0)
        qsort(judge.windows.items, judge.windows.count, sizeof(jumble_window), compare_windows);
    return judge.windows;
}

struct windows naive_merge(const struct world *world, const struct windows *lists, size_t count)
{
    struct windows rows = {0};
    for (const struct windows *list = lists; list < lists + count; list++) {
        for (size_t i = 0; i < list->count; i++) {
            jumble_window row = list->items[i];
            uint64_t end = jumble_text_record_length(world->text, row.record);
            append_window(&rows,
                          (jumble_window){row.record, row.start, JUMBLE_MIN(row.end, end), false});
            if (row.end > end)
                append_window(&rows, (jumble_window){row.record, 0, row.end - end, false});
        }
    }
    if (rows.count > 0)
        qsort(rows.items, rows.count, sizeof *rows.items, compare_windows);
    size_t kept = 0;
    for (size_t i = 0; i < rows.count; i++) {
        jumble_window *last = rows.items + kept - (kept > 0);
        if (kept > 0 && last->record == rows.items[i].record && last->end >= rows.items[i].start)
            last->end = JUMBLE_MAX(last->end, rows.items[i].end);
        else
            rows.items[kept++] = rows.items[i];
    }
    rows.count = kept;
    return rows;
}

void check_pages(jumble_finder *finder, size_t query, const struct windows *expected)
{
    jumble_window room[3000];
    jumble_page page = {.windows = room};
    size_t seen = 0;
    do {
        page.capacity = 1 + random_below(expected->count < 300 ? 5 : JUMBLE_COUNT_OF(room));
        assert_ok(jumble_finder_next(finder, query, NULL, &page, NULL));
        for (size_t i = 0; i < page.count; i++, seen++)
            if (seen >= expected->count || compare_windows(&room[i], &expected->items[seen]) != 0 ||
                room[i].reverse != expected->items[seen].reverse)
                fail_msg("query %zu differs at row %zu", query, seen);
    } while (page.count == page.capacity);
    assert_int_equal(seen, expected->count);
}

void draw_text(struct world *world, uint32_t symbols, uint64_t longest, size_t most_runs)
{
    size_t lengths[40];
    size_t runs = 1 + random_below(most_runs);
    for (size_t i = 0; i < runs; i++)
        lengths[i] = i == runs / 2 ? longest : random_below(random_below(2) ? longest : 9);
    world->sample = make_sample(symbols, (enum shape)random_below(SHAPES), lengths, runs);
    world->sample.circular = random_below(3) == 0;
    world->sample.dna = symbols == 4;
    world->both_strands = symbols == 4 && random_below(2);
    world->text = text_of(&world->sample);
    size_t sets = 0;
    while (jumble_kernels_runnable(sets))
        sets++;
    world->text->kernels = jumble_kernels_runnable(random_below(sets));
}

void draw_index(struct world *world, const char *class_name)
{
    jumble_build_options options = {.threads = 1, .budget = JUMBLE_LEAST_BUDGET};
    uint64_t kind = random_below(3);
    if (kind == 2)
        memcpy(options.classes, class_name, CLASS_SIZE);
    world->index = NULL;
    if (kind > 0)
        assert_ok(jumble_index_build(world->text, &options, NULL, &world->index, NULL, NULL));
}

void free_world(struct world *world)
{
    jumble_index_free(world->index);
    jumble_text_free(world->text);
    free_sample(&world->sample);
}

void check_finders(const struct world *world, jumble_finder *const finders[3],
                   struct windows *matches, size_t count)
{
    struct windows all = naive_merge(world, matches, count);
    check_pages(finders[JUMBLE_MERGE_ALL], 0, &all);
    free(all.items);
    for (size_t i = 0; i < count; i++) {
        check_pages(finders[JUMBLE_MERGE_NONE], i, &matches[i]);
        struct windows regions = naive_merge(world, &matches[i], 1);
        check_pages(finders[JUMBLE_MERGE_EACH], i, &regions);
        free(regions.items);
        free(matches[i].items);
    }
}
