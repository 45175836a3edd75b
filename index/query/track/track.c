/* A tile's linear measures are differences of prefix counts, so a track takes constant time per
 * row, however long the tiles are. */
#include "query/track/track.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/rows/shown.h"

#define POSITIONS_PER_FILL (UINT64_C(1) << 24) /* that runs or words are sought in */
#define TILES_PER_FILL 65536                   /* with those that are left out */

struct track {
    jumble_shown shown;
    uint64_t window;
    uint64_t step;
    jumble_per per;
    bool reads_tiles;
    size_t region;
    uint64_t done; /* of that region: where its next tile starts */
    jumble_groups groups;
    jumble_region *pool;
    size_t pool_capacity;
};

static jumble_status open_track(jumble_cursor *cursor, jumble_error *error)
{
    struct track *track = cursor->state;
    JUMBLE_TRY(jumble_inquiry_tiles(cursor->inquiry, &track->window, &track->step, error));
    track->per = jumble_inquiry_per(cursor->inquiry);
    if (track->per == JUMBLE_PER_REGION ||
        (track->per == JUMBLE_PER_RECORD && !cursor->regions.items))
        track->per = JUMBLE_PER_DATASET; /* there is nothing to pool */
    const jumble_heading headings[] = {
        {track->per == JUMBLE_PER_FILE ? "file" : "record", JUMBLE_COLUMN_TEXT},
        {"start", JUMBLE_COLUMN_START},
        {"end", JUMBLE_COLUMN_END}};
    JUMBLE_TRY(jumble_rows_add_columns(&cursor->rows, headings, JUMBLE_COUNT_OF(headings), error));
    JUMBLE_TRY(jumble_shown_open(&track->shown, cursor, NULL, error));
    for (size_t i = 0; i < track->shown.count; i++) {
        const jumble_shown_column *column = &track->shown.columns[i];
        bool is_measure = column->kind == JUMBLE_SHOW_MEASURE;
        track->reads_tiles |= is_measure && column->measure.kind >= JUMBLE_MEASURE_RUN;
        if (track->per && !is_measure &&
            (track->per == JUMBLE_PER_FILE || column->kind == JUMBLE_SHOW_SEQ ||
             column->kind == JUMBLE_SHOW_REGION))
            return JUMBLE_INVALID(error, "--per %s pools several stretches, so they have no one %s",
                                  cursor->inquiry->per, cursor->rows.columns[3 + i].name);
    }
    return track->per ? jumble_cursor_claim(
                            cursor, 2 * sizeof(jumble_region) * cursor->regions.count, error)
                      : JUMBLE_OK;
}

/* Whether bedGraph has no row for it. */
static bool is_empty(struct track *track, const jumble_region *regions, size_t count)
{
    jumble_meter *meter = &track->shown.meter;
    jumble_meter_aim(meter, regions, count, false);
    const jumble_shown_column *column = track->shown.columns;
    if (column->kind != JUMBLE_SHOW_MEASURE || column->measure.kind == JUMBLE_MEASURE_BREAKS)
        return meter->positions == 0;
    return meter->symbols == 0 || ((column->measure.kind == JUMBLE_MEASURE_RATIO ||
                                    column->measure.kind == JUMBLE_MEASURE_CPG_RATIO) &&
                                   jumble_meter_read(meter, &column->measure).under == 0);
}

static jumble_status put_values(jumble_cursor *cursor, jumble_region shown,
                                const jumble_region *regions, size_t count, jumble_error *error)
{
    struct track *track = cursor->state;
    if (track->per != JUMBLE_PER_FILE)
        shown =
            jumble_cursor_place(cursor, (jumble_region){regions->record, shown.start, shown.end});
    jumble_put_whole(&cursor->rows, shown.start);
    jumble_put_whole(&cursor->rows, shown.end);
    JUMBLE_TRY(jumble_shown_put(&track->shown, regions, count, false, error));
    jumble_end_row(&cursor->rows);
    return JUMBLE_OK;
}

