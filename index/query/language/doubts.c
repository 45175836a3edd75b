#include "query/language/doubts.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/error.h"

static double width_of(const jumble_limits *limits)
{
    return (double)(limits->most - limits->least) / (double)limits->divisor;
}

/* The one letter of an amino acid's name or of its code of three, or 0. */
static char residue_named(struct span name)
{
    static const char *const names[] = {
        "Aalanine",       "Ccysteine",   "Dasp",       "Daspartate", "Eglu",    "Eglutamate",
        "Fphenylalanine", "Gglycine",    "Hhistidine", "Iile",       "Klysine", "Mmethionine",
        "Nasn",           "Nasparagine", "Qgln",       "Rarginine",  "Sserine", "Tthreonine",
        "Vvaline",        "Wtrp",        "Ytyrosine"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++)
        if ((name.size == 3 || name.size == strlen(names[i] + 1)) &&
            strncasecmp(name.text, names[i] + 1, name.size) == 0)
            return *names[i];
    return 0;
}

#define READ_AS_DNA "If the sequence is nucleotides, read it with --alphabet dna"

/* GC, AT, and a pair such as CpG. */
static bool names_bases(struct span name)
{
    return span_is(name, "GC") || span_is(name, "CG") || span_is(name, "AT") ||
           (name.size == 3 && name.text[1] == 'p' && strchr("ACGT", name.text[0]) &&
            strchr("ACGT", name.text[2]));
}

bool jumble_class_is_wordy(const jumble_query_list *list, struct span name, jumble_error *reason)
{
    const jumble_alphabet *alphabet = list->alphabet;
    bool is_protein = strcmp(alphabet->name, "protein") == 0;
    bool seen[256] = {false};
    jumble_measure named;
    bool repeats = false;
    size_t small = 0;
    if (name.size < 2 || jumble_alphabet_is_raw(alphabet) ||
        jumble_class_parse(alphabet, name.text, name.size, &(jumble_class){0}, NULL) != JUMBLE_OK ||
        jumble_measure_named(list, name, &named))
        return false;
    char counted[2 * 60 + 1] = "";
    for (size_t i = 0, used = 0; i < name.size; i++) {
        uint8_t letter = (uint8_t)toupper((uint8_t)name.text[i]);
        if (letter == '+')
            return false;
        repeats |= seen[letter];
        small += letter != (uint8_t)name.text[i];
        if (!seen[letter] && used + 2 < sizeof counted)
            used += (size_t)snprintf(counted + used, 3, used ? "+%c" : "%c", letter);
        seen[letter] = true;
    }
    if (is_protein && names_bases(name)) {
        jumble_error_set(
            reason, JUMBLE_OK,
            "the alphabet is protein, so '%.*s' counts the amino acids %s. " READ_AS_DNA
            ", or else write %s",
            SPAN_SHOWN(name), counted, counted);
        return true;
    }
    char residue = (char)(is_protein ? residue_named(name) : 0);
    if (residue)
        jumble_error_set(reason, JUMBLE_OK,
                         "'%.*s' counts the class %s. For that amino acid write %c, or else write "
                         "the class with +",
                         SPAN_SHOWN(name), counted, residue);
    else
        jumble_error_set(reason, JUMBLE_OK,
                         "'%.*s' counts the class %s, in any order. For those letters in a row "
                         "write word:%.*s, or else write %s",
                         SPAN_SHOWN(name), counted, SPAN_SHOWN(name), counted);
    return repeats || residue || (small > 0 && small < name.size) || (is_protein && small > 3);
}

void jumble_qualms_note_range(jumble_qualms *qualms, const jumble_alphabet *alphabet,
                              struct span name, const jumble_measure *measure,
                              const jumble_limits *limits)
{
    double ends[2] = {INFINITY, -INFINITY};
    bool is_ratio = measure->kind == JUMBLE_MEASURE_RATIO;
    if (measure->kind == JUMBLE_MEASURE_ENTROPY) {
        ends[0] = 0;
        for (ends[1] = 0; 1U << (unsigned)ends[1] < alphabet->size;)
            ends[1]++;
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

void jumble_qualms_note(jumble_qualms *qualms, const jumble_query_list *list, struct span name,
                        jumble_measure_kind kind, const jumble_limits *limits)
{
    if (kind == JUMBLE_MEASURE_BREAKS) {
        qualms->limits_breaks |= !limits->has_most || limits->most > 0;
        return;
    }
    bool is_share = kind == JUMBLE_MEASURE_MEAN && name.size > 2 && name.text[name.size - 1] == '%';
    struct span letters = {name.text, name.size - is_share};
    if (name.size > 2 && jumble_measure_has_yielded(list->measures, list->alphabet, name))
        qualms->hidden = name;
    else if (name.size > 1 && (kind == JUMBLE_MEASURE_SUM || is_share) &&
             !list->doubts[JUMBLE_DOUBT_WORD] && jumble_class_is_wordy(list, letters, NULL))
        qualms->wordy = letters;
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
static bool explain_unmeetable(const jumble_qualms *qualms, jumble_length_range lengths,
                               jumble_error *reason)
{
    if (qualms->greatest_limits.least > lengths.last) {
        char advice[128] = "";
        suggest_share(qualms, advice, sizeof advice);
        jumble_error_set(reason, JUMBLE_OK, "%.*s is at most the length, %" PRIu64 "%s",
                         SPAN_SHOWN(qualms->greatest), lengths.last, advice);
    } else if (qualms->beyond.size) {
        jumble_error_set(reason, JUMBLE_OK, "%.*s lies within %g and %g",
                         SPAN_SHOWN(qualms->beyond), qualms->ends[0], qualms->ends[1]);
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
    if (!list->doubts[JUMBLE_DOUBT_UNMEETABLE] && explain_unmeetable(qualms, lengths, &reason) &&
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
        !raise_doubt(list, JUMBLE_DOUBT_ALPHABET, text, "looks like one about nucleotides",
                     "the alphabet is protein, so A, C, G and T are amino acids. " READ_AS_DNA))
        return false;
    if (!qualms->hidden.size)
        return true;
    jumble_error_set(&reason, JUMBLE_OK, "on alphabet %s, '%.*s' is the class of those characters",
                     list->alphabet->name, SPAN_SHOWN(qualms->hidden));
    return raise_doubt(list, JUMBLE_DOUBT_SPELLING, text, "does not limit the measure of that name",
                       reason.message);
}
