#include "query/top/scored.h"

#include <stdlib.h>

#include "base/rows.h"
#include "query/rows/trim.h"
#include "query/top/room.h"

/* As a row of words, it sorts by position. */
struct jumble_scored_row {
    jumble_region region;
    uint64_t query_and_strand; /* twice the query, and 1 more on the reverse strand */
    uint64_t value;            /* the bits of a double */
};

jumble_status jumble_scored_open(jumble_scored *scored, jumble_cursor *cursor, struct span heading,
                                 jumble_error *error)
{
    scored->cursor = cursor;
    scored->meter.text = cursor->text;
    JUMBLE_TRY(jumble_rows_add_hit_columns(&cursor->rows, error));
    if (scored->measure)
        JUMBLE_TRY(jumble_rows_add_column(&cursor->rows, heading, JUMBLE_COLUMN_NUMBER, error));
    /* Only top's value has the name of its measure, which is then not shown again. */
    return jumble_shown_open(&scored->shown, cursor, scored->label ? NULL : cursor->inquiry->by,
                             error);
}

/* Cuts back the two ends of a window, whose second half is empty unless it wraps. */
static void trim_halves(const jumble_text *text, const jumble_members *kept,
                        jumble_region halves[2])
{
    jumble_region cut[2] = {halves[0], halves[1]};
    for (size_t i = 0; i < 2; i++)
        if (cut[i].start < cut[i].end)
            jumble_trim(text, kept, &cut[i]);
    if (cut[0].start < cut[0].end && cut[1].start < cut[1].end) {
        cut[0].end = halves[0].end;
        cut[1].start = 0;
    }
    halves[0] = cut[cut[0].start == cut[0].end];
    halves[1] = cut[0].start == cut[0].end ? cut[0] : cut[1];
}

jumble_status jumble_scored_add(jumble_scored *scored, jumble_window window, size_t query,
                                double value, jumble_error *error)
{
    jumble_cursor *cursor = scored->cursor;
    uint64_t end = JUMBLE_MIN(window.end, cursor->text->records[window.record].length);
    jumble_region halves[2] = {{window.record, window.start, end},
                               {window.record, 0, window.end - end}};
    if (scored->kept)
        trim_halves(cursor->text, scored->kept, halves);
    if (scored->measure && (scored->kept || isnan(value))) {
        jumble_region whole = halves[0];
        whole.end += halves[1].end - halves[1].start;
        jumble_meter_aim(&scored->meter, &whole, 1, window.reverse);
        value = jumble_fraction_value(jumble_meter_read(&scored->meter, scored->measure));
    }
    struct jumble_scored_row row = {.query_and_strand = 2 * query + window.reverse};
    memcpy(&row.value, &value, sizeof value);
    JUMBLE_TRY(jumble_claim_room(cursor, &scored->waiting, &scored->capacity, scored->count + 2,
                                 sizeof row, error));
    for (size_t i = 0; i < 2 && halves[i].start < halves[i].end; i++) {
        row.region = halves[i];
        scored->waiting[scored->count++] = row;
    }
    return JUMBLE_OK;
}

void jumble_scored_sort(jumble_scored *scored)
{
    if (scored->count > 0)
        jumble_sort_rows(&scored->waiting->region.record, scored->count, 5, 4);
}

jumble_status jumble_scored_put(jumble_scored *scored, jumble_error *error)
{
    jumble_cursor *cursor = scored->cursor;
    while (scored->next < scored->count && !jumble_rows_are_full(&cursor->rows)) {
        const struct jumble_scored_row *row = &scored->waiting[scored->next++];
        bool reverse = row->query_and_strand & 1;
        double value;
        memcpy(&value, &row->value, sizeof value);
        jumble_cursor_put_hit(
            cursor, row->region,
            scored->label ? scored->label
                          : jumble_inquiry_label(cursor->inquiry, row->query_and_strand / 2),
            (char)(!scored->measure ? '.'
                   : reverse        ? '-'
                                    : '+'));
        if (scored->measure)
            jumble_put_number(&cursor->rows, value);
        scored->shown.query = row->query_and_strand / 2;
        if (scored->shown.count > 0)
            JUMBLE_TRY(jumble_shown_put(&scored->shown, &row->region, 1, reverse, error));
        jumble_end_row(&cursor->rows);
    }
    if (scored->next == scored->count)
        scored->next = scored->count = 0;
    return JUMBLE_OK;
}

void jumble_scored_free(jumble_scored *scored)
{
    jumble_shown_free(&scored->shown);
    free(scored->waiting);
}
