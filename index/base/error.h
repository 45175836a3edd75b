/* Reporting failures. */
#ifndef JUMBLE_BASE_ERROR_H
#define JUMBLE_BASE_ERROR_H

#include "jumble_types.h"

/* Formats a message, and makes it printable. The arguments may include error->message itself. */
void jumble_error_set(jumble_error *error, jumble_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Macros, so that static analysis sees which status comes back. */
#define JUMBLE_FAIL(error, status, ...)                                                            \
    (jumble_error_set(error, status, __VA_ARGS__), (jumble_status)(status))
#define JUMBLE_INVALID(error, ...) JUMBLE_FAIL(error, JUMBLE_INVALID_ARGUMENT, __VA_ARGS__)
#define JUMBLE_NO_MEMORY(error) JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED, "out of memory")
#define JUMBLE_STOPPED(error) JUMBLE_FAIL(error, JUMBLE_CANCELLED, "cancelled")

/* Returns from the calling function if `call` fails. */
#define JUMBLE_TRY(call)                                                                           \
    do {                                                                                           \
        jumble_status tried = (call);                                                              \
        if (tried != JUMBLE_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

#endif
