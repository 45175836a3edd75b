#include "wire/address.h"

#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>

#include "base/error.h"
#include "base/number.h"

static jumble_status resolve_path(const char *path, jumble_endpoint *endpoint, jumble_error *error)
{
    struct sockaddr_un local = {.sun_family = AF_UNIX};
    if (strncmp(path, "///", 3) == 0) /* gRPC's own spelling, unix:///PATH */
        path += 2;
    size_t size = strlen(path);
    if (size == 0 || size >= sizeof local.sun_path)
        return JUMBLE_INVALID(error, "the path in unix:%s must take 1 to %zu bytes", path,
                              sizeof local.sun_path - 1);
    memcpy(local.sun_path, path, size);
    memcpy(&endpoint->address, &local, sizeof local);
    endpoint->size = sizeof local;
    return JUMBLE_OK;
}

jumble_status jumble_address_resolve(const char *address,
                                     jumble_endpoint endpoints[JUMBLE_MAX_ENDPOINTS], size_t *count,
                                     jumble_error *error)
{
    *count = 1;
    if (strncmp(address, "unix:", 5) == 0)
        return resolve_path(address + 5, endpoints, error);

    const char *colon = strrchr(address, ':');
    uint64_t port;
    if (!colon || colon == address || strchr(address, '/') ||
        !jumble_parse_whole(colon + 1, strlen(colon + 1), &port) || port > 65535)
        return JUMBLE_INVALID(error, "'%s' is not an address: write unix:PATH or HOST:PORT",
                              address);
    int brackets = address[0] == '[' && colon[-1] == ']';
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found;
    int code = getaddrinfo(host, colon + 1, &hints, &found);
    if (code != 0)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot find host %s: %s", host,
                           gai_strerror(code));
    *count = 0;
    for (struct addrinfo *at = found; at && *count < JUMBLE_MAX_ENDPOINTS; at = at->ai_next) {
        memcpy(&endpoints[*count].address, at->ai_addr, at->ai_addrlen);
        endpoints[(*count)++].size = at->ai_addrlen;
    }
    freeaddrinfo(found);
    return JUMBLE_OK;
}
