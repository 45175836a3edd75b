#include "query/language/doubts.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/error.h"
#include "query/language/spelling.h"

static double width_of(const jumble_limits *limits)
{
    return (double)(limits->most - limits->least) / (double)limits->divisor;
}

/* What one more symbol can add to a sum, at least and at most, and a divisor of all its values. */
struct growth {
    int64_t least;
    int64_t most;
    int64_t step;
};

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a < 0 ? -a : a;
}

static struct growth growth_of(const jumble_alphabet *alphabet, const jumble_measure *measure)
{
    struct growth growth = {INT32_MAX, INT32_MIN, 0};
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++) {
        growth.least = JUMBLE_MIN(growth.least, measure->weights[symbol]);
        growth.most = JUMBLE_MAX(growth.most, measure->weights[symbol]);
        growth.step = common_divisor(growth.step, measure->weights[symbol]);
    }
    for (size_t i = 0; i <= measure->word_count; i++) {
        int32_t weight = i < measure->word_count ? measure->words[i].weight : measure->lower;
        *(weight < 0 ? &growth.least : &growth.most) += weight;
        growth.step = common_divisor(growth.step, weight);
    }
    return growth;
}

static jumble_signed_wide divide_up(jumble_signed_wide number, jumble_signed_wide divisor)
{
    return number / divisor + (number % divisor > 0);
}

/* Notes the lengths at which `slope` * (length - `spare`) can be `least` or more. */
static void note_reach(jumble_qualms *qualms, struct span name, jumble_signed_wide least,
                       int64_t slope, uint64_t spare)
{
    if (least > 0) {
        jumble_signed_wide length = slope > 0 ? divide_up(least, slope) + spare : UINT64_MAX;
        if (length > qualms->shortest.length)
            qualms->shortest = (jumble_reach){name, (uint64_t)JUMBLE_MIN(length, UINT64_MAX)};
    } else if (slope < 0 && least / slope < UINT64_MAX &&
               (!qualms->longest.name.size || least / slope < qualms->longest.length)) {
        qualms->longest = (jumble_reach){name, (uint64_t)(least / slope)};
    }
}

static void note_sum(jumble_qualms *qualms, const jumble_alphabet *alphabet, struct span name,
                     const jumble_measure *measure, const jumble_limits *limits)
{
    const struct growth growth = growth_of(alphabet, measure);
    jumble_signed_wide least = divide_up(limits->least * measure->unit, limits->divisor);
    jumble_signed_wide most = -divide_up(-limits->most * measure->unit, limits->divisor);
    /* If one word is all that counts, the positions too near the end to start it add nothing. */
    bool is_one_word = measure->word_count == 1 && measure->lower == 0;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        is_one_word &= measure->weights[symbol] == 0;
    if (limits->has_least)
        note_reach(qualms, name, least, growth.most, is_one_word ? measure->words[0].size - 1U : 0);
    if (limits->has_most)
        note_reach(qualms, name, -most, -growth.least, 0);
    if (limits->has_least && limits->has_most && growth.step > 0 &&
        divide_up(least, growth.step) * growth.step > most) {
        qualms->between = name;
        qualms->step = (double)growth.step / measure->unit;
    }
}

/* The binary logarithm of 1 or more. The client's library does not link libm. */
static double bits_of(double number)
{
    double bits = 0;
    while (number >= 2) {
        number /= 2;
        bits++;
    }
    for (int place = 1; place <= 48; place++) {
        number *= number;
        if (number >= 2) {
            number /= 2;
            bits += 1 / (double)(UINT64_C(1) << place);
        }
    }
    return bits;
}

/* That of counts as even as a length allows. */
static double most_entropy(uint32_t symbols, jumble_length_range lengths)
{
    if (lengths.first < lengths.last || lengths.last <= symbols)
        return bits_of((double)JUMBLE_MIN(symbols, JUMBLE_MAX(lengths.last, 1)));
    double entropy = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        uint64_t count = lengths.last / symbols + (symbol < lengths.last % symbols);
        double share = (double)count / (double)lengths.last;
        entropy += share * bits_of(1 / share);
    }
    return entropy;
}

