#include "rpc/reflection.h"

#include <stdio.h>
#include <string.h>

#include "grpc/outline.pb-c.h"
#include "grpc/reflection.pb-c.h"

#define MAX_FILES 8
#define MAX_SERVICES 8
#define ASKS(what) GRPC__REFLECTION__V1__SERVER_REFLECTION_REQUEST__MESSAGE_REQUEST_##what
#define TELLS(what) GRPC__REFLECTION__V1__SERVER_REFLECTION_RESPONSE__MESSAGE_RESPONSE_##what

typedef Grpc__Reflection__V1__ServerReflectionRequest reflection_request;
typedef Grpc__Reflection__V1__ServerReflectionResponse reflection_response;

/* What protoc made of every service's file. None of them imports another. */
static const uint8_t descriptors[] = {
#include "grpc/descriptor_bytes.h"
};

struct library {
    Outline__Set *set;
    Outline__File *files[MAX_FILES];
    size_t count;
};

static void close_library(void *state)
{
    struct library *library = state;
    for (size_t i = 0; i < library->count; i++)
        outline__file__free_unpacked(library->files[i], NULL);
    outline__set__free_unpacked(library->set, NULL);
}

static bool open_library(struct library *library)
{
    if (!library->set &&
        !(library->set = outline__set__unpack(NULL, sizeof descriptors, descriptors)))
        return false;
    for (; library->count < JUMBLE_MIN(library->set->n_files, MAX_FILES); library->count++) {
        const ProtobufCBinaryData *file = &library->set->files[library->count];
        if (!(library->files[library->count] = outline__file__unpack(NULL, file->len, file->data)))
            return false;
    }
    return true;
}

/* ---- Symbols. Each function is given what is left of one, from a dot on. ---- */

/* What follows `name` at the start of the symbol: nothing, or a dot and more. Else NULL. */
static const char *after(const char *symbol, const char *name)
{
    size_t size = strlen(name);
    if (*symbol != '.' || strncmp(symbol + 1, name, size) != 0)
        return NULL;
    const char *rest = symbol + 1 + size;
    return *rest == '\0' || *rest == '.' ? rest : NULL;
}

static bool in_members(const char *symbol, Outline__Member *const *members, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (*symbol == '.' && strcmp(symbol + 1, members[i]->name) == 0)
            return true;
    return false;
}

/* An enum's values stand beside it, and a service's methods within it. */
static bool in_groups(const char *symbol, Outline__Group *const *groups, size_t count, bool enums)
{
    for (size_t i = 0; i < count; i++) {
        const char *rest = after(symbol, groups[i]->name);
        const char *member = enums ? symbol : rest;
        if ((rest && !*rest) ||
            (member && in_members(member, groups[i]->members, groups[i]->n_members)))
            return true;
    }
    return false;
}

static bool in_types(const char *symbol, Outline__Type *const *types, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const Outline__Type *type = types[i];
        const char *rest = after(symbol, type->name);
        if (rest && (!*rest || in_members(rest, type->fields, type->n_fields) ||
                     in_members(rest, type->oneofs, type->n_oneofs) ||
                     in_groups(rest, type->enums, type->n_enums, true) ||
                     in_types(rest, type->types, type->n_types)))
            return true;
    }
    return false;
}

static bool defines(const Outline__File *file, const char *symbol)
{
    size_t size = strlen(file->package);
    if (strncmp(symbol, file->package, size) != 0)
        return false;
    const char *rest = symbol + size;
    return in_types(rest, file->types, file->n_types) ||
           in_groups(rest, file->enums, file->n_enums, true) ||
           in_groups(rest, file->services, file->n_services, false);
}

/* NULL if there is none. */
static ProtobufCBinaryData *find_file(const struct library *library, const char *name,
                                      bool by_symbol)
{
    for (size_t i = 0; i < library->count; i++)
        if (by_symbol ? defines(library->files[i], name)
                      : strcmp(library->files[i]->name, name) == 0)
            return &library->set->files[i];
    return NULL;
}

/* ---- Answers ---- */

static jumble_status send_not_found(struct call *call, reflection_response response,
                                    const char *what, const char *name)
{
    jumble_error error;
    jumble_error_set(&error, JUMBLE_NOT_FOUND, "there is no %s '%s'", what, name);
    Grpc__Reflection__V1__ErrorResponse answer = GRPC__REFLECTION__V1__ERROR_RESPONSE__INIT;
    answer.error_code = (int32_t)error.status;
    answer.error_message = error.message;
    response.message_response_case = TELLS(ERROR_RESPONSE);
    response.error_response = &answer;
    return call_send(call, &response.base);
}

