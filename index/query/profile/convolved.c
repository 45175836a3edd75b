#include "query/profile/convolved.h"

#include <stdlib.h>

#include "additive/minplus/minplus.h"
#include "base/parallel.h"
#include "query/profile/first.h"
#include "text/runs.h"

#define LEAST_PIECE 32768 /* starts */
#define PIECE_BYTES 96    /* per symbol, most of them the convolution's */
#define FEW_LENGTHS 16    /* are quicker to scan for */
#define FEW_PAIRS 4096
#define PIECES_PER_PAUSE 16

/* Some starts of a run, and the symbols that their windows reach. */
struct piece {
    uint64_t offset;
    uint64_t size;
    size_t lengths; /* that it has, from the first on */
};

struct work {
    jumble_convolved *convolved;
    const jumble_levels *levels;
    jumble_sums_call call;
    int64_t *prefix;
    int64_t *backward;
    int64_t *sums;
};

static uint64_t starts_of_piece(jumble_length_range lengths)
{
    return JUMBLE_MAX(4 * lengths.last, LEAST_PIECE);
}

static uint64_t largest_piece(const jumble_text *text, jumble_length_range lengths)
{
    return JUMBLE_MIN(starts_of_piece(lengths) + lengths.last,
                      text->longest_run * (text->copied ? 2 : 1));
}

uint64_t jumble_convolved_footprint(const jumble_text *text, jumble_length_range lengths,
                                    bool where)
{
    lengths.last = JUMBLE_MIN(lengths.last, text->longest_run);
    if (lengths.first > lengths.last)
        return 0;
    return PIECE_BYTES * largest_piece(text, lengths) +
           (where ? 4 : 2) * sizeof(int64_t) * (lengths.last - lengths.first + 1);
}

static void weigh(const struct work *work, struct piece piece)
{
    int64_t *prefix = work->prefix;
    int64_t sum = prefix[0] = 0;
    for (uint64_t done = 0; done < piece.size; done += 64) {
        uint8_t room[64];
        const uint8_t *symbols = jumble_text_read(work->convolved->text, piece.offset + done, room);
        for (size_t i = 0; i < 64; i++)
            prefix[done + i + 1] = sum -= work->levels->of[symbols[i]];
    }
}

static jumble_status convolve(struct work *work, struct piece piece, unsigned side)
{
    jumble_convolved *convolved = work->convolved;
    const int64_t *prefix = work->prefix;
    uint64_t first = convolved->lengths.first;
    if (piece.lengths <= FEW_LENGTHS || piece.lengths * piece.size <= FEW_PAIRS) {
        for (size_t k = 0; k < piece.lengths; k++) {
            int64_t most = INT64_MIN;
            for (uint64_t end = first + k; end <= piece.size; end++)
                most = JUMBLE_MAX(most, prefix[end] - prefix[end - first - k]);
            work->sums[k] = most;
            work->call.engine.pairs_direct += (double)(piece.size - first - k + 1);
        }
    } else {
        for (uint64_t i = 0; i <= piece.size; i++)
            work->backward[i] = -prefix[piece.size - i];
        /* No window ends before the first length, or starts after it is too late for that. */
        size_t count = piece.size - first + 1;
        const jumble_minplus problem = {{{prefix + first, count}, {work->backward + first, count}},
                                        true,
                                        count - 1,
                                        piece.lengths,
                                        work->sums,
                                        1};
        JUMBLE_TRY(jumble_minplus_solve(&work->call, &problem, (size_t[2]){0}));
    }
    for (size_t k = 0; k < piece.lengths; k++) {
        if (work->sums[k] <= convolved->most[side][k])
            continue;
        convolved->most[side][k] = work->sums[k];
        if (convolved->starts[side])
            convolved->starts[side][k] = JUMBLE_IN_PIECE | piece.offset;
    }
    return JUMBLE_OK;
}

