#include "formats/sequences/strays.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/printable.h"
#include "formats/sequences/residues.h"

#define BLOCK 256 /* characters that are tested at once */
#define QUOTED 10

static bool takes_all(const jumble_alphabet *alphabet, const char *characters)
{
    for (; *characters; characters++)
        if (alphabet->code[(uint8_t)*characters] == JUMBLE_CODE_FOREIGN)
            return false;
    return true;
}

static bool has_foreign(struct span block, const uint16_t *code)
{
    const uint8_t *at = (const uint8_t *)block.text;
    const uint8_t *end = at + block.size;
    /* The branch in every eight keeps the compiler from gathering codes into vectors, which is
     * three times as slow. */
    for (; end - at >= 8; at += 8)
        if ((code[at[0]] | code[at[1]] | code[at[2]] | code[at[3]] | code[at[4]] | code[at[5]] |
             code[at[6]] | code[at[7]]) &
            JUMBLE_CODE_FOREIGN)
            return true;
    while (at < end && code[*at] != JUMBLE_CODE_FOREIGN)
        at++;
    return at < end;
}

/* The offset of the first character outside the alphabet, or else the size. */
static size_t find_foreign(struct span text, const jumble_alphabet *alphabet, bool *is_all_bases)
{
    bool takes_letters = takes_all(alphabet, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-.");
    bool takes_bases = !takes_letters && takes_all(alphabet, "ACGTUN");
    size_t at = 0;
    *is_all_bases = takes_bases;
    for (; at < text.size; at += BLOCK) {
        struct span block = {text.text + at, JUMBLE_MIN(text.size - at, BLOCK)};
        if (takes_letters ? residues_are_letters(block) : takes_bases && residues_are_bases(block))
            continue;
        *is_all_bases = false;
        if (has_foreign(block, alphabet->code))
            break;
    }
    while (at < text.size && alphabet->code[(uint8_t)text.text[at]] != JUMBLE_CODE_FOREIGN)
        at++;
    return JUMBLE_MIN(at, text.size);
}

/* The code point of a printable character of several bytes, or else 0. */
static uint32_t wide_character(struct span rest, size_t *size)
{
    *size = jumble_harmless_size(rest.text, rest.size);
    if (*size < 2)
        return 0;
    uint32_t point = (uint8_t)*rest.text & (0xffU >> (*size + 1));
    for (size_t i = 1; i < *size; i++)
        point = point << 6 | ((uint8_t)rest.text[i] & 0x3fU);
    return point;
}

static const char *cause_of_wide(uint32_t point)
{
    if ((point >= 0x2010 && point <= 0x2015) || point == 0x2212)
        return "it is a dash from a word processor; write '-' for a gap, or else delete it";
    if (point == 0x2026)
        return "it is an ellipsis, so the sequence was shortened, or three dots were joined";
    if ((point >= 0x391 && point <= 0x45f) || (point >= 0xff21 && point <= 0xff5a))
        return "it is a Greek, Cyrillic or full-width letter; type it again in Latin";
    return "it may have come along from a web page or a word processor";
}

static const char *cause_of_letter(struct span rest, const jumble_alphabet *alphabet)
{
    if (strcmp(alphabet->name, "dna") != 0 && strcmp(alphabet->name, "gc") != 0)
        return NULL;
    size_t others = 0;
    for (size_t i = 0; i < JUMBLE_MIN(rest.size, 40); i++)
        others += residue_kind(rest.text[i]) & ALL_RESIDUES && (rest.text[i] | 0x20) != 'i' &&
                  alphabet->code[(uint8_t)rest.text[i]] == JUMBLE_CODE_FOREIGN;
    if (others >= 2)
        return "this record looks like a protein, and a dataset has one alphabet; read proteins "
               "apart from nucleotides, with --alphabet protein";
    return (*rest.text | 0x20) == 'i' ? "if it is inosine, give --breaks I" : NULL;
}

static const char *cause_of(struct span rest, const jumble_alphabet *alphabet)
{
    char next = (char)(rest.size > 1 ? rest.text[1] : 0);
    if (residue_kind(*rest.text) & ALL_UNGAPPED)
        return cause_of_letter(rest, alphabet);
    if (*rest.text == '3' && (next == '\'' || next == '\xe2'))
        return "give one strand, written from 5' to 3'";
    if (*rest.text == '5' && (next == '\'' || next == '\xe2'))
        return "the line is written as an oligo, but has a part that is neither a base nor a known "
               "label";
    if (*rest.text >= '0' && *rest.text <= '9')
        return strcmp(alphabet->name, "binary") == 0 ? NULL
                                                     : "a position number is skipped only at an "
                                                       "end of a line, with a blank beside it";
    switch (*rest.text) {
    case '\0':
        return "it is a NUL, so the file may be damaged, or its download incomplete";
    case '\x1a':
        return "it is a Ctrl-Z, with which DOS ended a file; delete it";
    case '\x96':
    case '\x97':
        return cause_of_wide(0x2013);
    case '\xa0':
        return "it is a no-break space in Latin-1; save the file as UTF-8";
    case '?':
        return "if it stands for missing data, give --breaks '?'";
    case '~':
        return "if it stands for a gap, give --breaks '~'";
    case '*':
        return "if it stands for a gap, give --breaks '*'";
    case ',':
    case ';':
    case '"':
        return "if the line is a row of a table, name its column with --sequence-column";
    case '/':
    case '[':
    case '(':
        if (strcmp(alphabet->name, "dna") != 0 && strcmp(alphabet->name, "gc") != 0)
            return "if it starts a modification or a note, delete that";
        return "write a choice of bases as an IUPAC code, and a repeat in full, and delete any "
               "other note";
    default:
        return NULL;
    }
}

static jumble_status refuse_header(struct span text, size_t at, const struct origin *origin,
                                   jumble_error *error)
{
    size_t before = JUMBLE_MIN(at - origin->offset, QUOTED);
    if (before == 0)
        return BAD_FILE(error,
                        "%s%s: a header with '%c' follows sequence that has none "
                        "of that kind: give the two parts as separate files",
                        origin->file, line_label(origin->line).text, text.text[at]);
    return BAD_FILE(error,
                    "%s%s: a newline is missing before the '%c' in '%.*s', as when "
                    "cat joins a file that does not end in one",
                    origin->file, line_label(origin->line).text, text.text[at],
                    (int)(before + JUMBLE_MIN(text.size - at, 2)), text.text + at - before);
}

static jumble_status refuse(struct span text, size_t at, const struct origin *origin,
                            const jumble_alphabet *alphabet, jumble_error *error)
{
    struct span rest = {text.text + at, text.size - at};
    if (*rest.text == '>' || *rest.text == '@')
        return refuse_header(text, at, origin, error);
    char name[32];
    size_t size;
    uint32_t point = wide_character(rest, &size);
    if (point)
        snprintf(name, sizeof name, "'%.*s' (U+%04" PRIX32 ")", (int)size, rest.text, point);
    else
        snprintf(name, sizeof name, "%s", jumble_name_character((uint8_t)*rest.text).text);
    const char *cause = point ? cause_of_wide(point) : cause_of(rest, alphabet);
    return BAD_FILE(error, "%s%s: %s is not in alphabet %s%s%s", origin->file,
                    line_label(origin->line).text, name, alphabet->name, cause ? ": " : "",
                    cause ? cause : "");
}

jumble_status strays_check(const struct sequence_batch *batch, const jumble_alphabet *alphabet,
                           bool *is_all_bases, jumble_error *error)
{
    struct span text = {(const char *)batch->characters.data, batch->characters.size};
    size_t at = find_foreign(text, alphabet, is_all_bases);
    if (at == text.size)
        return JUMBLE_OK;
    const struct origin *origin = &batch->origins[batch->origin_count - 1];
    while (origin->offset > at)
        origin--;
    jumble_status status = refuse(text, at, origin, alphabet, error);
    if (batch->source)
        line_input_blame_damage(batch->source, error);
    return status;
}
