/* The bytes of a file, of stdin or of an archive's member, with gzip, bzip2, xz or zstd undone.
 * Content tells the compression. */
#ifndef JUMBLE_FORMATS_INPUT_BYTES_H
#define JUMBLE_FORMATS_INPUT_BYTES_H

#include "base/error.h"
#include "base/span.h"
#include "formats/input/options.h"

/* A fault in a file is a failure, unlike wrong usage, which is JUMBLE_INVALID_ARGUMENT. */
#define BAD_FILE(error, ...) JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, __VA_ARGS__)

/* The readers' buffers are sized by this. Fuzzers make it small, so that short inputs fill them. */
#ifndef INPUT_BLOCK
#define INPUT_BLOCK ((size_t)1 << 20)
#endif

#define PEEK_SIZE 512
/* A workbook in a zip in a tar lies within three archives. One that holds itself has no end. */
#define MAX_NESTING 4

struct byte_input;

/* Where a member's bytes come from. `read` gives none only at the end. */
struct byte_source {
    jumble_status (*read)(void *context, uint8_t *out, size_t room, size_t *size,
                          jumble_error *error);
    void *context;
};

/* `raw` leaves compression alone. The path and the options must outlive the input. Close it also on
 * failure. */
jumble_status byte_input_open(const char *path, bool raw, const jumble_read_options *options,
                              struct byte_input **out, jumble_error *error);
/* The same for a member of the archive in `outer`. The members at each depth of a file share one
 * limit on their size. */
jumble_status byte_input_open_member(struct byte_input *outer, const char *name,
                                     struct byte_source source, struct byte_input **out,
                                     jumble_error *error);
/* Before the first read: the first PEEK_SIZE bytes, or all. They are still to be read. */
jumble_status byte_input_peek(struct byte_input *input, struct span *start, jumble_error *error);
/* Gives fewer than `room` bytes only at the end. */
jumble_status byte_input_read(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                              jumble_error *error);
/* Counts bytes as decompressed, for a format that stands for more than it holds. */
jumble_status byte_input_charge(struct byte_input *input, uint64_t size, jumble_error *error);
/* Damaged data can come out as wrong text long before a checksum tells. Given an error about the
 * text, this reads on for a while and adds any damage to the message. Read no more after it. */
void byte_input_blame_damage(struct byte_input *input, jumble_error *error);
/* How many bytes of the file itself have been read. */
uint64_t byte_input_position(const struct byte_input *input);
/* As messages give it. */
const char *byte_input_name(const struct byte_input *input);
const jumble_read_options *byte_input_options(const struct byte_input *input);
bool byte_input_is_member(const struct byte_input *input);
void byte_input_close(struct byte_input *input);

#endif
