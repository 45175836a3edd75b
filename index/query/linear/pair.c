#include "query/linear/pair.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"

#define CHUNK 128 /* starts or ends that share a box. A cell of one by one is counted outright */
#define WIDEST_DIGIT 11
#define CHUNKS_PER_PAUSE 8192
#define EFFORT_PER_LEVEL 0.5

enum role {
    STARTS,
    ENDS
};

/* By form. */
struct box {
    int64_t low[2];
    int64_t high[2];
};

/* Each key is twice a height, plus the role. So a start is below the ends that it does for. */
struct point {
    uint64_t keys[2];
};

/* By role, some chunks. Start i and end j make a window of the first length plus j - i. */
struct cell {
    size_t first[2];
    size_t end[2];
};

struct pairing {
    const jumble_form *forms;
    const int64_t *leasts;
    jumble_area area;
    uint64_t sizes[2]; /* by role */
    struct box *boxes[2];
    struct point *points; /* and then as much spare room */
    uint32_t *tree;
    size_t capacity;
    size_t unpolled;
    bool cancelled;
    jumble_wide windows;
};

static size_t size_of(const struct pairing *pairing, enum role role, size_t first, size_t end)
{
    return JUMBLE_MIN(end * CHUNK, pairing->sizes[role]) - first * CHUNK;
}

/* An end's height is that of the highest start that would do. Returns how many there are. */
static size_t load(struct pairing *pairing, enum role role, size_t chunk, int64_t heights[2][CHUNK])
{
    const jumble_area *area = &pairing->area;
    size_t count = size_of(pairing, role, chunk, chunk + 1);
    for (size_t form = 0; form < 2; form++) {
        jumble_path_heights((jumble_path){&pairing->forms[form], area->first_start, role == ENDS},
                            area->first_start + role * area->first_length + chunk * CHUNK, count,
                            heights[form]);
        for (size_t i = 0; role == ENDS && pairing->leasts[form] != 0 && i < count; i++)
            heights[form][i] -= pairing->leasts[form];
    }
    if (++pairing->unpolled % CHUNKS_PER_PAUSE == 0 && !jumble_proceed(pairing->forms->monitor, 0))
        pairing->cancelled = true;
    return count;
}

static const struct box no_box = {{INT64_MAX, INT64_MAX}, {INT64_MIN, INT64_MIN}};

static struct box join(struct box a, struct box b)
{
    return (struct box){{JUMBLE_MIN(a.low[0], b.low[0]), JUMBLE_MIN(a.low[1], b.low[1])},
                        {JUMBLE_MAX(a.high[0], b.high[0]), JUMBLE_MAX(a.high[1], b.high[1])}};
}

static void make_boxes(struct pairing *pairing, enum role role, size_t chunks)
{
    for (size_t chunk = 0; chunk < chunks && !pairing->cancelled; chunk++) {
        int64_t heights[2][CHUNK];
        struct box box = no_box;
        for (size_t i = 0, count = load(pairing, role, chunk, heights); i < count; i++)
            box = join(
                box, (struct box){{heights[0][i], heights[1][i]}, {heights[0][i], heights[1][i]}});
        pairing->boxes[role][chunk] = box;
    }
}

static inline bool is_under(const int64_t start[2], const int64_t end[2])
{
    return (start[0] <= end[0]) & (start[1] <= end[1]);
}

static void count_outright(struct pairing *pairing, struct cell cell)
{
    int64_t starts[2][CHUNK];
    int64_t ends[2][CHUNK];
    size_t start_count = load(pairing, STARTS, cell.first[STARTS], starts);
    size_t end_count = load(pairing, ENDS, cell.first[ENDS], ends);
    uint64_t width = pairing->area.last_length - pairing->area.first_length;
    uint64_t before = cell.first[ENDS] * CHUNK;
    uint64_t windows = 0;
    for (size_t i = 0; i < start_count; i++) {
        uint64_t own = cell.first[STARTS] * CHUNK + i;
        size_t end = JUMBLE_MIN(JUMBLE_MAX(own + width + 1, before) - before, end_count);
        for (size_t j = JUMBLE_MAX(own, before) - before; j < end; j++)
            windows +=
                (uint64_t) ~((ends[0][j] - starts[0][i]) | (ends[1][j] - starts[1][i])) >> 63;
    }
    pairing->windows += windows;
}