void jumble_qualms_note_range(jumble_qualms *qualms, const jumble_alphabet *alphabet,
                              struct span name, const jumble_measure *measure,
                              const jumble_limits *limits)
{
    double ends[2] = {INFINITY, -INFINITY};
    bool is_ratio = measure->kind == JUMBLE_MEASURE_RATIO;
    if (measure->kind == JUMBLE_MEASURE_ENTROPY) {
        ends[0] = 0;
        ends[1] = bits_of(alphabet->size);
        if (limits->has_least)
            qualms->least_entropy = (double)limits->least / (double)limits->divisor;
    } else if (measure->kind == JUMBLE_MEASURE_SUM || measure->kind == JUMBLE_MEASURE_WORD_SUM) {
        if (!limits->per_symbol)
            note_sum(qualms, alphabet, name, measure, limits);
        return;
    } else if (!is_ratio && (measure->kind != JUMBLE_MEASURE_MEAN || measure->is_percentage)) {
        return;
    }
    for (uint32_t symbol = 0; jumble_measure_is_linear(measure) && symbol < alphabet->size;
         symbol++) {
        if (is_ratio && !measure->under[symbol])
            continue;
        double own = measure->weights[symbol] /
                     ((double)measure->unit * (is_ratio ? measure->under[symbol] : 1));
        ends[0] = JUMBLE_MIN(ends[0], own);
        ends[1] = JUMBLE_MAX(ends[1], own);
    }
    if ((limits->has_least && (double)limits->least / (double)limits->divisor > ends[1] + 1e-9) ||
        (limits->has_most && (double)limits->most / (double)limits->divisor < ends[0] - 1e-9)) {
        qualms->beyond = name;
        memcpy(qualms->ends, ends, sizeof ends);
    }
}

void jumble_qualms_note_name(jumble_qualms *qualms, const jumble_query_list *list, struct span name)
{
    if (name.size > 2 && jumble_measure_has_yielded(list->measures, list->alphabet, name))
        qualms->hidden = name;
    else if (name.size > 1 && !list->doubts[JUMBLE_DOUBT_WORD] &&
             jumble_class_is_wordy(list, name, NULL))
        qualms->wordy = name;
}

void jumble_qualms_note(jumble_qualms *qualms, struct span name, jumble_measure_kind kind,
                        const jumble_limits *limits)
{
    if (kind == JUMBLE_MEASURE_BREAKS) {
        qualms->limits_breaks |= !limits->has_most || limits->most > 0;
        return;
    }
    if (!limits->per_symbol && limits->least > qualms->greatest_limits.least) {
        qualms->greatest = name;
        qualms->greatest_limits = *limits;
        qualms->greatest_is_count = kind == JUMBLE_MEASURE_SUM;
    }
    if (limits->per_symbol && limits->has_least && limits->has_most &&
        (!qualms->narrowest.size || width_of(limits) < width_of(&qualms->narrowest_limits))) {
        qualms->narrowest = name;
        qualms->narrowest_limits = *limits;
    }
}

void jumble_qualms_note_class(jumble_qualms *qualms, const jumble_members *members,
                              const jumble_limits *limits)
{
    uint64_t shared = 0;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(members->words); i++)
        shared |= qualms->counted.words[i] & members->words[i];
    if (shared || limits->per_symbol || limits->least == 0)
        return;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(members->words); i++)
        qualms->counted.words[i] |= members->words[i];
    qualms->least_counted += (jumble_wide)limits->least;
}

