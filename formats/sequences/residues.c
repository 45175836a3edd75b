#include "formats/sequences/residues.h"

#define GAP (ALL_LETTERS | ALL_CAPITALS | ALL_SMALL | ALL_CODES | ALL_RESIDUES)
#define BASE (ALL_BASES | ALL_CODES | ALL_RESIDUES)
#define CODE (ALL_CODES | ALL_RESIDUES)

/* Each letter, its kinds and its odds. Those are ln(p / q), where q is its share of Swiss-Prot, and
 * p is 19% for a base, 4% for N, R and Y, 1% or 2% for the other codes of two bases and for
 * inosine, 0.6% for those of three, and 0.1% for a slip of the keyboard. */
// clang-format off
#define LETTERS(ROW)                                                                               \
    ROW('A', BASE, 8)           ROW('B', ALL_CODES, 10)     ROW('C', BASE, 26)                     \
    ROW('D', CODE, -22)         ROW('E', ALL_RESIDUES, -42) ROW('F', ALL_RESIDUES, -37)            \
    ROW('G', BASE, 10)          ROW('H', CODE, -13)         ROW('I', ALL_RESIDUES, -18)            \
    ROW('J', 0, 0)              ROW('K', CODE, -14)         ROW('L', ALL_RESIDUES, -46)            \
    ROW('M', CODE, -5)          ROW('N', BASE, 0)           ROW('O', 0, 0)                         \
    ROW('P', ALL_RESIDUES, -39) ROW('Q', ALL_RESIDUES, -37) ROW('R', CODE, -3)                     \
    ROW('S', CODE, -12)         ROW('T', BASE, 13)          ROW('U', ALL_BASES | ALL_CODES, 40)    \
    ROW('V', CODE, -24)         ROW('W', CODE, 6)           ROW('X', ALL_RESIDUES, 0)              \
    ROW('Y', CODE, 3)           ROW('Z', 0, 0)
// clang-format on

#define KINDS(letter, kinds, odds)                                                                 \
    [letter] = ALL_LETTERS | ALL_UNGAPPED | ALL_CAPITALS | (kinds),                                \
    [(letter) | 0x20] = ALL_LETTERS | ALL_UNGAPPED | ALL_SMALL | (kinds),
#define ODDS(letter, kinds, odds) [letter] = (odds), [(letter) | 0x20] = (odds),

const uint8_t residue_kinds[256] = {['-'] = GAP, ['.'] = GAP, LETTERS(KINDS)};
const int8_t residue_odds_table[256] = {LETTERS(ODDS)};

typedef uint8_t unsigned_vector __attribute__((vector_size(16)));

/* Adding moves the range to the least signed values, so one comparison tests both of its ends. */
static residue_vector in_range(residue_vector vector, uint8_t first, int count)
{
    return (residue_vector)((unsigned_vector)vector + (uint8_t)(0x80 - first)) <
           (int8_t)(count - 128);
}

static bool are_capitals(struct span text)
{
    const size_t step = sizeof(residue_vector);
    residue_vector tests = in_range(residues_load(text.text + text.size - step), 'A', 26);
    if (!residues_all_hold(tests))
        return false;
    for (size_t at = 0; at + step < text.size; at += step)
        tests &= in_range(residues_load(text.text + at), 'A', 26);
    return residues_all_hold(tests);
}

static residue_vector test_letters(const char *text)
{
    residue_vector vector = residues_load(text);
    return in_range(vector | 0x20, 'a', 26) | in_range(vector, '-', 2);
}

bool residues_are_letters(struct span text)
{
    const size_t step = sizeof(residue_vector);
    if (text.size < step)
        return residues_kind(text) & ALL_LETTERS;
    residue_vector tests = test_letters(text.text + text.size - step);
    for (size_t at = 0; at + step < text.size; at += step)
        tests &= test_letters(text.text + at);
    return residues_all_hold(tests);
}

unsigned residues_kind_quickly(struct span text)
{
    const size_t step = sizeof(residue_vector);
    if (text.size <= LONGEST_WORD)
        return residues_kind(text);
    if (are_capitals(text))
        return ALL_LETTERS | ALL_UNGAPPED | ALL_CAPITALS;
    /* Among letters and gaps, only gaps lack bit 6, and only capitals bit 5. */
    const char *last = text.text + text.size - step;
    residue_vector letters = test_letters(last);
    residue_vector common = residues_load(last);
    residue_vector small = common > 'Z';
    for (const char *at = text.text; at < last; at += step) {
        letters &= test_letters(at);
        common &= residues_load(at);
        small |= residues_load(at) > 'Z';
    }
    if (!residues_all_hold(letters))
        return 0;
    return ALL_LETTERS | (residues_all_hold(~small) ? ALL_CAPITALS : 0U) |
           (residues_all_hold((common & 0x20) != 0) ? ALL_SMALL : 0U) |
           (residues_all_hold((common & 0x40) != 0) ? ALL_UNGAPPED : 0U);
}

bool residues_read_as_bases(struct span text)
{
    int64_t odds = 0;
    size_t bases = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!(residue_kind(text.text[i]) & ALL_CODES))
            return false;
        odds += residue_odds(text.text[i]);
        bases += (residue_kind(text.text[i]) & ALL_BASES) != 0;
    }
    return odds >= CLEAR_ODDS && 3 * bases >= 2 * text.size;
}