/* No key is above `top`. The two arrays may change places. */
static void sort_points(struct point *arrays[2], size_t count, size_t form, uint64_t top)
{
    unsigned bits = jumble_bit_length(top);
    unsigned widest = JUMBLE_MIN(jumble_bit_length(count) + 1, WIDEST_DIGIT);
    unsigned passes = (bits + widest - 1) / widest;
    unsigned digit = (bits + passes - 1) / passes;
    uint64_t mask = jumble_low_mask(digit);
    uint32_t places[1 << WIDEST_DIGIT];
    for (unsigned shift = 0; shift < bits; shift += digit) {
        struct point *from = arrays[0];
        struct point *to = arrays[1];
        memset(places, 0, sizeof *places << digit);
        for (size_t i = 0; i < count; i++)
            places[from[i].keys[form] >> shift & mask]++;
        for (uint32_t i = 0, sum = 0; i <= mask; i++) {
            sum += places[i];
            places[i] = sum - places[i];
        }
        for (size_t i = 0; i < count; i++)
            to[places[from[i].keys[form] >> shift & mask]++] = from[i];
        arrays[0] = to;
        arrays[1] = from;
    }
}

/* `tops` are the greatest heights. The second form's are counted in a Fenwick tree. */
static uint64_t sweep(const struct pairing *pairing, size_t count, const uint64_t tops[2])
{
    struct point *arrays[2] = {pairing->points, pairing->points + pairing->capacity};
    size_t size = JUMBLE_MIN(tops[1] + 1, count);
    if (tops[1] >= count) {
        sort_points(arrays, count, 1, 2 * tops[1] + 1);
        for (size_t i = 0; i < count; i++)
            arrays[0][i].keys[1] = 2 * i + arrays[0][i].keys[1] % 2;
    }
    sort_points(arrays, count, 0, 2 * tops[0] + 1);
    uint32_t *tree = memset(pairing->tree, 0, (size + 1) * sizeof *tree);
    uint64_t windows = 0;
    for (size_t i = 0, next = 0; i < count; i = next) {
        uint64_t key = arrays[0][i].keys[1];
        while (next < count && arrays[0][next].keys[1] == key)
            next++;
        if (key % 2 == STARTS)
            for (size_t at = key / 2 + 1; at <= size; at += at & -at)
                tree[at] += (uint32_t)(next - i);
        else
            for (size_t at = key / 2 + 1; at > 0; at &= at - 1)
                windows += tree[at] * (next - i);
    }
    return windows;
}

/* What is left of a cell once each side has been held against the other's box. */
struct sifting {
    struct box boxes[2];
    struct box shared; /* beyond it, heights need not be told apart */
    uint64_t sure[2];  /* do for the whole other side */
    size_t count;      /* of the points in doubt */
};

static inline bool does_for_all(const struct sifting *sifting, enum role role, const int64_t at[2])
{
    return role == STARTS ? is_under(at, sifting->boxes[ENDS].low)
                          : is_under(sifting->boxes[STARTS].high, at);
}

static inline bool does_for_any(const struct sifting *sifting, enum role role, const int64_t at[2])
{
    return role == STARTS ? is_under(at, sifting->boxes[ENDS].high)
                          : is_under(sifting->boxes[STARTS].low, at);
}

static inline void sift_chunk(struct pairing *pairing, enum role role, size_t chunk,
                              struct sifting *out)
{
    struct sifting sifting = *out;
    const struct box *shared = &sifting.shared;
    int64_t heights[2][CHUNK];
    for (size_t i = 0, count = load(pairing, role, chunk, heights); i < count; i++) {
        const int64_t at[2] = {heights[0][i], heights[1][i]};
        bool is_sure = does_for_all(&sifting, role, at);
        for (size_t form = 0; form < 2; form++) {
            int64_t height =
                JUMBLE_MIN(JUMBLE_MAX(at[form], shared->low[form]), shared->high[form]);
            pairing->points[sifting.count].keys[form] =
                2 * (uint64_t)(height - shared->low[form]) + role;
        }
        sifting.sure[role] += is_sure;
        sifting.count += !is_sure && does_for_any(&sifting, role, at);
    }
    *out = sifting;
}

/* Returns whether there was room. */
static inline bool sift(struct pairing *pairing, struct cell cell, enum role role,
                        struct sifting *sifting)
{
    for (size_t chunk = cell.first[role]; chunk < cell.end[role]; chunk++) {
        const struct box *box = &pairing->boxes[role][chunk];
        size_t size = size_of(pairing, role, chunk, chunk + 1);
        if (does_for_all(sifting, role, role == STARTS ? box->high : box->low))
            sifting->sure[role] += size;
        else if (!does_for_any(sifting, role, role == STARTS ? box->low : box->high))
            continue;
        else if (sifting->count + size > pairing->capacity)
            return false;
        else
            sift_chunk(pairing, role, chunk, sifting);
    }
    return true;
}

static struct sifting begin_sifting(const struct pairing *pairing, struct cell cell)
{
    struct sifting sifting = {.boxes = {no_box, no_box}};
    struct box *boxes = sifting.boxes;
    for (enum role role = STARTS; role <= ENDS; role++)
        for (size_t chunk = cell.first[role]; chunk < cell.end[role]; chunk++)
            boxes[role] = join(boxes[role], pairing->boxes[role][chunk]);
    for (size_t form = 0; form < 2; form++) {
        int64_t low = JUMBLE_MAX(boxes[STARTS].low[form], boxes[ENDS].low[form]);
        sifting.shared.high[form] = JUMBLE_MIN(boxes[STARTS].high[form], boxes[ENDS].high[form]);
        sifting.shared.low[form] = JUMBLE_MIN(low, sifting.shared.high[form]);
    }
    return sifting;
}

