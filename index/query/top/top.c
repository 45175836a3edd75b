/* A picker gives each query's windows, the best first. A sorted answer gathers them all first. */
#include "query/top/top.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/rows.h"
#include "query/language/items.h"
#include "query/rows/shown.h"
#include "query/rows/trim.h"
#include "query/top/picker.h"
#include "query/top/room.h"

#define DEFAULT_LIMIT 10
#define FILL_SECONDS 0.005
#define SLOW_WINDOWS (JUMBLE_SLOW_WINDOWS / 8) /* ranking a window costs more than testing it */

/* As a row of words, it sorts by position. */
struct row {
    jumble_region region;
    uint64_t query_and_strand; /* twice the query, and 1 more on the reverse strand */
    uint64_t value;            /* the bits of a double */
};

struct top {
    jumble_measure measure;
    jumble_picker picker;
    jumble_shown shown;
    jumble_meter meter;
    size_t query;
    uint64_t picked;     /* of this query */
    jumble_members kept; /* by trimming */
    struct row *waiting;
    size_t waiting_count;
    size_t waiting_capacity;
    size_t next_waiting;
};

static jumble_status open_top(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct top *top = cursor->state;
    struct span by = trimmed(inquiry->by, inquiry->by + strlen(inquiry->by));
    jumble_error cause;
    if (jumble_measure_parse(&cursor->queries, by, &top->measure, &cause) != JUMBLE_OK)
        return JUMBLE_INVALID(error, "--by: %s", cause.message);
    JUMBLE_TRY(jumble_cursor_parse(cursor, error));
    JUMBLE_TRY(jumble_rows_add_hit_columns(&cursor->rows, error));
    JUMBLE_TRY(jumble_rows_add_column(&cursor->rows, by, JUMBLE_COLUMN_NUMBER, error));
    JUMBLE_TRY(jumble_shown_open(&top->shown, cursor, inquiry->by, error));
    for (size_t query = 0; inquiry->trim && query < inquiry->queries.count; query++)
        JUMBLE_TRY(jumble_trim_members(cursor, query, &top->kept, error));
    if (top->measure.kind == JUMBLE_MEASURE_BREAKS)
        jumble_rows_warn(&cursor->rows, "no window holds a break, so --by %.60s ranks all alike",
                         inquiry->by);
    JUMBLE_TRY(jumble_picker_open(&top->picker, cursor, &top->measure, error));
    top->meter.text = cursor->text;
    cursor->is_slow =
        top->picker.toolbox.heaviest > SLOW_WINDOWS || top->picker.rankers->kind >= JUMBLE_BY_RUN;
    return JUMBLE_OK;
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

/* A window that wraps is two rows, and both have the value of the whole. */
static jumble_status add_pick(jumble_cursor *cursor, jumble_window window, jumble_error *error)
{
    struct top *top = cursor->state;
    uint64_t end = JUMBLE_MIN(window.end, cursor->text->records[window.record].length);
    jumble_region halves[2] = {{window.record, window.start, end},
                               {window.record, 0, window.end - end}};
    if (cursor->inquiry->trim)
        trim_halves(cursor->text, &top->kept, halves);
    jumble_region whole = halves[0];
    whole.end += halves[1].end - halves[1].start;
    jumble_meter_aim(&top->meter, &whole, 1, window.reverse);
    double value = jumble_fraction_value(jumble_meter_read(&top->meter, &top->measure));
    struct row row = {.query_and_strand = 2 * top->query + window.reverse};
    memcpy(&row.value, &value, sizeof value);
    JUMBLE_TRY(jumble_claim_room(cursor, &top->waiting, &top->waiting_capacity,
                                 top->waiting_count + 2, sizeof row, error));
    for (size_t i = 0; i < 2 && halves[i].start < halves[i].end; i++) {
        row.region = halves[i];
        top->waiting[top->waiting_count++] = row;
    }
    return JUMBLE_OK;
}

static jumble_status pick(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct top *top = cursor->state;
    if (top->picked == 0)
        JUMBLE_TRY(jumble_picker_aim(&top->picker, top->query, error));
    if (top->picked == 0 && inquiry->trim) {
        top->kept = (jumble_members){0};
        JUMBLE_TRY(jumble_trim_members(cursor, top->query, &top->kept, error));
    }
    jumble_window window;
    JUMBLE_TRY(jumble_picker_next(&top->picker, &window, error));
    if (window.end > 0)
        JUMBLE_TRY(add_pick(cursor, window, error));
    if (window.end > 0 && ++top->picked < (inquiry->limit ? inquiry->limit : DEFAULT_LIMIT))
        return JUMBLE_OK;
    if (inquiry->explain)
        jumble_rows_explain(&cursor->rows, jumble_picker_explain(&top->picker));
    top->picked = 0;
    cursor->rows.rows.done = (double)++top->query / (double)inquiry->queries.count;
    if (inquiry->sorted && top->query == inquiry->queries.count && top->waiting_count > 0)
        jumble_sort_rows(&top->waiting->region.record, top->waiting_count, 5, 4);
    return JUMBLE_OK;
}

static jumble_status put_waiting(jumble_cursor *cursor, jumble_error *error)
{
    struct top *top = cursor->state;
    while (top->next_waiting < top->waiting_count && !jumble_rows_are_full(&cursor->rows)) {
        const struct row *row = &top->waiting[top->next_waiting++];
        bool reverse = row->query_and_strand & 1;
        double value;
        memcpy(&value, &row->value, sizeof value);
        jumble_put_hit(&cursor->rows, jumble_text_record_name(cursor->text, row->region.record),
                       row->region.start, row->region.end,
                       jumble_inquiry_label(cursor->inquiry, row->query_and_strand / 2),
                       reverse ? '-' : '+');
        jumble_put_number(&cursor->rows, value);
        JUMBLE_TRY(jumble_shown_put(&top->shown, &row->region, 1, reverse, error));
        jumble_end_row(&cursor->rows);
    }
    if (top->next_waiting == top->waiting_count)
        top->next_waiting = top->waiting_count = 0;
    return JUMBLE_OK;
}

static jumble_status fill_top(jumble_cursor *cursor, jumble_error *error)
{
    struct top *top = cursor->state;
    for (double until = jumble_now() + FILL_SECONDS; !jumble_rows_are_full(&cursor->rows);) {
        bool has_all = top->query == cursor->inquiry->queries.count;
        if (top->waiting_count > 0 && (has_all || !cursor->inquiry->sorted))
            JUMBLE_TRY(put_waiting(cursor, error));
        else if ((cursor->is_done = has_all) || jumble_now() > until)
            break;
        else
            JUMBLE_TRY(pick(cursor, error));
    }
    return JUMBLE_OK;
}

static void release_top(void *state)
{
    struct top *top = state;
    jumble_picker_free(&top->picker);
    jumble_shown_free(&top->shown);
    free(top->waiting);
}

const jumble_row_maker jumble_top_maker = {sizeof(struct top), open_top, fill_top, release_top};
