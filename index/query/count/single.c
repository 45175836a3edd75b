#include "query/count/single.h"

#include "base/error.h"
#include "base/rows.h"
#include "query/search/matcher.h"
#include "query/search/work.h"

/* With more lengths, to stop at each share's first window saves more than one search of all does.
 */
#define MOST_SWEPT_LENGTHS 128

/* The sink that counts. */
struct tally {
    const jumble_text *text;
    const jumble_shares *shares;
    bool subtracts;
    bool first_only;
    size_t share; /* that had the last window */
    size_t run;
};

static void add_windows(const struct tally *tally, jumble_wide windows)
{
    tally->shares->windows[tally->share] += tally->subtracts ? -windows : windows;
}

/* Windows come in stretches of rising starts, so their share is mostly the last one or the next. */
static void find_share(struct tally *tally, uint64_t offset)
{
    const uint64_t *offsets = tally->shares->offsets;
    tally->share += offset >= offsets[tally->share + 1];
    if (offset < offsets[tally->share] || offset >= offsets[tally->share + 1])
        tally->share = jumble_rows_below(offsets, tally->shares->count, 1, offset + 1) - 1;
}

static bool add_starts(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    (void)offset, (void)length;
    struct tally *tally = context;
    add_windows(tally, jumble_popcount(starts));
    return !tally->first_only;
}

static bool share_starts(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    (void)length;
    struct tally *tally = context;
    while (starts) {
        find_share(tally, offset + jumble_lowest_one(starts));
        uint64_t own = starts & jumble_low_mask(tally->shares->offsets[tally->share + 1] - offset);
        add_windows(tally, jumble_popcount(own));
        starts ^= own;
    }
    return !tally->first_only;
}

static bool add_area(void *context, jumble_area area)
{
    struct tally *tally = context;
    const jumble_text *text = tally->text;
    size_t hint = text->runs[tally->run].offset <= area.first_start ? tally->run : 0;
    for (size_t run = tally->run = jumble_text_run_at(text, area.first_start, hint);
         run < text->run_count && text->runs[run].offset < area.end_start; run++) {
        jumble_wide windows = jumble_area_windows(text, area, &text->runs[run]);
        find_share(tally, text->runs[run].offset);
        add_windows(tally, windows);
        if (tally->first_only && windows > 0)
            return false;
    }
    return true;
}

static bool drop_area(void *context, jumble_area area)
{
    struct tally *tally = context;
    tally->subtracts = !tally->subtracts;
    add_area(tally, area);
    tally->subtracts = !tally->subtracts;
    return true;
}

static jumble_status search(const jumble_matcher *matcher, struct tally *tally, uint64_t first,
                            uint64_t end, const jumble_monitor *monitor, jumble_error *error)
{
    jumble_window_sink sink = {.take = tally->shares->count == 1 ? add_starts : share_starts,
                               .take_area = add_area,
                               .drop_area = tally->first_only ? NULL : drop_area,
                               .context = tally,
                               .total = tally->shares->count == 1 && !tally->first_only &&
                                                !tally->subtracts
                                            ? tally->shares->windows
                                            : NULL,
                               .wants_one = tally->first_only};
    return jumble_matcher_run(matcher, (jumble_area){first, end, 1, UINT64_MAX, UINT64_MAX}, &sink,
                              monitor, error);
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
    bool has_few = matcher->predicate.anchor == JUMBLE_AT_BOTH ||
                   matcher->last_length - matcher->first_length < MOST_SWEPT_LENGTHS;
    struct tally tally = {matcher->toolbox->text, shares, strands == JUMBLE_BOTH_AT_ONCE,
                          .first_only = !shares->counting && (shares->count == 1 || !has_few)};
    if (!tally.first_only)
        return search(matcher, &tally, 0, UINT64_MAX, monitor, error);
    for (size_t i = 0; i < shares->count; i++)
        if (shares->windows[i] == 0)
            JUMBLE_TRY(search(matcher, &tally, shares->offsets[i], shares->offsets[i + 1], monitor,
                              error));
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
