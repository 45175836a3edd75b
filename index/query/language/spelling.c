#include "query/language/spelling.h"

#include <ctype.h>
#include <stdio.h>

#include "base/error.h"
#include "query/language/items.h"
#include "text/alphabet.h"

#define MOST_SPELT 60 /* letters of a class in a warning */

char jumble_residue_named(struct span name)
{
    static const struct {
        char letter;
        const char *names[3];
    } residues[] = {
        {'A', {"ala", "alanine"}},
        {'C', {"cys", "cysteine"}},
        {'D', {"asp", "aspartate", "aspartic acid"}},
        {'E', {"glu", "glutamate", "glutamic acid"}},
        {'F', {"phe", "phenylalanine"}},
        {'G', {"gly", "glycine"}},
        {'H', {"his", "histidine"}},
        {'I', {"ile", "isoleucine"}},
        {'K', {"lys", "lysine"}},
        {'L', {"leu", "leucine"}},
        {'M', {"met", "methionine"}},
        {'N', {"asn", "asparagine"}},
        {'P', {"pro", "proline"}},
        {'Q', {"gln", "glutamine"}},
        {'R', {"arg", "arginine"}},
        {'S', {"ser", "serine"}},
        {'T', {"thr", "threonine"}},
        {'V', {"val", "valine"}},
        {'W', {"trp", "tryptophan"}},
        {'Y', {"tyr", "tyrosine"}},
    };
    for (size_t i = 0; name.size >= 3 && i < JUMBLE_COUNT_OF(residues); i++)
        for (size_t k = 0; k < JUMBLE_COUNT_OF(residues->names) && residues[i].names[k]; k++)
            if (span_is(name, residues[i].names[k]))
                return residues[i].letter;
    return 0;
}

/* GC, AT, and a pair such as CpG. */
static bool names_bases(struct span name)
{
    return span_is(name, "GC") || span_is(name, "CG") || span_is(name, "AT") ||
           (name.size == 3 && name.text[1] == 'p' && strchr("ACGT", name.text[0]) &&
            strchr("ACGT", name.text[2]));
}

static bool is_class(const jumble_alphabet *alphabet, struct span text)
{
    return jumble_class_parse(alphabet, text.text, text.size, &(jumble_class){0}, NULL) ==
           JUMBLE_OK;
}

struct letters {
    char joined[2 * MOST_SPELT + 1]; /* each once, with + between them */
    size_t small;
    bool repeats;
    bool is_unsorted;
};

static struct letters letters_of(struct span name)
{
    struct letters letters = {0};
    bool seen[256] = {false};
    for (size_t i = 0, used = 0; i < name.size; i++) {
        uint8_t letter = jumble_upper((uint8_t)name.text[i]);
        letters.repeats |= seen[letter];
        letters.small += letter != (uint8_t)name.text[i];
        letters.is_unsorted |= i > 0 && letter < jumble_upper((uint8_t)name.text[i - 1]);
        if (!seen[letter] && used + 2 < sizeof letters.joined) {
            if (used > 0)
                letters.joined[used++] = '+';
            letters.joined[used++] = (char)letter;
        }
        seen[letter] = true;
    }
    return letters;
}

/* `name` is a class without a plus sign. */
static bool reads_as_word(const jumble_alphabet *alphabet, struct span name, jumble_error *reason)
{
    bool is_protein = strcmp(alphabet->name, "protein") == 0;
    bool is_text = jumble_alphabet_skips(alphabet);
    const struct letters letters = letters_of(name);
    char residue = (char)(is_protein ? jumble_residue_named(name) : 0);
    if (is_protein && names_bases(name))
        jumble_error_set(
            reason, JUMBLE_OK,
            "the alphabet is protein, so '%.*s' counts the amino acids %s. " JUMBLE_READ_AS_DNA
            ", or else write %s",
            SPAN_SHOWN(name), letters.joined, letters.joined);
    else if (residue)
        jumble_error_set(reason, JUMBLE_OK,
                         "'%.*s' counts the class %s. For that amino acid write %c, or else write "
                         "the class with +",
                         SPAN_SHOWN(name), letters.joined, residue);
    else if (letters.repeats || (letters.small > 0 && letters.small < name.size) ||
             (letters.small > 3 && (is_protein || (is_text && letters.is_unsorted))))
        jumble_error_set(reason, JUMBLE_OK,
                         "'%.*s' counts the class %s, in any order. For those letters in a row "
                         "write word:%.*s, or else write %s",
                         SPAN_SHOWN(name), letters.joined, SPAN_SHOWN(name), letters.joined);
    else
        return false;
    return true;
}

/* A name is a measure's within a sum, but only letters within a class, as in charge+H. */
static bool is_wordy_part(const jumble_query_list *list, struct span part, bool is_in_class,
                          jumble_error *reason)
{
    jumble_measure named;
    if (part.size < 2 || !is_class(list->alphabet, part))
        return false;
    if (!jumble_measure_named(list, part, &named))
        return reads_as_word(list->alphabet, part, reason);
    if (is_in_class)
        jumble_error_set(reason, JUMBLE_OK,
                         "within a class, '%.*s' counts the symbols %s. To add that measure to a "
                         "sum write 1*%.*s, or else write the class with +",
                         SPAN_SHOWN(part), letters_of(part).joined, SPAN_SHOWN(part));
    return is_in_class;
}

static bool drop_prefix(struct span *text, const char *prefix)
{
    const char *colon = memchr(text->text, ':', text->size);
    bool has_it = colon && span_is(trimmed(text->text, colon), prefix);
    if (has_it)
        *text = trimmed(colon + 1, text->text + text->size);
    return has_it;
}

bool jumble_class_is_wordy(const jumble_query_list *list, struct span text, jumble_error *reason)
{
    const jumble_alphabet *alphabet = list->alphabet;
    jumble_measure named;
    if (text.size < 2 || jumble_alphabet_is_raw(alphabet))
        return false;
    drop_prefix(&text, "spread");
    if (!drop_prefix(&text, "run") && jumble_measure_named(list, text, &named))
        return false;
    bool is_one_class = is_class(alphabet, text);
    const char *end = text.text + text.size;
    for (const char *start = text.text, *at = start;; at++) {
        if (at < end && *at != '+' && (is_one_class || (*at != '-' && *at != '*')))
            continue;
        bool is_weight = at < end && *at == '*';
        if (!is_weight && is_wordy_part(list, trimmed(start, at), is_one_class, reason))
            return true;
        if (at == end)
            return false;
        start = at + 1;
    }
}
