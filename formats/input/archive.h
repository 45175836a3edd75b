/* The members of a zip or tar archive, in one pass, so that it may be compressed, piped, or a
 * member itself. Nothing is written to disk. Every byte of every member is checked, and counts
 * towards the limits of the outermost file. */
#ifndef JUMBLE_FORMATS_INPUT_ARCHIVE_H
#define JUMBLE_FORMATS_INPUT_ARCHIVE_H

#include "base/span.h"
#include "formats/input/bytes.h"

struct archive_input;

/* Whether a file that starts so is one. Give it what byte_input_peek gives. */
bool archive_input_starts(struct span start);

/* Nothing has been read from `bytes`, which must outlive the archive. Close it also on failure. */
jumble_status archive_input_open(struct byte_input *bytes, struct archive_input **out,
                                 jumble_error *error);
/* Gives the next member that is no folder, or NULL after the last. A link has no bytes. The member
 * is the archive's, is called "ARCHIVE/PATH", and lasts until the next call, which reads whatever
 * is left of it. */
jumble_status archive_input_next(struct archive_input *archive, struct byte_input **member,
                                 jumble_error *error);
/* The latest member's path within the archive. */
const char *archive_input_path(const struct archive_input *archive);
bool archive_input_is_link(const struct archive_input *archive);
void archive_input_close(struct archive_input *archive);

#endif
