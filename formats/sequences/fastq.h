/* Parsing FASTQ, wrapped or not. Qualities are checked, and then dropped. */
#ifndef JUMBLE_FORMATS_SEQUENCES_FASTQ_H
#define JUMBLE_FORMATS_SEQUENCES_FASTQ_H

#include "formats/sequences/parser.h"

enum fastq_part {
    FASTQ_BETWEEN,
    FASTQ_SEQUENCE,
    FASTQ_QUALITY,
};

/* Zero it for each file. */
struct fastq {
    enum fastq_part part;
    bool skipping;    /* the rest of this line */
    bool after_blank; /* the latest fragment of this line ended in one */
    uint64_t header_line;
    uint64_t quality_line; /* the latest, or else the '+' line */
    uint64_t last_line;
    uint64_t length;
    uint64_t qualities;
    size_t name_size;
    char name[JUMBLE_MAX_RECORD_NAME]; /* as the header spells it */
};

jumble_status fastq_take_line(struct fastq *fastq, struct parser *parser, struct line *line);
/* Fails if the file has ended inside a record. */
jumble_status fastq_finish(const struct fastq *fastq, const struct parser *parser);

#endif
