/* Keeping the C library's heap close to what the account of memory says is in use. */
#ifndef SERVER_WORK_HEAP_H
#define SERVER_WORK_HEAP_H

#include <stdint.h>

/* Comes before any other thread starts. */
void heap_set_up(void);
/* These two enclose the freeing of a text or an index, whose memory then goes back to the system.
 * Several threads may be between them. */
void heap_begin_unload(void);
void heap_end_unload(uint64_t bytes);

#endif
