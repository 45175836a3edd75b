/* The life of a call: from whole messages to steps, and from steps to the reply. The loop and a
 * lane pass the call back and forth, so it needs no lock. */
#ifndef SERVER_NET_STREAM_H
#define SERVER_NET_STREAM_H

#include "net/peer.h"

struct stream;

/* NULL if memory is short. */
struct stream *stream_new(struct peer *peer, int32_t id);
/* The stream is gone from its connection. A step in progress is abandoned. */
void stream_close(struct stream *stream);

/* ---- What happens on the wire ---- */

void stream_take_header(struct stream *stream, jumble_span name, jumble_span value);
void stream_headers_ended(struct stream *stream);
void stream_take_data(struct stream *stream, jumble_span data);
void stream_frame_ended(struct stream *stream, bool ends_input);
void stream_data_sent(struct stream *stream);

/* ---- What happens with time ---- */

/* Steps the calls that wait for a job. */
void streams_wake_watchers(struct hub *hub);
/* Steps the calls that wait for the daemon to stop. */
void streams_wake_parked(struct peer *peer);
/* Fails the calls that have waited for their client past max-stall. */
void streams_end_stalled(struct peer *peer, double now);
/* Fails the calls whose grants the tokens do not uphold. */
void streams_end_revoked(struct peer *peer);

#endif
