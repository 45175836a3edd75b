/* Each round takes a sample, and looks at the string where its costliest cells lie: for a period,
 * for local slopes, and for a fold. It makes each of those a view, and keeps it if it drops enough
 * of the sample. What then survives may call for other views. It knows no kind of string. */
#include "stored/boundary/survey.h"

#include <math.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/random.h"
#include "stored/boundary/fold.h"

#define ROUNDS 5
#define GROUPS_PER_SAMPLE 32 /* so that a sample is a small part of the work */
#define LEAST_SAMPLED_GROUPS 6
#define MOST_SAMPLED_GROUPS 96
#define LEAST_PARENTS 12
#define PLACES 6
#define LEAST_LOOK (1e5 * JUMBLE_NS_MARK)  /* for periods */
#define MAX_FOLDED_RUN (UINT64_C(1) << 26) /* so that its heights fit a view */
#define MOST_FOLD 32768
#define FOLD_SCALE_STEP 64
#define RAISING_SHARE 0.03 /* of the work that a fold leaves */
#define PLANNING_SHARE 0.1 /* of the work at stake, in a round */
#define LEAST_GAIN 3       /* times the cost of making a view */
#define LEAST_SHARE 0.04   /* of the work, since each view slows every band a little */

double jumble_survey_cost(const jumble_survey *survey)
{
    double cost = 0;
    for (size_t i = 0; i < survey->sample.count; i++)
        cost += survey->sample.survivors[i].cost;
    return cost;
}

jumble_status jumble_survey_sample(jumble_survey *survey, double allowance)
{
    jumble_ties *ties = survey->ties;
    jumble_sample *sample = &survey->sample;
    size_t groups = jumble_groups_of(ties->bands);
    size_t open = 0;
    for (size_t group = 0; group < groups; group++)
        open += ties->open[group];
    size_t taken = JUMBLE_MAX(open / GROUPS_PER_SAMPLE, LEAST_SAMPLED_GROUPS);
    taken = JUMBLE_MIN(JUMBLE_MIN(taken, MOST_SAMPLED_GROUPS), open);
    /* A cell of level 1 has 16 leaves in each of 16 bands. */
    double per_parent = 256 * JUMBLE_USUAL_LEAF * (double)taken;
    sample->parents = LEAST_PARENTS + (size_t)(allowance / fmax(per_parent, 1));
    sample->weight = (double)open / fmax((double)taken, 1);
    sample->count = 0;
    sample->broods = 0;
    for (size_t i = 0, group = 0, seen = 0; i < taken; i++) {
        size_t first = i * open / taken;
        size_t wanted = first + jumble_random(&sample->random) % ((i + 1) * open / taken - first);
        for (; !ties->open[group] || seen < wanted; group++)
            seen += ties->open[group];
        JUMBLE_TRY(
            jumble_search_ties(survey->pruner, &(jumble_tie_search){ties, group, 1, 0, sample}));
    }
    return JUMBLE_OK;
}

static bool drops(const jumble_ties *ties, const jumble_view *view, const jumble_survivor *survivor,
                  int32_t thresholds[2])
{
    unsigned shift = survivor->level * JUMBLE_FANOUT_BITS;
    const jumble_level *level = &view->pyramid.levels[survivor->level];
    size_t block = survivor->cell;
    const int32_t *high = level->high + block + (survivor->band >> shift);
    size_t first = survivor->band >> shift << shift;
    if (survivor->level == 0 || survivor->band == first)
        thresholds[survivor->level] = jumble_view_threshold(
            view, ties->bests, first, JUMBLE_MIN((size_t)1 << shift, ties->bands - first));
    return JUMBLE_MAX(high[0], high[1]) - level->valley[block] < thresholds[survivor->level];
}

/* The cost of the survivors that a view drops. With `for_good`, they then cost nothing. */
static double gain_of(jumble_survey *survey, const jumble_view *view, bool for_good)
{
    double gain = 0;
    int32_t thresholds[2] = {0}; /* every group's survivors start with one of level 1 */
    for (size_t i = 0; i < survey->sample.count; i++) {
        jumble_survivor *survivor = &survey->sample.survivors[i];
        if (!drops(survey->ties, view, survivor, thresholds))
            continue;
        gain += survivor->cost;
        survivor->cost = for_good ? 0 : survivor->cost;
    }
    return gain;
}

