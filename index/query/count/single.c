/* exists and count for one range. Two strands are counted by inclusion and exclusion. */
#include "base/error.h"
#include "query/search/descent.h"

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

static jumble_status tally_rule(const jumble_rule *rule, struct tally *tally,
                                const jumble_monitor *monitor, jumble_explanation *work,
                                jumble_error *error)
{
    if (tally->first_only && rule->certain && rule->limit_count > 0) {
        work->route = JUMBLE_ROUTE_BOUNDARY;
        tally->windows = 1;
        return JUMBLE_OK;
    }
    work->route = JUMBLE_MAX(work->route, rule->route);
    const jumble_collector collector = {add_starts, add_area, NULL, tally};
    return jumble_descend(rule, JUMBLE_EVERYWHERE, &collector, monitor, work, error);
}

jumble_status jumble_range_answer(const jumble_toolbox *toolbox, const jumble_range *range,
                                  bool two_strands, const jumble_monitor *monitor, bool *found,
                                  uint64_t *windows, jumble_explanation *work, jumble_error *error)
{
    jumble_wide total = 0;
    *work = (jumble_explanation){0};
    for (jumble_strands strands = JUMBLE_FORWARD; strands <= JUMBLE_BOTH_AT_ONCE; strands++) {
        struct tally tally = {toolbox->text, !windows, 0};
        jumble_rule rule;
        jumble_status status = jumble_rule_make(&rule, toolbox, range, strands, monitor, error);
        if (status == JUMBLE_OK)
            status = tally_rule(&rule, &tally, monitor, work, error);
        two_strands &= !rule.symmetric;
        jumble_rule_free(&rule);
        JUMBLE_TRY(status);
        total = strands == JUMBLE_BOTH_AT_ONCE ? total - tally.windows : total + tally.windows;
        if (!two_strands || (windows ? strands == JUMBLE_REVERSE && total == 0
                                     : strands == JUMBLE_REVERSE || total > 0))
            break;
    }
    if (!windows)
        *found = total > 0;
    else if (total > UINT64_MAX)
        return JUMBLE_FAIL(error, JUMBLE_OUT_OF_RANGE, "more than 2^64 - 1 windows match a query");
    else
        *windows = (uint64_t)total;
    return JUMBLE_OK;
}
