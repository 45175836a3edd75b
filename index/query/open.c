#include "query/open.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/each/each.h"
#include "query/find/hits.h"
#include "query/find/stock.h"
#include "query/footprint.h"
#include "query/get.h"
#include "query/measure/meter.h"
#include "query/screen/screen.h"
#include "query/segments/segments.h"
#include "query/top/top.h"
#include "query/track/track.h"
#include "text/guise.h"
#include "text/letters.h"

static const struct {
    const jumble_row_maker *maker;
    bool uses_index;
} commands[JUMBLE_COMMANDS] = {
    [JUMBLE_FIND] = {&jumble_find_maker, true},
    [JUMBLE_EXISTS] = {&jumble_count_maker, true},
    [JUMBLE_COUNT] = {&jumble_count_maker, true},
    [JUMBLE_PROFILE] = {&jumble_profile_maker, true},
    [JUMBLE_TRACK] = {&jumble_track_maker, false},
    [JUMBLE_TOP] = {&jumble_top_maker, true},
    [JUMBLE_SCREEN] = {&jumble_screen_maker, false},
    [JUMBLE_GET] = {&jumble_get_maker, false},
    [JUMBLE_SEGMENTS] = {&jumble_segments_maker, false},
    [JUMBLE_ISLANDS] = {&jumble_islands_maker, false},
};

bool jumble_inquiry_uses_index(const jumble_inquiry *inquiry)
{
    return commands[inquiry->command].uses_index && inquiry->same.count == 0;
}

bool jumble_inquiry_has_vectors(const jumble_inquiry *inquiry, const jumble_alphabet *alphabet)
{
    jumble_query_list list = jumble_query_list_on(alphabet);
    bool has_any = false;
    for (size_t i = 0; !has_any && i < inquiry->queries.count; i++) {
        /* One that names a scale fails here, and is no vector. */
        has_any = jumble_query_list_add(&list, inquiry->queries.items[i], NULL) == JUMBLE_OK &&
                  list.vector_count > 0;
        jumble_query_list_clear(&list);
    }
    jumble_query_list_release(&list);
    return has_any;
}

/* `lower` is NULL, or has the offsets to mask. */
static jumble_status make_guise(jumble_cursor *cursor, const jumble_bits *lower,
                                jumble_error *error)
{
    const jumble_text *text = cursor->text;
    if (lower && jumble_bits_rank(lower, lower->length) == 0)
        lower = NULL;
    if (!lower && !cursor->same.alphabet)
        return JUMBLE_OK;
    size_t runs = jumble_guise_most_runs(text, lower) - text->run_count;
    JUMBLE_TRY(jumble_cursor_claim(cursor, jumble_excerpt_footprint(text, text->size.symbols, runs),
                                   error));
    JUMBLE_TRY(jumble_guise_make(text, lower, cursor->same.becomes, &cursor->guise, error));
    cursor->text = cursor->guise;
    cursor->index = NULL;
    cursor->queries.alphabet = &cursor->guise->alphabet;
    return JUMBLE_OK;
}

/* Puts a guise in the text's place, if --same or --hard-mask changes what it holds. */
static jumble_status take_guise(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_text *text = cursor->text;
    JUMBLE_TRY(jumble_sameness_read(&cursor->same, &text->alphabet, cursor->dialect, error));
    const jumble_texts *groups = &cursor->inquiry->same;
    for (size_t i = 0; i < groups->count; i++)
        jumble_cursor_doubt(cursor, (struct span){groups->items[i], strlen(groups->items[i])});
    if (!cursor->inquiry->hard_mask)
        return make_guise(cursor, NULL, error);
    if (!jumble_text_has_case(text))
        return JUMBLE_INVALID(error,
                              "alphabet %s has no letter case, so --hard-mask has no meaning",
                              text->alphabet.name);
    if (jumble_case_loss(text))
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "--hard-mask needs letter case, but %s", jumble_case_loss(text));
    JUMBLE_TRY(jumble_cursor_claim(cursor, text->size.symbols / 4, error));
    jumble_bits lower;
    jumble_status status = jumble_text_lower_case(text, &lower) ? make_guise(cursor, &lower, error)
                                                                : JUMBLE_NO_MEMORY(error);
    jumble_bits_free(&lower);
    return status;
}

static jumble_status prepare(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    JUMBLE_TRY(jumble_text_check_finished(cursor->text, error));
    JUMBLE_TRY(jumble_inquiry_check(inquiry, error));
    JUMBLE_TRY(jumble_dialect_new(&cursor->text->alphabet, inquiry, &cursor->dialect, error));
    cursor->queries.dialect = cursor->dialect;
    if (*cursor->dialect->warning)
        jumble_rows_warn(&cursor->rows, "%s", cursor->dialect->warning);
    if (cursor->text->skipped && inquiry->command == JUMBLE_SCREEN)
        return JUMBLE_INVALID(error,
                              "screen judges designs, and takes no text of alphabet letters");
    JUMBLE_TRY(take_guise(cursor, error));
    JUMBLE_TRY(jumble_cursor_claim(cursor, jumble_regions_footprint(inquiry), error));
    JUMBLE_TRY(jumble_regions_of(&cursor->regions, cursor->text, inquiry, error));
    if (!(cursor->state = jumble_allocate(1, cursor->maker->state_size)))
        return JUMBLE_NO_MEMORY(error);
    if (*cursor->regions.warning)
        jumble_rows_warn(&cursor->rows, "%s", cursor->regions.warning);
    JUMBLE_TRY(cursor->maker->open(cursor, error));
    return inquiry->command == JUMBLE_FIND
               ? jumble_cursor_claim(cursor, jumble_stock_footprint(cursor->text, &cursor->queries),
                                     error)
               : JUMBLE_OK;
}

jumble_status jumble_cursor_open(const jumble_text *text, const jumble_index *index,
                                 const jumble_inquiry *inquiry, const jumble_monitor *monitor,
                                 jumble_account account, jumble_cursor **cursor,
                                 jumble_error *error)
{
    if (!(*cursor = malloc(sizeof **cursor)))
        return JUMBLE_NO_MEMORY(error);
    **cursor = (jumble_cursor){.text = text,
                               .index = index,
                               .inquiry = inquiry,
                               .monitor = monitor,
                               .account = account,
                               .queries = jumble_query_list_on(&text->alphabet),
                               .maker = commands[inquiry->command].maker};
    jumble_status status = prepare(*cursor, error);
    if (status != JUMBLE_OK) {
        jumble_cursor_free(*cursor);
        *cursor = NULL;
    }
    return status;
}

jumble_status jumble_cursor_new(const jumble_text *text, const jumble_index *index,
                                const jumble_inquiry *inquiry, const jumble_monitor *monitor,
                                jumble_cursor **cursor, jumble_error *error)
{
    return jumble_cursor_open(text, index, inquiry, monitor, (jumble_account){0}, cursor, error);
}
