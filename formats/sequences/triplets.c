#include "formats/sequences/triplets.h"

#include "formats/input/blanks.h"
#include "formats/sequences/residues.h"

#define KEY(first, second, third) ((first) << 16 | (second) << 8 | (third))

char triplet_letter(const char *text)
{
    // clang-format off
    switch (KEY((uint8_t)text[0], (uint8_t)text[1], (uint8_t)text[2]) | KEY(0x20, 0x20, 0x20)) {
    case KEY('a', 'l', 'a'): return 'A';
    case KEY('a', 'r', 'g'): return 'R';
    case KEY('a', 's', 'n'): return 'N';
    case KEY('a', 's', 'p'): return 'D';
    case KEY('a', 's', 'x'): return 'B';
    case KEY('c', 'y', 's'): return 'C';
    case KEY('g', 'l', 'n'): return 'Q';
    case KEY('g', 'l', 'u'): return 'E';
    case KEY('g', 'l', 'x'): return 'Z';
    case KEY('g', 'l', 'y'): return 'G';
    case KEY('h', 'i', 's'): return 'H';
    case KEY('i', 'l', 'e'): return 'I';
    case KEY('l', 'e', 'u'): return 'L';
    case KEY('l', 'y', 's'): return 'K';
    case KEY('m', 'e', 't'): return 'M';
    case KEY('p', 'h', 'e'): return 'F';
    case KEY('p', 'r', 'o'): return 'P';
    case KEY('p', 'y', 'l'): return 'O';
    case KEY('s', 'e', 'c'): return 'U';
    case KEY('s', 'e', 'r'): return 'S';
    case KEY('t', 'h', 'r'): return 'T';
    case KEY('t', 'r', 'p'): return 'W';
    case KEY('t', 'y', 'r'): return 'Y';
    case KEY('v', 'a', 'l'): return 'V';
    case KEY('x', 'l', 'e'): return 'J';
    case KEY('u', 'n', 'k'):
    case KEY('x', 'a', 'a'): return 'X';
    case KEY('e', 'n', 'd'):
    case KEY('t', 'e', 'r'):
    case KEY('*', '*', '*'): return '*';
    default: return 0;
    }
    // clang-format on
}

struct tally {
    size_t known;
    size_t unknown;
    size_t titled; /* known, and written like Met */
    size_t joined; /* to the code before */
    char first_unknown[4];
};

static bool is_titled(const char *code)
{
    return residue_kind(code[0]) & ALL_CAPITALS && residue_kind(code[1]) & ALL_SMALL &&
           residue_kind(code[2]) & ALL_SMALL;
}

static size_t separator_size(const char *text, size_t size)
{
    if (size >= 3 && memcmp(text, "\xe2\x80", 2) == 0 && ((uint8_t)text[2] & 0xf8) == 0x90)
        return 3; /* the hyphens and dashes of word processors */
    return *text == '-' || *text == ',' || *text == '.' ? 1 : blank_size(text, size);
}

/* The size of the D- or L- before a code, or of the p of pGlu, or 0. */
static size_t form_size(struct span rest)
{
    if (rest.size >= 5 && (*rest.text == 'D' || *rest.text == 'L') && rest.text[1] == '-' &&
        is_titled(rest.text + 2))
        return 2;
    return rest.size >= 4 && memcmp(rest.text, "pGlu", 4) == 0;
}

/* Returns false at what is no code at all. */
static bool count_codes(struct span text, char code[4], struct tally *tally, char *out)
{
    size_t filled = strlen(code);
    bool apart = true;
    for (size_t at = 0, step; at < text.size; at += step) {
        struct span rest = {text.text + at, text.size - at};
        if (filled == 0 && (step = separator_size(rest.text, rest.size)) > 0) {
            apart = true;
            continue;
        }
        if (filled == 0 && (span_is(rest, "stop") || span_is(rest, "*"))) {
            out[tally->known++] = '*';
            tally->titled++;
            break;
        }
        if (filled == 0 && apart && (step = form_size(rest)) > 0)
            continue;
        if (!(residue_kind(*rest.text) & ALL_UNGAPPED) && *rest.text != '*')
            return false;
        step = 1;
        code[filled++] = *rest.text;
        if (filled < 3)
            continue;
        char letter = triplet_letter(code);
        if (letter) {
            out[tally->known++] = letter;
            tally->titled += is_titled(code) || letter == '*';
        } else if (tally->unknown++ == 0) {
            memcpy(tally->first_unknown, code, 3);
        }
        /* Among codes in one case, only a separator shows where an unknown one starts. */
        if (!letter && !is_titled(code) && (!apart || tally->titled > 0))
            return false;
        tally->joined += !apart;
        apart = false;
        filled = 0;
    }
    code[filled] = '\0';
    return true;
}

enum triplets_verdict triplets_read(struct span text, bool expected, char cut[4], char *out,
                                    size_t *size)
{
    struct tally tally = {0};
    char code[4];
    memcpy(code, cut, sizeof code);
    if (!count_codes(text, code, &tally, out))
        return TRIPLETS_NONE;
    bool is_titled = tally.titled == tally.known;
    bool is_apart = tally.joined == 0;
    /* Only a full line is cut inside a code. A shorter one, such as "Ser Thr ki", is words. */
    if (!expected && *code && text.size <= LONGEST_WORD)
        return TRIPLETS_NONE;
    if (!expected && (tally.known < (is_titled || is_apart ? 2U : 3U) ||
                      tally.known <= tally.unknown * (is_titled ? 1 : 3)))
        return TRIPLETS_NONE;
    if (!expected && !is_titled && !is_apart)
        return tally.unknown ? TRIPLETS_NONE : TRIPLETS_POSSIBLE;
    memcpy(cut, tally.unknown ? tally.first_unknown : code, sizeof code);
    *size = tally.known;
    return tally.unknown ? TRIPLETS_UNKNOWN : TRIPLETS_READ;
}

bool triplets_prevail(struct span text)
{
    size_t codes = 0;
    size_t letters = 0;
    for (size_t at = 0; at < text.size; at++) {
        const char *code = text.text + at;
        letters += (residue_kind(*code) & ALL_UNGAPPED) != 0;
        codes += at + 3 <= text.size && is_titled(code) && triplet_letter(code);
    }
    return codes >= 3 && 4 * codes >= letters;
}
