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

jumble_status jumble_address_resolve(const char *text, jumble_address *address, jumble_error *error)
{
    *address = (jumble_address){.count = 1};
    snprintf(address->text, sizeof address->text, "%s", text);
    if (strncmp(text, "unix:", 5) == 0)
        return resolve_path(text + 5, address->endpoints, error);

    const char *colon = strrchr(text, ':');
    int brackets = colon && text[0] == '[' && colon[-1] == ']';
    int host_size = colon ? (int)(colon - text) - 2 * brackets : 0;
    uint64_t port;
    if (host_size <= 0 || host_size >= (int)sizeof address->host || strchr(text, '/') ||
        !jumble_parse_whole(colon + 1, strlen(colon + 1), &port) || port > 65535)
        return JUMBLE_INVALID(error, "'%s' is not an address: write unix:PATH or HOST:PORT", text);
    memcpy(address->host, text + brackets, (size_t)host_size);

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found;
    int code = getaddrinfo(address->host, colon + 1, &hints, &found);
    if (code != 0)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot find host %s: %s", address->host,
                           gai_strerror(code));
    address->count = 0;
    for (struct addrinfo *at = found; at && address->count < JUMBLE_MAX_ENDPOINTS;
         at = at->ai_next) {
        jumble_endpoint *endpoint = &address->endpoints[address->count++];
        memcpy(&endpoint->address, at->ai_addr, at->ai_addrlen);
        endpoint->size = at->ai_addrlen;
    }
    freeaddrinfo(found);
    return JUMBLE_OK;
}

static bool is_local(const struct sockaddr_storage *endpoint)
{
    if (endpoint->ss_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)endpoint)->sin_addr.s_addr) >> 24 ==
               IN_LOOPBACKNET;
    if (endpoint->ss_family != AF_INET6)
        return endpoint->ss_family == AF_UNIX;
    const struct in6_addr *host = &((const struct sockaddr_in6 *)endpoint)->sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(host) ||
           (IN6_IS_ADDR_V4MAPPED(host) && host->s6_addr[12] == IN_LOOPBACKNET);
}

bool jumble_address_is_local(const jumble_address *address)
{
    for (size_t i = 0; i < address->count; i++)
        if (!is_local(&address->endpoints[i].address))
            return false;
    return true;
}

jumble_endpoint_name jumble_name_endpoint(const struct sockaddr *endpoint, socklen_t size)
{
    jumble_endpoint_name name = {"a Unix socket"};
    char host[64] = "";
    char port[8] = "";
    if (endpoint->sa_family == AF_UNIX)
        return name;
    getnameinfo(endpoint, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(name.text, sizeof name.text, strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
    return name;
}
