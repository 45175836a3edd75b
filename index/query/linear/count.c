#include "query/linear/count.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"

#define CHUNK 512 /* ends that are taken at once */
#define CHUNKS_PER_PAUSE 1024
#define LEAST_PIECE 65536 /* starts */
#define LONGEST_STRIDE 256
#define CELLS_PER_EVENT 4 /* an event takes 16 bytes while it is split */
#define FEW_EVENTS 12
#define SPLITTING_EFFORT 16.0

/* What happens at an end, which asks last. Less 1, it is the change in the number of starts. */
enum event {
    LEAVE,
    ASK,
    ENTER,
    EVENTS
};

struct heights {
    int64_t low;
    int64_t high;
};

/* The heights of one kind of event at a chunk's ends. That of ASK is the highest start that would
 * do. Only the ends from `first` up to `end` have the event. */
struct stream {
    size_t first;
    size_t end;
    int64_t heights[CHUNK + 64];
};

struct counter {
    const jumble_form *form;
    jumble_area area;
    int64_t least;
    uint64_t ends;
    size_t chunks;
    struct stream streams[EVENTS];
    jumble_wide windows;

    /* Only for splitting. */
    struct heights (*spans)[EVENTS]; /* per chunk */
    uint64_t *events;                /* 4 * height + kind, and then as much spare room */
    size_t capacity;
};

static void place(struct counter *counter, size_t chunk)
{
    const jumble_area *area = &counter->area;
    uint64_t done = chunk * CHUNK;
    uint64_t count = JUMBLE_MIN(counter->ends - done, CHUNK);
    uint64_t starts = area->end_start - area->first_start;
    uint64_t lengths = area->last_length - area->first_length + 1;
    struct stream *streams = counter->streams;
    streams[ENTER].first = streams[ASK].first = 0;
    streams[ENTER].end = JUMBLE_MIN(starts - JUMBLE_MIN(starts, done), count);
    streams[LEAVE].first = JUMBLE_MIN(lengths - JUMBLE_MIN(lengths, done), count);
    streams[LEAVE].end = streams[ASK].end = count;
}

/* The chunk has been placed. */
static void load(struct counter *counter, size_t chunk, enum event kind)
{
    const jumble_area *area = &counter->area;
    struct stream *stream = &counter->streams[kind];
    uint64_t end = area->first_start + area->first_length + chunk * CHUNK + stream->first;
    uint64_t back = kind == ASK ? 0 : kind == ENTER ? area->first_length : area->last_length + 1;
    if (stream->first < stream->end)
        jumble_path_heights((jumble_path){counter->form, area->first_start, kind == ASK},
                            end - back, stream->end - stream->first,
                            stream->heights + stream->first);
    for (size_t i = 0; kind == ASK && i < stream->end; i++)
        stream->heights[i] -= counter->least;
}

static bool goes_on(const struct counter *counter, size_t chunk)
{
    return (chunk + 1) % CHUNKS_PER_PAUSE != 0 || jumble_proceed(counter->form->monitor, 0);
}

static struct heights widen(struct heights span, const struct stream *stream)
{
    for (size_t i = stream->first; i < stream->end; i++) {
        span.low = JUMBLE_MIN(span.low, stream->heights[i]);
        span.high = JUMBLE_MAX(span.high, stream->heights[i]);
    }
    return span;
}

/* ---- By a table ---- */

/* Cell 0 is below every start. The answer is that for the starts up to `bar`. */
struct table {
    uint32_t *cells;
    int64_t floor; /* the height of cell 0 */
    int64_t top;   /* the last cell */
    int64_t bar;
    uint32_t answer;
};

static uint64_t answer_chunk(struct table *table, const struct stream *streams)
{
    uint32_t *cells = table->cells;
    int64_t bar = table->bar;
    uint32_t answer = table->answer;
    uint64_t windows = 0;
    for (size_t i = 0; i < streams[ASK].end; i++) {
        if (i >= streams[LEAVE].first) {
            int64_t cell = streams[LEAVE].heights[i] - table->floor;
            cells[cell]--;
            answer -= cell <= bar;
        }
        if (i < streams[ENTER].end) {
            int64_t cell = streams[ENTER].heights[i] - table->floor;
            cells[cell]++;
            answer += cell <= bar;
        }
        int64_t next =
            JUMBLE_MIN(JUMBLE_MAX(streams[ASK].heights[i] - table->floor, 0), table->top);
        uint32_t passed = 0;
        for (int64_t cell = JUMBLE_MIN(bar, next), last = JUMBLE_MAX(bar, next); cell < last;)
            passed += cells[++cell];
        answer += next > bar ? passed : -passed;
        bar = next;
        windows += answer;
    }
    table->bar = bar;
    table->answer = answer;
    return windows;
}

