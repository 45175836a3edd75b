/* The daemon's settings, from its flags and its config file. */
#ifndef SERVER_SETTINGS_H
#define SERVER_SETTINGS_H

#include "store/store.h"

#define MAX_LISTENERS 16

struct settings {
    char *database;
    char *listen[MAX_LISTENERS];
    size_t listen_count;
    unsigned workers;
    uint64_t memory;
    enum store_access access; /* anything but STORE_OWN makes a private daemon */
    bool answered;            /* --help or --version was printed, and that is all */
};

/* Wrong usage is JUMBLE_INVALID_ARGUMENT. The caller frees the settings, also on failure. */
jumble_status settings_read(struct settings *settings, int argc, char **argv, jumble_error *error);
void settings_free(struct settings *settings);

#endif
