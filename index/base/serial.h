/* Reading and writing the parts of saved texts and indexes. Numbers are little-endian. */
#ifndef JUMBLE_BASE_SERIAL_H
#define JUMBLE_BASE_SERIAL_H

#include "base/error.h"
#include "jumble.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(size_t) == 8,
               "Jumble needs a little-endian 64-bit machine");

#define JUMBLE_MALFORMED(error, what) JUMBLE_FAIL(error, JUMBLE_DATA_LOSS, "%s", what)

jumble_status jumble_write(const jumble_sink *sink, const void *data, size_t size,
                           jumble_error *error);
jumble_status jumble_read(jumble_source *source, void *data, size_t size, jumble_error *error);

/* Allocates `count` items, and one more that is zero, at the pointer at `array`, and reads them.
 * It checks first that the source holds that many. The caller frees the array, also on failure. */
jumble_status jumble_read_array(jumble_source *source, void *array, uint64_t count,
                                size_t item_size, jumble_error *error);

#endif
