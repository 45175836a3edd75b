#include "query/count/single.h"

#include "base/error.h"
#include "query/search/matcher.h"
#include "query/search/work.h"

/* The sink that counts. */
struct tally {
    const jumble_text *text;
    bool first_only;
    jumble_wide windows;
};

static bool add_starts(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    (void)offset, (void)length;
    struct tally *tally = context;
    tally->windows += jumble_popcount(starts);
    return !tally->first_only;
}

static bool add_area(void *context, jumble_area area)
{
    struct tally *tally = context;
    const jumble_text *text = tally->text;
    for (size_t run = jumble_text_run_at(text, area.first_start, 0);
         run < text->run_count && text->runs[run].offset < area.end_start; run++) {
        tally->windows += jumble_area_windows(text, area, &text->runs[run]);
        if (tally->first_only && tally->windows > 0)
            return false;
    }
    return true;
}

/* Sets `*symmetric` to whether the other strand would give the same. */
static jumble_status tally_strands(const jumble_toolbox *toolbox, size_t place,
                                   jumble_strands strands, struct tally *tally, bool *symmetric,
                                   const jumble_monitor *monitor, jumble_explanation *work,
                                   jumble_error *error)
{
    jumble_matcher matcher;
    jumble_window_sink sink = {.take = add_starts, .take_area = add_area, .context = tally};
    jumble_status status =
        jumble_matcher_make(&matcher, toolbox, place, strands, monitor, work, error);
    if (status == JUMBLE_OK && tally->first_only && matcher.certain) {
        work->route = JUMBLE_ROUTE_BOUNDARY;
        tally->windows = 1;
    } else if (status == JUMBLE_OK) {
        status = jumble_matcher_run(&matcher, JUMBLE_EVERYWHERE, &sink, monitor, error);
    }
    *symmetric = matcher.symmetric;
    jumble_matcher_free(&matcher);
    return status;
}

/* Two strands are counted by inclusion and exclusion. */
jumble_status jumble_answer_single(const jumble_toolbox *toolbox, size_t number,
                                   const jumble_answers *answers, const jumble_monitor *monitor,
                                   jumble_error *error)
{
    const jumble_query_list *list = toolbox->list;
    size_t place = jumble_query_list_place(list, number);
    bool counting = answers->windows != NULL;
    jumble_explanation work = {0};
    jumble_wide total = 0;
    for (jumble_strands strands = JUMBLE_FORWARD; strands <= JUMBLE_BOTH_AT_ONCE; strands++) {
        struct tally tally = {toolbox->text, !counting, 0};
        bool symmetric;
        JUMBLE_TRY(
            tally_strands(toolbox, place, strands, &tally, &symmetric, monitor, &work, error));
        total = strands == JUMBLE_BOTH_AT_ONCE ? total - tally.windows : total + tally.windows;
        bool is_settled = strands == JUMBLE_FORWARD ? symmetric || !jumble_has_two_strands(list) ||
                                                          (!counting && total > 0)
                                                    : !counting || total == 0;
        if (is_settled)
            break;
    }
    if (total > UINT64_MAX && counting)
        return JUMBLE_FAIL(error, JUMBLE_OUT_OF_RANGE, "more than 2^64 - 1 windows match a query");
    if (counting)
        answers->windows[number] = (uint64_t)total;
    else
        answers->found[number] = total > 0;
    if (answers->explanations) {
        jumble_work_fit(&work, toolbox->text,
                        &(jumble_window_count){.lengths = jumble_query_list_lengths(list, place)});
        answers->explanations[number] = work;
    }
    return JUMBLE_OK;
}
