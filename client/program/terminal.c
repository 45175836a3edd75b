#include "program/terminal.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/printable.h"

#define QUIET_SECONDS 0.2 /* quick work shows no bar */
#define REDRAW_SECONDS 0.08
#define BAR_WIDTH 30

static const char *activity = "waiting";
static double done = -1;
static double started;
static double next_draw;
static bool shown;

void terminal_clear(void)
{
    if (shown)
        fputs("\r\033[K", stderr);
    shown = false;
}

void terminal_before_output(void)
{
    if (shown && isatty(STDOUT_FILENO))
        terminal_clear();
}

void terminal_progress(const char *new_activity, double new_done)
{
    activity = new_activity;
    done = new_done;
    terminal_redraw();
}

void terminal_redraw(void)
{
    double now = jumble_now();
    if (started == 0) {
        started = now;
        next_draw = now + QUIET_SECONDS;
    }
    if (now < next_draw)
        return;
    next_draw = now + REDRAW_SECONDS;
    if (!isatty(STDERR_FILENO))
        return;
    char bar[BAR_WIDTH + 1] = "";
    char percent[8] = "";
    int bounce = (int)((now - started) * 10) % BAR_WIDTH;
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = (done < 0 ? i == bounce : i < (int)(done * BAR_WIDTH)) ? '#' : '.';
    if (done >= 0)
        snprintf(percent, sizeof percent, " %3.0f%%", JUMBLE_MIN(done, 1) * 100);
    fprintf(stderr, "\r%-9s [%s]%s %.0f s\033[K", activity, bar, percent, now - started);
    shown = true;
}

void terminal_say(const char *format, ...)
{
    char raw[2 * JUMBLE_MESSAGE_SIZE];
    char line[2 * JUMBLE_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    jumble_printable_copy(line, sizeof line, raw, SIZE_MAX);
    terminal_clear();
    fprintf(stderr, "%s: %s\n", program_name, line);
}

void terminal_warn(const char *message)
{
    terminal_say("warning: %s", message);
}
