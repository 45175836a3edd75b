/* The record that ends a zip archive, which says how many entries it has (PKWARE's APPNOTE, 4.3).
 */
#ifndef JUMBLE_FORMATS_INPUT_ZIP_ENDING_H
#define JUMBLE_FORMATS_INPUT_ZIP_ENDING_H

#include "base/error.h"

/* The record lies within so many of the last bytes, since its comment has at most 65,535. */
#define ZIP_ENDING ((size_t)66 << 10)

/* Fails unless last[size] ends one whole archive of `total` bytes and so many entries. */
jumble_status zip_ending_check(const uint8_t *last, size_t size, uint64_t total, uint64_t entries,
                               const char *name, jumble_error *error);

#endif
