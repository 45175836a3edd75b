/* Telling FASTA, FASTQ and plain text apart, by the start of a file. */
#ifndef JUMBLE_FORMATS_SEQUENCES_LAYOUT_H
#define JUMBLE_FORMATS_SEQUENCES_LAYOUT_H

#include "formats/sequences/parser.h"

enum layout {
    LAYOUT_PLAIN,
    LAYOUT_FASTA,
    LAYOUT_FASTQ,
};

/* Of the file that the parser has just opened. Fails for any other format, and names it. */
jumble_status layout_detect(const struct parser *parser, enum layout *layout);

/* The same for a file that alphabet letters reads, by its first bytes. Only a format that is no
 * text fails, and FASTA gets a warning. */
jumble_status layout_check_prose(const struct parser *parser, const char *text, size_t size);

#endif
