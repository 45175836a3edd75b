#include "net/request.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "log.h"

void request_init(struct request *request, const struct peer *peer)
{
    bool is_trusted = peer->is_owner || !peer->hub->credentials->tokens;
    *request = (struct request){
        .method = MAX_METHODS, .role = is_trusted ? ROLE_ADMIN : ROLE_NONE, .timeout = INFINITY};
}

/* A call gets one guess: with a second token it has no role. */
static void take_token(struct request *request, const struct tokens *tokens, jumble_span value)
{
    struct grant *grant = NULL;
    if (!request->has_token)
        request->is_unjudged = !tokens_judge(tokens, value, &grant);
    grant_release(request->grant);
    request->grant = grant_keep(grant);
    request->role = grant ? grant->role : ROLE_NONE;
    request->has_token = true;
}

void request_take_header(struct request *request, const struct peer *peer, jumble_span name,
                         jumble_span value)
{
    const struct tokens *tokens = peer->hub->credentials->tokens;
    request->bytes += name.size + value.size + 32; /* as HTTP/2 counts them */
    if (jumble_span_is(name, ":path")) {
        request->method = methods_find(value);
        size_t size = JUMBLE_MIN(value.size, sizeof request->path - 1);
        *(char *)mempcpy(request->path, value.data, size) = '\0';
    } else if (jumble_span_is(name, ":method")) {
        request->is_post = jumble_span_is(value, "POST");
    } else if (jumble_span_is(name, "content-type")) {
        request->is_grpc = jumble_span_starts(value, "application/grpc");
    } else if (jumble_span_is(name, "grpc-encoding")) {
        request->is_encoded = !jumble_span_is(value, "identity");
    } else if (jumble_span_is(name, "grpc-timeout")) {
        request->bad_timeout = !jumble_grpc_timeout(value, &request->timeout);
    } else if (tokens && jumble_span_is(name, "authorization")) {
        take_token(request, tokens, value);
    }
}

static jumble_status refuse_access(const struct request *request, const struct method *method,
                                   jumble_error *error)
{
    if (request->is_unjudged)
        return JUMBLE_NO_MEMORY(error);
    if (request->role != ROLE_NONE)
        return JUMBLE_FAIL(error, JUMBLE_PERMISSION_DENIED,
                           "%s needs an admin token%s, and this one may only %s", method->name,
                           method->role == ROLE_WRITE ? " or one to write" : "",
                           request->role == ROLE_WRITE ? "read and write" : "read");
    return JUMBLE_FAIL(error, JUMBLE_UNAUTHENTICATED, "%s",
                       request->has_token ? "the token is not valid"
                                          : "the daemon needs a token, and the call has none");
}

static jumble_status check_access(const struct request *request, struct peer *peer,
                                  jumble_error *error)
{
    const struct method *method = methods_get(request->method);
    /* A caller without a role does not learn which methods there are. */
    if (method ? request->role > method->role : request->role == ROLE_NONE) {
        jumble_status status = refuse_access(request, method, error);
        log_client_trouble(peer->name.text, error->message);
        return status;
    }
    if (!method)
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED, "there is no method %s", request->path);
    if (method->role != ROLE_NONE)
        return peer_admit(peer, error);
    if (request->role != ROLE_NONE || peer->stream_count <= STRANGER_CALLS)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                       "without a token, a connection has at most %d calls at once",
                       STRANGER_CALLS);
}

jumble_status request_check(const struct request *request, struct peer *peer, jumble_error *error)
{
    uint64_t limit = peer->hub->limits.metadata;
    if (request->bytes > limit) {
        jumble_error_set(error, JUMBLE_RESOURCE_EXHAUSTED,
                         "the headers are past the limit of %" PRIu64 " bytes (max-metadata)",
                         limit);
        peer_note_refusal(peer, LIMIT_METADATA, error->message);
        return error->status;
    }
    JUMBLE_TRY(check_access(request, peer, error));
    if (request->is_encoded)
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED, "compressed messages are not supported");
    if (request->bad_timeout)
        return JUMBLE_INVALID(error, "the grpc-timeout header is malformed");
    return JUMBLE_OK;
}