static jumble_status count_by_table(struct counter *counter, struct heights all,
                                    jumble_error *error)
{
    struct table table = {.floor = all.low - 1, .top = all.high - all.low + 1};
    if (!(table.cells = jumble_allocate((size_t)table.top + 1, sizeof *table.cells)))
        return JUMBLE_NO_MEMORY(error);
    size_t chunk = 0;
    for (; chunk < counter->chunks && goes_on(counter, chunk); chunk++) {
        place(counter, chunk);
        for (enum event kind = 0; kind < EVENTS; kind++)
            load(counter, chunk, kind);
        counter->windows += answer_chunk(&table, counter->streams);
    }
    free(table.cells);
    return chunk < counter->chunks ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}

/* ---- By splitting ---- */

static inline int64_t change_of(uint64_t event)
{
    return (int64_t)(event % 4) - 1;
}

/* The events' heights differ only in their lowest `bits`. At each bit, the starts that have a 0 do
 * for all the ends that have a 1. */
static uint64_t split(uint64_t *events, uint64_t *spare, size_t count, unsigned bits)
{
    int64_t windows = 0;
    int64_t present = 0;
    if (count <= FEW_EVENTS) {
        for (size_t i = 1; i < count; i++)
            for (size_t j = 0; events[i] % 4 == ASK && j < i; j++)
                windows += change_of(events[j]) * (events[j] / 4 <= events[i] / 4);
        return (uint64_t)windows;
    }
    for (size_t i = 0; bits == 0 && i < count; i++) {
        present += change_of(events[i]);
        windows += present * (events[i] % 4 == ASK);
    }
    if (bits == 0)
        return (uint64_t)windows;
    size_t ones = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t event = events[i];
        uint64_t bit = event >> (bits + 1) & 1;
        present += change_of(event) & ((int64_t)bit - 1);
        windows += present & -(int64_t)(event & bit);
        events[i - ones] = spare[ones] = event;
        ones += bit;
    }
    memcpy(events + count - ones, spare, ones * sizeof *spare);
    return (uint64_t)windows + split(events, spare, count - ones, bits - 1) +
           split(events + count - ones, spare, ones, bits - 1);
}

/* The ends that ask for some heights, and what they have to be compared with. */
struct slab {
    struct heights heights;
    int64_t below; /* the starts that do for all of them */
    jumble_wide windows;
    size_t count; /* of the events that are left to split */
};

static void gather_chunk(struct counter *counter, size_t chunk, struct slab *slab)
{
    struct stream *streams = counter->streams;
    const struct heights own = slab->heights;
    bool is_apart = true;
    place(counter, chunk);
    for (enum event kind = 0; kind < EVENTS; kind++)
        is_apart &= counter->spans[chunk][kind].high < own.low ||
                    counter->spans[chunk][kind].low > own.high;
    for (enum event kind = 0; kind < EVENTS; kind++) {
        if (!is_apart)
            load(counter, chunk, kind);
        else if (counter->spans[chunk][kind].high < own.low)
            slab->below += change_of(kind) * (int64_t)(streams[kind].end - streams[kind].first);
    }
    for (size_t i = 0; !is_apart && i < streams[ASK].end; i++) {
#pragma GCC unroll 3
        for (size_t step = 0; step < EVENTS; step++) {
            enum event event = (const enum event[]){LEAVE, ENTER, ASK}[step];
            const struct stream *stream = &streams[event];
            if (i < stream->first || i >= stream->end || stream->heights[i] > own.high)
                continue;
            int64_t height = stream->heights[i] - own.low;
            if (event == ASK && height >= 0)
                slab->windows += (uint64_t)slab->below;
            if (height > 0)
                counter->events[slab->count++] = 4 * (uint64_t)height + event;
            else
                slab->below += change_of(event);
        }
    }
}

/* It halves the heights until their events have room. One height alone has none to keep. */
static jumble_status count_slab(struct counter *counter, struct heights heights,
                                jumble_error *error)
{
    struct slab slab = {.heights = heights};
    for (size_t chunk = 0; chunk < counter->chunks && slab.count <= counter->capacity; chunk++) {
        if (!goes_on(counter, chunk))
            return JUMBLE_STOPPED(error);
        gather_chunk(counter, chunk, &slab);
    }
    uint64_t width = (uint64_t)(heights.high - heights.low);
    if (slab.count <= counter->capacity) {
        counter->windows += slab.windows + split(counter->events, counter->events + slab.count,
                                                 slab.count, jumble_bit_length(width | 1));
        return JUMBLE_OK;
    }
    int64_t middle = heights.low + (int64_t)(width / 2);
    JUMBLE_TRY(count_slab(counter, (struct heights){heights.low, middle}, error));
    return count_slab(counter, (struct heights){middle + 1, heights.high}, error);
}

