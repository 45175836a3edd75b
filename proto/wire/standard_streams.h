#ifndef JUMBLE_WIRE_STANDARD_STREAMS_H
#define JUMBLE_WIRE_STANDARD_STREAMS_H

#include <fcntl.h>
#include <unistd.h>

/* A program started with a standard stream closed would give that number to its socket or its
 * database, and then print into it. The stand-ins cannot be written to, as before. */
static inline void jumble_fill_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return;
}

#endif
