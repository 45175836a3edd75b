/* The daemon's certificate and its clients' tokens, as last read from their files. */
#ifndef SERVER_NET_CREDENTIALS_H
#define SERVER_NET_CREDENTIALS_H

#include <time.h>

#include "net/tokens.h"

struct credentials {
    const char *certificate_file; /* each is NULL if it is not used */
    const char *key_file;
    const char *tokens_file;

    SSL_CTX *tls;
    time_t expiry; /* of the certificate */
    struct tokens *tokens;
    bool is_stale; /* the last reload failed */
};

/* The caller frees them, also on failure. */
jumble_status credentials_load(struct credentials *credentials, jumble_error *error);
/* Reads the files again, and logs the outcome. What a bad file should replace stays in use. */
void credentials_reload(struct credentials *credentials);
void credentials_free(struct credentials *credentials);

#endif
