#include "net/peer.h"

#include <inttypes.h>

#include "base/clock.h"
#include "log.h"

void hub_check_idle(struct hub *hub)
{
    if (hub->exit_when_idle && TAILQ_EMPTY(&hub->peers))
        event_base_loopbreak(hub->events);
}

jumble_status hub_say_full(const struct hub *hub, jumble_error *error)
{
    return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                       "the daemon is at its limit of %" PRIu64 " connections (max-connections)",
                       hub->limits.connections);
}

void peer_join(struct peer *peer, struct hub *hub)
{
    peer->hub = hub;
    peer->idle_since = jumble_now();
    TAILQ_INSERT_TAIL(&hub->peers, peer, link);
    TAILQ_INSERT_TAIL(&hub->strangers, peer, stranger_link);
    hub->tally.accepted++;
    hub->tally.connections++;
}

jumble_status peer_admit(struct peer *peer, jumble_error *error)
{
    struct hub *hub = peer->hub;
    if (peer->is_admitted)
        return JUMBLE_OK;
    if (hub->admitted >= hub->limits.connections) {
        hub_say_full(hub, error);
        peer_note_refusal(peer, LIMIT_CONNECTIONS, error->message);
        return error->status;
    }
    TAILQ_REMOVE(&hub->strangers, peer, stranger_link);
    hub->admitted++;
    peer->is_admitted = true;
    return JUMBLE_OK;
}

void peer_leave(struct peer *peer)
{
    struct hub *hub = peer->hub;
    if (peer->is_admitted)
        hub->admitted--;
    else
        TAILQ_REMOVE(&hub->strangers, peer, stranger_link);
    TAILQ_REMOVE(&hub->peers, peer, link);
    hub->tally.connections--;
    hub_check_idle(hub);
}

void peer_flush_soon(struct peer *peer)
{
    event_active(peer->writable, EV_WRITE, 0);
}

void peer_fail(struct peer *peer, const char *failure)
{
    peer->failure = failure;
    peer_flush_soon(peer);
}

void peer_check_queued(struct peer *peer, int result)
{
    if (nghttp2_is_fatal(result))
        peer_fail(peer, "out of memory");
}

void peer_note_refusal(struct peer *peer, enum limit limit, const char *message)
{
    peer->hub->tally.refusals[limit]++;
    if (limit != LIMIT_IDLE)
        log_client_trouble(peer->name.text, message);
}
