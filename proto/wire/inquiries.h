/* An inquiry as a request. Each option travels in the field of its name. */
#ifndef JUMBLE_WIRE_INQUIRIES_H
#define JUMBLE_WIRE_INQUIRIES_H

#include "jumble/v1/jumble.pb-c.h"
#include "query/language/inquiry.h"

/* For each command: its name in capitals, its method, and its request's. */
#define JUMBLE_INQUIRY_METHODS(each)                                                               \
    each(FIND, "FindRows", find_rows), each(EXISTS, "ExistsRows", count_rows),                     \
        each(COUNT, "CountRows", count_rows), each(PROFILE, "ProfileRows", profile_rows),          \
        each(TRACK, "Track", track), each(TOP, "Top", top), each(SCREEN, "Screen", screen),        \
        each(GET, "Get", get), each(SEGMENTS, "Segments", segments),                               \
        each(ISLANDS, "Islands", islands)

/* An inquiry with the dataset that it is about. */
typedef struct jumble_addressed {
    const char *dataset;
    uint64_t dataset_id;
    jumble_inquiry inquiry;
} jumble_addressed;

const char *jumble_inquiry_method(jumble_command command);

/* The messages within a request. */
typedef struct jumble_inner_messages {
    Jumble__V1__Regions regions;
    Jumble__V1__Dialect dialect;
} jumble_inner_messages;

/* The message borrows from the inquiry, and from `inner`, which it fills. The caller frees it
 * with free(). NULL if memory is short. */
ProtobufCMessage *jumble_inquiry_to_wire(const jumble_addressed *asked,
                                         jumble_inner_messages *inner);
/* The inquiry borrows from the message, and so is not freed. */
jumble_status jumble_inquiry_from_wire(jumble_command command, const ProtobufCMessage *message,
                                       jumble_addressed *asked, jumble_error *error);

#endif
