/* Allocation with checked sizes. Everything here is released with free(). */
#ifndef JUMBLE_BASE_MEMORY_H
#define JUMBLE_BASE_MEMORY_H

#include "jumble_types.h"

#define JUMBLE_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define JUMBLE_MIN(a, b) ((a) < (b) ? (a) : (b))
#define JUMBLE_MAX(a, b) ((a) > (b) ? (a) : (b))

__extension__ typedef unsigned __int128 jumble_wide;
__extension__ typedef __int128 jumble_signed_wide;

/* A zeroed array, on huge pages if it is large. NULL if memory is short; never NULL for 0 items. */
void *jumble_allocate(size_t count, size_t item_size);

/* Asks for cache lines from `offset` bytes past `base` on. They need not be in any array. */
static inline void jumble_prefetch(const void *base, size_t offset, size_t lines)
{
    for (size_t line = 0; line < lines; line++)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic may not leave an array */
        __builtin_prefetch((const void *)((uintptr_t)base + offset + 64 * line));
}

/* Makes room for `needed` items in the array whose pointer is at `array`. New room is not zeroed.
 * On failure the array is unchanged. */
JUMBLE_MUST_CHECK bool jumble_reserve(void *array, size_t *capacity, size_t needed,
                                      size_t item_size);

/* A growing byte string. All zeros is an empty one. */
typedef struct jumble_buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
} jumble_buffer;

/* Room for `extra` bytes at the end, without changing `size`. NULL if memory is short. */
uint8_t *jumble_buffer_room(jumble_buffer *buffer, size_t extra);
JUMBLE_MUST_CHECK bool jumble_buffer_append(jumble_buffer *buffer, const void *data, size_t size);
void jumble_buffer_drop_front(jumble_buffer *buffer, size_t size);
void jumble_buffer_free(jumble_buffer *buffer);

#endif
