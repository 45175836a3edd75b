#include "query/screen/slide.h"

#include "query/measure/meter.h"
#include "text/letters.h"

/* Each pair is the least and the most that any reading gives. */
struct window {
    const jumble_slide *slide;
    const jumble_measure *measure;
    const jumble_alphabet *alphabet;
    uint64_t start;
    uint64_t end;
    uint64_t unsure; /* positions that are not one symbol */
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

static void weigh_word(struct window *window, const jumble_word *word, uint64_t start, int sign)
{
    bool is_sure = true;
    for (size_t at = 0; at < word->size; at++) {
        const jumble_kind *kind = jumble_design_at(window->slide->design, start + at);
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

/* Takes in the position at the window's end, or lets go of that at its start. */
static void step(struct window *window, bool grows)
{
    const jumble_measure *measure = window->measure;
    const jumble_design *design = window->slide->design;
    uint64_t position = grows ? window->end++ : window->start++;
    uint64_t length = window->end - window->start + !grows;
    const jumble_kind *kind = jumble_design_at(design, position);
    int sign = grows ? 1 : -1;
    int64_t weights[] = {kind->count ? INT32_MAX : 0, kind->count ? INT32_MIN : 0};
    for (size_t i = 0; i < kind->count; i++) {
        unsigned symbol = kind->symbols[i];
        weights[0] = JUMBLE_MIN(weights[0], measure->weights[symbol]);
        weights[1] = JUMBLE_MAX(weights[1], measure->weights[symbol]);
        window->counts[JUMBLE_SIDE_LEAST][symbol] += kind->count == 1 ? (uint64_t)sign : 0;
        window->counts[JUMBLE_SIDE_MOST][symbol] += (uint64_t)sign;
    }
    if (kind->count == 0 && measure->kind == JUMBLE_MEASURE_MASS)
        weights[1] = INT32_MAX; /* a rare residue's is not known */
    window->unsure += kind->count != 1 ? (uint64_t)sign : 0;
    int64_t lower =
        measure->lower && is_lower(design, &window->letters[grows], position) ? measure->lower : 0;
    for (size_t side = 0; side < 2; side++)
        window->sums[side] += sign * (weights[side] + lower);
    for (const jumble_word *word = measure->words; word < measure->words + measure->word_count;
         word++)
        if (word->size <= length)
            weigh_word(window, word, grows ? position + 1 - word->size : position, sign);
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
        uint64_t size = window->alphabet->size;
        jumble_signed_wide most = jumble_entropy_term(size) / size; /* per symbol */
        sum = reading == JUMBLE_SIDE_LEAST
                  ? sum + jumble_entropy_term(commonest) -
                        jumble_entropy_term(commonest + window->unsure)
                  : JUMBLE_MIN(sum - jumble_entropy_term(window->unsure) + window->unsure * most,
                               length * most);
    }
    return (jumble_quotient){sum / length, INT64_C(1) << JUMBLE_ENTROPY_BITS};
}

/* Sets `divisors` to the least and the most that it may be divided by. */
static jumble_quotient ratio_of(const struct window *window, jumble_reading reading,
                                jumble_signed_wide divisors[2])
{
    const jumble_measure *measure = window->measure;
    jumble_quotient value = {0, 0};
    if (measure->kind == JUMBLE_MEASURE_CPG_RATIO) {
        for (size_t side = 0; side < 2; side++)
            divisors[side] = (jumble_signed_wide)window->counts[side][window->alphabet->code['C']] *
                             window->counts[side][window->alphabet->code['G']];
        return (jumble_quotient){(jumble_signed_wide)window->sums[reading] *
                                     (window->end - window->start),
                                 JUMBLE_MAX(divisors[!reading], 1)};
    }
    /* A skew rises with the count of one symbol, and falls with that of the other. */
    for (uint32_t symbol = 0; symbol < window->alphabet->size; symbol++) {
        uint64_t count = window->counts[measure->weights[symbol] > 0 ? reading : !reading][symbol];
        value.over += (jumble_signed_wide)measure->weights[symbol] * count;
        value.under += (jumble_signed_wide)measure->under[symbol] * count;
        for (size_t side = 0; side < 2; side++)
            divisors[side] +=
                (jumble_signed_wide)measure->under[symbol] * window->counts[side][symbol];
    }
    return value.under ? value : (jumble_quotient){reading == JUMBLE_SIDE_MOST ? 1 : -1, 1};
}

static jumble_quotient value_of(const struct window *window)
{
    const jumble_slide *slide = window->slide;
    jumble_measure_kind kind = window->measure->kind;
    if (kind == JUMBLE_MEASURE_ENTROPY)
        return entropy_of(window, slide->reading);
    if (kind != JUMBLE_MEASURE_RATIO && kind != JUMBLE_MEASURE_CPG_RATIO)
        return (jumble_quotient){window->sums[slide->reading] + window->measure->constant,
                                 slide->term->is_share ? window->end - window->start : 1};
    jumble_signed_wide divisors[2] = {0, 0};
    jumble_quotient value = ratio_of(window, slide->reading, divisors);
    bool is_harsh = slide->reading == slide->side;
    /* A spread is of the windows that have a value. */
    if (divisors[is_harsh == slide->term->is_spread] > 0)
        return value;
    bool is_high = (slide->side == JUMBLE_SIDE_MOST) != slide->term->is_spread;
    return (jumble_quotient){is_high ? JUMBLE_BEYOND_ALL : -JUMBLE_BEYOND_ALL, 1};
}

static void visit(const struct window *window, jumble_peak *peak, jumble_offences *marks)
{
    const jumble_slide *slide = window->slide;
    int way = slide->side == JUMBLE_SIDE_MOST ? 1 : -1;
    jumble_quotient value = value_of(window);
    if (marks && way * jumble_quotient_compare(value, slide->term->limits[slide->side]) > 0)
        jumble_offences_add(marks, window->start, window->end);
    if (peak->under &&
        way * jumble_quotient_compare(value, (jumble_quotient){peak->value, peak->under}) <= 0)
        return;
    while (value.over > JUMBLE_BEYOND_ALL || value.under > INT64_MAX) /* in billions of bases */
        value = (jumble_quotient){value.over / 2, value.under / 2 + 1};
    *peak = (jumble_peak){(int64_t)value.over, window->start, window->end, (int64_t)value.under};
}

jumble_peak jumble_slide_peak(jumble_slide slide, jumble_offences *marks)
{
    jumble_design *design = slide.design;
    jumble_window_set windows = slide.windows;
    jumble_peak peak = {0, windows.from, windows.from + windows.shortest, 0};
    for (uint64_t length = windows.shortest; length <= windows.longest; length++) {
        jumble_window_set own = jumble_windows_of_length(windows, length);
        struct window window = {.slide = &slide,
                                .measure = &slide.term->measure,
                                .alphabet = &design->cursor->text->alphabet,
                                .start = own.from,
                                .end = own.from,
                                .letters = {{.first = UINT64_MAX}, {.first = UINT64_MAX}}};
        while (window.end < own.to &&
               jumble_design_proceed(design, 1 + window.measure->word_count)) {
            step(&window, true);
            if (window.end - window.start < length)
                continue;
            visit(&window, &peak, marks);
            step(&window, false);
        }
        if (design->status != JUMBLE_OK)
            break;
    }
    return peak;
}
