/* The options of all readers: their defaults, and their warnings. */
#ifndef JUMBLE_FORMATS_INPUT_OPTIONS_H
#define JUMBLE_FORMATS_INPUT_OPTIONS_H

#include "jumble_formats.h"

/* A file needs a limit, since a few kilobytes of zstd can stand for gigabytes. This is ten human
 * genomes, or two of wheat. */
#define MAX_STREAMED_INPUT (UINT64_C(32) << 30)
/* Queries and numbers are held in memory, in up to four times the bytes of their text. This is tens
 * of millions of them. */
#define MAX_HELD_INPUT (UINT64_C(1) << 30)

/* The caller's options, which may be NULL, with a default for each limit that is 0. */
jumble_read_options options_or_defaults(const jumble_read_options *given, uint64_t max_input);
/* Formats a warning, makes it printable and passes it on. */
void options_warn(const jumble_read_options *options, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
