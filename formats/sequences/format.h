/* How a format other than FASTA, FASTQ and plain text joins the sequence reader: it defines one of
 * these, and gets a row in layout.c. */
#ifndef JUMBLE_FORMATS_SEQUENCES_FORMAT_H
#define JUMBLE_FORMATS_SEQUENCES_FORMAT_H

#include "base/span.h"
#include "formats/sequences/parser.h"

struct sequence_format {
    /* A text is read from parser->lines, and anything else from parser->bytes. */
    bool is_text;
    /* Whether a file is one, by what line_input_peek or else byte_input_peek gives. */
    bool (*starts)(const struct parser *parser, struct span start);
    /* Each file gets so many zeroed bytes as its `state`. */
    size_t state_size;
    /* Reads on, and adds at most about SEQUENCE_BATCH to the batch, until it sets `*ended`. If the
     * file turns out to hold no sequences, it returns parser_decline. */
    jumble_status (*step)(void *state, struct parser *parser, bool *ended);
    /* Frees what the state points to. It may be NULL. */
    void (*release)(void *state);
};

extern const struct sequence_format format_flat_file;
extern const struct sequence_format format_snapgene;
extern const struct sequence_format format_two_bit;

#endif
