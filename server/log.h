/* One-line messages on stderr, from any thread. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

enum log_level {
    LOG_INFO,
    LOG_WARNING,
    LOG_ERROR
};

/* A private daemon shares its stderr with a command, so it logs only trouble, without the time. */
void log_for_private_daemon(void);

void log_line(enum log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* A warning that a client can cause at will. At most ten a second are logged, and a later line says
 * how many were not. Only the event loop's thread may call it. */
void log_client_trouble(const char *where, const char *message);

#endif
