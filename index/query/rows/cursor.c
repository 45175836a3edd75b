#include "query/rows/cursor.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/footprint.h"
#include "query/language/spelling.h"
#include "query/measure/meter.h"
#include "query/scope/warnings.h"
#include "text/guise.h"
#include "text/letters.h"

/* A few bytes of text can stand for a vector of 2 KiB, so a list is claimed as it grows. */
#define QUERIES_PER_CLAIM 128
#define UNCLAIMED_TEXT ((uint64_t)1 << 20)

jumble_status jumble_cursor_claim_text(jumble_cursor *cursor, uint64_t size, jumble_error *error)
{
    uint64_t all = cursor->rows.text_bytes + size;
    if (all <= UNCLAIMED_TEXT + cursor->claimed_text)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_cursor_claim(cursor, all - cursor->claimed_text, error));
    cursor->claimed_text = all;
    return JUMBLE_OK;
}

jumble_status jumble_cursor_put_letters(jumble_cursor *cursor, jumble_region region, bool reverse,
                                        jumble_error *error)
{
    region = jumble_cursor_place(cursor, region);
    JUMBLE_TRY(jumble_cursor_claim_text(cursor, region.end - region.start, error));
    char *room = jumble_put_room(&cursor->rows, region.end - region.start);
    if (!room)
        return JUMBLE_NO_MEMORY(error);
    if (cursor->text->skipped) /* it has no other strand */
        jumble_text_quote(cursor->text, region.record, region.start, region.end, room);
    else
        jumble_text_letters(cursor->text, region.record, region.start, region.end, reverse, room);
    return JUMBLE_OK;
}

void jumble_cursor_doubt(jumble_cursor *cursor, struct span name)
{
    const jumble_query_list *list = &cursor->queries;
    jumble_error reason;
    if (jumble_measure_has_yielded(list->measures, list->alphabet, name))
        jumble_rows_warn(&cursor->rows,
                         "on alphabet %s, '%.*s' is the class of those characters, and not the "
                         "measure of that name",
                         list->alphabet->name, SPAN_SHOWN(name));
    else if (jumble_class_is_wordy(list, name, &reason))
        jumble_rows_warn(&cursor->rows, "%s", reason.message);
}

jumble_status jumble_cursor_measure(jumble_cursor *cursor, struct span name,
                                    jumble_measure *measure, jumble_error *error)
{
    JUMBLE_TRY(jumble_measure_parse(&cursor->queries, name, measure, error));
    jumble_cursor_doubt(cursor, (struct span){name.text, name.size - measure->is_percentage});
    const char *loss = measure->lower ? jumble_case_loss(cursor->text) : NULL;
    if (loss)
        jumble_rows_warn(&cursor->rows, "%s", loss);
    return JUMBLE_OK;
}

static void pass_warning(void *rows, const char *message)
{
    jumble_rows_warn(rows, "%s", message);
}

jumble_status jumble_cursor_parse(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_texts *texts = &cursor->inquiry->queries;
    jumble_query_list *list = &cursor->queries;
    list->scope.regions = cursor->regions.items;
    list->scope.region_count = cursor->regions.count;
    if (cursor->inquiry->both_strands)
        JUMBLE_TRY(jumble_query_list_use_both_strands(list, error));
    uint64_t claimed = 0;
    for (size_t i = 0; i < texts->count; i++) {
        JUMBLE_TRY(jumble_sameness_add_query(&cursor->same, list, texts->items[i], error));
        if ((i + 1) % QUERIES_PER_CLAIM != 0)
            continue;
        if (!jumble_proceed(cursor->monitor, 0))
            return JUMBLE_STOPPED(error);
        uint64_t bytes = jumble_query_list_bytes(list);
        JUMBLE_TRY(jumble_cursor_claim(cursor, bytes - claimed, error));
        claimed = bytes;
    }
    JUMBLE_TRY(jumble_cursor_claim(cursor, jumble_queries_footprint(cursor->text, list), error));
    return jumble_warn_of_queries(cursor->text, list, pass_warning, &cursor->rows, error);
}

jumble_status jumble_cursor_next(jumble_cursor *cursor, const jumble_monitor *monitor,
                                 const jumble_rows **rows, jumble_error *error)
{
    *rows = NULL;
    if (cursor->has_begun && cursor->is_done)
        return JUMBLE_OK;
    if (!jumble_proceed(monitor, cursor->rows.rows.done))
        return JUMBLE_STOPPED(error);
    if (cursor->has_begun) /* the first batch has the warnings of `open` */
        jumble_rows_clear(&cursor->rows);
    cursor->has_begun = true;
    cursor->monitor = monitor;
    if (!cursor->is_done)
        JUMBLE_TRY(cursor->maker->fill(cursor, error));
    if (cursor->is_done)
        cursor->rows.rows.done = 1;
    JUMBLE_TRY(jumble_rows_finish(&cursor->rows, error));
    *rows = &cursor->rows.rows;
    return JUMBLE_OK;
}

void jumble_cursor_free(jumble_cursor *cursor)
{
    if (!cursor)
        return;
    if (cursor->state && cursor->maker->release)
        cursor->maker->release(cursor->state);
    free(cursor->state);
    jumble_rows_free(&cursor->rows);
    jumble_query_list_release(&cursor->queries);
    jumble_dialect_free(cursor->dialect);
    jumble_regions_free(&cursor->regions);
    jumble_guise_free(cursor->guise);
    free(cursor);
}