/* Writes the limits of a count as percentages. */
static void suggest_share(const jumble_qualms *qualms, char *out, size_t size)
{
    const jumble_limits *limits = &qualms->greatest_limits;
    char most[32] = "";
    if (!qualms->greatest_is_count)
        return;
    if (limits->least > 100 || (limits->has_most && limits->most > 100)) {
        snprintf(out, size, ". A share is written with %%");
        return;
    }
    if (!limits->has_most)
        snprintf(most, sizeof most, "..");
    else if (limits->most > limits->least)
        snprintf(most, sizeof most, "..%d%%", (int)limits->most);
    snprintf(out, size, ". For a share, write %.*s=%d%%%s", SPAN_SHOWN(qualms->greatest),
             (int)limits->least, most);
}

static bool has_whole_count(const jumble_limits *shares, uint64_t length)
{
    jumble_signed_wide most = shares->most * length / shares->divisor;
    return most * shares->divisor >= shares->least * length;
}

/* Returns whether there is a reason why no window can match. */
static bool explain_unmeetable(const jumble_qualms *qualms, uint32_t symbols,
                               jumble_length_range lengths, jumble_error *reason)
{
    if (qualms->greatest_limits.least > lengths.last) {
        char advice[128] = "";
        suggest_share(qualms, advice, sizeof advice);
        jumble_error_set(reason, JUMBLE_OK, "%.*s is at most the length, %" PRIu64 "%s",
                         SPAN_SHOWN(qualms->greatest), lengths.last, advice);
    } else if (qualms->beyond.size) {
        jumble_error_set(reason, JUMBLE_OK, "%.*s lies within %g and %g",
                         SPAN_SHOWN(qualms->beyond), qualms->ends[0], qualms->ends[1]);
    } else if (qualms->least_entropy > 0 &&
               qualms->least_entropy > most_entropy(symbols, lengths) + 2e-9) {
        jumble_error_set(reason, JUMBLE_OK, "at that length, entropy is at most %.9g",
                         most_entropy(symbols, lengths));
    } else if (qualms->between.size) {
        jumble_error_set(reason, JUMBLE_OK, "%.*s is always a multiple of %.10g",
                         SPAN_SHOWN(qualms->between), qualms->step);
    } else if (qualms->shortest.length == UINT64_MAX ||
               (qualms->longest.name.size && qualms->longest.length == 0)) {
        struct span name =
            qualms->shortest.length == UINT64_MAX ? qualms->shortest.name : qualms->longest.name;
        jumble_error_set(reason, JUMBLE_OK, "%.*s has no such value at any length",
                         SPAN_SHOWN(name));
    } else if (qualms->shortest.length > lengths.last) {
        jumble_error_set(reason, JUMBLE_OK,
                         "such a value of %.*s takes a length of at least %" PRIu64,
                         SPAN_SHOWN(qualms->shortest.name), qualms->shortest.length);
    } else if (qualms->longest.name.size && qualms->longest.length < lengths.first) {
        jumble_error_set(reason, JUMBLE_OK,
                         "such a value of %.*s takes a length of at most %" PRIu64,
                         SPAN_SHOWN(qualms->longest.name), qualms->longest.length);
    } else if (qualms->counts_miss_length || qualms->least_counted > lengths.last) {
        jumble_error_set(reason, JUMBLE_OK,
                         "its counts cannot add up to its length. A share is written with %%");
    } else if (qualms->narrowest.size && lengths.first == lengths.last &&
               lengths.last <= INT64_MAX && qualms->narrowest_limits.most <= INT64_MAX &&
               !has_whole_count(&qualms->narrowest_limits, lengths.last)) {
        jumble_error_set(reason, JUMBLE_OK,
                         "no whole number out of %" PRIu64
                         " is such a share of %.*s. Widen its range",
                         lengths.last, SPAN_SHOWN(qualms->narrowest));
    } else {
        return false;
    }
    return true;
}

