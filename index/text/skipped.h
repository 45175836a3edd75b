/* What alphabet `letters` skips, so that a text can give its files' positions and bytes.
 *
 * A skipped byte takes no position, so every search sees the letters end to end. A "place" counts
 * all the bytes of a record. Regions are turned from places to positions as they come in, and back
 * as they go out. On other alphabets the two are the same. */
#ifndef JUMBLE_TEXT_SKIPPED_H
#define JUMBLE_TEXT_SKIPPED_H

#include "base/bits.h"
#include "base/memory.h"

/* Here the records lie end to end. */
typedef struct jumble_skipped {
    jumble_bits kept;    /* per byte: whether it takes a position */
    jumble_buffer bytes; /* the others */
    uint64_t *starts;    /* [records + 1] in `kept` */
    size_t records;
    size_t capacity;
} jumble_skipped;

JUMBLE_MUST_CHECK bool jumble_skipped_add_record(jumble_skipped *skipped);
/* Up to 64 characters of the last record. */
JUMBLE_MUST_CHECK bool jumble_skipped_add(jumble_skipped *skipped, const jumble_alphabet *alphabet,
                                          const uint8_t *characters, size_t count);
uint64_t jumble_skipped_bytes(const jumble_skipped *skipped); /* accepts NULL */
void jumble_skipped_free(jumble_skipped *skipped);            /* likewise */

/* These two need `kept` sealed. The first gives how many of a record's positions lie before a
 * place, and the second the place of a position, or the record's end if it has no such. */
uint64_t jumble_skipped_position(const jumble_skipped *skipped, uint64_t record, uint64_t place);
uint64_t jumble_skipped_place(const jumble_skipped *skipped, uint64_t record, uint64_t position);

jumble_status jumble_skipped_save(const jumble_skipped *skipped, const jumble_sink *sink,
                                  jumble_error *error);
/* Fills an empty one, and leaves it unsealed. */
jumble_status jumble_skipped_load(jumble_skipped *skipped, size_t records, jumble_source *source,
                                  jumble_error *error);

#endif