static jumble_status send_file(struct call *call, reflection_response response, const char *name,
                               bool by_symbol)
{
    Grpc__Reflection__V1__FileDescriptorResponse answer =
        GRPC__REFLECTION__V1__FILE_DESCRIPTOR_RESPONSE__INIT;
    answer.n_file_descriptor_proto = 1;
    if (!(answer.file_descriptor_proto = find_file(call->state, name, by_symbol)))
        return send_not_found(call, response, by_symbol ? "symbol" : "file", name);
    response.message_response_case = TELLS(FILE_DESCRIPTOR_RESPONSE);
    response.file_descriptor_response = &answer;
    return call_send(call, &response.base);
}

/* No type has any. */
static jumble_status send_extensions(struct call *call, reflection_response response, char *type)
{
    if (!find_file(call->state, type, true))
        return send_not_found(call, response, "type", type);
    Grpc__Reflection__V1__ExtensionNumberResponse answer =
        GRPC__REFLECTION__V1__EXTENSION_NUMBER_RESPONSE__INIT;
    answer.base_type_name = type;
    response.message_response_case = TELLS(ALL_EXTENSION_NUMBERS_RESPONSE);
    response.all_extension_numbers_response = &answer;
    return call_send(call, &response.base);
}

static jumble_status send_services(struct call *call, reflection_response response)
{
    const struct library *library = call->state;
    char names[MAX_SERVICES][128];
    Grpc__Reflection__V1__ServiceResponse services[MAX_SERVICES];
    Grpc__Reflection__V1__ServiceResponse *list[MAX_SERVICES];
    size_t count = 0;
    for (size_t i = 0; i < library->count; i++) {
        const Outline__File *file = library->files[i];
        for (size_t j = 0; j < file->n_services && count < MAX_SERVICES; j++, count++) {
            snprintf(names[count], sizeof *names, "%s.%s", file->package, file->services[j]->name);
            list[count] = &services[count];
            grpc__reflection__v1__service_response__init(list[count]);
            services[count].name = names[count];
        }
    }
    Grpc__Reflection__V1__ListServiceResponse answer =
        GRPC__REFLECTION__V1__LIST_SERVICE_RESPONSE__INIT;
    answer.service = list;
    answer.n_service = count;
    response.message_response_case = TELLS(LIST_SERVICES_RESPONSE);
    response.list_services_response = &answer;
    return call_send(call, &response.base);
}

static jumble_status reflect(struct call *call)
{
    reflection_request *request = (void *)call->request;
    if (!request)
        return JUMBLE_OK;
    if (!open_library(call->state))
        return JUMBLE_NO_MEMORY(&call->error);
    call->next = CALL_INPUT;
    reflection_response response = GRPC__REFLECTION__V1__SERVER_REFLECTION_RESPONSE__INIT;
    response.valid_host = request->host;
    response.original_request = request;
    switch (request->message_request_case) {
    case ASKS(FILE_BY_FILENAME):
        return send_file(call, response, request->file_by_filename, false);
    case ASKS(FILE_CONTAINING_SYMBOL):
        return send_file(call, response, request->file_containing_symbol, true);
    case ASKS(FILE_CONTAINING_EXTENSION):
        return send_not_found(call, response, "extension of",
                              request->file_containing_extension->containing_type);
    case ASKS(ALL_EXTENSION_NUMBERS_OF_TYPE):
        return send_extensions(call, response, request->all_extension_numbers_of_type);
    case ASKS(LIST_SERVICES):
        return send_services(call, response);
    default:
        return JUMBLE_INVALID(&call->error, "the reflection request asks nothing");
    }
}

#define REFLECTION(version)                                                                        \
    {                                                                                              \
        .service = "grpc.reflection." version ".ServerReflection", .name = "ServerReflectionInfo", \
        .role = ROLE_READ,                                                                         \
        .request = &grpc__reflection__v1__server_reflection_request__descriptor,                   \
        .streams_input = true, .step = reflect, .state_size = sizeof(struct library),              \
        .clean_up = close_library,                                                                 \
    }

const struct method method_reflection_v1 = REFLECTION("v1");
const struct method method_reflection_v1alpha = REFLECTION("v1alpha");
