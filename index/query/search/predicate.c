#include "query/search/predicate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "text/strands.h"

#define LENGTHS_PER_PAUSE 65536

static jumble_status find_gauge(jumble_rule *rule, const jumble_toolbox *toolbox,
                                const jumble_class *members, const jumble_monitor *monitor,
                                jumble_gauge *gauge, jumble_error *error)
{
    const jumble_text *text = rule->text;
    if (jumble_gauge_of_index(gauge, text, toolbox->index, members))
        return JUMBLE_OK;
    if (jumble_text_is_planar(text)) {
        *gauge = jumble_gauge_of_planes(text, toolbox->bounds, members);
        return JUMBLE_OK;
    }
    const jumble_projection *projection = jumble_projection_for(
        toolbox->projections, toolbox->projection_count, members, text->alphabet.size);
    if (!projection) {
        jumble_projection *own = &rule->projections[rule->projection_count++];
        JUMBLE_TRY(jumble_projection_make(own, text, members, monitor, error));
        projection = own;
    }
    *gauge = jumble_gauge_of_projection(projection, members);
    return JUMBLE_OK;
}

static jumble_status add_limit(jumble_rule *rule, const jumble_toolbox *toolbox, jumble_term term,
                               bool reverse, const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_alphabet *alphabet = &rule->text->alphabet;
    jumble_class members;
    JUMBLE_TRY(jumble_class_parse(alphabet, term.symbol_class, strlen(term.symbol_class), &members,
                                  error));
    if (alphabet->size == JUMBLE_BASES) {
        const jumble_class forward = members;
        for (unsigned base = 0; base < JUMBLE_BASES; base++) {
            rule->symmetric &= forward.has[base] == forward.has[jumble_complement(base)];
            members.has[base] = forward.has[reverse ? jumble_complement(base) : base];
        }
    }
    /* Shares of all and of nothing become counts, which bounds can meet exactly. */
    bool all = term.per && term.min == term.per;
    for (uint32_t symbol = 0; all && symbol < alphabet->size; symbol++)
        members.has[symbol] = !members.has[symbol];
    if (all || term.max == 0)
        term = (jumble_term){0};
    uint64_t whole = term.per ? term.per : rule->last_length;
    if (term.min == 0 && term.max >= whole)
        return JUMBLE_OK;
    double unit = term.per ? (double)term.per : 1;
    jumble_limit *limit = &rule->limits[rule->limit_count++];
    *limit = (jumble_limit){.least = term.min,
                            .most = JUMBLE_MIN(term.max, whole),
                            .per = term.per,
                            .floor = term.min ? (double)term.min / unit : -INFINITY,
                            .ceiling = term.max < whole ? (double)term.max / unit : INFINITY};
    return find_gauge(rule, toolbox, &members, monitor, &limit->gauge, error);
}

/* 0 if a window of this length meets all the limits that have this boundary. Else how many lengths
 * from it on have none: counts and limits both rise by at most 1 per length. */
static uint64_t lengths_to_skip(const jumble_rule *rule, const jumble_boundary *boundary,
                                uint64_t length)
{
    uint64_t fewest = 0;
    uint64_t most = length;
    for (const jumble_limit *limit = rule->limits; limit < rule->limits + rule->limit_count;
         limit++) {
        uint64_t low;
        uint64_t high;
        if (limit->gauge.boundary != boundary)
            continue;
        if (!jumble_limit_at(limit, length, &low, &high))
            return low - high;
        fewest = JUMBLE_MAX(fewest, limit->gauge.complement ? length - high : low);
        most = JUMBLE_MIN(most, limit->gauge.complement ? length - low : high);
    }
    if (fewest > most)
        return fewest - most;
    const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
    uint64_t gap = UINT64_MAX;
    for (uint64_t i = epoch->first_strip; i < epoch[1].first_strip; i++) {
        uint64_t low = jumble_strip_end(boundary, &boundary->strips[i], JUMBLE_FEWEST, length);
        uint64_t high = jumble_strip_end(boundary, &boundary->strips[i], JUMBLE_MOST, length);
        gap = JUMBLE_MIN(gap, high < fewest ? fewest - high : low > most ? low - most : 0);
    }
    return gap;
}

static jumble_status narrow(jumble_rule *rule, const jumble_monitor *monitor, jumble_error *error)
{
    rule->route = JUMBLE_ROUTE_SCAN;
    rule->certain = true;
    for (size_t i = 0; i < rule->limit_count; i++) {
        const jumble_gauge *gauge = &rule->limits[i].gauge;
        rule->certain &= gauge->boundary && gauge->boundary == rule->limits->gauge.boundary;
        rule->route = gauge->bounds ? JUMBLE_ROUTE_BUCKET : rule->route;
    }
    for (uint64_t tries = 1; rule->first_length <= rule->last_length; tries++) {
        uint64_t gap = 0;
        for (size_t i = 0; i < rule->limit_count && gap == 0; i++)
            if (rule->limits[i].gauge.boundary)
                gap = lengths_to_skip(rule, rule->limits[i].gauge.boundary, rule->first_length);
        if (gap == 0)
            return JUMBLE_OK;
        if (tries % LENGTHS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        rule->first_length += JUMBLE_MIN(gap, rule->last_length);
    }
    rule->certain = false;
    rule->route = JUMBLE_ROUTE_BOUNDARY;
    return JUMBLE_OK;
}

jumble_status jumble_rule_make(jumble_rule *rule, const jumble_toolbox *toolbox,
                               const jumble_range *range, jumble_strands strands,
                               const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    *rule = (jumble_rule){.text = text,
                          .first_length = range->lengths.first,
                          .last_length = JUMBLE_MIN(range->lengths.last, text->longest_run),
                          .symmetric = true,
                          .route = JUMBLE_ROUTE_IMPOSSIBLE};
    for (size_t i = 0; i < range->term_count; i++)
        if (!range->terms[i].per)
            rule->first_length = JUMBLE_MAX(rule->first_length, range->terms[i].min);
    if (rule->first_length > rule->last_length)
        return JUMBLE_OK;
    rule->limits = jumble_allocate(2 * range->term_count, sizeof *rule->limits);
    rule->projections = jumble_allocate(jumble_text_is_planar(text) ? 0 : range->term_count,
                                        sizeof *rule->projections);
    if (!rule->limits || !rule->projections)
        return JUMBLE_NO_MEMORY(error);
    for (unsigned strand = JUMBLE_FORWARD; strand <= JUMBLE_REVERSE; strand++)
        for (size_t i = 0; (strands & strand) && i < range->term_count; i++)
            JUMBLE_TRY(add_limit(rule, toolbox, range->terms[i], strand == JUMBLE_REVERSE, monitor,
                                 error));
    return narrow(rule, monitor, error);
}

void jumble_rule_free(jumble_rule *rule)
{
    for (size_t i = 0; i < rule->projection_count; i++)
        jumble_projection_free(&rule->projections[i]);
    free(rule->projections);
    free(rule->limits);
    *rule = (jumble_rule){0};
}