static jumble_status count_slabs(struct counter *counter, jumble_error *error)
{
    const struct heights none = {INT64_MAX, INT64_MIN};
    struct heights asked = none;
    for (size_t chunk = 0; chunk < counter->chunks; chunk++) {
        if (!goes_on(counter, chunk))
            return JUMBLE_STOPPED(error);
        place(counter, chunk);
        for (enum event kind = 0; kind < EVENTS; kind++) {
            load(counter, chunk, kind);
            counter->spans[chunk][kind] = widen(none, &counter->streams[kind]);
        }
        asked.low = JUMBLE_MIN(asked.low, counter->spans[chunk][ASK].low);
        asked.high = JUMBLE_MAX(asked.high, counter->spans[chunk][ASK].high);
    }
    return count_slab(counter, asked, error);
}

static jumble_status count_by_splitting(struct counter *counter, uint64_t room, jumble_error *error)
{
    counter->capacity =
        JUMBLE_MIN(JUMBLE_MIN(room / CELLS_PER_EVENT, EVENTS * counter->ends), INT32_MAX);
    counter->spans = jumble_allocate(counter->chunks, sizeof *counter->spans);
    counter->events =
        malloc((2 * counter->capacity + (size_t)EVENTS * CHUNK) * sizeof *counter->events);
    jumble_status status =
        counter->spans && counter->events ? count_slabs(counter, error) : JUMBLE_NO_MEMORY(error);
    free(counter->spans);
    free(counter->events);
    return status;
}

/* ---- Choosing ---- */

static jumble_status count_piece(struct counter *counter, uint64_t room, jumble_error *error)
{
    const jumble_area *area = &counter->area;
    uint64_t starts = area->end_start - area->first_start;
    counter->ends = JUMBLE_MIN(area->end, area->end_start - 1 + area->last_length) + 1 -
                    (area->first_start + area->first_length);
    counter->chunks = (counter->ends - 1) / CHUNK + 1;
    room = JUMBLE_MAX(room, counter->ends);
    if (jumble_form_stride(counter->form) > LONGEST_STRIDE || starts > UINT32_MAX)
        return count_by_splitting(counter, room, error);
    struct heights all = {0, 0};
    for (size_t chunk = 0; chunk * CHUNK < starts; chunk++) {
        if (!goes_on(counter, chunk))
            return JUMBLE_STOPPED(error);
        place(counter, chunk);
        load(counter, chunk, ENTER);
        all = widen(all, &counter->streams[ENTER]);
    }
    return (uint64_t)(all.high - all.low) <= room ? count_by_table(counter, all, error)
                                                  : count_by_splitting(counter, room, error);
}

/* With few lengths, the starts are cut into pieces whose tables stay small. */
static uint64_t piece_of(jumble_area area)
{
    return JUMBLE_MIN(area.end_start - area.first_start,
                      JUMBLE_MAX(8 * (area.last_length - area.first_length), LEAST_PIECE));
}

jumble_status jumble_form_count(const jumble_form *form, jumble_area area, int64_t least,
                                uint64_t room, jumble_wide *windows, jumble_error *error)
{
    struct counter counter; /* too large to clear for each short run */
    counter.form = form;
    counter.least = least;
    counter.windows = 0;
    for (counter.area = area; area.first_start < area.end_start; counter.area = area) {
        area.first_start = counter.area.end_start = area.first_start + piece_of(area);
        JUMBLE_TRY(count_piece(&counter, room, error));
        if (area.first_start < area.end_start && !jumble_proceed(form->monitor, 0))
            return JUMBLE_STOPPED(error);
    }
    *windows += counter.windows;
    return JUMBLE_OK;
}

/* A table has no room for heights that drift far. */
double jumble_counting_effort(const jumble_form *form, jumble_area area)
{
    uint64_t piece = piece_of(area);
    double stride = jumble_form_stride(form);
    double drift = fabs((double)jumble_path_height((jumble_path){form, area.first_start, false},
                                                   area.first_start + piece));
    return stride > LONGEST_STRIDE || drift > (double)JUMBLE_MAX(piece, JUMBLE_COUNTING_ROOM)
               ? SPLITTING_EFFORT
               : 2 + stride / 32;
}
