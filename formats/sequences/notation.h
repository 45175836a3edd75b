/* Reading a sequence as chemists write it: 5'-/5Phos/rG*rC-3', or Ac-Met-Lys-NH2. A text is changed
 * only if all of it fits one notation, and if it could not well be plain sequence. */
#ifndef JUMBLE_FORMATS_SEQUENCES_NOTATION_H
#define JUMBLE_FORMATS_SEQUENCES_NOTATION_H

#include "base/span.h"
#include "jumble_alphabet.h"

enum notation_kind {
    NOTATION_NONE,
    NOTATION_OLIGO,
    NOTATION_PEPTIDE, /* single letters, with a group at an end */
    NOTATION_TRIPLETS,
    NOTATION_IDENTIFIED,  /* _PEPM(ox)K_ or [K].PEPTIDEK.[A] */
    NOTATION_TRANSLATED,  /* single letters, but for Met and Stop */
    NOTATION_LONE_PREFIX, /* 5'-ACrGT-3', which loses its ends, but keeps the r */
    /* The texts of the other kinds are left as they are. */
    NOTATION_MAYBE_OLIGO,    /* ACrGT, where r is also an IUPAC code */
    NOTATION_MAYBE_TRIPLETS, /* METLYSLEU, which also spells a protein */
    NOTATION_MAYBE_FLANKS,   /* K.PEPTIDEK.A, where a dot is also a gap */
    NOTATION_BAD_TRIPLET,
    NOTATION_ODD_TRIPLETS, /* codes, with other text among them */
};

static inline bool notation_changes(enum notation_kind kind)
{
    return kind != NOTATION_NONE && kind < NOTATION_MAYBE_OLIGO;
}

/* What the lines of a record pass on. Start from all zeros. */
struct notation {
    enum notation_kind kind; /* once a line has been changed */
    char triplet[4];         /* the start of a code that a line's end has cut, or a bad code */
    bool may_be_aligned;     /* the next line is in mid-record, or follows gaps */
};

/* Whether titles, labels and notations are told from the sequence of an alphabet, which is NULL
 * while it is unknown. They are not in classes of the user's own. */
bool notation_applies(const jumble_alphabet *alphabet);

/* Reads a line that has no blanks at its ends. For the kinds that change it, its letters go to
 * out[text.size], and their number to `*size`. */
enum notation_kind notation_read(struct notation *notation, const jumble_alphabet *alphabet,
                                 struct span text, char *out, size_t *size);

bool notation_starts_with_triplet(struct span text);
/* Whether a dye, a quencher, a terminal group or a flanking residue is at an end. */
bool notation_has_label(struct span text);

/* Writes a cell without blanks and notation to out[cell.size], and returns the size. */
size_t notation_strip(const jumble_alphabet *alphabet, struct span cell, char *out);

#endif
