/* Defining alphabets, and choosing one for a sample. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/printable.h"
#include "text/alphabet.h"

#define LETTERS "A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R,S,T,U,V,W,X,Y,Z"
#define NUCLEOTIDE_CODES "ACGTURYSWKMBDHVN"

static const struct builtin {
    const char *name;
    const char *labels;     /* as queries spell the symbols */
    const char *characters; /* all that stand for each */
    const char *breaks;
} builtins[] = {
    {"dna", "A,C,G,T", "A,C,G,TU", "RYSWKMBDHVN-.X"},
    {"gc", "AT,GC", "ATUW,GCS", "RYKMBDHVN-.X"},
    {"protein", "A,C,D,E,F,G,H,I,K,L,M,N,P,Q,R,S,T,V,W,Y",
     "A,C,D,E,F,G,H,I,K,L,M,N,P,Q,R,S,T,V,W,Y", "BJOUXZ*-."},
    {"binary", "0,1", "0,1", ""},
    {"letters", LETTERS, LETTERS, ""},
};

static const struct builtin *find_builtin(const char *name)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(builtins); i++)
        if (strcasecmp(name, builtins[i].name) == 0)
            return &builtins[i];
    return NULL;
}

static jumble_status assign(jumble_alphabet *alphabet, uint8_t character, uint16_t code,
                            jumble_error *error)
{
    if (character <= ' ' || character >= 0x7f)
        return JUMBLE_INVALID(error, "an alphabet cannot hold %s: use the bytes alphabet",
                              jumble_name_character(character).text);
    uint8_t upper = jumble_upper(character);
    uint16_t before = alphabet->code[upper];
    if (before != JUMBLE_CODE_FOREIGN && before != JUMBLE_CODE_SPACE && before != code)
        return JUMBLE_INVALID(error, "'%c' is %s of alphabet %s", character,
                              code == JUMBLE_CODE_BREAK ? "both a break and a symbol"
                                                        : "in two classes, letter case aside,",
                              alphabet->name);
    alphabet->code[upper] = code;
    if (upper >= 'A' && upper <= 'Z')
        alphabet->code[upper + 'a' - 'A'] = code;
    return JUMBLE_OK;
}

static jumble_status assign_classes(jumble_alphabet *alphabet, const char *classes,
                                    jumble_error *error)
{
    for (const char *at = classes;; at++) {
        if (*at == ',' || *at == '\0')
            return JUMBLE_INVALID(error, "alphabet %s has an empty class", alphabet->name);
        for (; *at && *at != ','; at++)
            JUMBLE_TRY(assign(alphabet, (uint8_t)*at, (uint16_t)alphabet->size, error));
        alphabet->size++;
        if (*at == '\0')
            return JUMBLE_OK;
    }
}

static jumble_status assign_breaks(jumble_alphabet *alphabet, const char *breaks,
                                   jumble_error *error)
{
    bool skips = jumble_alphabet_skips(alphabet);
    for (; *breaks; breaks++) {
        /* On letters a blank may be a break, and so may the ends of lines, which are written \n. */
        if (skips && *breaks == ' ') {
            alphabet->code[' '] = JUMBLE_CODE_BREAK;
        } else if (skips && strncmp(breaks, "\\n", 2) == 0) {
            alphabet->code['\n'] = alphabet->code['\r'] = JUMBLE_CODE_BREAK;
            breaks++;
        } else {
            JUMBLE_TRY(assign(alphabet, (uint8_t)*breaks, JUMBLE_CODE_BREAK, error));
        }
    }
    return JUMBLE_OK;
}

jumble_status jumble_alphabet_init(jumble_alphabet *alphabet, const char *name, const char *breaks,
                                   jumble_error *error)
{
    const struct builtin *builtin = find_builtin(name);
    bool raw = strcasecmp(name, "bytes") == 0;
    if (!builtin && !raw && !strchr(name, ','))
        return JUMBLE_INVALID(error,
                              "unknown alphabet '%s': use dna, gc, protein, binary, letters, "
                              "bytes, or comma-separated classes such as AG,CT",
                              name);
    if (!breaks)
        breaks = "";
    if (strlen(name) >= sizeof alphabet->name || strlen(breaks) >= sizeof alphabet->breaks)
        return JUMBLE_INVALID(error, "an alphabet, and its breaks, take at most %d characters",
                              JUMBLE_ALPHABET_TEXT_SIZE - 1);

    *alphabet = (jumble_alphabet){.size = raw ? 256 : 0};
    snprintf(alphabet->name, sizeof alphabet->name, "%s",
             builtin ? builtin->name : (raw ? "bytes" : name));
    snprintf(alphabet->breaks, sizeof alphabet->breaks, "%s", breaks);
    bool skips = jumble_alphabet_skips(alphabet);
    for (uint16_t character = 0; character < 256; character++) {
        bool space = skips || character == ' ' || (character >= '\t' && character <= '\r');
        alphabet->code[character] =
            raw ? character : (space ? JUMBLE_CODE_SPACE : JUMBLE_CODE_FOREIGN);
    }
    if (!raw)
        JUMBLE_TRY(assign_classes(alphabet, builtin ? builtin->characters : name, error));
    if (builtin)
        JUMBLE_TRY(assign_breaks(alphabet, builtin->breaks, error));
    return assign_breaks(alphabet, breaks, error);
}

bool jumble_alphabet_is_raw(const jumble_alphabet *alphabet)
{
    return alphabet->size == 256;
}

void jumble_alphabet_label(const jumble_alphabet *alphabet, uint32_t symbol,
                           char label[JUMBLE_ALPHABET_TEXT_SIZE])
{
    if (jumble_alphabet_is_raw(alphabet)) {
        snprintf(label, JUMBLE_ALPHABET_TEXT_SIZE, "%%%02X", symbol);
        return;
    }
    const struct builtin *builtin = find_builtin(alphabet->name);
    const char *at = builtin ? builtin->labels : alphabet->name;
    for (; symbol > 0 && *at; at++)
        symbol -= *at == ',';
    *(char *)mempcpy(label, at, (size_t)(strchrnul(at, ',') - at)) = '\0';
}

static uint64_t how_many(const uint64_t seen[256], const char *characters)
{
    uint64_t total = 0;
    for (; *characters; characters++)
        total += seen[(uint8_t)*characters];
    return total;
}

const char *jumble_alphabet_guess(const uint8_t *sample, size_t size)
{
    uint64_t as_typed[256] = {0};
    uint64_t seen[256] = {0};
    for (size_t i = 0; i < size; i++)
        as_typed[sample[i]]++;
    for (unsigned character = 0; character < 256; character++)
        seen[jumble_upper((uint8_t)character)] += as_typed[character];
    return jumble_alphabet_guess_from(seen);
}

const char *jumble_alphabet_guess_from(const uint64_t seen[256])
{
    uint64_t size = 0;
    for (unsigned character = 0; character < 256; character++)
        size += seen[character];
    uint64_t total = size - how_many(seen, "-. \t\n\v\f\r");
    uint64_t bases = how_many(seen, "ACGTUN");
    if (total == 0)
        return NULL;
    if (how_many(seen, "01") == total)
        return "binary";
    if (bases * 10 >= total * 9 ||
        (bases * 2 >= total && how_many(seen, NUCLEOTIDE_CODES) == total))
        return "dna";
    if (how_many(seen, "ABCDEFGHIJKLMNOPQRSTUVWXYZ*") == total && how_many(seen, "EFILPQ") > 0)
        return "protein";
    return NULL;
}
