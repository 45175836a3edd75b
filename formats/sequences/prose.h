/* Telling words from sequence, though nearly every word also spells a protein. */
#ifndef JUMBLE_FORMATS_SEQUENCES_PROSE_H
#define JUMBLE_FORMATS_SEQUENCES_PROSE_H

#include "base/span.h"

enum prose_verdict {
    PROSE_SEQUENCE,
    PROSE_DOUBTFUL, /* it may be words, or have some */
    PROSE_WORDS,
    PROSE_MIXED, /* words, and sequence too */
};

/* The sequence beside a line, in its record. Either may be empty. */
struct prose_setting {
    struct span before;
    struct span after;
    bool has_header; /* so a title is less likely */
};

/* Judges a line that has no blanks at its ends. */
enum prose_verdict prose_judge(struct span line, const struct prose_setting *setting);

/* Whether a word is one that titles are made of, such as "chain". */
bool prose_is_known(struct span word);

/* Whether a text says that there is no sequence, as "N/A" and "Sequence unavailable" do. */
bool prose_is_placeholder(struct span text);

#endif
