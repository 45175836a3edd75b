/* Turning headers and file names into record names, and noticing repeats. */
#ifndef JUMBLE_FORMATS_SEQUENCES_NAMES_H
#define JUMBLE_FORMATS_SEQUENCES_NAMES_H

#include "formats/sequences/batch.h"
#include "formats/sequences/name_set.h"
#include "jumble_records.h"

/* Set `options`, and zero the rest. */
struct record_names {
    const jumble_read_options *options;
    uint64_t records;
    uint64_t warnings;
    struct name_set seen;
    size_t size;                                     /* of `name` */
    char name[4 * (JUMBLE_MAX_RECORD_NAME + 1) + 1]; /* the latest */
};

/* From the first word of a header, without its '>' or '@'. */
jumble_status record_names_from_header(struct record_names *names, const char *header, size_t size,
                                       const char *file, uint64_t line, jumble_error *error);
/* The next record's number, from 1. */
void record_names_from_number(struct record_names *names);
jumble_status record_names_from_file(struct record_names *names, const char *file,
                                     jumble_error *error);
/* Warns of each name in the batch that was used before, in it or in an earlier one. */
jumble_status record_names_find_repeats(struct record_names *names,
                                        const struct sequence_batch *batch, jumble_error *error);
void record_names_free(struct record_names *names);

#endif
