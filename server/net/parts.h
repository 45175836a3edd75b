/* The transport's three parts: itself, its connections, and their streams. */
#ifndef SERVER_NET_PARTS_H
#define SERVER_NET_PARTS_H

#include <pthread.h>

#include "net/transport.h"
#include "work/pool.h"

#define READ_SIZE ((size_t)256 << 10)

struct transport {
    struct event_base *events;
    struct service *service;
    struct pool *lanes[LANES];
    LIST_HEAD(, connection) connections;
    bool exit_when_idle;
    bool draining;
    struct event *drain_timer;
    unsigned drain_ticks;

    struct event *watch_timer; /* pending while any stream is STREAM_WATCHING */
    struct event *job_ended;
    uint64_t jobs_ended; /* how often that event has fired */

    struct event *steps_ended;
    pthread_mutex_t stepped_mutex;
    STAILQ_HEAD(, task) stepped; /* streams back from a lane */

    uint8_t input[READ_SIZE];
};

struct connection {
    struct transport *transport;
    int socket;
    nghttp2_session *session;
    struct event *readable;
    struct event *writable;
    jumble_buffer output;
    LIST_HEAD(, stream) streams;
    LIST_ENTRY(connection) link;
};

enum stream_state {
    STREAM_READING,  /* waits for a request message */
    STREAM_STEPPING, /* its call belongs to a lane */
    STREAM_SENDING,  /* waits for the client to take its reply */
    STREAM_WATCHING, /* waits for the watch timer, or for a job to end */
    STREAM_ENDED     /* only its last bytes and its status are left */
};

/* What the request's headers said. */
struct request_head {
    size_t bytes;
    bool is_post;
    bool is_grpc;
    bool is_encoded;
    bool bad_timeout;
    double timeout; /* in seconds; negative for none */
    char path[128];
};

struct stream {
    struct call call;
    struct task task;
    struct transport *transport;
    struct connection *connection; /* NULL once closed; a stepping stream outlives it */
    int32_t id;
    enum stream_state state;
    struct request_head head;
    struct event *deadline;
    uint64_t jobs_ended_before_step;

    jumble_buffer inbox;
    size_t unacknowledged; /* bytes held out of the flow-control window */
    bool input_ended;

    jumble_buffer outbox;
    size_t sent;
    bool head_sent;
    bool has_status;
    jumble_status status;
    char *message; /* percent-encoded, or NULL */

    LIST_ENTRY(stream) link;
};

/* transport.c */
void transport_submit(struct transport *transport, enum lane lane, struct stream *stream);
void transport_watch(struct transport *transport);
void transport_connection_closed(struct transport *transport);

/* connection.c */
void connection_open(struct transport *transport, int socket);
/* Has what is queued sent once the current callback has returned. */
void connection_flush_soon(struct connection *connection);
void connection_close(struct connection *connection);

/* request.c: the client's side of a stream */
void request_take_header(struct stream *stream, jumble_span name, jumble_span value);
void request_begin(struct stream *stream);
void request_take_data(struct stream *stream, jumble_span data);

/* stream.c: the steps of a call */
struct stream *stream_new(struct connection *connection, int32_t id);
/* Starts the next step if the call is ready for one. */
void stream_advance(struct stream *stream);
void stream_step_ended(struct stream *stream);
void stream_wake(struct stream *stream);
/* Ends the call with this status, and abandons a step in progress. */
void stream_fail(struct stream *stream, jumble_status status, const char *message);
/* The stream is gone from its connection. */
void stream_close(struct stream *stream);

/* reply.c: the server's side of a stream */
void reply_send(struct stream *stream, jumble_buffer *messages);
void reply_end(struct stream *stream, jumble_status status, const char *message);
/* Answers something that is not gRPC. */
void reply_http(struct stream *stream, const char *http_status, const char *message);

#endif
