#include "query/screen/slide.h"

#include "query/measure/meter.h"
#include "text/letters.h"

#define MOST_READINGS 256
#define MOST_OPEN 8 /* positions, of two symbols each */

/* Each pair is the least and the most that any reading gives. */
struct window {
    const jumble_slide *slide;
    const jumble_measure *measure;
    const jumble_alphabet *alphabet;
    uint64_t start;
    uint64_t end;
    uint64_t unsure;               /* positions that are not one symbol */
    uint64_t open;                 /* those of them that have a choice */
    uint64_t last_open[MOST_OPEN]; /* a ring, whose next place is `opened` */
    uint64_t opened;
    jumble_kind chosen[MOST_OPEN]; /* how the latest of those are read, for the moment */
    size_t chosen_count;
    uint64_t undecided; /* positions that add to a skew's divisor, but to either sign */
    uint64_t paired;    /* those that may add to that divisor */
    int64_t sums[2];
    uint64_t counts[2][JUMBLE_MAX_SYMBOLS];
    struct letters {
        uint64_t first; /* or UINT64_MAX */
        char text[256];
    } letters[2]; /* around the start, and the end */
};

static bool is_lower(const jumble_design *design, struct letters *letters, uint64_t position)
{
    position %= design->length;
    uint64_t first = position - position % sizeof letters->text;
    if (letters->first != first)
        jumble_text_letters(
            design->cursor->text, design->region.record, design->region.start + first,
            design->region.start + JUMBLE_MIN(first + sizeof letters->text, design->length), false,
            letters->text);
    letters->first = first;
    return letters->text[position - first] >= 'a' && letters->text[position - first] <= 'z';
}

/* The latest is number 0. */
static uint64_t open_position(const struct window *window, size_t number)
{
    return window->last_open[(window->opened - 1 - number) % MOST_OPEN];
}

static const jumble_kind *kind_at(const struct window *window, uint64_t position)
{
    for (size_t i = 0; i < window->chosen_count; i++)
        if (open_position(window, i) == position)
            return &window->chosen[i];
    return jumble_design_at(window->slide->design, position);
}

static void weigh_word(struct window *window, const jumble_word *word, uint64_t start, int sign)
{
    bool is_sure = true;
    for (size_t at = 0; at < word->size; at++) {
        const jumble_kind *kind = kind_at(window, start + at);
        size_t allowed = 0;
        for (size_t i = 0; i < kind->count; i++)
            allowed += jumble_word_allows(word, at, kind->symbols[i], window->alphabet);
        if (allowed == 0)
            return;
        is_sure &= allowed == kind->count;
    }
    window->sums[JUMBLE_SIDE_LEAST] +=
        is_sure || word->weight < 0 ? sign * (int64_t)word->weight : 0;
    window->sums[JUMBLE_SIDE_MOST] +=
        is_sure || word->weight > 0 ? sign * (int64_t)word->weight : 0;
}

/* Adds a position, or with a `sign` of -1 takes it off, along with the window's words that hold it.
 */
static void weigh(struct window *window, uint64_t position, const jumble_kind *kind, int sign)
{
    const jumble_measure *measure = window->measure;
    size_t dividing = 0;
    int64_t weights[] = {kind->count ? INT32_MAX : 0, kind->count ? INT32_MIN : 0};
    for (size_t i = 0; i < kind->count; i++) {
        unsigned symbol = kind->symbols[i];
        weights[0] = JUMBLE_MIN(weights[0], measure->weights[symbol]);
        weights[1] = JUMBLE_MAX(weights[1], measure->weights[symbol]);
        window->counts[JUMBLE_SIDE_LEAST][symbol] += kind->count == 1 ? (uint64_t)sign : 0;
        window->counts[JUMBLE_SIDE_MOST][symbol] += (uint64_t)sign;
        dividing += measure->under[symbol] != 0;
    }
    if (kind->count == 0 && measure->kind == JUMBLE_MEASURE_MASS)
        weights[1] = INT32_MAX; /* a rare residue's is not known */
    window->unsure += kind->count != 1 ? (uint64_t)sign : 0;
    window->undecided += dividing > 1 && dividing == kind->count ? (uint64_t)sign : 0;
    window->paired += dividing > 0 ? (uint64_t)sign : 0;
    for (size_t side = 0; side < 2; side++)
        window->sums[side] += sign * weights[side];
    for (const jumble_word *word = measure->words; word < measure->words + measure->word_count;
         word++)
        for (uint64_t end = JUMBLE_MAX(position + 1, window->start + word->size);
             end <= JUMBLE_MIN(position + word->size, window->end); end++)
            weigh_word(window, word, end - word->size, sign);
}

