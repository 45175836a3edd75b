/* A window has more than a share p / q if the height q * sum - p * position rises from its start to
 * its end. So each start needs only the highest end within its reach, which a queue of falling
 * heights gives in O(1). An end is queued only if it is high enough above the lowest start before
 * it, and most are not. The greatest share is found by Dinkelbach's method: the best window for one
 * share gives the next share to try, and a few passes settle it. */
#include "query/screen/ranges.h"

#include <inttypes.h>

#define TOO_HIGH ((jumble_signed_wide)1 << 120)
/* Within these, the heights of a word fit 64 bits. */
#define SMALL_STEP (INT64_C(1) << 50)
#define SMALL_HEIGHT (INT64_C(1) << 60)

struct jumble_queued_end {
    jumble_signed_wide height;
    uint64_t position;
};

/* What four positions of a class do to the height. */
struct nibble {
    int64_t total;
    int64_t least; /* before each of them */
    int64_t most;
};

struct pass {
    jumble_range_scan scan;
    int64_t per_weight; /* of the height */
    int64_t per_position;
    jumble_signed_wide allowed; /* a window counts if it rises by more */
    enum {
        FIND_ANY,
        FIND_BEST,
        MARK_ALL
    } goal;
    jumble_offences *marks;
    bool has_found;
    jumble_peak found;
    size_t front; /* of the queue */
    size_t back;
    uint64_t start; /* the first that is not settled */
    bool has_nibbles;
    struct nibble nibbles[16];
};

static inline jumble_signed_wide height_at(const struct pass *pass, uint64_t position)
{
    return (jumble_signed_wide)pass->per_weight * jumble_sum_before(pass->scan.weighing, position) -
           (jumble_signed_wide)pass->per_position * (int64_t)position;
}

static void take(struct pass *pass, uint64_t start, uint64_t end, jumble_signed_wide rise)
{
    pass->has_found = true;
    pass->found = (jumble_peak){0, start, end, 0};
    if (pass->goal == FIND_BEST)
        pass->allowed = rise;
    if (pass->goal == MARK_ALL)
        jumble_offences_add(pass->marks, start, end);
}

/* Settles the starts before `limit`, whose ends have all been seen. An end that is marked leaves
 * the queue, since no later start could mark more with it. */
static void settle(struct pass *pass, uint64_t limit)
{
    const struct jumble_queued_end *ends = pass->scan.queue->items;
    for (; pass->start < limit && pass->front < pass->back; pass->start++) {
        jumble_signed_wide base = height_at(pass, pass->start);
        while (pass->front < pass->back) {
            const struct jumble_queued_end *end = &ends[pass->front];
            if (end->position >= pass->start + pass->scan.windows.shortest) {
                if (end->height - base <= pass->allowed)
                    break;
                take(pass, pass->start, end->position, end->height - base);
                if (pass->goal != MARK_ALL)
                    break;
            }
            pass->front++;
        }
    }
    pass->start = JUMBLE_MAX(pass->start, limit);
}

static bool enqueue(struct pass *pass, uint64_t position, jumble_signed_wide height)
{
    jumble_end_queue *queue = pass->scan.queue;
    uint64_t longest = pass->scan.windows.longest;
    settle(pass, position > longest ? position - longest : 0);
    /* Of two ends that tie, only the best window needs the earlier. */
    jumble_signed_wide kept = height + (pass->goal != FIND_BEST);
    while (pass->back > pass->front && queue->items[pass->back - 1].height < kept)
        pass->back--;
    if (pass->back == queue->capacity && pass->front > pass->back / 2) {
        pass->back -= pass->front;
        memmove(queue->items, queue->items + pass->front, pass->back * sizeof *queue->items);
        pass->front = 0;
    }
    if (pass->back == queue->capacity &&
        !jumble_design_reserve(pass->scan.design, &queue->items, &queue->capacity, pass->back + 1,
                               sizeof *queue->items))
        return false;
    queue->items[pass->back++] = (struct jumble_queued_end){height, position};
    return !(pass->goal == FIND_ANY && pass->has_found);
}

static void pass_anchored(struct pass *pass)
{
    jumble_window_set windows = pass->scan.windows;
    bool is_at_end = windows.anchor == JUMBLE_AT_END;
    for (uint64_t i = 0;
         i <= windows.longest - windows.shortest && jumble_design_proceed(pass->scan.design, 1);
         i++) {
        uint64_t start = is_at_end ? windows.to - windows.longest + i : windows.from;
        uint64_t end = is_at_end ? windows.to : windows.from + windows.shortest + i;
        jumble_signed_wide rise = height_at(pass, end) - height_at(pass, start);
        if (rise > pass->allowed)
            take(pass, start, end, rise);
    }
}

/* Takes some starts, and the end of the shortest window of each. `lowest` is at most the height of
 * any earlier start. */
static bool pass_singly(struct pass *pass, uint64_t first, uint64_t count,
                        jumble_signed_wide *lowest)
{
    uint64_t shortest = pass->scan.windows.shortest;
    for (uint64_t start = first; start < first + count; start++) {
        jumble_signed_wide base = height_at(pass, start);
        jumble_signed_wide height = height_at(pass, start + shortest);
        *lowest = JUMBLE_MIN(*lowest, base);
        if (height - *lowest > pass->allowed && !enqueue(pass, start + shortest, height))
            return false;
    }
    return true;
}

