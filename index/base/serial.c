#include "base/serial.h"

#include <string.h>

#include "base/memory.h"

jumble_status jumble_write(const jumble_sink *sink, const void *data, size_t size,
                           jumble_error *error)
{
    return size ? sink->write(sink->context, data, size, error) : JUMBLE_OK;
}

jumble_status jumble_read(jumble_source *source, void *data, size_t size, jumble_error *error)
{
    if (size > source->remaining)
        return JUMBLE_MALFORMED(error, "the data is cut short");
    source->remaining -= size;
    return size ? source->read(source->context, data, size, error) : JUMBLE_OK;
}

jumble_status jumble_read_array(jumble_source *source, void *array, uint64_t count,
                                size_t item_size, jumble_error *error)
{
    if (count > source->remaining / item_size)
        return JUMBLE_MALFORMED(error, "an array is cut short");
    void *items = jumble_allocate(count + 1, item_size);
    memcpy(array, &items, sizeof items);
    if (!items)
        return JUMBLE_NO_MEMORY(error);
    return jumble_read(source, items, count * item_size, error);
}
