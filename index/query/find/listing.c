#include "query/find/listing.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"

#define MAX_ROWS 65536
#define GROWTH 4

struct gathering {
    jumble_listing *listing;
    const jumble_text *text;
    jumble_page *page;
    unsigned strand;
    bool full;
    bool failed;
};

void jumble_listing_begin(jumble_listing *listing, const jumble_matchers *matchers, uint64_t from)
{
    uint64_t symbols = matchers->of_strand->toolbox->text->size.symbols;
    *listing = (jumble_listing){
        .next_start = matchers->first_length <= matchers->last_length ? from : symbols,
        .next_length = matchers->first_length,
        .stretch = symbols,
        .rows = listing->rows,
        .capacity = listing->capacity};
}

static bool add_to_page(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    const struct gathering *gathering = context;
    jumble_listing *listing = gathering->listing;
    jumble_page *page = gathering->page;
    for (; starts && page->count < page->capacity; starts &= starts - 1) {
        uint64_t at = offset + jumble_lowest_one(starts);
        page->windows[page->count++] = jumble_window_at(gathering->text, &listing->run, at, length);
        listing->next_start = at + 1;
    }
    return page->count < page->capacity;
}

static bool add_rows(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    struct gathering *gathering = context;
    jumble_listing *listing = gathering->listing;
    size_t needed = listing->count + jumble_popcount(starts);
    gathering->full = needed > MAX_ROWS;
    gathering->failed =
        !gathering->full && needed > listing->capacity &&
        !jumble_reserve(&listing->rows, &listing->capacity, needed, sizeof *listing->rows);
    if (gathering->full || gathering->failed)
        return false;
    for (; starts; starts &= starts - 1) {
        listing->rows[listing->count][0] = offset + jumble_lowest_one(starts);
        listing->rows[listing->count++][1] = 2 * length + gathering->strand;
    }
    return true;
}

/* Gathers the next stretch, or leaves no rows and a shorter stretch. */
static jumble_status gather(jumble_listing *listing, const jumble_matchers *matchers,
                            const jumble_monitor *monitor, jumble_error *error)
{
    jumble_area area = {listing->next_start, listing->next_start + listing->stretch,
                        listing->next_length, matchers->last_length, UINT64_MAX};
    if (listing->stretch == 1)
        area.last_length = JUMBLE_MIN(area.last_length, area.first_length + MAX_ROWS / 2 - 1);
    struct gathering gathering = {.listing = listing};
    jumble_window_sink sink = {.take = add_rows, .context = &gathering};
    listing->count = listing->taken = 0;
    for (; gathering.strand < matchers->count && !gathering.full; gathering.strand++) {
        JUMBLE_TRY(jumble_matcher_run(&matchers->of_strand[gathering.strand], area, &sink, monitor,
                                      error));
        if (gathering.failed)
            return JUMBLE_NO_MEMORY(error);
    }
    if (gathering.full) {
        listing->count = 0;
        listing->stretch = (listing->stretch + GROWTH - 1) / GROWTH;
        return JUMBLE_OK;
    }
    if (listing->count > 1)
        jumble_sort_rows(*listing->rows, listing->count, 2, 2);
    listing->gathered += listing->count;
    listing->next_length = area.last_length + 1;
    if (area.last_length < matchers->last_length)
        return JUMBLE_OK;
    listing->next_length = matchers->first_length;
    listing->next_start = area.end_start;
    if (listing->gathered < MAX_ROWS / (2 * GROWTH))
        listing->stretch *= GROWTH;
    listing->gathered = 0;
    return JUMBLE_OK;
}

jumble_status jumble_listing_fill(jumble_listing *listing, const jumble_matchers *matchers,
                                  const jumble_monitor *monitor, jumble_page *page,
                                  jumble_error *error)
{
    const jumble_text *text = matchers->of_strand->toolbox->text;
    if (matchers->count == 1 && matchers->first_length == matchers->last_length) {
        jumble_window_sink sink = {
            .take = add_to_page,
            .context = &(struct gathering){.listing = listing, .text = text, .page = page}};
        jumble_area rest = {listing->next_start, UINT64_MAX, 1, UINT64_MAX, UINT64_MAX};
        return jumble_matcher_run(matchers->of_strand, rest, &sink, monitor, error);
    }
    while (page->count < page->capacity) {
        if (listing->taken == listing->count) {
            if (listing->next_start >= text->size.symbols)
                break;
            JUMBLE_TRY(gather(listing, matchers, monitor, error));
            continue;
        }
        size_t at = listing->taken++;
        const uint64_t *row = listing->rows[at];
        if (at > 0 && listing->rows[at - 1][0] == row[0] &&
            listing->rows[at - 1][1] / 2 == row[1] / 2)
            continue; /* it matches both ways */
        jumble_window *window = &page->windows[page->count++];
        *window = jumble_window_at(text, &listing->run, row[0], row[1] / 2);
        window->reverse = row[1] % 2;
    }
    return JUMBLE_OK;
}

void jumble_listing_free(jumble_listing *listing)
{
    free(listing->rows);
}
