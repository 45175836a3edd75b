/* Reading FASTA, FASTQ and plain sequence files as one series of batches. */
#ifndef JUMBLE_FORMATS_SEQUENCES_SEQUENCES_H
#define JUMBLE_FORMATS_SEQUENCES_SEQUENCES_H

#include "base/memory.h"
#include "formats/input/bytes.h"
#include "jumble_alphabet.h"

#define SEQUENCE_BATCH INPUT_BLOCK
#define NO_NAME SIZE_MAX

/* Where the characters from `offset` on came from. */
struct origin {
    size_t offset;
    const char *file;
    uint64_t line;
    size_t name; /* if a record starts here, where its name is in `names`; else NO_NAME */
};

/* At least SEQUENCE_BATCH characters without white space, unless the files or the room for names
 * and origins run out first. The batch that decides the alphabet, the first, has far more room.
 * A batch has no origins only after the last file. */
struct sequence_batch {
    jumble_buffer characters;
    jumble_buffer names;
    struct origin *origins;
    size_t origin_count;
    size_t origin_capacity;
    size_t sample_size; /* the characters that decide the alphabet: a megabyte, and its gaps */
    struct line_input *source; /* the file that is still open, if it is read as text */
};

typedef void sequence_warning(const char *message);

struct sequence_reader;

/* `alphabet` is NULL if it is not yet known. The paths and the alphabet must outlive the reader.
 * Free the reader also on failure. */
jumble_status sequence_reader_new(char *const *paths, size_t count, const jumble_alphabet *alphabet,
                                  struct input_limits limits, sequence_warning *warn,
                                  struct sequence_reader **out, jumble_error *error);
/* The batch lasts until the next call. */
jumble_status sequence_reader_next(struct sequence_reader *reader,
                                   const struct sequence_batch **out, jumble_error *error);
/* The fraction of the files that has been read, or a negative number if their size is unknown. */
double sequence_reader_progress(const struct sequence_reader *reader);
void sequence_reader_free(struct sequence_reader *reader);

/* Fails at the first character outside the alphabet, naming its file and line. Read no further
 * batch after that. */
jumble_status sequence_batch_check(const struct sequence_batch *batch,
                                   const jumble_alphabet *alphabet, jumble_error *error);

#endif
