/* What the formats share whose records state their name, molecule and shape in fields. */
#ifndef JUMBLE_FORMATS_SEQUENCES_STATED_H
#define JUMBLE_FORMATS_SEQUENCES_STATED_H

#include "formats/sequences/molecule.h"

struct stated_record {
    struct span name; /* blanks become '_'. If it is empty, the file's name is taken */
    struct span description;
    enum molecule molecule;
    jumble_topology topology;
    uint64_t line;
};

/* Starts the record, unless its molecule has the file declined. */
jumble_status stated_record_begin(struct parser *parser, const struct stated_record *record);

/* Reads exactly so many of the parser's bytes, or passes over them if `out` is NULL. */
jumble_status stated_read(struct parser *parser, const char *format, void *out, uint64_t size);
/* Fails if holding so many bytes would pass the limit on a decoder's memory. */
jumble_status stated_check_held(const struct parser *parser, const char *format, uint64_t size);
/* Reads exactly so many bytes to the end of a buffer, within that limit. */
jumble_status stated_hold(struct parser *parser, const char *format, jumble_buffer *held,
                          uint64_t size);

#endif