/* Takes in the position at the window's end, or lets go of that at its start. */
static void step(struct window *window, bool grows)
{
    const jumble_design *design = window->slide->design;
    uint64_t position = grows ? window->end++ : window->start;
    const jumble_kind *kind = jumble_design_at(design, position);
    int sign = grows ? 1 : -1;
    weigh(window, position, kind, sign);
    window->start += !grows;
    window->open += kind->count > 1 ? (uint64_t)sign : 0;
    if (grows && kind->count > 1)
        window->last_open[window->opened++ % MOST_OPEN] = position;
    if (window->measure->lower && is_lower(design, &window->letters[grows], position))
        for (size_t side = 0; side < 2; side++)
            window->sums[side] += sign * (int64_t)window->measure->lower;
}

/* The unsure letters lower it most by joining the commonest symbol. They raise it at most as if
 * they were spread evenly over symbols of their own. */
static jumble_quotient entropy_of(const struct window *window, jumble_reading reading)
{
    const uint64_t *counts = window->counts[JUMBLE_SIDE_LEAST];
    uint64_t length = window->end - window->start;
    uint64_t commonest = 0;
    jumble_signed_wide sum = jumble_entropy_term(length);
    for (uint32_t symbol = 0; symbol < window->alphabet->size; symbol++) {
        sum -= jumble_entropy_term(counts[symbol]);
        commonest = JUMBLE_MAX(commonest, counts[symbol]);
    }
    if (window->unsure > 0) {
        uint64_t size = JUMBLE_MAX(window->alphabet->size, 1);
        jumble_signed_wide most = jumble_entropy_term(size) / size; /* per symbol */
        sum = reading == JUMBLE_SIDE_LEAST
                  ? sum + jumble_entropy_term(commonest) -
                        jumble_entropy_term(commonest + window->unsure)
                  : JUMBLE_MIN(sum - jumble_entropy_term(window->unsure) + window->unsure * most,
                               length * most);
    }
    return (jumble_quotient){sum / length, INT64_C(1) << JUMBLE_ENTROPY_BITS};
}

/* A skew's two symbols: that which lowers it, and that which raises it. */
struct skew {
    uint64_t fewest[2];
    uint64_t most[2];
};

static struct skew skew_of(const struct window *window)
{
    struct skew skew = {0};
    for (uint32_t symbol = 0; symbol < window->alphabet->size; symbol++) {
        int32_t weight = window->measure->weights[symbol];
        skew.fewest[weight > 0] += weight ? window->counts[JUMBLE_SIDE_LEAST][symbol] : 0;
        skew.most[weight > 0] += weight ? window->counts[JUMBLE_SIDE_MOST][symbol] : 0;
    }
    return skew;
}

/* No reading's value lies further that way. Its `under` is 0 if no reading has a value. */
static jumble_quotient bound_of(const struct window *window, jumble_reading reading)
{
    const jumble_measure *measure = window->measure;
    uint64_t length = window->end - window->start;
    if (measure->kind == JUMBLE_MEASURE_ENTROPY)
        return entropy_of(window, reading);
    if (measure->kind == JUMBLE_MEASURE_CPG_RATIO) {
        jumble_signed_wide divisors[2];
        for (size_t side = 0; side < 2; side++)
            divisors[side] = (jumble_signed_wide)window->counts[side][window->alphabet->code['C']] *
                             window->counts[side][window->alphabet->code['G']];
        return (jumble_quotient){(jumble_signed_wide)window->sums[reading] * length,
                                 JUMBLE_MAX(divisors[!reading], divisors[JUMBLE_SIDE_MOST] > 0)};
    }
    if (measure->kind != JUMBLE_MEASURE_RATIO)
        return (jumble_quotient){window->sums[reading] + measure->constant,
                                 window->slide->term->is_share ? length : 1};
    /* One reading has the most of one symbol and the fewest of the other, unless that is none. */
    struct skew skew = skew_of(window);
    jumble_signed_wide own = skew.most[reading];
    jumble_signed_wide other = JUMBLE_MAX(skew.fewest[!reading], own == 0 && window->paired > 0);
    return (jumble_quotient){reading == JUMBLE_SIDE_MOST ? own - other : other - own, own + other};
}

