/* The distinct vectors of a length: from stored answers where those are whole, and else by a
 * census. A census that would pass its memory keeps the least keys, and the next goes on after
 * them, so any alphabet and length takes bounded memory. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/distinct.h"
#include "query/footprint.h"
#include "stored/popularity/popularity.h"

#define MAX_BYTES 536870912.0
#define LEAST_BYTES 1048576.0

jumble_status jumble_distinct_new(const jumble_text *text, const jumble_index *index,
                                  jumble_distinct **distinct, jumble_error *error)
{
    *distinct = NULL;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    *distinct = calloc(1, sizeof **distinct);
    if (!*distinct)
        return JUMBLE_NO_MEMORY(error);
    (*distinct)->text = text;
    (*distinct)->index = index;
    (*distinct)->max_bytes = MAX_BYTES;
    return JUMBLE_OK;
}

uint64_t jumble_distinct_fit(jumble_distinct *distinct, uint64_t length, uint64_t bytes)
{
    const jumble_text *text = distinct->text;
    length = JUMBLE_MAX(JUMBLE_MIN(length, text->longest_run), 1);
    jumble_packing packing = jumble_packing_for(text, length);
    double rows = fmin((double)text->size.symbols, jumble_possible_vectors(length, packing.fields));
    distinct->max_bytes = fmax(fmin((double)bytes, MAX_BYTES), LEAST_BYTES);
    return (uint64_t)fmin(jumble_census_bytes(rows, packing.words), distinct->max_bytes);
}

void jumble_distinct_free(jumble_distinct *distinct)
{
    if (distinct)
        jumble_census_free(&distinct->census);
    free(distinct);
}

void jumble_distinct_begin(jumble_distinct *distinct, uint64_t length)
{
    bool possible = length - 1 < distinct->text->longest_run;
    jumble_packing packing = jumble_packing_for(distinct->text, possible ? length : 1);
    size_t rows = (size_t)(distinct->max_bytes / jumble_census_bytes(1, packing.words));
    distinct->plan =
        (jumble_census_plan){.packing = packing,
                             .length = length,
                             .max_rows = distinct->max_rows ? distinct->max_rows : rows,
                             .paged = true};
    distinct->more = possible;
    distinct->listed = distinct->census.count;
    distinct->explanation = (jumble_explanation){.route = JUMBLE_ROUTE_IMPOSSIBLE};
}

/* The stored answers of the length, if they are whole. */
static const jumble_cell_answers *whole_answers(const jumble_distinct *distinct)
{
    const jumble_index *index = distinct->index;
    return jumble_index_has(index, JUMBLE_PART_SPLIT) && distinct->plan.length <= index->split.whole
               ? &index->split.lengths[distinct->plan.length - 1]
               : NULL;
}

bool jumble_distinct_is_stored(const jumble_distinct *distinct, uint64_t length, bool list)
{
    const jumble_index *index = distinct->index;
    length = JUMBLE_MIN(length, distinct->text->longest_run);
    if (!jumble_index_has(index, JUMBLE_PART_SPLIT))
        return !list && jumble_index_has(index, JUMBLE_PART_BOUNDARY);
    if (length > index->split.whole)
        return !list && jumble_patterns_cover(&index->split.patterns, length);
    return !list || length == 0 || index->split.lengths[length - 1].count_bits > 0;
}

static void note_stored(jumble_distinct *distinct)
{
    distinct->explanation =
        (jumble_explanation){.cell = JUMBLE_CELL_POPULAR, .route = JUMBLE_ROUTE_STORED};
    distinct->more = false;
}

