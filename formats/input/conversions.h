/* The formats that a reader may refuse: what each is called, and how to get its sequences. */
#ifndef JUMBLE_FORMATS_INPUT_CONVERSIONS_H
#define JUMBLE_FORMATS_INPUT_CONVERSIONS_H

#include "base/error.h"

struct foreign {
    const char *phrase; /* such as "a BAM file" */
    const char
        *command; /* that writes what can be read to stdout, with FILE for the file; or NULL */
    const char *advice; /* or NULL */
};

/* Fails with a message that names the format, and says what to do. */
jumble_status foreign_refuse(const struct foreign *format, const char *file, jumble_error *error);

#endif