static bool may_lack_value(const struct window *window)
{
    const uint64_t *fewest = window->counts[JUMBLE_SIDE_LEAST];
    if (window->measure->kind == JUMBLE_MEASURE_CPG_RATIO)
        return !fewest[window->alphabet->code['C']] || !fewest[window->alphabet->code['G']];
    if (window->measure->kind != JUMBLE_MEASURE_RATIO)
        return false;
    struct skew skew = skew_of(window);
    return skew.fewest[0] + skew.fewest[1] + window->undecided == 0;
}

/* Whether `a` lies further to the slide's side than `b`. */
static bool is_further(const jumble_slide *slide, jumble_quotient a, jumble_quotient b)
{
    int order = jumble_quotient_compare(a, b);
    return slide->side == JUMBLE_SIDE_MOST ? order > 0 : order < 0;
}

/* What a window stands for, given the extreme of its values in the direction of `reading`. A spread
 * is of the windows that have a value. */
static jumble_quotient standing_of(const jumble_slide *slide, jumble_reading reading,
                                   jumble_quotient extreme, bool may_lack)
{
    bool is_harsh = reading == slide->side;
    if (extreme.under > 0 && (is_harsh == slide->term->is_spread || !may_lack))
        return extreme;
    bool is_high = (slide->side == JUMBLE_SIDE_MOST) != slide->term->is_spread;
    return (jumble_quotient){is_high ? JUMBLE_BEYOND_ALL : -JUMBLE_BEYOND_ALL, 1};
}

static jumble_quotient bounded_standing(const struct window *window, jumble_reading reading)
{
    return standing_of(window->slide, reading, bound_of(window, reading), may_lack_value(window));
}

/* What is known of the readings of one window. A quotient whose `under` is 0 is none. */
struct survey {
    jumble_quotient bar;     /* a window that stands no further is of no interest */
    jumble_quotient extreme; /* in the direction of the slide's reading */
    jumble_quotient nearest; /* of the values beyond the side's limit */
    bool may_lack;
    bool may_meet; /* both limits */
    bool is_settled;
};

static void note(struct survey *survey, const jumble_slide *slide, jumble_quotient value)
{
    const jumble_rule_term *term = slide->term;
    bool is_harsh = slide->reading == slide->side;
    survey->may_lack |= value.under == 0;
    if (value.under == 0)
        return;
    if (!survey->extreme.under || is_further(slide, value, survey->extreme) == is_harsh)
        survey->extreme = value;
    if (is_harsh)
        return;
    if (term->is_spread || !term->has_limit[0] || !term->has_limit[1])
        survey->may_meet = true;
    else if (!is_further(slide, value, term->limits[slide->side]))
        survey->may_meet |= !is_further(slide, term->limits[!slide->side], value);
    else if (!survey->nearest.under || is_further(slide, survey->nearest, value))
        survey->nearest = value;
    survey->is_settled =
        survey->may_meet && survey->bar.under && !is_further(slide, survey->extreme, survey->bar);
}

static bool has_few_readings(const struct window *window)
{
    uint64_t readings = 1;
    jumble_measure_kind kind = window->measure->kind;
    if (window->open > MOST_OPEN ||
        (window->unsure > window->open &&
         (kind == JUMBLE_MEASURE_MASS || kind == JUMBLE_MEASURE_ENTROPY)))
        return false; /* a rare residue adds what is not known */
    for (size_t i = 0; i < window->open; i++)
        readings *= kind_at(window, open_position(window, i))->count;
    return readings <= MOST_READINGS;
}

static void survey_readings(struct window *window, struct survey *survey)
{
    if (window->chosen_count == window->open) {
        note(survey, window->slide, bound_of(window, JUMBLE_SIDE_LEAST));
        survey->is_settled |=
            !jumble_design_proceed(window->slide->design, 1 + window->measure->word_count);
        return;
    }
    uint64_t position = open_position(window, window->chosen_count);
    const jumble_kind *kind = kind_at(window, position);
    weigh(window, position, kind, -1);
    jumble_kind *chosen = &window->chosen[window->chosen_count++];
    chosen->count = 1;
    for (size_t i = 0; i < kind->count && !survey->is_settled; i++) {
        *chosen->symbols = kind->symbols[i];
        weigh(window, position, chosen, 1);
        survey_readings(window, survey);
        weigh(window, position, chosen, -1);
    }
    window->chosen_count--;
    weigh(window, position, kind, 1);
}

/* With any one divisor, the counts of the raising symbol that readings have are a range. So only
 * those next to the side's limit need be looked at. */
