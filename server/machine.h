/* What the machine lets this process have. */
#ifndef SERVER_MACHINE_H
#define SERVER_MACHINE_H

#include <stdint.h>

/* In bytes: the machine's, or less if the process's control group or one above it says so. */
uint64_t machine_memory(void);
/* Raises the limit on open files as far as it may, and returns it. */
uint64_t machine_raise_open_files(void);

#endif
