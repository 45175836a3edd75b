/* What kind of letters a text holds. Every line of a file is asked, so a long one is tested 16
 * bytes at a time, in about an instruction per byte. */
#ifndef JUMBLE_FORMATS_SEQUENCES_RESIDUES_H
#define JUMBLE_FORMATS_SEQUENCES_RESIDUES_H

#include "base/span.h"

/* A run of more letters than this is no word of a title. */
#define LONGEST_WORD 24

/* What may hold of every character of a text. Gaps are '-' and '.'. */
enum {
    ALL_LETTERS = 1,   /* a letter or a gap */
    ALL_CAPITALS = 2,  /* a capital or a gap */
    ALL_SMALL = 4,     /* a small letter or a gap */
    ALL_UNGAPPED = 8,  /* a letter */
    ALL_BASES = 16,    /* A, C, G, T, U or N */
    ALL_CODES = 32,    /* an IUPAC nucleotide code or a gap */
    ALL_RESIDUES = 64, /* one of the 20 amino acids, X or a gap */
};

extern const uint8_t residue_kinds[256];
extern const int8_t residue_odds_table[256];

static inline unsigned residue_kind(char character)
{
    return residue_kinds[(uint8_t)character];
}

/* The kinds that every character has. */
static inline unsigned residues_kind(struct span text)
{
    unsigned kind = ~0U;
#pragma GCC unroll 4
    for (size_t i = 0; i < text.size; i++)
        kind &= residue_kind(text.text[i]);
    return kind;
}

typedef int8_t residue_vector __attribute__((vector_size(16)));

static inline residue_vector residues_load(const char *text)
{
    residue_vector vector;
    memcpy(&vector, text, sizeof vector);
    return vector;
}

static inline bool residues_all_hold(residue_vector tests)
{
    uint64_t halves[2];
    memcpy(halves, &tests, sizeof halves);
    return (halves[0] & halves[1]) == UINT64_MAX;
}

static inline residue_vector residues_test_bases(const char *text)
{
    residue_vector small = residues_load(text) | 0x20;
    /* The codes of a and c differ in one bit, and so do those of t and u. */
    return ((small | 2) == 'c') | ((small | 1) == 'u') | (small == 'g') | (small == 'n');
}

static inline bool residues_are_bases(struct span text)
{
    const size_t step = sizeof(residue_vector);
    if (text.size < step)
        return residues_kind(text) & ALL_BASES;
    residue_vector tests = residues_test_bases(text.text + text.size - step);
    if (!residues_all_hold(tests))
        return false;
    for (size_t at = 0; at + step < text.size; at += step)
        tests &= residues_test_bases(text.text + at);
    return residues_all_hold(tests);
}

/* Letters and gaps. */
bool residues_are_letters(struct span text);
/* Of a text of more than LONGEST_WORD characters, only the first four kinds. */
unsigned residues_kind_quickly(struct span text);

/* The log odds that a letter is from DNA, degenerate primers included, and not from a protein, in
 * tenths of a natural unit. It is 0 for any other character. */
static inline int residue_odds(char character)
{
    return residue_odds_table[(uint8_t)character];
}

/* Odds of 400 to 1. GATC falls short of them, and GATTACA has them. */
#define CLEAR_ODDS 60

/* Whether a text is nucleotide codes, mostly bases, with clear odds. */
bool residues_read_as_bases(struct span text);

#endif
