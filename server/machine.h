/* What the machine lets this process have. */
#ifndef SERVER_MACHINE_H
#define SERVER_MACHINE_H

#include <stdint.h>

/* Raises the limit on open files as far as it may, and returns it. */
uint64_t machine_raise_open_files(void);

#endif
