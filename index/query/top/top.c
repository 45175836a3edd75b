/* A picker gives each query's windows, the best first. A sorted answer gathers them all first. */
#include "query/top/top.h"

#include "base/clock.h"
#include "base/error.h"
#include "query/language/items.h"
#include "query/rows/trim.h"
#include "query/top/picker.h"
#include "query/top/scored.h"

#define DEFAULT_LIMIT 10
#define FILL_SECONDS 0.005

struct top {
    jumble_measure measure;
    jumble_picker picker;
    jumble_scored scored;
    size_t query;
    uint64_t picked;     /* of this query */
    jumble_members kept; /* by trimming */
};

static jumble_status open_top(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct top *top = cursor->state;
    struct span by = trimmed(inquiry->by, inquiry->by + strlen(inquiry->by));
    jumble_error cause;
    if (jumble_cursor_measure(cursor, by, &top->measure, &cause) != JUMBLE_OK)
        return JUMBLE_INVALID(error, "--by: %s", cause.message);
    JUMBLE_TRY(jumble_cursor_parse(cursor, error));
    top->scored.measure = &top->measure;
    top->scored.kept = inquiry->trim ? &top->kept : NULL;
    JUMBLE_TRY(jumble_scored_open(&top->scored, cursor, by, error));
    for (size_t query = 0; inquiry->trim && query < inquiry->queries.count; query++)
        JUMBLE_TRY(jumble_trim_members(cursor, query, &top->kept, error));
    if (top->measure.kind == JUMBLE_MEASURE_BREAKS)
        jumble_rows_warn(&cursor->rows, "no window holds a break, so --by %.60s ranks all alike",
                         inquiry->by);
    JUMBLE_TRY(jumble_picker_open(&top->picker, cursor, &top->measure, error));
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
        JUMBLE_TRY(jumble_scored_add(&top->scored, window, top->query, NAN, error));
    if (window.end > 0 && ++top->picked < (inquiry->limit ? inquiry->limit : DEFAULT_LIMIT))
        return JUMBLE_OK;
    if (inquiry->explain)
        jumble_rows_explain(&cursor->rows, jumble_picker_explain(&top->picker));
    top->picked = 0;
    cursor->rows.rows.done = (double)++top->query / (double)inquiry->queries.count;
    if (inquiry->sorted && top->query == inquiry->queries.count)
        jumble_scored_sort(&top->scored);
    return JUMBLE_OK;
}

static jumble_status fill_top(jumble_cursor *cursor, jumble_error *error)
{
    struct top *top = cursor->state;
    for (double until = jumble_now() + FILL_SECONDS; !jumble_rows_are_full(&cursor->rows);) {
        bool has_all = top->query == cursor->inquiry->queries.count;
        if (top->scored.count > 0 && (has_all || !cursor->inquiry->sorted))
            JUMBLE_TRY(jumble_scored_put(&top->scored, error));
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
    jumble_scored_free(&top->scored);
}

const jumble_row_maker jumble_top_maker = {sizeof(struct top), open_top, fill_top, release_top};
