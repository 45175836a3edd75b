/* The server's side of a stream: headers, messages, then the status in trailers. A call that ends
 * before any message has trailers only. Once a call has its status, further messages are ignored.
 */
#ifndef SERVER_NET_REPLY_H
#define SERVER_NET_REPLY_H

#include "net/peer.h"

/* It must not move. */
struct reply {
    struct peer *peer;
    int32_t id;
    const char *http_status; /* NULL for 200 */
    bool names_encodings;    /* it tells the client which ones it may use */

    jumble_buffer outbox;
    size_t sent;
    bool head_queued;
    bool status_queued;
    bool has_status;
    jumble_status status;
    char *message; /* percent-encoded, or NULL */
};

static inline size_t reply_unsent(const struct reply *reply)
{
    return reply->outbox.size - reply->sent;
}

/* Takes the messages, and leaves an empty buffer. */
void reply_send(struct reply *reply, jumble_buffer *messages);
/* The status follows the messages. */
void reply_end(struct reply *reply, jumble_status status, const char *message);
/* The status, an error, goes at once. Messages that have not gone are dropped. */
void reply_abort(struct reply *reply, jumble_status status, const char *message);
void reply_free(struct reply *reply);

#endif
