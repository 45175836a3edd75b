#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/printable.h"

void jumble_error_set(jumble_error *error, jumble_status status, const char *format, ...)
{
    if (!error)
        return;
    char raw[JUMBLE_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    error->status = status;
    jumble_printable_copy(error->message, sizeof error->message, raw, SIZE_MAX);
}