static bool raise_doubt(jumble_query_list *list, jumble_doubt doubt, const char *text,
                        const char *claim, const char *reason)
{
    if (list->doubts[doubt])
        return true;
    jumble_error warning;
    jumble_error_set(&warning, JUMBLE_OK, "query '%.100s%s' %s: %s", text,
                     strlen(text) > 100 ? "..." : "", claim, reason);
    return (list->doubts[doubt] = strdup(warning.message)) != NULL;
}

static bool has_wide_character(const char *text)
{
    while (*text && (uint8_t)*text < 0x80)
        text++;
    return *text != '\0';
}

/* Whether a query on proteins counts just A, C, G and T, or has a like= or a word that is spelt in
 * them. Few peptides of six letters are, once repeats without C, such as GAGAGA, are left out. */
static bool is_about_bases(const jumble_qualms *qualms, const jumble_alphabet *alphabet,
                           const char *text)
{
    uint64_t bases = 0;
    for (const char *base = "ACGT"; *base; base++)
        bases |= UINT64_C(1) << alphabet->code[(uint8_t)*base];
    if (qualms->counted.words[0] == bases)
        return true;
    const char *mark = strchr(text, strncasecmp(text, "like", 4) == 0 ? '=' : ':');
    if (!mark)
        return false;
    const char *letters = mark + 1 + strspn(mark + 1, " ");
    size_t size = strspn(letters, "ACGTacgt");
    uint64_t seen = 0;
    for (size_t i = 0; i < size; i++)
        seen |= UINT64_C(1) << alphabet->code[(uint8_t)letters[i]];
    return size >= 6 && !isalpha((uint8_t)letters[size]) &&
           (__builtin_popcountll(seen) >= 3 ||
            (seen & ~(UINT64_C(1) << alphabet->code['C']) && seen >> alphabet->code['C'] & 1));
}

bool jumble_qualms_raise(const jumble_qualms *qualms, jumble_query_list *list,
                         jumble_length_range lengths, const char *text)
{
    jumble_error reason;
    if (!list->doubts[JUMBLE_DOUBT_UNMEETABLE] &&
        explain_unmeetable(qualms, list->alphabet->size, lengths, &reason) &&
        !raise_doubt(list, JUMBLE_DOUBT_UNMEETABLE, text, "can match no window", reason.message))
        return false;
    if (qualms->limits_breaks &&
        !raise_doubt(list, JUMBLE_DOUBT_BREAKS, text, "limits breaks",
                     "no window holds a break, so breaks is always 0. track counts them"))
        return false;
    if (qualms->wordy.size && jumble_class_is_wordy(list, qualms->wordy, &reason) &&
        !raise_doubt(list, JUMBLE_DOUBT_WORD, text, "may not mean what it says", reason.message))
        return false;
    if (jumble_alphabet_is_raw(list->alphabet) && has_wide_character(text) &&
        !raise_doubt(
            list, JUMBLE_DOUBT_BYTES, text, "holds a character of several bytes",
            "alphabet bytes counts each of them on its own, so other characters may match"))
        return false;
    if (!list->doubts[JUMBLE_DOUBT_ALPHABET] && strcmp(list->alphabet->name, "protein") == 0 &&
        is_about_bases(qualms, list->alphabet, text) &&
        !raise_doubt(
            list, JUMBLE_DOUBT_ALPHABET, text, "looks like one about nucleotides",
            "the alphabet is protein, so A, C, G and T are amino acids. " JUMBLE_READ_AS_DNA))
        return false;
    if (qualms->spells_distance &&
        !raise_doubt(list, JUMBLE_DOUBT_TILDE, text, "allows no substitution",
                     "on this alphabet, ~ and the number after it are characters of the text"))
        return false;
    if (!qualms->hidden.size)
        return true;
    jumble_error_set(&reason, JUMBLE_OK, "on alphabet %s, '%.*s' is the class of those characters",
                     list->alphabet->name, SPAN_SHOWN(qualms->hidden));
    return raise_doubt(list, JUMBLE_DOUBT_SPELLING, text, "does not limit the measure of that name",
                       reason.message);
}
