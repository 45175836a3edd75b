/* Reading the characters of a query as symbols: a class, or the text of like=. */
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/printable.h"
#include "text/alphabet.h"

/* A letter that only the other alphabet has as a symbol suggests that the sequence was misread. */
static const char *other_alphabet(const jumble_alphabet *alphabet, uint8_t character)
{
    character = jumble_upper(character);
    if (strcmp(alphabet->name, "protein") == 0 && character == 'U')
        return " (for that base, read the sequence with --alphabet dna)";
    bool has_bases = strcmp(alphabet->name, "dna") == 0 || strcmp(alphabet->name, "gc") == 0;
    return has_bases && character && strchr("DEFHIKLMNPQRSVWY", character)
               ? " (for that amino acid, read the sequence with --alphabet protein)"
               : "";
}

/* Reads the character at text[*at], which must be a symbol, and steps past it. */
static jumble_status next_symbol(const jumble_alphabet *alphabet, const char *text, size_t size,
                                 size_t *at, uint8_t *character, jumble_error *error)
{
    *character = (uint8_t)text[*at];
    if (*character == '%' && jumble_alphabet_is_raw(alphabet)) {
        int byte = jumble_parse_percent(text + *at, size - *at);
        if (byte < 0)
            return JUMBLE_INVALID(error, "'%%' needs two hex digits; write %%25 for '%%' itself");
        *character = (uint8_t)byte;
        *at += 2;
    }
    ++*at;
    uint16_t code = alphabet->code[*character];
    if (code == JUMBLE_CODE_BREAK)
        return JUMBLE_INVALID(error, "'%c' is a break in alphabet %s, and no window holds one%s",
                              *character, alphabet->name, other_alphabet(alphabet, *character));
    if (code >= JUMBLE_MAX_SYMBOLS)
        return JUMBLE_INVALID(error, "%s is not in alphabet %s%s",
                              jumble_name_character(*character).text, alphabet->name,
                              other_alphabet(alphabet, *character));
    return JUMBLE_OK;
}

/* In the nucleotide alphabets, U names T, W names A and T, and S names G and C. */
static void add_synonyms(const jumble_alphabet *alphabet, bool named[256])
{
    if (strcmp(alphabet->name, "dna") != 0 && strcmp(alphabet->name, "gc") != 0)
        return;
    named['A'] |= named['W'];
    named['T'] |= named['W'] || named['U'];
    named['G'] |= named['S'];
    named['C'] |= named['S'];
}

static jumble_status check_whole(const jumble_alphabet *alphabet, uint32_t symbol,
                                 const bool named[256], jumble_error *error)
{
    char label[JUMBLE_ALPHABET_TEXT_SIZE];
    jumble_alphabet_label(alphabet, symbol, label);
    for (const char *at = label; label[1] && *at; at++) /* any spelling names a lone letter */
        if (!named[jumble_upper((uint8_t)*at)])
            return JUMBLE_INVALID(error, "alphabet %s only counts %s together, so write %s",
                                  alphabet->name, label, label);
    return JUMBLE_OK;
}

/* On dna, S, W, R and Y are classes of two bases. One counts only alone or between plus signs, so
 * that words such as "start" and "array" spell no class. */
static bool add_pair(const jumble_alphabet *alphabet, const char *text, size_t size, size_t at,
                     jumble_class *members, bool named[256])
{
    static const char *const pairs[] = {"SGC", "WAT", "RAG", "YCT"};
    if (alphabet->code[(uint8_t)text[at]] != JUMBLE_CODE_BREAK || (at > 0 && text[at - 1] != '+') ||
        (at + 1 < size && text[at + 1] != '+') || strcmp(alphabet->name, "dna") != 0)
        return false;
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        if (jumble_upper((uint8_t)text[at]) != (uint8_t)*pairs[i])
            continue;
        for (const char *base = pairs[i] + 1; *base; base++)
            members->has[alphabet->code[(uint8_t)*base]] = named[(uint8_t)*base] = true;
        return true;
    }
    return false;
}

jumble_status jumble_class_parse(const jumble_alphabet *alphabet, const char *text, size_t size,
                                 jumble_class *members, jumble_error *error)
{
    bool raw = jumble_alphabet_is_raw(alphabet);
    bool plus_joins = raw || alphabet->code['+'] >= JUMBLE_MAX_SYMBOLS;
    bool named[256] = {false};
    *members = (jumble_class){0};
    if (size == 0)
        return JUMBLE_INVALID(error, "a class needs at least one character");
    for (size_t at = 0; at < size;) {
        if (plus_joins && text[at] == '+' && at > 0 && at + 1 < size)
            at++;
        if (add_pair(alphabet, text, size, at, members, named)) {
            at++;
            continue;
        }
        uint8_t character;
        JUMBLE_TRY(next_symbol(alphabet, text, size, &at, &character, error));
        named[jumble_upper(character)] = true;
        members->has[alphabet->code[character]] = true;
    }
    add_synonyms(alphabet, named);
    for (uint32_t symbol = 0; !raw && symbol < alphabet->size; symbol++)
        if (members->has[symbol])
            JUMBLE_TRY(check_whole(alphabet, symbol, named, error));
    return JUMBLE_OK;
}

jumble_status jumble_alphabet_tally(const jumble_alphabet *alphabet, const char *text, size_t size,
                                    uint64_t *counts, jumble_error *error)
{
    memset(counts, 0, alphabet->size * sizeof *counts);
    bool skips = jumble_alphabet_skips(alphabet);
    size_t skipped = 0;
    for (size_t at = 0; at < size;) {
        uint8_t character = (uint8_t)text[at];
        if (skips && character >= 0x80) /* it may be a letter, which must not vanish in silence */
            return JUMBLE_INVALID(error, "alphabet letters has only a to z, and skips others such "
                                         "as those with an accent: leave them out here too");
        if (skips && alphabet->code[character] == JUMBLE_CODE_SPACE) {
            at++;
            skipped++;
            continue;
        }
        JUMBLE_TRY(next_symbol(alphabet, text, size, &at, &character, error));
        counts[alphabet->code[character]]++;
    }
    return size == 0 || skipped < size ? JUMBLE_OK
                                       : JUMBLE_INVALID(error, "it has no letter from a to z");
}
