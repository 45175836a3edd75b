/* What one cell of a table of sequences looks like: as a sequence, and as a heading. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_WORDS_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_WORDS_H

#include "base/span.h"
#include "jumble_alphabet.h"

enum grade {
    GRADE_EMPTY,
    GRADE_NUMBER,
    GRADE_TEXT,
    GRADE_LETTERS, /* alpha, or HPLC */
    GRADE_LIKELY,  /* ACGT or PEPTIDEK, but also LYSOZYME */
    GRADE_SURE,    /* too long for a name */
};

struct look {
    uint8_t grade;
    bool is_nucleic;
    uint32_t letters;
};

/* The cell is trimmed. `alphabet` is NULL while it is unknown. */
struct look table_look(const jumble_alphabet *alphabet, struct span cell);

/* From the least to the most telling, among names and among sequences. */
enum role {
    ROLE_NONE,
    ROLE_OTHER,        /* Scale, Well or Plate name */
    ROLE_ITEM,         /* Gene or Sample: a name, or else a sequence */
    ROLE_MOLECULE,     /* Peptide or Forward: a sequence, or else a name */
    ROLE_ANY_NAME,     /* Entry name */
    ROLE_NAME,         /* Name, or Oligo name */
    ROLE_ID,           /* ID, or Accession */
    ROLE_ANY_SEQUENCE, /* Modified sequence */
    ROLE_SEQUENCE,     /* Sequence, or Oligo sequence (5' to 3') */
};

enum role table_role(struct span heading);
/* Whether a heading says that its sequences run from 3' to 5'. */
bool table_runs_backwards(struct span heading);

#endif
