/* The letters of each record or region, in pieces, so that a chromosome takes no more memory than
 * a gene. */
#include "query/get.h"

#include "base/error.h"
#include "text/letters.h"

#define PIECE ((uint64_t)JUMBLE_ENOUGH_TEXT)

struct get {
    size_t region;
    uint64_t done; /* of that region */
    jumble_buffer name;
};

static jumble_status open_get(jumble_cursor *cursor, jumble_error *error)
{
    /* These two are not FASTA as they are. */
    bool is_raw = jumble_alphabet_is_raw(&cursor->text->alphabet) || cursor->text->skipped;
    const jumble_heading headings[] = {{"name", JUMBLE_COLUMN_TEXT},
                                       {"description", JUMBLE_COLUMN_TEXT},
                                       {"offset", JUMBLE_COLUMN_WHOLE},
                                       {is_raw ? "bytes" : "seq", JUMBLE_COLUMN_TEXT}};
    const char *losses[] = {
        jumble_text_loss(cursor->text, JUMBLE_LOST_LETTERS),
        cursor->regions.items ? NULL : jumble_text_loss(cursor->text, JUMBLE_LOST_DESCRIPTIONS)};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(losses); i++)
        if (losses[i])
            jumble_rows_warn(&cursor->rows, "%s", losses[i]);
    return jumble_rows_add_columns(&cursor->rows, headings, JUMBLE_COUNT_OF(headings), error);
}

static jumble_status put_piece(jumble_cursor *cursor, struct get *get, jumble_error *error)
{
    jumble_row_builder *rows = &cursor->rows;
    jumble_region region = jumble_regions_given(&cursor->regions, get->region);
    const char *description = NULL;
    if (get->done == 0) {
        get->name.size = 0;
        if (!jumble_regions_name(&cursor->regions, get->region, &get->name))
            return JUMBLE_NO_MEMORY(error);
        if (!cursor->regions.items)
            description = jumble_text_description(cursor->text, region.record);
    }
    if (description)
        JUMBLE_TRY(jumble_cursor_claim_text(cursor, strlen(description), error));
    jumble_put_text(rows, (const char *)get->name.data, get->name.size);
    jumble_put_name(rows, description ? description : "");
    jumble_put_whole(rows, get->done);
    uint64_t start = region.start + get->done;
    uint64_t size = JUMBLE_MIN(region.end - start, PIECE);
    char *letters = jumble_put_room(rows, size);
    if (!letters)
        return JUMBLE_NO_MEMORY(error);
    jumble_text_quote(cursor->text, region.record, start, start + size, letters);
    jumble_end_row(rows);
    bool is_last = start + size == region.end;
    get->region += is_last;
    get->done = is_last ? 0 : get->done + size;
    double part = is_last ? 0 : (double)get->done / (double)(region.end - region.start);
    rows->rows.done = ((double)get->region + part) / (double)cursor->regions.count;
    return JUMBLE_OK;
}

static jumble_status fill_get(jumble_cursor *cursor, jumble_error *error)
{
    struct get *get = cursor->state;
    while (get->region < cursor->regions.count && !jumble_rows_are_full(&cursor->rows))
        JUMBLE_TRY(put_piece(cursor, get, error));
    cursor->is_done = get->region == cursor->regions.count;
    return JUMBLE_OK;
}

static void release_get(void *state)
{
    jumble_buffer_free(&((struct get *)state)->name);
}

const jumble_row_maker jumble_get_maker = {sizeof(struct get), open_get, fill_get, release_get};
