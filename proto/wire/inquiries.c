#include "wire/inquiries.h"

#include <stdlib.h>

#include "base/error.h"

#define ROW(command, method, request)                                                              \
    [JUMBLE_##command] = {method, &jumble__v1__##request##_request__descriptor}

static const struct {
    const char *method;
    const ProtobufCMessageDescriptor *request;
} methods[JUMBLE_COMMANDS] = {JUMBLE_INQUIRY_METHODS(ROW)};

const char *jumble_inquiry_method(jumble_command command)
{
    return methods[command].method;
}

static void *at(const void *base, size_t offset)
{
    return (char *)base + offset;
}

static const ProtobufCFieldDescriptor *field_of(const ProtobufCMessage *message, const char *name)
{
    return protobuf_c_message_descriptor_get_field_by_name(message->descriptor, name);
}

static Jumble__V1__Dialect **dialect_of(const ProtobufCMessage *message)
{
    return at(message, field_of(message, "dialect")->offset);
}

/* The request, or else its dialect. NULL if that is not set. */
static ProtobufCMessage *holder_of(const jumble_option *option, const ProtobufCMessage *message)
{
    return (ProtobufCMessage *)(field_of(message, option->name) ? (const void *)message
                                                                : *dialect_of(message));
}

static void write_option(const jumble_option *option, const void *own, ProtobufCMessage *message,
                         Jumble__V1__Regions *regions)
{
    const ProtobufCFieldDescriptor *field = field_of(message, option->name);
    void *value = at(message, field->offset);
    const jumble_texts *texts = own;
    const jumble_intervals *intervals = own;
    switch (option->type) {
    case JUMBLE_OPTION_SWITCH:
        *(protobuf_c_boolean *)value = *(const bool *)own;
        break;
    case JUMBLE_OPTION_WHOLE:
        *(uint64_t *)value = *(const uint64_t *)own;
        break;
    case JUMBLE_OPTION_TEXT:
        if (*(char *const *)own)
            *(char **)value = *(char *const *)own;
        break;
    case JUMBLE_OPTION_TEXTS:
        *(char ***)value = texts->items;
        *(size_t *)at(message, field->quantifier_offset) = texts->count;
        break;
    case JUMBLE_OPTION_INTERVALS:
        jumble__v1__regions__init(regions);
        regions->n_records = regions->n_starts = regions->n_ends = intervals->records.count;
        regions->records = intervals->records.items;
        regions->starts = intervals->starts;
        regions->ends = intervals->ends;
        regions->n_names = intervals->names.count;
        regions->names = intervals->names.items;
        *(Jumble__V1__Regions **)value = intervals->are_given ? regions : NULL;
    }
}

ProtobufCMessage *jumble_inquiry_to_wire(const jumble_addressed *asked,
                                         jumble_inner_messages *inner)
{
    jumble_command command = asked->inquiry.command;
    ProtobufCMessage *message = malloc(methods[command].request->sizeof_message);
    if (!message)
        return NULL;
    protobuf_c_message_init(methods[command].request, message);
    *(const char **)at(message, field_of(message, "dataset")->offset) = asked->dataset;
    *(uint64_t *)at(message, field_of(message, "dataset_id")->offset) = asked->dataset_id;
    jumble__v1__dialect__init(&inner->dialect);
    if (field_of(message, "dialect") && jumble_inquiry_has_dialect(&asked->inquiry))
        *dialect_of(message) = &inner->dialect;
    for (const jumble_option *option = jumble_options; option->name; option++)
        if (option->commands >> command & 1 && holder_of(option, message))
            write_option(option, at(&asked->inquiry, option->offset), holder_of(option, message),
                         &inner->regions);
    return message;
}

static jumble_status read_regions(const Jumble__V1__Regions *regions, jumble_intervals *intervals,
                                  jumble_error *error)
{
    if (!regions)
        return JUMBLE_OK;
    if (regions->n_starts != regions->n_records || regions->n_ends != regions->n_records)
        return JUMBLE_INVALID(error, "the regions have %zu records, but %zu starts and %zu ends",
                              regions->n_records, regions->n_starts, regions->n_ends);
    *intervals = (jumble_intervals){.are_given = true,
                                    .records = {regions->records, regions->n_records, 0},
                                    .names = {regions->names, regions->n_names, 0},
                                    .starts = regions->starts,
                                    .ends = regions->ends};
    return JUMBLE_OK;
}

static jumble_status read_option(const jumble_option *option, const ProtobufCMessage *message,
                                 void *own, jumble_error *error)
{
    const ProtobufCFieldDescriptor *field = field_of(message, option->name);
    void *value = at(message, field->offset);
    switch (option->type) {
    case JUMBLE_OPTION_SWITCH:
        *(bool *)own = *(protobuf_c_boolean *)value;
        break;
    case JUMBLE_OPTION_WHOLE:
        *(uint64_t *)own = *(uint64_t *)value;
        break;
    case JUMBLE_OPTION_TEXT:
        *(char **)own = **(char **)value ? *(char **)value : NULL;
        break;
    case JUMBLE_OPTION_TEXTS:
        *(jumble_texts *)own =
            (jumble_texts){*(char ***)value, *(size_t *)at(message, field->quantifier_offset), 0};
        break;
    case JUMBLE_OPTION_INTERVALS:
        return read_regions(*(Jumble__V1__Regions **)value, own, error);
    }
    return JUMBLE_OK;
}

jumble_status jumble_inquiry_from_wire(jumble_command command, const ProtobufCMessage *message,
                                       jumble_addressed *asked, jumble_error *error)
{
    *asked = (jumble_addressed){*(char **)at(message, field_of(message, "dataset")->offset),
                                *(uint64_t *)at(message, field_of(message, "dataset_id")->offset),
                                {.command = command}};
    for (const jumble_option *option = jumble_options; option->name; option++)
        if (option->commands >> command & 1 && holder_of(option, message))
            JUMBLE_TRY(read_option(option, holder_of(option, message),
                                   at(&asked->inquiry, option->offset), error));
    return JUMBLE_OK;
}
