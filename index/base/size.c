#include "base/size.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/number.h"

static const char *const units[][3] = {
    {"", "B", ""}, {"K", "KB", "KiB"}, {"M", "MB", "MiB"}, {"G", "GB", "GiB"}, {"T", "TB", "TiB"}};

jumble_status jumble_parse_size(const char *what, const char *text, uint64_t *bytes,
                                jumble_error *error)
{
    size_t digits = strspn(text, "0123456789");
    for (size_t i = 0; i < 3 * JUMBLE_COUNT_OF(units); i++) {
        if (strcasecmp(text + digits, units[i / 3][i % 3]) != 0 ||
            !jumble_parse_whole(text, digits, bytes) ||
            __builtin_mul_overflow(*bytes, UINT64_C(1) << 10 * (i / 3), bytes))
            continue;
        return *bytes > 0 ? JUMBLE_OK
                          : JUMBLE_INVALID(error, "%s %s is too small to use", what, text);
    }
    return JUMBLE_INVALID(
        error, "%s takes a whole number, which may end in K, M or G, such as 64M; not '%s'", what,
        text);
}

jumble_size_name jumble_name_size(double bytes)
{
    size_t unit = 0;
    for (; bytes >= 1024 && unit + 1 < JUMBLE_COUNT_OF(units); unit++)
        bytes /= 1024;
    jumble_size_name name;
    snprintf(name.text, sizeof name.text, "%.4g%s", bytes, units[unit][0]);
    return name;
}