static jumble_status locate(struct work *work, struct piece piece, unsigned side)
{
    const jumble_convolved *convolved = work->convolved;
    const jumble_firsts firsts = {work->prefix,
                                  piece.size,
                                  piece.offset,
                                  convolved->lengths.first,
                                  piece.lengths,
                                  convolved->most[side],
                                  convolved->starts[side],
                                  work->call.engine.monitor};
    return jumble_find_firsts(&firsts);
}

static jumble_status for_each_piece(struct work *work,
                                    jumble_status (*take)(struct work *, struct piece, unsigned))
{
    const jumble_text *text = work->convolved->text;
    const jumble_length_range lengths = work->convolved->lengths;
    size_t pieces = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        for (uint64_t done = 0; done < jumble_run_windows(text, run, lengths.first);
             done += starts_of_piece(lengths)) {
            uint64_t size =
                JUMBLE_MIN(run->length - done, starts_of_piece(lengths) + lengths.last - 1);
            uint64_t last =
                JUMBLE_MIN(JUMBLE_MIN(lengths.last, jumble_run_longest(text, run)), size);
            const struct piece piece = {run->offset + done, size, last - lengths.first + 1};
            if (pieces++ % PIECES_PER_PAUSE == 0 && !jumble_proceed(work->call.engine.monitor, 0))
                return JUMBLE_CANCELLED;
            weigh(work, piece);
            JUMBLE_TRY(take(work, piece, 0));
            for (uint64_t i = 0; i <= size; i++)
                work->prefix[i] = -work->prefix[i];
            JUMBLE_TRY(take(work, piece, 1));
        }
    }
    return JUMBLE_OK;
}

static jumble_status fill(struct work *work, bool where)
{
    jumble_convolved *convolved = work->convolved;
    size_t count = convolved->lengths.last - convolved->lengths.first + 1;
    size_t size = largest_piece(convolved->text, convolved->lengths) + 65;
    work->prefix = jumble_allocate(size, sizeof *work->prefix);
    work->backward = jumble_allocate(size, sizeof *work->backward);
    work->sums = jumble_allocate(count, sizeof *work->sums);
    if (!work->prefix || !work->backward || !work->sums)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (unsigned side = 0; side < 2; side++) {
        if (!(convolved->most[side] = jumble_allocate(count, sizeof(int64_t))) ||
            (where && !(convolved->starts[side] = jumble_allocate(count, sizeof(uint64_t)))))
            return JUMBLE_RESOURCE_EXHAUSTED;
        for (size_t k = 0; k < count; k++)
            convolved->most[side][k] = INT64_MIN;
    }
    JUMBLE_TRY(for_each_piece(work, convolve));
    convolved->scanned = (uint64_t)JUMBLE_MIN(work->call.engine.pairs_direct / 2, 0x1p63);
    return where ? for_each_piece(work, locate) : JUMBLE_OK;
}

jumble_status jumble_convolved_make(jumble_convolved *convolved, const jumble_text *text,
                                    const jumble_levels *levels, jumble_length_range lengths,
                                    bool where, const jumble_monitor *monitor, jumble_error *error)
{
    lengths.last = JUMBLE_MIN(lengths.last, text->longest_run);
    *convolved = (jumble_convolved){text, .lengths = lengths};
    if (lengths.first > lengths.last)
        return JUMBLE_OK;
    struct work work = {convolved, .levels = levels};
    jumble_status status =
        jumble_sums_call_begin_minplus(&work.call, &(jumble_sums_options){.monitor = monitor});
    if (status == JUMBLE_OK)
        status = fill(&work, where);
    free(work.prefix);
    free(work.backward);
    free(work.sums);
    return jumble_sums_call_end(&work.call, status, NULL, error);
}

jumble_place jumble_convolved_place(const jumble_convolved *convolved, unsigned side,
                                    uint64_t length)
{
    jumble_window window =
        jumble_window_at(convolved->text, &(size_t){0},
                         convolved->starts[side][length - convolved->lengths.first], length);
    return (jumble_place){window.record, window.start};
}

void jumble_convolved_free(jumble_convolved *convolved)
{
    for (unsigned side = 0; side < 2; side++) {
        free(convolved->most[side]);
        free(convolved->starts[side]);
    }
}
