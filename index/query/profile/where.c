#include "query/profile/where.h"

#include "base/error.h"
#include "base/parallel.h"
#include "text/runs.h"

#define FINE_BANDS (JUMBLE_WHERE_BAND / 64)

/* Heights are those of the plane, negated where its fewest ones are sought. */
struct locator {
    const jumble_text *text;
    const jumble_bounds *bounds;
    const jumble_monitor *monitor;
    bool negated;
    bool cancelled;
    uint64_t first_length; /* of the band */
    jumble_place *places;

    uint64_t pending[FINE_BANDS]; /* a bit per length */
    /* The least height sought in the band, in each eighth of it, and in each eighth of those. */
    int64_t least[JUMBLE_GROUP_LEVEL + 1][FINE_BANDS];
    int64_t height[JUMBLE_WHERE_BAND]; /* rounded down */
    uint64_t ones[JUMBLE_WHERE_BAND];
    uint16_t number[JUMBLE_WHERE_BAND]; /* in `places` */
    jumble_group group;
};

static void update_least(struct locator *locator, size_t fine_band)
{
    int64_t least = INT64_MAX;
    for (uint64_t rest = locator->pending[fine_band]; rest; rest &= rest - 1)
        least = JUMBLE_MIN(least, locator->height[64 * fine_band + jumble_lowest_one(rest)]);
    locator->least[0][fine_band] = least;
    for (size_t level = 1, band = fine_band / 8; level <= JUMBLE_GROUP_LEVEL; level++, band /= 8) {
        least = INT64_MAX;
        for (size_t child = 8 * band; child < 8 * band + 8; child++)
            least = JUMBLE_MIN(least, locator->least[level - 1][child]);
        locator->least[level][band] = least;
    }
}

static jumble_heights heights_at(const struct locator *locator, unsigned level, uint64_t block)
{
    jumble_heights heights = jumble_bounds_at(locator->bounds, locator->text, 0, level, block);
    return locator->negated ? (jumble_heights){-heights.high - 1, -heights.low - 1} : heights;
}

/* Tries the 64 starts of a block for each length of a fine band that `reach` allows. */
static void try_leaf(struct locator *locator, uint64_t block, size_t fine_band, int64_t reach)
{
    const jumble_text *text = locator->text;
    jumble_group *group = &locator->group;
    uint64_t before = locator->pending[fine_band];
    size_t run = jumble_text_run_at(text, 64 * block, 0);
    group->offset = 64 * block;
    for (uint64_t rest = before; rest; rest &= rest - 1) {
        size_t at = 64 * fine_band + jumble_lowest_one(rest);
        group->length = locator->first_length + at;
        if (locator->height[at] > reach || group->offset + group->length > text->size.symbols)
            continue;
        group->blocks = 1;
        group->starts[0] = UINT64_MAX;
        text->kernels->match_plane(&text->planes[0], locator->ones[at], group);
        uint64_t starts =
            group->blocks
                ? group->starts[0] & jumble_window_starts(text, run, group->offset, group->length)
                : 0;
        if (!starts)
            continue;
        jumble_window window = jumble_window_at(
            text, &(size_t){run}, group->offset + jumble_lowest_one(starts), group->length);
        locator->places[locator->number[at]] = (jumble_place){window.record, window.start};
        locator->pending[fine_band] &= ~(UINT64_C(1) << at % 64);
    }
    if (locator->pending[fine_band] != before)
        update_least(locator, fine_band);
}

/* Searches the children of a cell. Below the group level, `band` counts from the first length. */
static void search_children(struct locator *locator, unsigned parent_level, uint64_t parent,
                            uint64_t parent_band)
{
    unsigned level = parent_level - 1;
    unsigned shift = jumble_level_shift(level);
    bool is_split = level < JUMBLE_GROUP_LEVEL;
    uint64_t bands = is_split ? 8 : 1;
    uint64_t first_band = is_split ? 8 * parent_band : 0;
    uint64_t first_end = 8 * parent + (locator->first_length >> shift) + first_band;
    const int64_t *least = locator->least[JUMBLE_MIN(level, JUMBLE_GROUP_LEVEL)] + first_band;
    uint64_t last_block = locator->text->size.symbols >> shift;
    if (level == JUMBLE_GROUP_LEVEL && !jumble_proceed(locator->monitor, 0))
        locator->cancelled = true;
    int64_t high[16];
    for (uint64_t i = 0; i < 8 + bands; i++)
        high[i] = heights_at(locator, level, first_end + i).high;
    for (uint64_t i = 0; i < 8 && first_end + i <= last_block && !locator->cancelled; i++) {
        uint64_t block = 8 * parent + i;
        int64_t low = heights_at(locator, level, block).low;
        for (uint64_t band = 0; band < bands; band++) {
            int64_t reach = JUMBLE_MAX(high[i + band], high[i + band + 1]) - low;
            if (reach < least[band])
                continue;
            if (level == 0)
                try_leaf(locator, block, first_band + band, reach);
            else
                search_children(locator, level, block, first_band + band);
        }
    }
}

jumble_status jumble_locate(const jumble_sought *sought, const jumble_monitor *monitor,
                            jumble_place *places, jumble_error *error)
{
    const jumble_gauge *gauge = sought->gauge;
    struct locator locator; /* too large to clear */
    locator.text = gauge->text;
    locator.bounds = gauge->bounds;
    locator.monitor = monitor;
    locator.negated = sought->fewest != gauge->complement;
    locator.cancelled = false;
    locator.first_length = sought->lengths[0] / JUMBLE_WHERE_BAND * JUMBLE_WHERE_BAND;
    locator.places = places;
    for (size_t band = 0; band < FINE_BANDS; band++) {
        locator.pending[band] = 0;
        locator.least[0][band] = locator.least[1][band] = locator.least[2][band] = INT64_MAX;
    }
    for (size_t i = 0; i < sought->count; i++) {
        uint64_t length = sought->lengths[i];
        size_t at = length % JUMBLE_WHERE_BAND;
        locator.ones[at] = gauge->complement ? length - sought->members[i] : sought->members[i];
        int64_t height = jumble_height(gauge->bounds->slope[0], locator.ones[at], length);
        locator.height[at] = (locator.negated ? -height : height) >> JUMBLE_TREND_BITS;
        locator.number[at] = (uint16_t)i;
        locator.pending[at / 64] |= UINT64_C(1) << at % 64;
        if (i + 1 == sought->count || sought->lengths[i + 1] / 64 != length / 64)
            update_least(&locator, at / 64);
    }
    search_children(&locator, JUMBLE_MAX(jumble_top_level(gauge->text), JUMBLE_GROUP_LEVEL + 1), 0,
                    0);
    if (locator.cancelled)
        return JUMBLE_STOPPED(error);
    if (locator.least[JUMBLE_GROUP_LEVEL][0] != INT64_MAX)
        return JUMBLE_FAIL(error, JUMBLE_DATA_LOSS, "the index names a count that no window has");
    return JUMBLE_OK;
}
