#include "rpc/subject.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/printable.h"
#include "wire/records.h"

#define SHOWN_QUERY 200 /* bytes, which leaves room to say how many more there are */

/* The items of a field, or none if the request has no field of that name and type. */
struct items {
    const void *first;
    size_t count;
};

static struct items items_of(const ProtobufCMessage *request, const char *name, ProtobufCType type)
{
    const ProtobufCFieldDescriptor *field =
        protobuf_c_message_descriptor_get_field_by_name(request->descriptor, name);
    if (!field || field->type != type)
        return (struct items){0};
    const char *base = (const char *)request;
    if (field->label != PROTOBUF_C_LABEL_REPEATED)
        return (struct items){base + field->offset, 1};
    return (struct items){*(const void *const *)(base + field->offset),
                          *(const size_t *)(base + field->quantifier_offset)};
}

static const char *first_text(struct items items)
{
    return items.count > 0 ? *(const char *const *)items.first : "";
}

static const char *text_of(const ProtobufCMessage *request, const char *name)
{
    return first_text(items_of(request, name, PROTOBUF_C_TYPE_STRING));
}

static const char *uploaded_name(const ProtobufCMessage *request)
{
    if (request->descriptor != &jumble__v1__add_request__descriptor)
        return "";
    const Jumble__V1__NewDataset *dataset = ((const Jumble__V1__AddRequest *)request)->dataset;
    return dataset ? dataset->name : "";
}

/* An empty name is the handler's to refuse, or to read as every dataset of the grant. */
jumble_status subject_check(const ProtobufCMessage *request, const struct grant *grant,
                            jumble_error *error)
{
    if (!grant_is_limited(grant))
        return JUMBLE_OK;
    const char *known = text_of(request, "dataset");
    const char *made[] = {text_of(request, "new_name"), uploaded_name(request)};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(made); i++)
        if (*made[i])
            JUMBLE_TRY(grant_check_new(grant, made[i], error));
    return *known ? grant_check_known(grant, known, error) : JUMBLE_OK;
}

static void tell_of_texts(struct subject *subject, struct items texts)
{
    const char *text = first_text(texts);
    jumble_printable_copy(subject->query, SHOWN_QUERY + 1, text, strnlen(text, SHOWN_QUERY + 4));
    size_t used = strlen(subject->query);
    if (text[strnlen(text, used)])
        used = (size_t)(stpcpy(subject->query + used, "...") - subject->query);
    if (texts.count > 1)
        snprintf(subject->query + used, sizeof subject->query - used, " and %zu more",
                 texts.count - 1);
}

static void tell_of_query(struct subject *subject, const ProtobufCMessage *request)
{
    static const char *const fields[] = {"queries", "measures", "by", "symbol_class", "region"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(fields); i++) {
        struct items texts = items_of(request, fields[i], PROTOBUF_C_TYPE_STRING);
        if (*first_text(texts)) {
            tell_of_texts(subject, texts);
            return;
        }
    }
    size_t counts = items_of(request, "counts", PROTOBUF_C_TYPE_UINT64).count;
    size_t ranges = items_of(request, "ranges", PROTOBUF_C_TYPE_MESSAGE).count;
    struct items lengths = items_of(request, "lengths", PROTOBUF_C_TYPE_MESSAGE);
    if (counts + ranges > 0) {
        snprintf(subject->query, sizeof subject->query, "%zu counts and %zu ranges", counts,
                 ranges);
    } else if (lengths.count > 0) {
        const Jumble__V1__LengthRange *range = *(Jumble__V1__LengthRange *const *)lengths.first;
        snprintf(subject->query, sizeof subject->query, "lengths %" PRIu64 "..%" PRIu64 "%s",
                 range->first, range->last, lengths.count > 1 ? " and more" : "");
    }
}

void subject_read(struct subject *subject, const ProtobufCMessage *request)
{
    const char *name =
        *uploaded_name(request) ? uploaded_name(request) : text_of(request, "dataset");
    if (strnlen(name, sizeof subject->dataset) < sizeof subject->dataset)
        memcpy(subject->dataset, name, strlen(name) + 1);
    tell_of_query(subject, request);
}
