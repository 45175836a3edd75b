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

/* Two strands are counted by inclusion and exclusion. */
static jumble_status tally_shares(const jumble_matcher *matcher, jumble_strands strands,
                                  jumble_shares *shares, const jumble_monitor *monitor,
                                  jumble_error *error)
{
    if (!shares->counting && matcher->certain && shares->count == 1) {
        shares->work.route = JUMBLE_ROUTE_BOUNDARY;
        *shares->windows = 1;
        return JUMBLE_OK;
    }
    for (size_t i = 0; i < shares->count; i++) {
        jumble_wide *windows = &shares->windows[i];
        if (shares->counting ? strands == JUMBLE_BOTH_AT_ONCE && *windows == 0 : *windows > 0)
            continue;
        struct tally tally = {matcher->toolbox->text, !shares->counting, 0};
        jumble_window_sink sink = {.take = add_starts, .take_area = add_area, .context = &tally};
        jumble_area area = {shares->offsets[i], shares->offsets[i + 1], 1, UINT64_MAX, UINT64_MAX};
        JUMBLE_TRY(jumble_matcher_run(matcher, area, &sink, monitor, error));
        *windows =
            strands == JUMBLE_BOTH_AT_ONCE ? *windows - tally.windows : *windows + tally.windows;
    }
    return JUMBLE_OK;
}

/* Whether further strands can change an answer. */
static bool is_open(const jumble_shares *shares, jumble_strands done)
{
    if (done == JUMBLE_BOTH_AT_ONCE || (done == JUMBLE_REVERSE && !shares->counting))
        return false;
    for (size_t i = 0; i < shares->count; i++)
        if (done == JUMBLE_REVERSE ? shares->windows[i] > 0
                                   : shares->counting || shares->windows[i] == 0)
            return true;
    return false;
}

jumble_status jumble_answer_shares(const jumble_toolbox *toolbox, size_t number,
                                   jumble_shares *shares, const jumble_monitor *monitor,
                                   jumble_error *error)
{
    size_t place = jumble_query_list_place(toolbox->list, number);
    memset(shares->windows, 0, shares->count * sizeof *shares->windows);
    shares->work = (jumble_explanation){0};
    for (jumble_strands strands = JUMBLE_FORWARD;; strands++) {
        jumble_matcher matcher;
        jumble_status status =
            jumble_matcher_make(&matcher, toolbox, place, strands, monitor, &shares->work, error);
        if (status == JUMBLE_OK)
            status = tally_shares(&matcher, strands, shares, monitor, error);
        bool is_one_strand = strands == JUMBLE_FORWARD &&
                             (matcher.symmetric || !jumble_has_two_strands(toolbox->list));
        jumble_matcher_free(&matcher);
        if (status != JUMBLE_OK || is_one_strand || !is_open(shares, strands))
            return status;
    }
}

jumble_status jumble_answer_single(const jumble_toolbox *toolbox, size_t number,
                                   const jumble_answers *answers, const jumble_monitor *monitor,
                                   jumble_error *error)
{
    const jumble_query_list *list = toolbox->list;
    jumble_wide total;
    jumble_shares all = {(const uint64_t[]){0, UINT64_MAX}, 1, answers->windows != NULL,
                         .windows = &total};
    JUMBLE_TRY(jumble_answer_shares(toolbox, number, &all, monitor, error));
    if (total > UINT64_MAX && answers->windows)
        return JUMBLE_FAIL(error, JUMBLE_OUT_OF_RANGE, "more than 2^64 - 1 windows match a query");
    if (answers->windows)
        answers->windows[number] = (uint64_t)total;
    else
        answers->found[number] = total > 0;
    if (answers->explanations) {
        jumble_window_count existing = {
            .lengths = jumble_query_list_lengths(list, jumble_query_list_place(list, number))};
        jumble_work_fit(&all.work, toolbox->text, &existing);
        answers->explanations[number] = all.work;
    }
    return JUMBLE_OK;
}
