#include "cli/round.h"

#include <stdlib.h>

#define RESERVE(round, array, needed)                                                              \
    jumble_reserve(&(round)->array, &(round)->capacity.array, needed, sizeof *(round)->array)
#define LENGTH_SLOTS 4093

void round_clear(struct round *round)
{
    round->count = round->term_count = round->classes.size = 0;
    round->queries = (jumble_queries){0};
}

static bool add_range(struct round *round, const struct query *query)
{
    if (!RESERVE(round, ranges, round->queries.range_count + 1) ||
        !RESERVE(round, terms, round->term_count + query->term_count + 1))
        return false;
    round->ranges[round->queries.range_count++] =
        (jumble_range){query->lengths, NULL, query->term_count};
    for (size_t i = 0; i < query->term_count; i++) {
        round->terms[round->term_count++] = query->terms[i];
        if (!jumble_buffer_append(&round->classes, query->classes[i].text,
                                  query->classes[i].size) ||
            !jumble_buffer_append(&round->classes, "", 1))
            return false;
    }
    return true;
}

bool round_add(struct round *round, const char *label, const struct query *query,
               uint32_t dimension)
{
    jumble_queries *queries = &round->queries;
    if (!RESERVE(round, entries, round->count + 1))
        return false;
    round->entries[round->count++] = (struct round_entry){
        label, query->is_range ? queries->range_count : queries->vector_count, query->is_range};
    if (query->is_range)
        return add_range(round, query);
    if (!RESERVE(round, counts, (queries->vector_count + 1) * dimension))
        return false;
    memcpy(round->counts + queries->vector_count++ * dimension, query->counts,
           dimension * sizeof *round->counts);
    return true;
}

bool round_close(struct round *round, bool explains)
{
    jumble_queries *queries = &round->queries;
    queries->counts = round->counts;
    queries->ranges = round->ranges;
    const char *name = (const char *)round->classes.data;
    for (size_t i = 0; i < round->term_count; i++, name += strlen(name) + 1)
        round->terms[i].symbol_class = name;
    for (size_t i = 0, first = 0; i < queries->range_count; first += round->ranges[i++].term_count)
        round->ranges[i].terms = round->terms + first;
    for (size_t i = 0; i < round->count; i++)
        round->entries[i].number += round->entries[i].is_range ? queries->vector_count : 0;
    return RESERVE(round, found, round->count + 1) && RESERVE(round, windows, round->count + 1) &&
           (!explains || RESERVE(round, explanations, round->count + 1));
}

size_t round_lengths(const struct round *round, uint32_t dimension)
{
    bool seen[LENGTH_SLOTS] = {false};
    size_t lengths = 0;
    for (size_t i = 0; i < round->queries.vector_count; i++) {
        uint64_t length = 0;
        for (uint32_t symbol = 0; symbol < dimension; symbol++)
            length += round->counts[i * dimension + symbol];
        lengths += !seen[length % LENGTH_SLOTS];
        seen[length % LENGTH_SLOTS] = true;
    }
    return lengths;
}

void round_free(struct round *round)
{
    free(round->entries);
    free(round->found);
    free(round->windows);
    free(round->explanations);
    free(round->counts);
    free(round->ranges);
    free(round->terms);
    jumble_buffer_free(&round->classes);
}
