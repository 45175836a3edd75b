/* The longest of the queries' shortest windows leaves out the most, so each kind of anchor takes
 * one line and one pass over the runs, or over those of the regions.
 *
 * Breaks are not counted as left out, or every genome with a gap would be warned of. A record or a
 * region of nothing else is, since it has no window at all. */
#include "query/scope/warnings.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"
#include "query/measure/meter.h"
#include "query/search/scope.h"

/* What is left out, of all that was asked about. A unit is a record, or else a region. */
struct census {
    uint64_t symbols;
    uint64_t all_symbols;
    uint64_t units;
    uint64_t all_units;
};

static void add_unit(struct census *census, uint64_t positions, uint64_t symbols, uint64_t examined)
{
    symbols = symbols ? symbols : positions;
    census->symbols += symbols - examined;
    census->all_symbols += symbols;
    census->units += symbols > examined;
    census->all_units++;
}

static void count_records(struct census *census, const jumble_text *text, uint64_t length)
{
    const jumble_run *end = text->runs;
    for (uint64_t record = 0, taken = 0; record < text->size.records; record++) {
        const jumble_run *first = end;
        for (; taken < text->run_count && end->record == record; taken++)
            end++;
        uint64_t symbols = 0;
        uint64_t examined = 0;
        for (const jumble_run *run = first; run != end; run++) {
            /* The windows that wrap are those of the last run, and reach into the first. */
            bool is_copied = run == first && end[-1].length > jumble_run_own(text, &end[-1]);
            uint64_t own = jumble_run_own(text, run);
            symbols += own;
            examined += jumble_run_longest(text, is_copied ? &end[-1] : run) >= length ? own : 0;
        }
        add_unit(census, text->records[record].length, symbols, examined);
    }
}

/* Goes along regions by their start, and counts each symbol once. */
struct sweep {
    const jumble_text *text;
    uint64_t length;
    size_t run;
    uint64_t seen_until; /* offsets */
    uint64_t examined_until;
    uint64_t symbols;
    uint64_t examined;
};

static void sweep_region(struct sweep *sweep, jumble_region region)
{
    const jumble_text *text = sweep->text;
    uint64_t first = jumble_text_offset(text, region.record, region.start, &sweep->run);
    uint64_t end = jumble_text_offset(text, region.record, region.end, &(size_t){sweep->run});
    if (first == end || end <= sweep->seen_until)
        return;
    /* Of the runs that an earlier region had, only the last can have grown. */
    uint64_t known = JUMBLE_MAX(first + 1, sweep->seen_until) - 1;
    sweep->symbols += end - JUMBLE_MAX(first, sweep->seen_until);
    sweep->seen_until = end;
    size_t hint = text->runs[sweep->run].offset <= known ? sweep->run : 0;
    for (size_t i = jumble_text_run_at(text, known, hint);
         i < text->run_count && text->runs[i].offset < end; i++) {
        uint64_t from = JUMBLE_MAX(first, text->runs[i].offset);
        uint64_t to = JUMBLE_MIN(end, text->runs[i].offset + text->runs[i].length);
        if (to - from < sweep->length)
            continue;
        sweep->examined += to - JUMBLE_MAX(from, sweep->examined_until);
        sweep->examined_until = to;
    }
}

/* Unless they are apart, the regions are sorted, and those of a record are one unit. */
static void count_regions(struct census *census, const jumble_text *text, const jumble_scope *scope,
                          uint64_t length)
{
    const jumble_region *regions = scope->regions;
    for (size_t i = 0, run = 0; i < scope->region_count;) {
        struct sweep sweep = {text, length, .run = run};
        uint64_t positions = 0;
        uint64_t reach = 0;
        do {
            sweep_region(&sweep, regions[i]);
            positions += JUMBLE_MAX(regions[i].end, reach) - JUMBLE_MAX(regions[i].start, reach);
            reach = JUMBLE_MAX(regions[i].end, reach);
        } while (++i < scope->region_count && !scope->is_apart &&
                 regions[i].record == regions[i - 1].record);
        add_unit(census, positions, sweep.symbols, sweep.examined);
        run = sweep.run;
    }
}

static jumble_status count_unanchored(struct census *census, const jumble_text *text,
                                      jumble_scope scope, uint64_t length, jumble_error *error)
{
    if (!scope.regions) {
        count_records(census, text, length);
        return JUMBLE_OK;
    }
    jumble_region *sorted = NULL;
    if (!scope.is_apart) {
        if (!(sorted = jumble_allocate(scope.region_count, sizeof *sorted)))
            return JUMBLE_NO_MEMORY(error);
        scope.regions = memcpy(sorted, scope.regions, scope.region_count * sizeof *sorted);
        jumble_sort_rows(&sorted->record, scope.region_count, 3, 2);
    }
    count_regions(census, text, &scope, length);
    free(sorted);
    return JUMBLE_OK;
}

