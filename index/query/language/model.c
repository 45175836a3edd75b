/* Keeping a list of queries. */
#include "query/language/model.h"

#include <stdlib.h>

#include "base/error.h"

struct list_with_alphabet {
    jumble_query_list list;
    jumble_alphabet alphabet;
};

jumble_status jumble_query_list_new(const jumble_alphabet *alphabet, jumble_query_list **list,
                                    jumble_error *error)
{
    struct list_with_alphabet *made = malloc(sizeof *made);
    *list = (jumble_query_list *)made;
    if (!made)
        return JUMBLE_NO_MEMORY(error);
    made->alphabet = *alphabet;
    made->list = jumble_query_list_on(&made->alphabet);
    return JUMBLE_OK;
}

jumble_status jumble_query_list_use_both_strands(jumble_query_list *list, jumble_error *error)
{
    const char *name = list->alphabet->name;
    if (strcmp(name, "dna") != 0 && strcmp(name, "gc") != 0)
        return JUMBLE_INVALID(error, "--both-strands needs alphabet dna or gc, not %s", name);
    list->scope.both_strands = true;
    return JUMBLE_OK;
}

size_t jumble_query_list_size(const jumble_query_list *list)
{
    return list->vector_count + list->range_count;
}

uint64_t jumble_query_list_bytes(const jumble_query_list *list)
{
    return list->owned_bytes + list->vector_capacity * list->alphabet->size * sizeof *list->counts +
           list->range_capacity * sizeof *list->ranges + list->term_capacity * sizeof *list->terms +
           list->test_capacity * sizeof *list->tests + list->texts.capacity;
}

size_t jumble_query_list_place(const jumble_query_list *list, size_t number)
{
    size_t before = 0; /* the ranges that come before it */
    for (size_t end = list->range_count; before < end;) {
        size_t middle = (before + end) / 2;
        if (list->ranges[middle].number < number)
            before = middle + 1;
        else
            end = middle;
    }
    bool is_range = before < list->range_count && list->ranges[before].number == number;
    return is_range ? list->vector_count + before : number - before;
}

bool jumble_query_list_add_vector(jumble_query_list *list, const uint64_t *counts)
{
    size_t size = list->alphabet->size * sizeof *counts;
    bool borrowed = list->vector_capacity == 0;
    uint8_t *own = borrowed ? NULL : (uint8_t *)list->counts;
    if (!jumble_reserve(&own, &list->vector_capacity, list->vector_count + 1, size))
        return false;
    if (borrowed && list->vector_count > 0)
        memcpy(own, list->counts, list->vector_count * size);
    memcpy(own + list->vector_count++ * size, counts, size);
    list->counts = (const uint64_t *)own;
    return true;
}

bool jumble_query_list_add_term(jumble_query_list *list, jumble_linear_term term)
{
    if (!jumble_reserve(&list->terms, &list->term_capacity, list->term_count + 1, sizeof term)) {
        free(term.weights);
        return false;
    }
    list->terms[list->term_count++] = term;
    list->owned_bytes += term.weights ? list->alphabet->size * sizeof *term.weights : 0;
    return true;
}

bool jumble_query_list_add_test(jumble_query_list *list, jumble_test test)
{
    if (!jumble_reserve(&list->tests, &list->test_capacity, list->test_count + 1, sizeof test)) {
        free(test.measure);
        free(test.counts);
        return false;
    }
    list->tests[list->test_count++] = test;
    list->owned_bytes += (test.measure ? sizeof *test.measure : 0) +
                         (test.counts ? list->alphabet->size * sizeof *test.counts : 0);
    return true;
}

/* With the terms and tests that no range has taken. */
static jumble_range_query next_range(const jumble_query_list *list)
{
    jumble_range_query next = {.number = jumble_query_list_size(list), .text = list->texts.size};
    if (list->range_count > 0) {
        const jumble_range_query *last = &list->ranges[list->range_count - 1];
        next.first_term = last->first_term + last->term_count;
        next.first_test = last->first_test + last->test_count;
    }
    next.term_count = list->term_count - next.first_term;
    next.test_count = list->test_count - next.first_test;
    return next;
}

bool jumble_query_list_add_range(jumble_query_list *list, jumble_length_range lengths,
                                 jumble_anchor anchor, const char *text)
{
    jumble_range_query range = next_range(list);
    range.lengths = lengths;
    range.anchor = anchor;
    if (!jumble_reserve(&list->ranges, &list->range_capacity, list->range_count + 1,
                        sizeof range) ||
        (text && !jumble_buffer_append(&list->texts, text, strlen(text) + 1)))
        return false;
    list->ranges[list->range_count++] = range;
    return true;
}

void jumble_query_list_drop_terms(jumble_query_list *list)
{
    const jumble_range_query untaken = next_range(list);
    while (list->term_count > untaken.first_term)
        free(list->terms[--list->term_count].weights);
    while (list->test_count > untaken.first_test) {
        free(list->tests[--list->test_count].measure);
        free(list->tests[list->test_count].counts);
    }
}

void jumble_query_list_clear(jumble_query_list *list)
{
    list->vector_count = list->range_count = list->texts.size = list->owned_bytes = 0;
    jumble_query_list_drop_terms(list);
    for (size_t i = 0; i < JUMBLE_DOUBTS; i++) {
        free(list->doubts[i]);
        list->doubts[i] = NULL;
    }
}

void jumble_query_list_release(jumble_query_list *list)
{
    jumble_query_list_clear(list);
    if (list->vector_capacity > 0)
        free((void *)list->counts);
    free(list->ranges);
    free(list->terms);
    free(list->tests);
    jumble_buffer_free(&list->texts);
}

void jumble_query_list_free(jumble_query_list *list)
{
    if (list)
        jumble_query_list_release(list);
    free(list);
}
