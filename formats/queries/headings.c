#include "formats/queries/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "formats/sequences/table_words.h"

#define MAX_MEMBER 3  /* %41 */
#define FIRST_LOOSE 6 /* among the reserved words */

static const struct {
    const char *word;
    enum heading heading;
    const char *term;
} reserved[] = {
    {"id", HEADING_ID, ""},
    {"name", HEADING_NAME, ""},
    {"length", HEADING_LENGTH, "len"},
    {"like", HEADING_LIKE, "like"},
    {"query", HEADING_QUERY, ""},
    {"len", HEADING_LENGTH, "len"},
    {"anchor", HEADING_ANCHOR, "anchor"},
    {"composition", HEADING_QUERY, ""},
    {"base composition", HEADING_QUERY, ""},
};

/* Spells what stands between two plus signs, and returns the size: 0 if it is no member of a class.
 * `out` has room for MAX_MEMBER characters and a NUL. */
static size_t spell_member(const jumble_alphabet *alphabet, struct span member, char *out)
{
    bool raw = jumble_alphabet_is_raw(alphabet);
    uint8_t first = member.size > 0 ? (uint8_t)member.text[0] : 0;
    if (member.size == 1 && raw && !isalnum(first))
        return (size_t)snprintf(out, MAX_MEMBER + 1, "%%%02X", first);
    bool single =
        member.size == 1 && (isalpha(first) || alphabet->code[first] < JUMBLE_MAX_SYMBOLS);
    bool hex = raw && member.size == 3 && jumble_parse_percent(member.text, member.size) >= 0;
    if (!single && !hex && !span_is(member, "GC") && !span_is(member, "AT"))
        return 0;
    for (size_t i = 0; i < member.size; i++)
        out[i] = (char)(raw ? member.text[i] : toupper((uint8_t)member.text[i]));
    return member.size;
}

/* The plus signs stay, so that L+E+N never becomes len. */
static bool spell_class(const jumble_alphabet *alphabet, struct span heading,
                        char term[HEADING_TERM_SIZE])
{
    const char *at = heading.text;
    const char *end = at + heading.size;
    for (size_t used = 0; used + MAX_MEMBER < HEADING_TERM_SIZE;) {
        const char *plus = heading.size > 1 ? memchr(at, '+', (size_t)(end - at)) : NULL;
        struct span member = span_trimmed((struct span){at, (size_t)((plus ? plus : end) - at)});
        size_t size = spell_member(alphabet, member, term + used);
        used += size;
        if (size == 0 || !plus) {
            term[used] = '\0';
            return size > 0;
        }
        term[used++] = '+';
        at = plus + 1;
    }
    return false;
}

/* Whether it is written like GC%, run:AT or spread:GC%. A rule that lost such a column would pass
 * what it should not, so the heading counts even if it is malformed, and its rows are refused. */
static bool spell_measure(const jumble_alphabet *alphabet, struct span heading,
                          char term[HEADING_TERM_SIZE])
{
    const char *colon = memchr(heading.text, ':', heading.size);
    struct span first =
        span_trimmed((struct span){heading.text, colon ? (size_t)(colon - heading.text) : 0});
    bool is_share = heading.size > 1 && heading.text[heading.size - 1] == '%' &&
                    !jumble_alphabet_is_raw(alphabet);
    if (heading.size >= HEADING_TERM_SIZE || memchr(heading.text, '=', heading.size) ||
        !(is_share || span_is(first, "run") || span_is(first, "spread")))
        return false;
    snprintf(term, HEADING_TERM_SIZE, "%.*s", (int)heading.size, heading.text);
    return !strpbrk(term, CELL_SEPARATORS);
}

/* PEPTIDE is also a peptide, and a favourite one. */
static bool heads_sequences(const struct query_file *file, struct span heading)
{
    static const char *const words[] = {"peptide", "peptides", "oligo",
                                        "primer",  "probe",    "epitope"};
    if (file->has_rules || jumble_alphabet_is_raw(file->alphabet))
        return false;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(words); i++)
        if (span_is(heading, words[i]))
            return islower((uint8_t)heading.text[1]);
    enum role role = table_role(heading);
    /* Search engines write their peptides under these two. */
    return role == ROLE_SEQUENCE ||
           (role == ROLE_ANY_SEQUENCE && heading.size <= strlen("annotated sequence") &&
            heading.size > 9 &&
            (strncasecmp(heading.text, "modified", 8) == 0 ||
             strncasecmp(heading.text, "annotated", 9) == 0));
}

enum heading heading_read(const struct query_file *file, struct span heading, struct term *term)
{
    const jumble_alphabet *alphabet = file->alphabet;
    term->bound = BOUND_NONE;
    term->kind = AMOUNT_COUNT;
    term->is_loose = term->is_order = false;
    if (heading.size == 0)
        return HEADING_EMPTY;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(reserved); i++) {
        if (span_is(heading, reserved[i].word)) {
            snprintf(term->name, HEADING_TERM_SIZE, "%s", reserved[i].term);
            term->is_loose = i >= FIRST_LOOSE;
            if (!term->is_loose || !jumble_alphabet_is_raw(alphabet) || file->has_rules)
                return reserved[i].heading;
        }
    }
    term->is_loose = false;
    if (!span_is(heading, "z") && spell_class(alphabet, heading, term->name))
        return HEADING_CLASS;
    if (measure_heading_read(file, heading, term))
        return strcmp(term->name, "len") == 0 ? HEADING_LENGTH : HEADING_MEASURE;
    if (spell_class(alphabet, heading, term->name))
        return HEADING_CLASS;
    if (heads_sequences(file, heading)) {
        snprintf(term->name, HEADING_TERM_SIZE, "like");
        term->is_loose = true;
        return HEADING_SEQUENCE;
    }
    if (file->has_rules && spell_measure(alphabet, heading, term->name)) {
        term->kind = strchr(term->name, '%') ? AMOUNT_SHARE : AMOUNT_REAL;
        return HEADING_MEASURE;
    }
    jumble_class members;
    if (jumble_class_parse(alphabet, heading.text, heading.size, &members, NULL) == JUMBLE_OK)
        return HEADING_ACCIDENT;
    return HEADING_OTHER;
}
