/* The kinds of value that a setting can have, and reading each from text. */
#ifndef SERVER_VALUES_H
#define SERVER_VALUES_H

#include "wire/address.h"

#define MAX_LISTENERS 16

struct addresses {
    jumble_address *items;
    size_t count;
    size_t capacity;
};

/* Each names the type of its field. */
enum value_kind {
    VALUE_FILE,    /* char * */
    VALUE_ADDRESS, /* struct addresses, of up to `most` */
    VALUE_COUNT,   /* uint64_t, from `least` to `most` */
    VALUE_SIZE,    /* the same, and it may end in K, M or G */
    VALUE_SECONDS, /* double; 0 is read as INFINITY */
    VALUE_SWITCH   /* bool: yes or no */
};

struct value_type {
    enum value_kind kind;
    uint64_t least;
    uint64_t most;
};

/* What stands for such a value in the help, such as FILE. */
const char *value_placeholder(enum value_kind kind);
/* `name` is the setting's, for messages. An address is added to those before it. */
jumble_status value_read(const char *name, struct value_type type, const char *text, void *field,
                         jumble_error *error);
void value_free(enum value_kind kind, void *field);

#endif
