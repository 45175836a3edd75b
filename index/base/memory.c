#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)

void *jumble_allocate(size_t count, size_t item_size)
{
    uint8_t *array = calloc(count ? count : 1, item_size);
    size_t size = count * item_size;
    if (array && size >= 2 * HUGE_PAGE) {
        size_t skip = -(uintptr_t)array % HUGE_PAGE;
        madvise(array + skip, (size - skip) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
    return array;
}

bool jumble_reserve(void *array, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return true;
    size_t grown = JUMBLE_MAX(needed, *capacity + *capacity / 2 + 16);
    void *items;
    memcpy(&items, array, sizeof items);
    items = reallocarray(items, grown, item_size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = grown;
    return true;
}

uint8_t *jumble_buffer_room(jumble_buffer *buffer, size_t extra)
{
    size_t needed;
    if (__builtin_add_overflow(buffer->size, extra ? extra : 1, &needed) ||
        !jumble_reserve(&buffer->data, &buffer->capacity, needed, 1))
        return NULL;
    return buffer->data + buffer->size;
}

bool jumble_buffer_append(jumble_buffer *buffer, const void *data, size_t size)
{
    uint8_t *room = jumble_buffer_room(buffer, size);
    if (!room)
        return false;
    if (size)
        memcpy(room, data, size);
    buffer->size += size;
    return true;
}

void jumble_buffer_drop_front(jumble_buffer *buffer, size_t size)
{
    buffer->size -= size;
    if (size && buffer->size)
        memmove(buffer->data, buffer->data + size, buffer->size);
}

void jumble_buffer_free(jumble_buffer *buffer)
{
    free(buffer->data);
    *buffer = (jumble_buffer){0};
}
