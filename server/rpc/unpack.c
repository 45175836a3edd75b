#include "rpc/unpack.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/printable.h"

/* Room for a largest message of two-byte counts, which unpack to eight bytes. */
#define UNPACK_BUDGET(size) (5 * JUMBLE_MAX(size, JUMBLE_MAX_MESSAGE))

/* Each allocation is preceded by its size, which gives away a string with a NUL inside. */
union block {
    size_t size;
    max_align_t alignment;
};

struct budget {
    size_t left;
    bool exhausted;
    bool failed; /* for that or any other reason */
};

static void *allocate(void *context, size_t size)
{
    struct budget *budget = context;
    size_t cost = size + 2 * sizeof(union block);
    union block *block = cost <= budget->left ? malloc(sizeof *block + size) : NULL;
    if (!block) {
        budget->exhausted = cost > budget->left;
        budget->failed = true;
        return NULL;
    }
    budget->left -= cost;
    block->size = size;
    return block + 1;
}

static void release(void *context, void *data)
{
    (void)context;
    if (data)
        free((union block *)data - 1);
}

static bool is_clean(const char *text)
{
    return text == protobuf_c_empty_string ||
           (((const union block *)text - 1)->size == strlen(text) + 1 && jumble_is_printable(text));
}

/* The first field that holds an unclean string. Our messages are not recursive. */
static const ProtobufCFieldDescriptor *find_unclean(const ProtobufCMessage *message)
{
    const char *base = (const char *)message;
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        if (field->type != PROTOBUF_C_TYPE_STRING && field->type != PROTOBUF_C_TYPE_MESSAGE)
            continue;
        void *const *items = (void *const *)(base + field->offset);
        size_t count = 1;
        if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            count = *(const size_t *)(base + field->quantifier_offset);
            items = *items;
        } else if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) {
            count = *(const uint32_t *)(base + field->quantifier_offset) == field->id;
        }
        for (size_t j = 0; items && j < count && items[j]; j++) {
            if (field->type == PROTOBUF_C_TYPE_STRING && !is_clean(items[j]))
                return field;
            const ProtobufCFieldDescriptor *inner =
                field->type == PROTOBUF_C_TYPE_MESSAGE ? find_unclean(items[j]) : NULL;
            if (inner)
                return inner;
        }
    }
    return NULL;
}

jumble_status unpack(const ProtobufCMessageDescriptor *type, jumble_span bytes,
                     ProtobufCMessage **message, size_t *cost, jumble_error *error)
{
    struct budget budget = {.left = UNPACK_BUDGET(bytes.size)};
    ProtobufCAllocator allocator = {allocate, release, &budget};
    *message = protobuf_c_message_unpack(type, &allocator, bytes.size, bytes.data);
    *cost = UNPACK_BUDGET(bytes.size) - budget.left;
    if (budget.exhausted)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "the message needs too much memory to unpack: send smaller ones");
    if (budget.failed)
        return JUMBLE_NO_MEMORY(error);
    if (!*message)
        return JUMBLE_INVALID(error, "malformed message: it is not a valid %s", type->name);
    const ProtobufCFieldDescriptor *unclean = find_unclean(*message);
    if (unclean)
        return JUMBLE_INVALID(error, "field '%s' must be UTF-8 without control characters",
                              unclean->name);
    return JUMBLE_OK;
}

void unpack_free(ProtobufCMessage *message)
{
    ProtobufCAllocator allocator = {allocate, release, NULL};
    if (message)
        protobuf_c_message_free_unpacked(message, &allocator);
}