static void make_nibbles(struct pass *pass)
{
    pass->has_nibbles = pass->scan.weighing->stride == 2 &&
                        imaxabs(pass->per_weight) < SMALL_STEP &&
                        imaxabs(pass->per_position) < SMALL_STEP;
    for (unsigned bits = 0; pass->has_nibbles && bits < 16; bits++) {
        struct nibble nibble = {0};
        for (unsigned i = 0; i < 4; i++) {
            nibble.least = JUMBLE_MIN(nibble.least, nibble.total);
            nibble.most = JUMBLE_MAX(nibble.most, nibble.total);
            nibble.total += pass->per_weight * (pass->scan.weighing->base + (bits >> i & 1)) -
                            pass->per_position;
        }
        pass->nibbles[bits] = nibble;
    }
}

/* The same for up to 64 starts, four at a time, in heights above that of the first. */
static bool pass_word(struct pass *pass, uint64_t first, uint64_t count, jumble_signed_wide *lowest)
{
    uint64_t end = first + pass->scan.windows.shortest;
    jumble_signed_wide origin = height_at(pass, first);
    jumble_signed_wide excess = height_at(pass, end) - origin - pass->allowed;
    if (!pass->has_nibbles || origin - *lowest > SMALL_HEIGHT || excess > SMALL_HEIGHT ||
        excess < -SMALL_HEIGHT)
        return pass_singly(pass, first, count, lowest);
    uint64_t starts = jumble_weighing_word(pass->scan.weighing, first);
    uint64_t ends = jumble_weighing_word(pass->scan.weighing, end);
    int64_t base = 0;
    int64_t height = (int64_t)excess;
    int64_t low = (int64_t)JUMBLE_MIN(*lowest - origin, 0);
    for (uint64_t at = 0; at < count; at += 4, starts >>= 4, ends >>= 4) {
        const struct nibble *own = &pass->nibbles[starts & 15];
        const struct nibble *far = &pass->nibbles[ends & 15];
        int64_t earlier = low;
        low = JUMBLE_MIN(low, base + own->least);
        if (height + far->most > low && !pass_singly(pass, first + at, JUMBLE_MIN(4, count - at),
                                                     &(jumble_signed_wide){origin + earlier}))
            return false;
        base += own->total;
        height += far->total;
    }
    *lowest = origin + low;
    return true;
}

static void run_pass(struct pass *pass)
{
    jumble_window_set windows = pass->scan.windows;
    if (windows.anchor) {
        pass_anchored(pass);
        return;
    }
    uint64_t starts_end = windows.to - windows.shortest + 1;
    jumble_signed_wide lowest = TOO_HIGH;
    pass->start = windows.from;
    make_nibbles(pass);
    for (uint64_t first = windows.from; first < starts_end; first += 64)
        if (!jumble_design_proceed(pass->scan.design, 64) ||
            !pass_word(pass, first, JUMBLE_MIN(64, starts_end - first), &lowest))
            return;
    settle(pass, starts_end);
}

/* A window of twice the shortest length or more has two parts that are windows too, and one of
 * them has at least its share. */
static jumble_range_scan without_longer(jumble_range_scan scan)
{
    if (scan.term->is_share && !scan.windows.anchor)
        scan.windows.longest = JUMBLE_MIN(scan.windows.longest, 2 * scan.windows.shortest - 1);
    return scan;
}

jumble_peak jumble_ranges_peak(jumble_range_scan scan)
{
    int64_t sign = scan.side == JUMBLE_SIDE_MOST ? 1 : -1;
    bool is_share = scan.term->is_share;
    jumble_window_set shortest = jumble_windows_of_length(scan.windows, scan.windows.shortest);
    jumble_peak best = jumble_sums_peaks(scan.weighing, scan.design, shortest)[scan.side];
    for (;;) {
        struct pass pass = {.scan = without_longer(scan),
                            .per_weight = sign * (is_share ? (int64_t)(best.end - best.start) : 1),
                            .per_position = is_share ? sign * best.value : 0,
                            .allowed = (is_share ? 0 : sign * best.value) - 1,
                            .goal = FIND_BEST};
        run_pass(&pass);
        if (scan.design->status != JUMBLE_OK)
            return best;
        best = pass.found;
        best.value = jumble_sum_between(scan.weighing, best.start, best.end);
        if (!is_share || pass.allowed == 0)
            return best;
    }
}

bool jumble_ranges_breach(jumble_range_scan scan, jumble_offences *marks)
{
    int64_t sign = scan.side == JUMBLE_SIDE_MOST ? 1 : -1;
    jumble_quotient limit = scan.term->limits[scan.side];
    bool is_share = scan.term->is_share;
    struct pass pass = {.scan = marks ? scan : without_longer(scan),
                        .per_weight = sign * (is_share ? (int64_t)limit.under : 1),
                        .per_position = is_share ? sign * (int64_t)limit.over : 0,
                        .allowed = is_share ? 0 : sign * jumble_rule_bound(scan.term, scan.side, 1),
                        .goal = marks ? MARK_ALL : FIND_ANY,
                        .marks = marks};
    run_pass(&pass);
    return pass.has_found;
}
