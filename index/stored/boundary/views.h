/* Further reasons to drop a cell, each in the form of a pyramid (walk.h): a cell stays only if its
 * ends' highest bound, less its valleys' lowest, reaches the view's threshold.
 *
 * A slope. Heights at the run's mean slope make loose bounds where both ends of a window lie on
 * stretches of another. Heights at that slope make tight ones.
 *
 * A shift. Moving a window by q positions changes its ones by the ones in q positions at its end,
 * less those at its start. The leftmost best window loses by moving left, and does not gain by
 * moving right. Within a repeat of period q, every window fails the first.
 *
 * A fold. Heights above a periodic envelope bound a noisy repeat tightly (fold.h).
 *
 * A cover. A transform has taken the windows from some blocks to some others.
 *
 * No view drops the leftmost of a length's best windows that start in a valley, unless one as good
 * is known. So they may be used together, in any order, and with twins (twins.h). */
#ifndef JUMBLE_STORED_BOUNDARY_VIEWS_H
#define JUMBLE_STORED_BOUNDARY_VIEWS_H

#include "stored/boundary/walk.h"

#define JUMBLE_MAX_SHIFT (UINT64_C(1) << 24)

typedef enum jumble_view_kind {
    JUMBLE_BY_SLOPE,
    JUMBLE_BY_LEFT_SHIFT,
    JUMBLE_BY_RIGHT_SHIFT,
    JUMBLE_BY_FOLD,
    JUMBLE_BY_COVER
} jumble_view_kind;

/* Heights here are the ones before a position, less those of the whole periods before it. */
typedef struct jumble_fold {
    uint32_t period;
    uint32_t ones;    /* of a period */
    int32_t *caps;    /* [period + 64] by length */
    int32_t *lowest;  /* [period] by phase */
    int32_t *highest; /* the same, and on through a second period and a wide band */
} jumble_fold;

typedef struct jumble_view {
    jumble_view_kind kind;
    jumble_pyramid pyramid;
    uint64_t shift;
    jumble_fold fold;
    bool drops_most; /* of the work, so it is tested before the slopes */
    bool *sure;      /* of a cover, by band of level 0: whether it holds there */
    int32_t *room;   /* NULL for the walk's own pyramid */
} jumble_view;

/* These take a walk that has a pyramid, and fail only for lack of memory. Free the view also then.
 */
JUMBLE_MUST_CHECK bool jumble_view_lay_out(jumble_view *view, const jumble_walk *walk,
                                           jumble_view_kind kind);
JUMBLE_MUST_CHECK bool jumble_view_by_slope(jumble_view *view, const jumble_walk *walk,
                                            double slope);
JUMBLE_MUST_CHECK bool jumble_view_by_shift(jumble_view *view, const jumble_walk *walk,
                                            jumble_view_kind way, uint64_t shift);
/* `has` says whether a block's starts, or its ends, are covered. The caller fills `sure`. */
JUMBLE_MUST_CHECK bool jumble_view_by_cover(jumble_view *view, const jumble_walk *walk,
                                            bool (*has)(const void *context, size_t block,
                                                        bool ends),
                                            const void *context);
void jumble_view_free(jumble_view *view);

/* Whether it only bounds the windows, and so drops none that could beat a best. */
static inline bool jumble_view_is_bound(const jumble_view *view)
{
    return view->kind == JUMBLE_BY_SLOPE || view->kind == JUMBLE_BY_FOLD;
}

/* For `count` bands of level 0 from `first` on, whose best windows so far are `bests`. It is
 * JUMBLE_NO_BOUND if the view drops nothing there. */
int32_t jumble_view_threshold(const jumble_view *view, const jumble_best *bests, size_t first,
                              size_t count);

/* The least shift, up to `most`, under which the symbols from a block on mostly repeat; or 0. */
uint64_t jumble_period_at(const jumble_walk *walk, size_t block, uint64_t most);

#endif
