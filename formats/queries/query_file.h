/* What the readers of a file of queries share. */
#ifndef JUMBLE_FORMATS_QUERIES_QUERY_FILE_H
#define JUMBLE_FORMATS_QUERIES_QUERY_FILE_H

#include "formats/input/options.h"

struct query_file {
    const char *name; /* for messages */
    const jumble_alphabet *alphabet;
    const char *ignored_columns; /* comma-separated headings or numbers, or NULL */
    const jumble_read_options *options;
};

#endif
