#include "cli/track_bins.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static void join(struct track_bin *bin, const struct track_bin *next)
{
    if (bin->count == 0)
        *bin = *next;
    else if (next->count > 0)
        *bin = (struct track_bin){bin->count + next->count,
                                  fmin(bin->least, next->least),
                                  fmax(bin->greatest, next->greatest),
                                  bin->sum + next->sum,
                                  bin->place_sum + next->place_sum,
                                  bin->follows_gap};
}

static void widen(struct track_bins *bins)
{
    bins->width *= 2;
    for (size_t i = 0; i < bins->panel_count; i++) {
        struct track_bin *all = bins->panels[i].bins;
        for (size_t bin = 0; bin < TRACK_BINS / 2; bin++) {
            all[bin] = all[2 * bin];
            join(&all[bin], &all[2 * bin + 1]);
        }
        memset(all + TRACK_BINS / 2, 0, TRACK_BINS / 2 * sizeof *all);
    }
}

static uint64_t length_of(const struct track_stretch *stretch)
{
    return stretch->end - stretch->first;
}

/* Returns where the next one starts. */
static double end_stretch(struct track_bins *bins)
{
    const struct track_stretch *own = &bins->current;
    if (bins->stretch_count == 0)
        return 0;
    struct track_stretch *shortest = bins->named;
    for (size_t i = 1; i < bins->named_count; i++)
        shortest = length_of(&bins->named[i]) < length_of(shortest) ? &bins->named[i] : shortest;
    if (bins->named_count < TRACK_NAMED)
        bins->named[bins->named_count++] = *own;
    else if (length_of(own) > length_of(shortest))
        *shortest = *own;
    return own->place + (double)length_of(own);
}

/* Returns whether there is a gap before the row. */
static bool move_to(struct track_bins *bins, const jumble_column *names, size_t row, uint64_t start)
{
    size_t size;
    const char *name = jumble_column_text(names, row, &size);
    const char *slash = bins->has_files ? memrchr(name, '/', size) : NULL;
    size -= slash ? (size_t)(slash + 1 - name) : 0;
    name = slash ? slash + 1 : name;
    size = JUMBLE_MIN(size, TRACK_NAME_SIZE - 1);
    struct track_stretch *own = &bins->current;
    bool goes_on = bins->stretch_count > 0 && !bins->by_row && start > bins->last_start &&
                   strncmp(own->name, name, size) == 0 && !own->name[size];
    bool is_next = start - bins->last_start == bins->step;
    bins->last_start = start;
    if (goes_on && (is_next || !bins->has_regions || (start - own->first) % bins->step == 0))
        return !is_next;
    uint64_t first = bins->has_regions ? start : 0;
    *own = (struct track_stretch){.place = end_stretch(bins), .first = first, .end = first};
    memcpy(own->name, name, size);
    bins->stretch_count++;
    return true;
}

void track_bins_add(struct track_bins *bins, const jumble_rows *rows)
{
    const double *values[TRACK_PANELS];
    const jumble_column *names = bins->by_row ? jumble_rows_column(rows, "region") : NULL;
    size_t count = 0;
    for (size_t i = 0; i < rows->column_count && count < TRACK_PANELS; i++) {
        if (rows->columns[i].type != JUMBLE_COLUMN_NUMBER)
            continue;
        snprintf(bins->panels[count].name, TRACK_NAME_SIZE, "%s", rows->columns[i].name);
        values[count++] = rows->columns[i].numbers;
    }
    bins->panel_count = count;
    bins->width = fmax(bins->width, 1);
    for (size_t row = 0; row < rows->count; row++) {
        uint64_t start = bins->by_row ? 0 : rows->columns[1].wholes[row];
        uint64_t end = bins->by_row ? 1 : rows->columns[2].wholes[row];
        bool has_gap =
            move_to(bins, names && names->text_count ? names : rows->columns, row, start);
        struct track_stretch *own = &bins->current;
        own->end = JUMBLE_MAX(own->end, end);
        double place = own->place + fmax(0, ((double)start + (double)end) / 2 - (double)own->first);
        while (place >= bins->width * TRACK_BINS)
            widen(bins);
        for (size_t i = 0; i < count; i++) {
            struct track_panel *panel = &bins->panels[i];
            double value = values[i][row];
            if (isfinite(value))
                join(&panel->bins[(size_t)(place / bins->width)],
                     &(struct track_bin){1, value, value, value, place,
                                         has_gap || panel->is_after_gap});
            panel->is_after_gap = !isfinite(value);
        }
    }
}

static int by_place(const void *left, const void *right)
{
    double gap =
        ((const struct track_stretch *)left)->place - ((const struct track_stretch *)right)->place;
    return (gap > 0) - (gap < 0);
}

double track_bins_finish(struct track_bins *bins)
{
    double length = end_stretch(bins);
    qsort(bins->named, bins->named_count, sizeof *bins->named, by_place);
    return length;
}
