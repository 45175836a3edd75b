/* One blocking HTTP/2 connection, and the streams of gRPC calls on it. The socket is read only
 * while a caller waits, so a slow consumer holds the server back. */
#ifndef CLIENT_RPC_CONNECTION_H
#define CLIENT_RPC_CONNECTION_H

#include "rpc/destination.h"

typedef struct jumble_connection jumble_connection;

typedef enum jumble_refusal {
    JUMBLE_NOT_REFUSED,
    JUMBLE_REFUSED_BY_GOAWAY, /* which names an earlier stream as the last that was taken */
    JUMBLE_REFUSED_BY_RESET
} jumble_refusal;

/* One attempt at a call. It must not move while it is open. */
typedef struct jumble_stream {
    jumble_connection *connection; /* NULL unless it is open */
    int32_t id;
    jumble_buffer *request; /* what has gone is dropped, unless it is kept for another attempt */
    size_t sent;
    bool request_is_whole;
    bool request_has_gone; /* its end too */
    bool keeps_request;    /* until the server shows that it has taken the stream */
    jumble_buffer inbox;
    size_t taken;
    bool ended;
    bool has_status;
    jumble_refusal refusal;
    bool is_http_error; /* the outcome is a web server's, and no daemon's */
    jumble_error outcome;
} jumble_stream;

/* Its link is still to be connected. NULL if memory is short. */
jumble_connection *jumble_connection_new(void);
jumble_link *jumble_connection_link(jumble_connection *connection);
/* Connects, and sends HTTP/2's preface at once: the daemon waits only max-handshake for it, and the
 * first call may come much later. The caller releases the connection, also on failure. */
jumble_status jumble_connection_dial(jumble_connection *connection, jumble_destination *destination,
                                     const jumble_patience *patience, jumble_error *error);
/* Reads what has come since it was last used, and waits for the server's first frame. It fails if
 * no stream can be opened, and `is_over` then says whether it was the server that ended it. */
jumble_status jumble_connection_prepare(jumble_connection *connection,
                                        const jumble_patience *patience, bool *is_over,
                                        jumble_error *error);
/* Waits for the socket once, and moves what it can. */
jumble_status jumble_connection_pump(jumble_connection *connection, const jumble_patience *patience,
                                     jumble_error *error);
/* It lasts until its streams have been closed too. Accepts NULL. */
void jumble_connection_release(jumble_connection *connection);

/* `request` must outlast the stream. */
jumble_status jumble_stream_open(jumble_stream *stream, jumble_connection *connection,
                                 const nghttp2_nv *headers, size_t count, jumble_buffer *request,
                                 jumble_error *error);
/* Sends as much of the request as can go without waiting. */
void jumble_stream_send(jumble_stream *stream, bool is_whole);
/* Cancels it if it has not ended. Accepts one that is all zeros, and leaves it so. */
void jumble_stream_close(jumble_stream *stream);

#endif