/* Returns the positions that were measured in `*work`. */
static jumble_status put_tile(jumble_cursor *cursor, uint64_t *work, jumble_error *error)
{
    struct track *track = cursor->state;
    jumble_region whole = jumble_regions_at(&cursor->regions, track->region);
    jumble_region tile = {whole.record, whole.start + track->done, 0};
    uint64_t rest = whole.end - tile.start;
    tile.end = tile.start + JUMBLE_MIN(track->window, rest);
    track->shown.region = track->region;
    for (size_t i = 0; track->done == 0 && track->window < UINT64_MAX && i < track->shown.count;
         i++)
        track->shown.columns[i].total = 0;
    cursor->rows.rows.done =
        ((double)track->region + (double)track->done / (double)(track->done + rest + 1)) /
        (double)cursor->regions.count;
    track->region += rest <= track->step;
    track->done = rest <= track->step ? 0 : track->done + track->step;
    *work = tile.end - tile.start;
    if ((rest == 0 && track->window < UINT64_MAX) ||
        (cursor->inquiry->skip_empty && is_empty(track, &tile, 1)))
        return JUMBLE_OK;
    jumble_put_name(&cursor->rows, jumble_text_record_name(cursor->text, tile.record));
    return put_values(cursor, tile, &tile, 1, error);
}

/* Regions that overlap are joined, so that no position counts twice. A file's row runs from 0 to
 * the number of its positions. */
static jumble_status put_pool(jumble_cursor *cursor, uint64_t *work, jumble_error *error)
{
    struct track *track = cursor->state;
    jumble_groups *groups = &track->groups;
    JUMBLE_TRY(jumble_groups_next(groups, &cursor->regions, track->per, error));
    track->region = groups->next;
    if (!jumble_reserve(&track->pool, &track->pool_capacity, groups->count, sizeof *track->pool))
        return JUMBLE_NO_MEMORY(error);
    size_t count = 0;
    for (const jumble_region *region = groups->items; region < groups->items + groups->count;
         region++) {
        jumble_region *last = count ? &track->pool[count - 1] : NULL;
        if (last && last->record == region->record && last->end >= region->start)
            last->end = JUMBLE_MAX(last->end, region->end);
        else
            track->pool[count++] = *region;
    }
    for (size_t i = 0; i < count; i++)
        *work += track->pool[i].end - track->pool[i].start;
    if (count == 0 || (cursor->inquiry->skip_empty && is_empty(track, track->pool, count)))
        return JUMBLE_OK;
    jumble_put_text(&cursor->rows, (const char *)groups->name.data, groups->name.size);
    jumble_region shown = track->per == JUMBLE_PER_FILE
                              ? (jumble_region){0, 0, *work}
                              : (jumble_region){0, track->pool->start, track->pool[count - 1].end};
    return put_values(cursor, shown, track->pool, count, error);
}

static jumble_status fill_track(jumble_cursor *cursor, jumble_error *error)
{
    struct track *track = cursor->state;
    uint64_t searched = 0;
    for (size_t tiles = 0; track->region < cursor->regions.count && tiles < TILES_PER_FILL &&
                           searched < POSITIONS_PER_FILL && !jumble_rows_are_full(&cursor->rows);
         tiles++) {
        uint64_t work = 0;
        JUMBLE_TRY(track->per ? put_pool(cursor, &work, error) : put_tile(cursor, &work, error));
        searched += track->reads_tiles ? work : 0;
    }
    cursor->is_done = track->region == cursor->regions.count;
    return JUMBLE_OK;
}

static void release_track(void *state)
{
    struct track *track = state;
    jumble_shown_free(&track->shown);
    jumble_groups_free(&track->groups);
    free(track->pool);
}

const jumble_row_maker jumble_track_maker = {sizeof(struct track), open_track, fill_track,
                                             release_track};