static jumble_status take_page(jumble_distinct *distinct, const jumble_monitor *monitor,
                               jumble_error *error)
{
    jumble_census *census = &distinct->census;
    unsigned words = distinct->plan.packing.words;
    distinct->plan.monitor = monitor;
    distinct->more = false;
    jumble_status status = jumble_census_take(census, &distinct->plan);
    if (status != JUMBLE_OK) {
        jumble_census_free(census);
        distinct->listed = 0;
        return jumble_task_outcome(status, error);
    }
    distinct->explanation.route = JUMBLE_ROUTE_SCAN;
    distinct->explanation.scanned = census->windows; /* each page passes over the same ones */
    distinct->more = census->full;
    for (size_t i = 0; census->full && i < census->count; i++) {
        const uint64_t *key = census->rows + i * (words + 1);
        if (i == 0 || jumble_compare_words(key, distinct->after, words) > 0)
            memcpy(distinct->after, key, words * sizeof *key);
    }
    distinct->plan.after = distinct->after;
    return JUMBLE_OK;
}

static uint64_t boundary_vectors(const jumble_boundary *boundary, uint64_t length)
{
    const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
    uint64_t vectors = 0;
    for (uint64_t i = epoch->first_strip; i < epoch[1].first_strip; i++)
        vectors += jumble_strip_end(boundary, &boundary->strips[i], JUMBLE_MOST, length) -
                   jumble_strip_end(boundary, &boundary->strips[i], JUMBLE_FEWEST, length) + 1;
    return vectors;
}

jumble_status jumble_distinct_count(jumble_distinct *distinct, uint64_t length,
                                    const jumble_monitor *monitor, uint64_t *vectors,
                                    jumble_error *error)
{
    const jumble_index *index = distinct->index;
    jumble_distinct_begin(distinct, length);
    *vectors = 0;
    if (!distinct->more)
        return JUMBLE_OK;
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY)) {
        *vectors = boundary_vectors(&index->boundary, length);
        distinct->explanation.route = JUMBLE_ROUTE_BOUNDARY;
        distinct->more = false;
    } else if (whole_answers(distinct)) {
        *vectors = whole_answers(distinct)->vectors;
        note_stored(distinct);
    } else if (index && jumble_patterns_cover(&index->split.patterns, length)) {
        note_stored(distinct);
        if (!jumble_patterns_distinct(&index->split.patterns, length, vectors))
            return JUMBLE_NO_MEMORY(error);
    }
    while (distinct->more) {
        JUMBLE_TRY(take_page(distinct, monitor, error));
        *vectors += distinct->listed = distinct->census.count;
    }
    return JUMBLE_OK;
}

static jumble_status list_page(jumble_distinct *distinct, const jumble_monitor *monitor,
                               jumble_error *error)
{
    jumble_census *census = &distinct->census;
    unsigned words = distinct->plan.packing.words;
    const jumble_cell_answers *answers = whole_answers(distinct);
    if (answers && answers->count_bits > 0) {
        if (!jumble_reserve(&census->rows, &census->capacity, answers->vectors * (words + 1),
                            sizeof *census->rows))
            return JUMBLE_NO_MEMORY(error);
        jumble_cell_answers_list(answers, census->rows);
        census->count = answers->vectors;
        note_stored(distinct);
    } else {
        JUMBLE_TRY(take_page(distinct, monitor, error));
    }
    jumble_sort_rows(census->rows, census->count, words + 1, words);
    distinct->listed = 0;
    return JUMBLE_OK;
}

jumble_status jumble_distinct_next(jumble_distinct *distinct, const jumble_monitor *monitor,
                                   uint64_t *counts, uint64_t *windows, jumble_error *error)
{
    *windows = 0;
    if (distinct->listed == distinct->census.count && distinct->more)
        JUMBLE_TRY(list_page(distinct, monitor, error));
    if (distinct->listed == distinct->census.count)
        return JUMBLE_OK;
    const jumble_packing *packing = &distinct->plan.packing;
    const uint64_t *row = distinct->census.rows + distinct->listed++ * (packing->words + 1);
    jumble_unpack(packing, row, distinct->plan.length, counts);
    *windows = row[packing->words];
    return JUMBLE_OK;
}

jumble_explanation jumble_distinct_explain(const jumble_distinct *distinct)
{
    return distinct->explanation;
}
