/* Telling the notes that people type into a column of sequences from the sequences. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_NOTES_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_NOTES_H

#include "base/span.h"

enum note {
    NOTE_NONE,
    NOTE_MAYBE, /* WT or DMSO, which may be a peptide */
    NOTE_SURE,
};

/* By the words that forms are filled with, and by letters that few proteins have. */
enum note note_among_peptides(struct span cell);
/* By letters that no nucleotide has. A sequence with a bad character is no note. */
enum note note_among_bases(struct span cell);

#endif
