#include "formats/input/options.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/error.h"
#include "base/printable.h"

#define MAX_DECODER (UINT64_C(2) << 30) /* the history of zstd --long=31 */
#define MAX_HEADER (UINT64_C(16) << 20) /* one that joins the titles of 100,000 equal sequences */

jumble_read_options options_or_defaults(const jumble_read_options *given, uint64_t max_input)
{
    jumble_read_options options = given ? *given : (jumble_read_options){0};
    options.max_input = options.max_input ? options.max_input : max_input;
    options.max_decoder = options.max_decoder ? options.max_decoder : MAX_DECODER;
    options.max_header = options.max_header ? options.max_header : MAX_HEADER;
    return options;
}

void options_warn(const jumble_read_options *options, const char *format, ...)
{
    if (!options->warn)
        return;
    char text[JUMBLE_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char printable[JUMBLE_MESSAGE_SIZE];
    jumble_printable_copy(printable, sizeof printable, text, SIZE_MAX);
    options->warn(options->context, printable);
}
