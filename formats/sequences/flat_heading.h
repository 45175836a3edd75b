/* What a record of GenBank, EMBL or Swiss-Prot says of itself above its sequence. Programs break
 * the columns of these formats freely, so only words are relied on. */
#ifndef JUMBLE_FORMATS_SEQUENCES_FLAT_HEADING_H
#define JUMBLE_FORMATS_SEQUENCES_FLAT_HEADING_H

#include "formats/sequences/stated.h"

#define NO_LENGTH UINT64_MAX

/* A field of which only the start may be kept, which is enough to tell that it is too long. */
struct flat_word {
    size_t size;
    char text[JUMBLE_MAX_RECORD_NAME + 32];
};

/* All zeros before the first record. */
struct flat_heading {
    bool is_genbank;
    uint64_t line;
    uint64_t length; /* as stated, or NO_LENGTH */
    enum molecule molecule;
    jumble_topology topology;
    const char *instead; /* what it has in place of sequence, for a message, or NULL */

    struct flat_word locus;
    bool locus_has_length; /* the two ran together */
    struct flat_word accession;
    struct flat_word version; /* the digits after the accession's dot */
    bool is_in_description;
    jumble_buffer description;
};

/* The line without its first word, if that is `keyword`. */
bool flat_has_keyword(struct span line, const char *keyword, struct span *rest);
/* Whether a line is a LOCUS or ID line, and whether it also has the length that makes that sure. */
bool flat_starts_record(struct span line, bool *is_sure);

/* Starts afresh from such a line. */
void flat_heading_begin(struct flat_heading *heading, struct span line, uint64_t number);
/* Takes a later line, or a later fragment of one. `*ends` if the sequence follows. */
jumble_status flat_heading_take(struct flat_heading *heading, struct parser *parser,
                                const struct line *line, bool *ends);
/* Starts the record, with the name and description that Biopython gives it. */
jumble_status flat_heading_finish(struct flat_heading *heading, struct parser *parser);

#endif