static void survey_skews(const struct window *window, struct survey *survey)
{
    const jumble_slide *slide = window->slide;
    const jumble_quotient limit = slide->term->limits[slide->side];
    struct skew skew = skew_of(window);
    uint64_t fewest = JUMBLE_MAX(skew.fewest[0] + skew.fewest[1] + window->undecided, 1);
    note(survey, slide, bound_of(window, slide->reading));
    for (uint64_t divisor = window->paired;
         divisor >= fewest && !survey->may_meet && jumble_design_proceed(slide->design, 1);
         divisor--) {
        uint64_t low = JUMBLE_MAX(skew.fewest[1] + skew.most[0], divisor) - skew.most[0];
        uint64_t high = JUMBLE_MIN(skew.most[1], divisor - skew.fewest[0]);
        jumble_signed_wide over =
            JUMBLE_MIN(JUMBLE_MAX(limit.over, -2 * limit.under), 2 * limit.under);
        jumble_signed_wide near = (limit.under + over) * divisor / JUMBLE_MAX(2 * limit.under, 1);
        for (jumble_signed_wide count = near - 1; count <= near + 1; count++)
            note(
                survey, slide,
                (jumble_quotient){2 * JUMBLE_MIN(JUMBLE_MAX(count, low), high) - divisor, divisor});
    }
}

/* Where a window stands. One that stands no further than `bar` may be given as `bar`. If its
 * readings miss the limits on both sides, the kindest is the nearest beyond this side's. */
static jumble_quotient value_of(struct window *window, jumble_quotient bar)
{
    const jumble_slide *slide = window->slide;
    bool is_skew = window->measure->kind == JUMBLE_MEASURE_RATIO;
    if (window->open == 0 || (is_skew ? slide->reading == slide->side || slide->term->is_spread
                                      : !has_few_readings(window)))
        return bounded_standing(window, slide->reading);
    if (bar.under && !is_further(slide, bounded_standing(window, slide->side), bar))
        return bar;
    struct survey survey = {.bar = bar};
    if (is_skew)
        survey_skews(window, &survey);
    else
        survey_readings(window, &survey);
    return !survey.may_meet && survey.nearest.under
               ? survey.nearest
               : standing_of(slide, slide->reading, survey.extreme, survey.may_lack);
}

/* It seeks either the peak, or the windows beyond the limit. */
struct search {
    bool seeks_peak;
    jumble_peak peak;
    jumble_offences *marks;
    bool has_found;
};

/* Returns whether to go on. */
static bool visit(struct window *window, struct search *search)
{
    const jumble_slide *slide = window->slide;
    jumble_quotient bar = search->seeks_peak
                              ? (jumble_quotient){search->peak.value, search->peak.under}
                              : slide->term->limits[slide->side];
    jumble_quotient value = value_of(window, bar);
    if (bar.under && !is_further(slide, value, bar))
        return true;
    search->has_found = true;
    if (search->marks)
        jumble_offences_add(search->marks, window->start, window->end);
    while (value.over > JUMBLE_BEYOND_ALL || value.under > INT64_MAX) /* in billions of bases */
        value = (jumble_quotient){value.over / 2, value.under / 2 + 1};
    search->peak =
        (jumble_peak){(int64_t)value.over, window->start, window->end, (int64_t)value.under};
    return search->seeks_peak || search->marks;
}

static void scan(const jumble_slide *slide, struct search *search)
{
    jumble_design *design = slide->design;
    jumble_window_set windows = slide->windows;
    for (uint64_t length = windows.shortest;
         length <= windows.longest && design->status == JUMBLE_OK; length++) {
        jumble_window_set own = jumble_windows_of_length(windows, length);
        struct window window = {.slide = slide,
                                .measure = &slide->term->measure,
                                .alphabet = &design->cursor->text->alphabet,
                                .start = own.from,
                                .end = own.from,
                                .letters = {{.first = UINT64_MAX}, {.first = UINT64_MAX}}};
        while (window.end < own.to &&
               jumble_design_proceed(design, 1 + window.measure->word_count)) {
            step(&window, true);
            if (window.end - window.start < length)
                continue;
            if (!visit(&window, search) || design->status != JUMBLE_OK)
                return;
            step(&window, false);
        }
    }
}

jumble_peak jumble_slide_peak(jumble_slide slide)
{
    uint64_t from = slide.windows.from;
    struct search search = {.seeks_peak = true,
                            .peak = {0, from, from + slide.windows.shortest, 0}};
    scan(&slide, &search);
    return search.peak;
}

bool jumble_slide_breach(jumble_slide slide, jumble_offences *marks)
{
    struct search search = {.marks = marks};
    scan(&slide, &search);
    return search.has_found;
}