/* Here a whole unit is left out or not, with its breaks. */
static struct census count_anchored(const jumble_text *text, const jumble_scope *scope,
                                    jumble_anchor anchor, uint64_t length)
{
    struct census census = {0};
    size_t run = 0;
    for (uint64_t i = 0; i < (scope->regions ? scope->region_count : text->size.records); i++) {
        jumble_region region =
            scope->regions ? scope->regions[i] : (jumble_region){i, 0, text->records[i].length};
        uint64_t size = region.end - region.start;
        add_unit(&census, size, size,
                 jumble_anchorage_of(text, region, anchor, &run).longest >= length ? size : 0);
    }
    return census;
}

static void say_unanchored(const struct census *census, const jumble_scope *scope, uint64_t length,
                           jumble_error *line)
{
    jumble_error_set(line, JUMBLE_OK,
                     "%" PRIu64 " of %" PRIu64 " symbols (%.3g%%), in %" PRIu64 " of %" PRIu64
                     " %ss, " JUMBLE_IN_NO_WINDOW "%" PRIu64
                     " and were not examined: the %s is too short, or breaks cut it up",
                     census->symbols, census->all_symbols,
                     100.0 * (double)census->symbols / (double)census->all_symbols, census->units,
                     census->all_units, scope->regions && scope->is_apart ? "region" : "record",
                     length, scope->regions ? "region" : "record");
}

static void say_anchored(const struct census *census, const jumble_scope *scope,
                         jumble_anchor anchor, uint64_t length, jumble_error *line)
{
    jumble_error_set(line, JUMBLE_OK, "%" PRIu64 " of %" PRIu64 " %ss (%" PRIu64 " positions)",
                     census->units, census->all_units, scope->regions ? "region" : "record",
                     census->symbols);
    if (anchor == JUMBLE_AT_BOTH)
        jumble_error_set(
            line, JUMBLE_OK,
            "%s hold a break, so they have no window for len=all and were not examined: "
            "track --window all measures them",
            line->message);
    else
        jumble_error_set(
            line, JUMBLE_OK,
            "%s have no window of length %" PRIu64
            " at their %s and were not examined: they are too short, or have a break there",
            line->message, length, anchor == JUMBLE_AT_START ? "start" : "end");
}

jumble_status jumble_warn_of_length(const jumble_text *text, const jumble_scope *scope,
                                    uint64_t length,
                                    void (*warn)(void *context, const char *message), void *context,
                                    jumble_error *error)
{
    struct census census = {0};
    jumble_error line;
    JUMBLE_TRY(count_unanchored(&census, text, *scope, length, error));
    if (census.units == 0)
        return JUMBLE_OK;
    say_unanchored(&census, scope, length, &line);
    warn(context, line.message);
    return JUMBLE_OK;
}

jumble_status jumble_warn_of_queries(const jumble_text *text, const jumble_query_list *queries,
                                     void (*warn)(void *context, const char *message),
                                     void *context, jumble_error *error)
{
    JUMBLE_TRY(jumble_check_case(text, queries, error));
    for (size_t i = 0; i < JUMBLE_DOUBTS; i++)
        if (queries->doubts[i])
            warn(context, queries->doubts[i]);
    uint64_t lengths[JUMBLE_AT_BOTH + 1] = {0};
    for (size_t place = 0; place < jumble_query_list_size(queries); place++) {
        jumble_anchor anchor = place < queries->vector_count
                                   ? JUMBLE_UNANCHORED
                                   : queries->ranges[place - queries->vector_count].anchor;
        uint64_t shortest = jumble_query_list_lengths(queries, place).first;
        lengths[anchor] = JUMBLE_MAX(lengths[anchor], shortest);
    }
    for (jumble_anchor anchor = JUMBLE_AT_START; anchor <= JUMBLE_AT_BOTH; anchor++) {
        if (lengths[anchor] == 0)
            continue;
        struct census census = count_anchored(text, &queries->scope, anchor, lengths[anchor]);
        jumble_error line;
        say_anchored(&census, &queries->scope, anchor, lengths[anchor], &line);
        if (census.units > 0)
            warn(context, line.message);
    }
    uint64_t length = lengths[JUMBLE_UNANCHORED];
    return length ? jumble_warn_of_length(text, &queries->scope, length, warn, context, error)
                  : JUMBLE_OK;
}
