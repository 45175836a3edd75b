#include "wire/ranges.h"

#include "base/memory.h"

struct range_message {
    Jumble__V1__Range range;
    Jumble__V1__LengthRange lengths;
};

static Jumble__V1__Term term_to_wire(const jumble_term *term)
{
    Jumble__V1__Term message = JUMBLE__V1__TERM__INIT;
    message.symbol_class = (char *)term->symbol_class;
    message.min = term->min;
    message.max = term->max;
    message.upper_case = term->max == JUMBLE_NO_LIMIT ? JUMBLE__V1__TERM__UPPER__NOT_SET
                                                      : JUMBLE__V1__TERM__UPPER_MAX;
    message.per = term->per;
    return message;
}

Jumble__V1__Range **jumble_ranges_to_wire(const jumble_range *ranges, size_t count)
{
    size_t term_count = 0;
    for (size_t i = 0; i < count; i++)
        term_count += ranges[i].term_count;
    Jumble__V1__Range **list =
        jumble_allocate(count * (sizeof(void *) + sizeof(struct range_message)) +
                            term_count * (sizeof(void *) + sizeof(Jumble__V1__Term)),
                        1);
    if (!list)
        return NULL;
    struct range_message *messages = (void *)(list + count);
    Jumble__V1__Term **term_list = (void *)(messages + count);
    Jumble__V1__Term *terms = (void *)(term_list + term_count);
    for (size_t i = 0; i < count; i++) {
        Jumble__V1__Range *range = list[i] = &messages[i].range;
        jumble__v1__range__init(range);
        jumble__v1__length_range__init(range->lengths = &messages[i].lengths);
        range->lengths->first = ranges[i].lengths.first;
        range->lengths->last = ranges[i].lengths.last;
        range->terms = term_list;
        for (; range->n_terms < ranges[i].term_count; range->n_terms++) {
            *terms = term_to_wire(&ranges[i].terms[range->n_terms]);
            *term_list++ = terms++;
        }
    }
    return list;
}

jumble_range *jumble_ranges_from_wire(Jumble__V1__Range *const *messages, size_t count)
{
    size_t term_count = 0;
    for (size_t i = 0; i < count; i++)
        term_count += messages[i]->n_terms;
    jumble_range *ranges =
        jumble_allocate(count * sizeof *ranges + term_count * sizeof(jumble_term), 1);
    if (!ranges)
        return NULL;
    jumble_term *terms = (void *)(ranges + count);
    for (size_t i = 0; i < count; i++) {
        const Jumble__V1__Range *message = messages[i];
        ranges[i] = (jumble_range){.terms = terms, .term_count = message->n_terms};
        if (message->lengths)
            ranges[i].lengths =
                (jumble_length_range){message->lengths->first, message->lengths->last};
        for (size_t j = 0; j < message->n_terms; j++) {
            const Jumble__V1__Term *term = message->terms[j];
            bool capped = term->upper_case == JUMBLE__V1__TERM__UPPER_MAX;
            *terms++ = (jumble_term){term->symbol_class, term->min,
                                     capped ? term->max : JUMBLE_NO_LIMIT, term->per};
        }
    }
    return ranges;
}
