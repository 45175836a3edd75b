/* Messages and the progress bar, on stderr. */
#ifndef CLIENT_PROGRAM_TERMINAL_H
#define CLIENT_PROGRAM_TERMINAL_H

/* Each program defines it. */
extern const char program_name[];

/* Prints a line, made printable. */
void terminal_say(const char *format, ...) __attribute__((format(printf, 1, 2)));
void terminal_warn(const char *message);

/* Shows a bar if stderr is a terminal and the work has taken a while. A negative fraction says that
 * the end is unknown. */
void terminal_progress(const char *new_activity, double new_done);
void terminal_redraw(void);
void terminal_clear(void);
/* Clears the bar if stdout is about to write over it. */
void terminal_before_output(void);

#endif