/* For a cell whose every pair is a window. Returns whether there was room. */
static bool count_whole(struct pairing *pairing, struct cell cell)
{
    struct sifting sifting = begin_sifting(pairing, cell);
    if (!sift(pairing, cell, STARTS, &sifting))
        return false;
    size_t doubtful = sifting.count;
    if (doubtful > 0 && !sift(pairing, cell, ENDS, &sifting))
        return false;
    const struct box *shared = &sifting.shared;
    if (sifting.count > doubtful)
        pairing->windows += sweep(pairing, sifting.count,
                                  (uint64_t[]){(uint64_t)(shared->high[0] - shared->low[0]),
                                               (uint64_t)(shared->high[1] - shared->low[1])});
    pairing->windows += (jumble_wide)sifting.sure[STARTS] *
                            size_of(pairing, ENDS, cell.first[ENDS], cell.end[ENDS]) +
                        (jumble_wide)doubtful * sifting.sure[ENDS];
    return true;
}

/* The cell has `side` chunks each way, which is a power of two, less those that do not exist. */
static void count_cell(struct pairing *pairing, size_t start, size_t end, size_t side)
{
    uint64_t width = pairing->area.last_length - pairing->area.first_length;
    struct cell cell = {{start, end}, {start + side, end + side}};
    for (enum role role = STARTS; role <= ENDS; role++)
        cell.end[role] = JUMBLE_MIN(cell.end[role], (pairing->sizes[role] - 1) / CHUNK + 1);
    if (pairing->cancelled || start >= cell.end[STARTS] || end >= cell.end[ENDS] || end < start ||
        end * CHUNK >= cell.end[STARTS] * CHUNK + width)
        return;
    uint64_t last = JUMBLE_MIN(cell.end[ENDS] * CHUNK, pairing->sizes[ENDS]) - 1;
    if (end > start && last - start * CHUNK <= width && count_whole(pairing, cell))
        return;
    if (side == 1)
        count_outright(pairing, cell);
    for (size_t part = 0; side > 1 && part < 4; part++)
        count_cell(pairing, start + part / 2 * (side / 2), end + part % 2 * (side / 2), side / 2);
}

jumble_status jumble_forms_count(const jumble_form forms[2], jumble_area area,
                                 const int64_t leasts[2], size_t room, jumble_wide *windows,
                                 jumble_error *error)
{
    area.last_length = JUMBLE_MIN(area.last_length, area.end - area.first_start);
    uint64_t starts = area.end_start - area.first_start;
    uint64_t ends = JUMBLE_MIN(area.end, area.end_start - 1 + area.last_length) + 1 -
                    (area.first_start + area.first_length);
    size_t chunks[2] = {(starts - 1) / CHUNK + 1, (ends - 1) / CHUNK + 1};
    struct pairing pairing = {forms, leasts, area, .sizes = {starts, ends},
                              .capacity = JUMBLE_MIN(room, starts + ends)};
    struct box *boxes = jumble_allocate(chunks[STARTS] + chunks[ENDS], sizeof *boxes);
    pairing.points = malloc((2 * pairing.capacity + 1) * sizeof *pairing.points);
    pairing.tree = malloc((pairing.capacity + 1) * sizeof *pairing.tree);
    bool has_memory = boxes && pairing.points && pairing.tree;
    if (has_memory) {
        pairing.boxes[STARTS] = boxes;
        pairing.boxes[ENDS] = boxes + chunks[STARTS];
        for (enum role role = STARTS; chunks[ENDS] > 1 && role <= ENDS; role++)
            make_boxes(&pairing, role, chunks[role]);
        count_cell(&pairing, 0, 0, (size_t)1 << jumble_bit_length(chunks[ENDS]));
    }
    free(boxes);
    free(pairing.points);
    free(pairing.tree);
    *windows += pairing.windows;
    return !has_memory         ? JUMBLE_NO_MEMORY(error)
           : pairing.cancelled ? JUMBLE_STOPPED(error)
                               : JUMBLE_OK;
}

double jumble_pairing_effort(jumble_area area)
{
    return EFFORT_PER_LEVEL * jumble_bit_length(area.last_length - area.first_length);
}

double jumble_pairing_bytes(double length)
{
    return 2 * (length / CHUNK + 1) * sizeof(struct box) +
           fmin(2 * length, JUMBLE_PAIRING_ROOM) * (2 * sizeof(struct point) + sizeof(uint32_t));
}
