#include "query/search/matcher.h"

#include "query/search/look_up.h"
#include "query/search/vector.h"

static jumble_status aim_at_vector(jumble_matcher *matcher, const uint64_t *counts,
                                   bool two_strands, jumble_error *error)
{
    const jumble_text *text = matcher->toolbox->text;
    uint64_t length;
    JUMBLE_TRY(jumble_vector_length(counts, 0, text->alphabet.size, &length, error));
    matcher->strands = two_strands && jumble_complement_counts(counts, matcher->complement) ? 2 : 1;
    for (unsigned strand = matcher->strands; strand-- > 0;) {
        const uint64_t *vector = strand ? matcher->complement : counts;
        if (jumble_look_up(text, matcher->toolbox->index, vector, length, NULL, matcher->work) ==
            JUMBLE_ABSENT)
            continue;
        matcher->counts[strand] = vector;
        matcher->first_length = matcher->last_length = length;
    }
    return JUMBLE_OK;
}

jumble_status jumble_matcher_make(jumble_matcher *matcher, const jumble_toolbox *toolbox,
                                  const jumble_queries *queries, size_t query,
                                  const jumble_monitor *monitor, jumble_explanation *work,
                                  jumble_error *error)
{
    bool two_strands = jumble_has_two_strands(toolbox->text, queries);
    *matcher = (jumble_matcher){.toolbox = toolbox, .first_length = UINT64_MAX, .work = work};
    *work = (jumble_explanation){0};
    if (query < queries->vector_count)
        return aim_at_vector(matcher, queries->counts + query * toolbox->text->alphabet.size,
                             two_strands, error);
    do {
        jumble_strands strand = matcher->strands ? JUMBLE_REVERSE : JUMBLE_FORWARD;
        jumble_rule *rule = &matcher->rules[matcher->strands++];
        JUMBLE_TRY(jumble_rule_make(rule, toolbox, &queries->ranges[query - queries->vector_count],
                                    strand, monitor, error));
        matcher->first_length = JUMBLE_MIN(matcher->first_length, rule->first_length);
        matcher->last_length = rule->last_length;
        work->route = JUMBLE_MAX(work->route, rule->route);
    } while (matcher->strands == 1 && two_strands && !matcher->rules[0].symmetric);
    return JUMBLE_OK;
}

struct relay {
    const jumble_collector *collector;
    uint64_t length;
};

static bool pass_on(void *context, uint64_t offset, uint64_t starts)
{
    const struct relay *relay = context;
    return relay->collector->take(relay->collector->context, offset, starts, relay->length);
}

jumble_status jumble_matcher_run(const jumble_matcher *matcher, unsigned strand, jumble_area area,
                                 const jumble_collector *collector, const jumble_monitor *monitor,
                                 jumble_error *error)
{
    if (matcher->rules[strand].text)
        return jumble_descend(&matcher->rules[strand], area, collector, monitor, matcher->work,
                              error);
    if (!matcher->counts[strand])
        return JUMBLE_OK;
    jumble_search search = {.text = matcher->toolbox->text,
                            .index = matcher->toolbox->index,
                            .monitor = monitor,
                            .counts = matcher->counts[strand],
                            .length = matcher->first_length,
                            .from = area.first_start,
                            .until = area.end_start,
                            .take = pass_on,
                            .context = &(struct relay){collector, matcher->first_length},
                            .work = matcher->work};
    return jumble_search_run(&search, error);
}

void jumble_matcher_free(jumble_matcher *matcher)
{
    for (size_t strand = 0; strand < JUMBLE_COUNT_OF(matcher->rules); strand++)
        jumble_rule_free(&matcher->rules[strand]);
}