struct round {
    jumble_survey *survey;
    double view_cost;
    double least_gain;
    double allowance;
    bool gained;
};

static bool may_try(const struct round *round)
{
    return round->allowance > 0 && round->survey->ties->view_count < round->survey->most_views &&
           jumble_survey_cost(round->survey) > round->least_gain;
}

/* Judges the view that follows the last one kept, if it could be made. */
static jumble_status judge(struct round *round, bool is_made, unsigned event)
{
    jumble_survey *survey = round->survey;
    jumble_view *view = &survey->ties->views[survey->ties->view_count];
    round->allowance -= round->view_cost;
    survey->pruner->spent += round->view_cost;
    double gain = is_made ? gain_of(survey, view, false) : 0;
    if (gain > round->least_gain) {
        view->drops_most = 2 * gain > jumble_survey_cost(survey);
        gain_of(survey, view, true);
        survey->ties->view_count++;
        survey->pruner->events[event]++;
        round->gained = true;
    } else {
        jumble_view_free(view);
    }
    return is_made ? jumble_go_on(survey->pruner->pause, 0) : JUMBLE_RESOURCE_EXHAUSTED;
}

/* A block of a survivor's starts or ends, drawn by cost. */
static size_t draw_block(jumble_survey *survey, bool ends)
{
    jumble_sample *sample = &survey->sample;
    double left =
        jumble_survey_cost(survey) * (double)(jumble_random(&sample->random) >> 11) * 0x1p-53;
    const jumble_survivor *survivor = sample->survivors;
    while (survivor + 1 < sample->survivors + sample->count && (left -= survivor->cost) >= 0)
        survivor++;
    size_t size = (size_t)1 << survivor->level * JUMBLE_FANOUT_BITS;
    return JUMBLE_MIN(survivor->cell * size + jumble_random(&sample->random) % size +
                          (ends ? survivor->band : 0),
                      survey->ties->walk->blocks[0] - 1);
}

static bool has_shift(const jumble_ties *ties, jumble_view_kind way, uint64_t shift)
{
    for (size_t i = 0; i < ties->view_count; i++)
        if (ties->views[i].kind == way && ties->views[i].shift == shift)
            return true;
    return false;
}

/* Looking for periods may take so many nanoseconds. */
static jumble_status try_shifts(struct round *round, double allowance)
{
    jumble_ties *ties = round->survey->ties;
    uint64_t shifts[PLACES] = {0};
    for (size_t place = 0; place < PLACES && may_try(round); place++) {
        uint64_t most = (uint64_t)(allowance / PLACES / JUMBLE_NS_MARK);
        uint64_t shift = jumble_period_at(ties->walk, draw_block(round->survey, place % 2), most);
        for (size_t earlier = 0; earlier < place; earlier++)
            shift = shifts[earlier] == shift ? 0 : shift;
        shifts[place] = shift;
        for (jumble_view_kind way = JUMBLE_BY_LEFT_SHIFT; shift && way <= JUMBLE_BY_RIGHT_SHIFT;
             way++)
            if (may_try(round) && !has_shift(ties, way, shift))
                JUMBLE_TRY(judge(
                    round,
                    jumble_view_by_shift(&ties->views[ties->view_count], ties->walk, way, shift),
                    JUMBLE_SHIFTS_VIEWED));
    }
    return JUMBLE_OK;
}

/* Two slopes make the same bounds if they part by little over a cell of level 1. */
static bool has_slope(const jumble_ties *ties, double slope)
{
    for (size_t i = 0; i < ties->view_count; i++)
        if (ties->views[i].kind == JUMBLE_BY_SLOPE &&
            fabs((double)ties->views[i].pyramid.slope / JUMBLE_TREND_ONE - slope) < 0x1p-13)
            return true;
    return false;
}

