/* The bytes of a file or of stdin, with gzip, xz or zstd undone. Content tells the compression. */
#ifndef JUMBLE_FORMATS_INPUT_BYTES_H
#define JUMBLE_FORMATS_INPUT_BYTES_H

#include "base/error.h"
#include "formats/input/options.h"

/* A fault in a file is a failure, unlike wrong usage, which is JUMBLE_INVALID_ARGUMENT. */
#define BAD_FILE(error, ...) JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, __VA_ARGS__)

/* The readers' buffers are sized by this. Fuzzers make it small, so that short inputs fill them. */
#ifndef INPUT_BLOCK
#define INPUT_BLOCK ((size_t)1 << 20)
#endif

struct byte_input;

/* `raw` leaves compression alone. The path and the options must outlive the input. Close it also on
 * failure. */
jumble_status byte_input_open(const char *path, bool raw, const jumble_read_options *options,
                              struct byte_input **out, jumble_error *error);
/* Gives fewer than `room` bytes only at the end. */
jumble_status byte_input_read(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                              jumble_error *error);
/* Damaged data can come out as wrong text long before a checksum tells. Given an error about the
 * text, this reads on for a while and adds any damage to the message. Read no more after it. */
void byte_input_blame_damage(struct byte_input *input, jumble_error *error);
/* How many bytes of the file itself have been read. */
uint64_t byte_input_position(const struct byte_input *input);
void byte_input_close(struct byte_input *input);

#endif
