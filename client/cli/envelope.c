/* The last length is unknown until it comes, so slices start narrow, and double in width whenever a
 * row falls past the last of them. Only a new bin takes a logarithm. */
#include "cli/envelope.h"

#include <math.h>

#define FIRST_WIDTH 0x1p-48 /* parts neighbouring lengths of any text that fits in memory */

static void widen(struct bin *bin, const struct point row[SIDES])
{
    if (row[SIDE_LEAST].share < bin->extreme[SIDE_LEAST].share)
        bin->extreme[SIDE_LEAST] = row[SIDE_LEAST];
    if (row[SIDE_GREATEST].share > bin->extreme[SIDE_GREATEST].share)
        bin->extreme[SIDE_GREATEST] = row[SIDE_GREATEST];
}

/* Puts a bin after the first `count`, or joins it to the last of them. Returns the new count. */
static size_t place(struct bin *bins, size_t count, struct bin bin)
{
    if (count > 0 && bins[count - 1].slice >= bin.slice) {
        widen(&bins[count - 1], bin.extreme);
        return count;
    }
    bins[count] = bin;
    return count + 1;
}

static void double_width(struct envelope *envelope)
{
    size_t kept = 0;
    for (size_t i = 0; i < envelope->count; i++) {
        envelope->bins[i].slice /= 2;
        kept = place(envelope->bins, kept, envelope->bins[i]);
    }
    envelope->count = kept;
    envelope->width *= 2;
}

double envelope_position(const struct envelope *envelope, uint64_t length)
{
    uint64_t first = envelope->first[SIDE_LEAST].length;
    return log1p((double)(length - first) / (double)first);
}

void envelope_add(struct envelope *envelope, uint64_t length, double least, double greatest)
{
    if (length <= envelope->last[SIDE_LEAST].length)
        return;
    struct point *row = envelope->last;
    row[SIDE_LEAST] = (struct point){length, least};
    row[SIDE_GREATEST] = (struct point){length, greatest};
    if (envelope->rows++ == 0) {
        envelope->first[SIDE_LEAST] = row[SIDE_LEAST];
        envelope->first[SIDE_GREATEST] = row[SIDE_GREATEST];
        envelope->width = FIRST_WIDTH;
    }
    uint64_t first = envelope->first[SIDE_LEAST].length;
    if ((double)(length - first) < envelope->slice_end) {
        widen(&envelope->bins[envelope->count - 1], row);
        return;
    }
    double position = envelope_position(envelope, length);
    while (position >= envelope->width * ENVELOPE_BINS)
        double_width(envelope);
    struct bin bin = {(uint64_t)(position / envelope->width),
                      {row[SIDE_LEAST], row[SIDE_GREATEST]}};
    envelope->count = place(envelope->bins, envelope->count, bin);
    envelope->slice_end = (double)first * expm1((double)(bin.slice + 1) * envelope->width);
}

size_t envelope_points(const struct envelope *envelope, enum side side,
                       struct point points[ENVELOPE_BINS + 2])
{
    if (envelope->rows == 0)
        return 0;
    size_t count = 0;
    points[count++] = envelope->first[side];
    for (size_t i = 0; i <= envelope->count; i++) {
        struct point next =
            i < envelope->count ? envelope->bins[i].extreme[side] : envelope->last[side];
        if (next.length > points[count - 1].length)
            points[count++] = next;
    }
    return count;
}