static jumble_status try_slopes(struct round *round)
{
    jumble_survey *survey = round->survey;
    jumble_ties *ties = survey->ties;
    jumble_slopes slopes = {0};
    for (size_t place = 0; place < PLACES && may_try(round); place++)
        jumble_slopes_add(&slopes, survey->curves, 1, 64 * draw_block(survey, place % 2));
    for (size_t i = 0; i < slopes.count && may_try(round); i++) {
        double slope = ties->walk->flip ? 1 - slopes.items[i].slope : slopes.items[i].slope;
        if (!has_slope(ties, slope))
            JUMBLE_TRY(judge(
                round, jumble_view_by_slope(&ties->views[ties->view_count], ties->walk, slope),
                JUMBLE_SLOPES_VIEWED));
    }
    return JUMBLE_OK;
}

static bool was_folded(jumble_survey *survey, jumble_periodic stretch)
{
    uint64_t key = (uint64_t)stretch.period << 32 | stretch.ones;
    for (size_t i = 0; i < survey->fold_count; i++)
        if (survey->folds[i] == key)
            return true;
    survey->folds[survey->fold_count++] = key;
    return false;
}

/* A fold drops little until the bests reach its caps. If much would be left, they are raised first.
 */
static jumble_status try_fold(struct round *round, jumble_periodic stretch)
{
    jumble_survey *survey = round->survey;
    jumble_ties *ties = survey->ties;
    jumble_view *view = &ties->views[ties->view_count];
    double price = jumble_fold_cost(ties->walk, stretch.period);
    double least = LEAST_GAIN * price / survey->view_worth;
    double cost = fmin(jumble_survey_cost(survey), survey->most_cost);
    if (stretch.period == 0 || cost < 2 * least || was_folded(survey, stretch))
        return JUMBLE_OK;
    round->allowance -= price;
    bool is_made = jumble_view_by_fold(view, ties->walk, survey->pruner->kernels, stretch);
    double left = is_made ? cost - gain_of(survey, view, false) : 0;
    jumble_status status = JUMBLE_OK;
    if (left > 6 * least && stretch.end - stretch.first > ties->walk->length)
        status = jumble_raise_to_caps(view, ties->walk, ties->bests, ties->bands,
                                      RAISING_SHARE * left, survey->pruner->pause);
    JUMBLE_TRY(judge(round, is_made, JUMBLE_FOLDS_VIEWED));
    return status;
}

/* The whole run first, and then ever shorter stretches. */
static jumble_status try_folds(struct round *round)
{
    jumble_survey *survey = round->survey;
    const jumble_walk *walk = survey->ties->walk;
    for (uint64_t size = walk->length; size < MAX_FOLDED_RUN && size >= 512;
         size /= FOLD_SCALE_STEP) {
        for (size_t place = 0; place < 2 && may_try(round) && survey->fold_count < JUMBLE_MAX_FOLDS;
             place++) {
            double most = fmin(round->allowance / (8 * JUMBLE_NS_FOLD_PERIOD), MOST_FOLD);
            JUMBLE_TRY(try_fold(round, jumble_periodic_at(walk, 64 * draw_block(survey, place),
                                                          size, (uint32_t)most)));
        }
    }
    return JUMBLE_OK;
}

jumble_status jumble_survey_views(jumble_survey *survey)
{
    double view_cost = JUMBLE_NS_VIEW_BLOCK * (double)survey->ties->walk->blocks[0];
    for (unsigned number = 0;; number++) {
        JUMBLE_TRY(jumble_survey_sample(survey, 0));
        double cost = jumble_survey_cost(survey);
        struct round round = {
            .survey = survey,
            .view_cost = view_cost,
            .least_gain = fmax(LEAST_GAIN * view_cost / survey->view_worth, LEAST_SHARE * cost) +
                          JUMBLE_NS_THIN_OUT * survey->sample.broods / 4 / survey->view_worth,
            .allowance = PLANNING_SHARE * survey->view_worth * fmin(cost, survey->most_cost)};
        if (number == ROUNDS)
            return JUMBLE_OK;
        JUMBLE_TRY(try_shifts(&round, fmax(view_cost / 4, LEAST_LOOK)));
        JUMBLE_TRY(try_slopes(&round));
        if (!round.gained || number == ROUNDS - 2)
            JUMBLE_TRY(try_folds(&round));
        if (!round.gained && round.allowance > 4 * view_cost)
            JUMBLE_TRY(try_shifts(&round, round.allowance / 4));
        if (!round.gained)
            return JUMBLE_OK;
    }
}
