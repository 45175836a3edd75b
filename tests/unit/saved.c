#include "saved.h"

#include <stdlib.h>
#include <string.h>

static jumble_status append(void *context, const void *data, size_t size, jumble_error *error)
{
    (void)error;
    return jumble_buffer_append(context, data, size) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

static jumble_status take(void *context, void *data, size_t size, jumble_error *error)
{
    (void)error;
    const uint8_t **at = context;
    memcpy(data, *at, size);
    *at += size;
    return JUMBLE_OK;
}

jumble_buffer save_both(const jumble_text *text, const jumble_index *index)
{
    jumble_buffer bytes = {0};
    jumble_sink sink = {append, &bytes};
    if (jumble_text_save(text, &sink, NULL) != JUMBLE_OK ||
        jumble_index_save(index, &sink, NULL) != JUMBLE_OK)
        abort();
    return bytes;
}

jumble_status load_both(const jumble_buffer *bytes, index_loader *load, jumble_text **text,
                        jumble_index **index)
{
    const uint8_t *at = bytes->data;
    jumble_source source = {take, &at, bytes->size};
    *index = NULL;
    jumble_status status = jumble_text_load(&source, text, NULL);
    return status == JUMBLE_OK ? load(*text, &source, index, NULL) : status;
}
