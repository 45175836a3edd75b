#include "log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "base/clock.h"
#include "base/printable.h"

#define TROUBLES_PER_SECOND 10

static bool is_private;

void log_for_private_daemon(void)
{
    is_private = true;
}

void log_line(enum log_level level, const char *format, ...)
{
    if (is_private && level == LOG_INFO)
        return;
    char raw[2048];
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    jumble_printable_copy(line, sizeof line, raw, SIZE_MAX);

    char stamp[32] = "";
    time_t now = time(NULL);
    struct tm parts;
    if (!is_private && gmtime_r(&now, &parts))
        strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ ", &parts);
    static const char *const labels[] = {"", "warning: ", "error: "};
    fprintf(stderr, "%sjumbled: %s%s\n", stamp, labels[level], line);
}

void log_client_trouble(const char *where, const char *message)
{
    static double second_began;
    static size_t count; /* in that second */
    double now = jumble_now();
    if (now - second_began >= 1) {
        if (count > TROUBLES_PER_SECOND)
            log_line(LOG_WARNING, "%zu more warnings about clients were left out",
                     count - TROUBLES_PER_SECOND);
        second_began = now;
        count = 0;
    }
    if (++count <= TROUBLES_PER_SECOND)
        log_line(LOG_WARNING, "%s: %s", where, message);
}
