/* Telling the formats apart, by the start of a file. */
#ifndef JUMBLE_FORMATS_SEQUENCES_LAYOUT_H
#define JUMBLE_FORMATS_SEQUENCES_LAYOUT_H

#include "formats/sequences/format.h"

enum layout {
    LAYOUT_PLAIN,
    LAYOUT_FASTA,
    LAYOUT_FASTQ,
    LAYOUT_OTHER, /* a struct sequence_format */
    LAYOUT_ARCHIVE,
    LAYOUT_RAW, /* for the bytes alphabet */
};

/* Of the bytes that the parser has just been given. It opens their lines if they are text. A format
 * that is not read is named, and is an error unless it can be declined. */
jumble_status layout_detect(struct parser *parser, enum layout *layout,
                            const struct sequence_format **format);

/* The same for a file that alphabet letters reads, by its first bytes. Only a format that is no
 * text fails, and FASTA gets a warning. */
jumble_status layout_check_prose(const struct parser *parser, const char *text, size_t size);

#endif
