/* The daemon's settings, from its flags and its config file. */
#ifndef SERVER_SETTINGS_H
#define SERVER_SETTINGS_H

#include "net/limits.h"
#include "store/store.h"
#include "values.h"
#include "work/quotas.h"

struct settings {
    char *database;
    struct addresses listen;
    uint64_t workers;
    uint64_t load_threads; /* 0 for the library's default */
    struct quotas quotas;
    char *tls_certificate; /* each of these three may be NULL */
    char *tls_key;
    char *tokens;
    bool allow_insecure;
    struct addresses metrics; /* none, or one */
    bool allow_public_metrics;
    struct limits limits;
    enum store_access access; /* anything but STORE_OWN makes a private daemon */
    bool answered;            /* --help or --version was printed, and that is all */
};

/* Wrong usage is JUMBLE_INVALID_ARGUMENT. The caller frees the settings, also on failure. */
jumble_status settings_read(struct settings *settings, int argc, char **argv, jumble_error *error);
/* Whether listening there reaches beyond loopback without both TLS and tokens. */
bool settings_expose(const struct settings *settings, const jumble_address *address);
void settings_free(struct settings *settings);

#endif
