#include "query/rows/trim.h"

#include "base/error.h"
#include "text/strands.h"

static bool is_needed(const jumble_query_list *list, size_t place, uint32_t symbol)
{
    if (place < list->vector_count)
        return list->counts[place * list->alphabet->size + symbol] > 0;
    const jumble_range_query *range = &list->ranges[place - list->vector_count];
    for (size_t i = 0; i < range->term_count; i++) {
        const jumble_linear_term *term = &list->terms[range->first_term + i];
        if (term->has_least && (term->least.constant > 0 || term->least.slope > 0) &&
            jumble_term_weight(term, symbol) > 0)
            return true;
    }
    return false;
}

jumble_status jumble_trim_members(const jumble_cursor *cursor, size_t query,
                                  jumble_members *members, jumble_error *error)
{
    const jumble_query_list *list = &cursor->queries;
    size_t place = jumble_query_list_place(list, query);
    bool has_any = false;
    for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++) {
        bool is_member = is_needed(list, place, symbol);
        has_any |= is_member;
        jumble_members_put(members, symbol, is_member);
        if (list->scope.both_strands && list->alphabet->size == JUMBLE_BASES)
            jumble_members_put(members, jumble_complement(symbol), is_member);
    }
    return has_any ? JUMBLE_OK
                   : JUMBLE_INVALID(error,
                                    "query '%.100s' gives no class a lower limit, so --trim has "
                                    "nothing to cut back to: write it like len=20,QN=40%%..",
                                    cursor->inquiry->queries.items[query]);
}

void jumble_trim(const jumble_text *text, const jumble_members *members, jumble_region *region)
{
    uint64_t shift =
        jumble_text_offset(text, region->record, region->start, &(size_t){0}) - region->start;
    while (region->start < region->end &&
           !jumble_members_have(members, jumble_text_symbol(text, region->start + shift)))
        region->start++;
    while (region->start < region->end &&
           !jumble_members_have(members, jumble_text_symbol(text, region->end - 1 + shift)))
        region->end--;
}
