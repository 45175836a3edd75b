/* The dyes, quenchers, linkers and terminal groups that a dash joins to an end of a sequence. */
#ifndef JUMBLE_FORMATS_SEQUENCES_LABELS_H
#define JUMBLE_FORMATS_SEQUENCES_LABELS_H

#include "base/span.h"

/* The size of the hyphen or dash at one end of a text, or 0. */
size_t dash_size(struct span text, bool at_end);
/* The size of the known label at one end, without its dash, or 0. */
size_t label_size(struct span text, bool at_end);

/* A word that single hyphens join to a longer run of letters, in a text with no other gap. */
struct joined_word {
    struct span word; /* empty if there is none */
    bool stands_out; /* by its case or its letters. If not, the text may be a row of an alignment */
};

struct joined_word label_suspect(struct span text);

#endif
