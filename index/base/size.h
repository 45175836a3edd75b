/* Sizes as people write them: bytes, or with K, M or G, which are powers of 1,024. */
#ifndef JUMBLE_BASE_SIZE_H
#define JUMBLE_BASE_SIZE_H

#include "jumble_types.h"

/* `what` names the setting in a message. The size is at least 1. */
jumble_status jumble_parse_size(const char *what, const char *text, uint64_t *bytes,
                                jumble_error *error);

typedef struct jumble_size_name {
    char text[32];
} jumble_size_name;

/* Such as 1.5G. */
jumble_size_name jumble_name_size(double bytes);

#endif
