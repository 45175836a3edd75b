#include "query/language/doubts.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/error.h"

static double width_of(const jumble_limits *limits)
{
    return (double)(limits->most - limits->least) / (double)limits->divisor;
}

void jumble_qualms_note(jumble_qualms *qualms, const jumble_query_list *list, struct span name,
                        jumble_measure_kind kind, const jumble_limits *limits)
{
    if (kind == JUMBLE_MEASURE_BREAKS) {
        qualms->limits_breaks |= !limits->has_most || limits->most > 0;
        return;
    }
    if (name.size > 2 && jumble_measure_has_yielded(list->measures, list->alphabet, name))
        qualms->hidden = name;
    if (!limits->per_symbol && limits->least > qualms->greatest_limits.least) {
        qualms->greatest = name;
        qualms->greatest_limits = *limits;
        qualms->greatest_is_count = kind == JUMBLE_MEASURE_SUM;
    }
    if (limits->per_symbol && limits->has_least && limits->has_most &&
        (!qualms->narrowest.size || width_of(limits) < width_of(&qualms->narrowest_limits))) {
        qualms->narrowest = name;
        qualms->narrowest_limits = *limits;
    }
}

void jumble_qualms_note_class(jumble_qualms *qualms, const jumble_members *members,
                              const jumble_limits *limits)
{
    uint64_t shared = 0;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(members->words); i++)
        shared |= qualms->counted.words[i] & members->words[i];
    if (shared || limits->per_symbol || limits->least == 0)
        return;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(members->words); i++)
        qualms->counted.words[i] |= members->words[i];
    qualms->least_counted += (jumble_wide)limits->least;
}

/* Writes the limits of a count as percentages. */
static void suggest_share(const jumble_qualms *qualms, char *out, size_t size)
{
    const jumble_limits *limits = &qualms->greatest_limits;
    char most[32] = "";
    if (!qualms->greatest_is_count)
        return;
    if (limits->least > 100 || (limits->has_most && limits->most > 100)) {
        snprintf(out, size, ". A share is written with %%");
        return;
    }
    if (!limits->has_most)
        snprintf(most, sizeof most, "..");
    else if (limits->most > limits->least)
        snprintf(most, sizeof most, "..%d%%", (int)limits->most);
    snprintf(out, size, ". For a share, write %.*s=%d%%%s", SPAN_SHOWN(qualms->greatest),
             (int)limits->least, most);
}

static bool has_whole_count(const jumble_limits *shares, uint64_t length)
{
    jumble_signed_wide most = shares->most * length / shares->divisor;
    return most * shares->divisor >= shares->least * length;
}

/* Returns whether there is a reason why no window can match. */
static bool explain_unmeetable(const jumble_qualms *qualms, jumble_length_range lengths,
                               jumble_error *reason)
{
    if (qualms->greatest_limits.least > lengths.last) {
        char advice[128] = "";
        suggest_share(qualms, advice, sizeof advice);
        jumble_error_set(reason, JUMBLE_OK, "%.*s is at most the length, %" PRIu64 "%s",
                         SPAN_SHOWN(qualms->greatest), lengths.last, advice);
    } else if (qualms->counts_miss_length || qualms->least_counted > lengths.last) {
        jumble_error_set(reason, JUMBLE_OK,
                         "its counts cannot add up to its length. A share is written with %%");
    } else if (qualms->narrowest.size && lengths.first == lengths.last &&
               lengths.last <= INT64_MAX && qualms->narrowest_limits.most <= INT64_MAX &&
               !has_whole_count(&qualms->narrowest_limits, lengths.last)) {
        jumble_error_set(reason, JUMBLE_OK,
                         "no whole number out of %" PRIu64
                         " is such a share of %.*s. Widen its range",
                         lengths.last, SPAN_SHOWN(qualms->narrowest));
    } else {
        return false;
    }
    return true;
}

static bool raise_doubt(jumble_query_list *list, jumble_doubt doubt, const char *text,
                        const char *claim, const char *reason)
{
    if (list->doubts[doubt])
        return true;
    jumble_error warning;
    jumble_error_set(&warning, JUMBLE_OK, "query '%.100s%s' %s: %s", text,
                     strlen(text) > 100 ? "..." : "", claim, reason);
    return (list->doubts[doubt] = strdup(warning.message)) != NULL;
}

bool jumble_qualms_raise(const jumble_qualms *qualms, jumble_query_list *list,
                         jumble_length_range lengths, const char *text)
{
    jumble_error reason;
    if (!list->doubts[JUMBLE_DOUBT_UNMEETABLE] && explain_unmeetable(qualms, lengths, &reason) &&
        !raise_doubt(list, JUMBLE_DOUBT_UNMEETABLE, text, "can match no window", reason.message))
        return false;
    if (qualms->limits_breaks &&
        !raise_doubt(list, JUMBLE_DOUBT_BREAKS, text, "limits breaks",
                     "no window holds a break, so breaks is always 0. track counts them"))
        return false;
    if (!qualms->hidden.size)
        return true;
    jumble_error_set(&reason, JUMBLE_OK, "on alphabet %s, '%.*s' is the class of those characters",
                     list->alphabet->name, SPAN_SHOWN(qualms->hidden));
    return raise_doubt(list, JUMBLE_DOUBT_SPELLING, text, "does not limit the measure of that name",
                       reason.message);
}
