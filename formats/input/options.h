/* How much a file may ask of its reader. A few kilobytes of zstd can stand for gigabytes. */
#ifndef JUMBLE_FORMATS_INPUT_LIMITS_H
#define JUMBLE_FORMATS_INPUT_LIMITS_H

#include <stdint.h>

/* In bytes. Messages name each by its option. */
struct input_limits {
    uint64_t input;   /* --max-input: one file, as it is and decompressed */
    uint64_t decoder; /* --max-decoder: the history that xz or zstd keeps */
    uint64_t header;  /* --max-header: a header line of FASTA or FASTQ */
};

/* Ten human genomes, or two of wheat; the history of zstd --long=31; and a header that joins the
 * titles of 100,000 equal sequences. */
#define SEQUENCE_LIMITS ((struct input_limits){UINT64_C(32) << 30, UINT64_C(2) << 30, 16 << 20})
/* Queries are held in memory as text, and this is tens of millions of them. */
#define QUERY_LIMITS ((struct input_limits){UINT64_C(1) << 30, UINT64_C(2) << 30, 0})
/* Numbers are held in memory too, in up to four times the bytes of their text. */
#define NUMBER_LIMITS QUERY_LIMITS

#endif
