#include "program/output.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "program/terminal.h"

static char buffer[64 << 10];
static size_t used;
static int failure;

void output_flush(void)
{
    if (used > 0)
        terminal_before_output();
    for (size_t done = 0; done < used && !failure;) {
        ssize_t size = write(STDOUT_FILENO, buffer + done, used - done);
        if (size >= 0)
            done += (size_t)size;
        else if (errno != EINTR)
            failure = errno;
    }
    used = 0;
}

void output_bytes(const char *bytes, size_t size)
{
    while (size > 0) {
        if (used == sizeof buffer)
            output_flush();
        size_t part = JUMBLE_MIN(size, sizeof buffer - used);
        memcpy(buffer + used, bytes, part);
        used += part;
        bytes += part;
        size -= part;
    }
}

void output_text(const char *text)
{
    output_bytes(text, strlen(text));
}

void output_number(uint64_t number, char after)
{
    char digits[21];
    size_t first = sizeof digits;
    digits[--first] = after;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    output_bytes(digits + first, sizeof digits - first);
}

void output_format(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0) {
        failure = ENOMEM;
        return;
    }
    output_bytes(text, (size_t)size);
    free(text);
}

int output_failure(void)
{
    return failure;
}
