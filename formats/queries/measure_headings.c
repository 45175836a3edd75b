/* Words such as min and percent come off either end, until what is left is a measure. Most words
 * spell a class of proteins, so a class counts only in capitals. */
#include "formats/queries/measure_headings.h"

#include <ctype.h>
#include <stdio.h>

#include "formats/input/span.h"
#include "query/language/model.h"
#include "query/language/values.h"

#define LONGEST 100
#define MOST_AFFIXES 4

struct affixes {
    enum bound bound;
    bool is_share;
    unsigned count;
};

static const struct {
    const char *word;
    enum bound bound;
    bool is_share;
} affixes[] = {
    {"minimum", BOUND_LEAST, false},  {"maximum", BOUND_MOST, false},
    {"min", BOUND_LEAST, false},      {"max", BOUND_MOST, false},
    {"at least", BOUND_LEAST, false}, {"at most", BOUND_MOST, false},
    {"from", BOUND_LEAST, false},     {"to", BOUND_MOST, false},
    {"lower", BOUND_LEAST, false},    {"upper", BOUND_MOST, false},
    {"low", BOUND_LEAST, false},      {"high", BOUND_MOST, false},
    {"lo", BOUND_LEAST, false},       {"hi", BOUND_MOST, false},
    {">=", BOUND_LEAST, false},       {"<=", BOUND_MOST, false},
    {"\u2265", BOUND_LEAST, false},   {"\u2264", BOUND_MOST, false},
    {"%", BOUND_NONE, true},          {"percentage", BOUND_NONE, true},
    {"percent", BOUND_NONE, true},    {"pct", BOUND_NONE, true},
    {"content", BOUND_NONE, true},    {"count", BOUND_NONE, false},
    {"limit", BOUND_NONE, false},     {"bound", BOUND_NONE, false},
    {"window", BOUND_NONE, false},    {"monoisotopic", BOUND_NONE, false},
    {"neutral", BOUND_NONE, false},   {"bp", BOUND_NONE, false},
    {"nt", BOUND_NONE, false},        {"aa", BOUND_NONE, false},
    {"Da", BOUND_NONE, false},
};

static bool is_gap(char character)
{
    return is_blank(character) || (character && strchr("_.-()[]", character));
}

static struct span without_gaps(struct span text)
{
    for (size_t before = 0; before != text.size;) {
        before = text.size;
        text = span_trimmed(text);
        size_t first = text.size > 0 && is_gap(*text.text);
        text = (struct span){text.text + first, text.size - first};
        text.size -= text.size > 0 && is_gap(text.text[text.size - 1]);
    }
    return text;
}

/* Whether a part of a sum is one on purpose, and not a word such as "value" in "E-value". */
static bool is_deliberate(const jumble_query_list *list, struct span part, jumble_measure *scratch)
{
    bool has_small = false;
    for (size_t i = 0; i < part.size; i++)
        has_small |= islower((uint8_t)part.text[i]) != 0;
    bool is_pair = part.size == 3 && (part.text[1] | 0x20) == 'p' &&
                   list->alphabet->code['P'] == JUMBLE_CODE_FOREIGN;
    return !has_small || part.size == 1 || is_pair || span_is(part, "GC") || span_is(part, "AT") ||
           memchr(part.text, ':', part.size) || jumble_measure_named(list, part, scratch);
}

/* The language's word for what vendors' rules call by another. */
static struct span usual_name(struct span text)
{
    static const char *const runs[] = {
        "homopolymer",         "homopolymers", "homopolymer length", "homopolymer run",
        "longest homopolymer", "longest run",  "run length"};
    char spaced[LONGEST];
    for (size_t i = 0; i < text.size; i++)
        spaced[i] = (char)(is_gap(text.text[i]) ? ' ' : text.text[i]);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(runs); i++)
        if (span_is((struct span){spaced, text.size}, runs[i]))
            return (struct span){"run", 3};
    return span_is(text, "length") ? (struct span){"len", 3} : text;
}

