/* What the parsers have read of sequence files, about a megabyte at a time. */
#ifndef JUMBLE_FORMATS_SEQUENCES_BATCH_H
#define JUMBLE_FORMATS_SEQUENCES_BATCH_H

#include "base/memory.h"
#include "formats/input/lines.h"

#define SEQUENCE_BATCH INPUT_BLOCK
#define NO_NAME SIZE_MAX
#define NO_LINE 0 /* in a file that is no text */

struct line_label {
    char text[32];
};

/* What follows a file's name in a message: ", line 4", or nothing for NO_LINE. */
struct line_label line_label(uint64_t line);

/* Where the characters from `offset` on came from. */
struct origin {
    size_t offset;
    const char *file;
    uint64_t line;
    size_t name; /* if a record starts here, where its name is in `names`; else NO_NAME */
};

/* Characters without white space. A batch has no origins only after the last file. */
struct sequence_batch {
    jumble_buffer characters;
    /* Each ends in a NUL. If descriptions are kept, a header's follows its name in the same way. */
    jumble_buffer names;
    bool continues_description; /* `names` starts with the rest of an earlier batch's last one */
    struct origin *origins;
    size_t origin_count;
    size_t origin_capacity;
    jumble_buffer topologies; /* a byte per origin, up to the last that states one */
    size_t sample_size; /* the characters that decide the alphabet: a megabyte, and its gaps */
    size_t counted;     /* of those, so far, to find the gaps */
    size_t counted_gaps;
    struct line_input *source; /* the file that is still open, if it is read as text */
};

void batch_clear(struct sequence_batch *batch);
void batch_free(struct sequence_batch *batch);

/* Of the record that has just been started. False if memory is short. */
JUMBLE_MUST_CHECK bool batch_set_topology(struct sequence_batch *batch, jumble_topology topology);

static inline jumble_topology batch_topology(const struct sequence_batch *batch, size_t origin)
{
    return origin < batch->topologies.size ? (jumble_topology)batch->topologies.data[origin]
                                           : JUMBLE_TOPOLOGY_UNSTATED;
}

/* Whether it has SEQUENCE_BATCH characters, or has run out of room for names and origins. */
static inline bool batch_is_full(const struct sequence_batch *batch)
{
    return batch->characters.size >= SEQUENCE_BATCH || batch->names.size >= SEQUENCE_BATCH ||
           batch->origin_count >= SEQUENCE_BATCH;
}

/* The same for the batch that decides the alphabet, which has far more room. */
bool batch_has_sample(struct sequence_batch *batch);

/* Gives the characters from origin `*next` up to the next record, and moves `*next` there. */
jumble_sequence_piece batch_piece(const struct sequence_batch *batch, size_t *next);

#endif