static bool read_measure(const jumble_query_list *list, struct span text, struct affixes found,
                         struct term *term)
{
    jumble_measure measure;
    text = usual_name(text);
    for (size_t start = 0, at = 0; at <= text.size; at++) {
        if (at < text.size && !strchr("+-*", text.text[at]))
            continue;
        if (!is_deliberate(list, span_trimmed((struct span){text.text + start, at - start}),
                           &measure))
            return false;
        start = at + 1;
    }
    bool is_named = jumble_measure_named(list, text, &measure);
    bool is_class = !is_named && jumble_class_parse(list->alphabet, text.text, text.size,
                                                    &(jumble_class){0}, NULL) == JUMBLE_OK;
    if ((is_class && found.count == 0) || memchr(text.text, '%', text.size) ||
        memchr(text.text, '=', text.size) || memchr(text.text, ',', text.size))
        return false;
    int size = snprintf(term->name, sizeof term->name, "%.*s%s", (int)text.size, text.text,
                        found.is_share ? "%" : "");
    for (int i = 0; i < size && (is_class || is_named); i++)
        term->name[i] = (char)(is_class ? toupper : tolower)((uint8_t)term->name[i]);
    if (jumble_measure_parse(list, (struct span){term->name, (size_t)size}, &measure, NULL) !=
        JUMBLE_OK)
        return false;
    bool counts = jumble_measure_counts(&measure, list->alphabet) &&
                  !(is_named && measure.kind == JUMBLE_MEASURE_SUM);
    term->kind = !counts ? AMOUNT_REAL : (found.is_share ? AMOUNT_SHARE : AMOUNT_COUNT);
    term->is_order = !jumble_measure_is_linear(&measure) && measure.kind != JUMBLE_MEASURE_MASS &&
                     measure.kind != JUMBLE_MEASURE_ENTROPY;
    term->bound = found.bound;
    return true;
}

/* What is left of a text without a word at one end, or no text. A word may touch a rest of two
 * letters or more, as in GCmin, but Tmax is no limit on T. */
static struct span without_affix(struct span text, const char *word, bool at_end)
{
    size_t size = strlen(word);
    if (text.size <= size ||
        !span_is((struct span){text.text + (at_end ? text.size - size : 0), size}, word))
        return (struct span){NULL, 0};
    struct span rest = {text.text + (at_end ? 0 : size), text.size - size};
    struct span bare = without_gaps(rest);
    bool touches = isalpha((uint8_t)*word) && !is_gap(rest.text[at_end ? rest.size - 1 : 0]) &&
                   rest.text[at_end ? rest.size - 1 : 0] != '%';
    const char *first = text.text + (at_end ? text.size - size : 0);
    bool is_shouted = size > 1 && isupper((uint8_t)first[1]) && !span_is(bare, "GC");
    return touches && (bare.size < 2 || size < 3 || is_shouted) ? (struct span){NULL, 0} : bare;
}

/* NOLINTNEXTLINE(misc-no-recursion): it is at most MOST_AFFIXES deep */
static bool read_affixed(const jumble_query_list *list, struct span text, struct affixes found,
                         struct term *term)
{
    if (text.size == 0)
        return false;
    if (read_measure(list, text, found, term))
        return true;
    for (size_t i = 0; i < 2 * JUMBLE_COUNT_OF(affixes) && found.count < MOST_AFFIXES; i++) {
        enum bound bound = affixes[i / 2].bound;
        const struct affixes next = {bound ? bound : found.bound,
                                     found.is_share || affixes[i / 2].is_share, found.count + 1};
        if (!(bound && found.bound) &&
            read_affixed(list, without_affix(text, affixes[i / 2].word, i % 2), next, term))
            return true;
    }
    return false;
}

/* mz and z are terms, but no measures. */
static bool read_ion(const jumble_query_list *list, struct span heading, struct term *term)
{
    bool is_mz = span_is(heading, "mz") || span_is(heading, "m/z");
    if (!(is_mz || span_is(heading, "z")) ||
        !jumble_measure_find(list->measures, list->alphabet, (struct span){"mass", 4}))
        return false;
    snprintf(term->name, sizeof term->name, "%s", is_mz ? "mz" : "z");
    term->kind = AMOUNT_REAL;
    return true;
}

bool measure_heading_read(const struct query_file *file, struct span heading, struct term *term)
{
    if (heading.size > LONGEST || jumble_alphabet_is_raw(file->alphabet) ||
        memchr(heading.text, '\0', heading.size))
        return false;
    jumble_query_list list = jumble_query_list_on(file->alphabet);
    list.dialect = file->dialect;
    bool is_bracketed = heading.size > 0 && strchr(".)]", heading.text[heading.size - 1]);
    term->is_loose = read_ion(&list, heading, term) ||
                     read_affixed(&list, is_bracketed ? without_gaps(heading) : heading,
                                  (struct affixes){0}, term);
    jumble_query_list_release(&list);
    return term->is_loose;
}
