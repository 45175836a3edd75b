#include "wire/link.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "wire/openssl.h"

static ssize_t socket_outcome(jumble_link *link, ssize_t result)
{
    if (result > 0)
        return result;
    if (result < 0 && (errno == EAGAIN || errno == EINTR))
        return 0;
    link->failure = result == 0 || errno == EPIPE || errno == ECONNRESET ? NULL : strerror(errno);
    return -1;
}

static ssize_t socket_receive(jumble_link *link, void *data, size_t room)
{
    return socket_outcome(link, recv(link->socket, data, room, MSG_DONTWAIT));
}

static ssize_t socket_send(jumble_link *link, const void *data, size_t size)
{
    return socket_outcome(link, send(link->socket, data, size, MSG_DONTWAIT | MSG_NOSIGNAL));
}

/* ---- OpenSSL's way to the socket. Its own would raise SIGPIPE in a client's program. ---- */

static int bio_outcome(BIO *bio, ssize_t moved, int direction)
{
    jumble_openssl.BIO_clear_flags(bio, BIO_FLAGS_RWS | BIO_FLAGS_SHOULD_RETRY);
    if (moved == 0)
        jumble_openssl.BIO_set_flags(bio, direction | BIO_FLAGS_SHOULD_RETRY);
    return moved > 0 ? (int)moved : -1;
}

static int bio_read(BIO *bio, char *data, int room)
{
    return bio_outcome(bio, socket_receive(jumble_openssl.BIO_get_data(bio), data, (size_t)room),
                       BIO_FLAGS_READ);
}

static int bio_write(BIO *bio, const char *data, int size)
{
    return bio_outcome(bio, socket_send(jumble_openssl.BIO_get_data(bio), data, (size_t)size),
                       BIO_FLAGS_WRITE);
}

static long bio_control(BIO *bio, int command, long number, void *pointer)
{
    (void)bio, (void)number, (void)pointer;
    return command == BIO_CTRL_FLUSH;
}

static BIO *bio_new(jumble_link *link)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static BIO_METHOD *method;
    pthread_mutex_lock(&mutex);
    if (!method && (method = jumble_openssl.BIO_meth_new(BIO_TYPE_SOURCE_SINK, "jumble"))) {
        jumble_openssl.BIO_meth_set_read(method, bio_read);
        jumble_openssl.BIO_meth_set_write(method, bio_write);
        jumble_openssl.BIO_meth_set_ctrl(method, bio_control);
    }
    BIO *bio = method ? jumble_openssl.BIO_new(method) : NULL;
    pthread_mutex_unlock(&mutex);
    if (bio)
        jumble_openssl.BIO_set_data(bio, link);
    return bio;
}

/* ---- TLS ---- */

jumble_status jumble_tls_context(SSL_CTX **context, jumble_error *error)
{
    *context = NULL;
    JUMBLE_TRY(jumble_openssl_load(error));
    SSL_CTX *made = *context = jumble_openssl.SSL_CTX_new(jumble_openssl.TLS_method());
    /* The system's configuration may ask for more than version 1.2. */
    if (!made || !jumble_openssl.SSL_CTX_set_cipher_list(made, "ECDHE+AESGCM:ECDHE+CHACHA20") ||
        (jumble_openssl.SSL_CTX_ctrl(made, SSL_CTRL_GET_MIN_PROTO_VERSION, 0, NULL) <
             TLS1_2_VERSION &&
         !jumble_openssl.SSL_CTX_ctrl(made, SSL_CTRL_SET_MIN_PROTO_VERSION, TLS1_2_VERSION, NULL)))
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "cannot set up TLS: %s",
                           jumble_openssl_reason());
    jumble_openssl.SSL_CTX_set_options(made, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION |
                                                 SSL_OP_NO_TICKET);
    jumble_openssl.SSL_CTX_ctrl(made, SSL_CTRL_MODE,
                                SSL_MODE_ENABLE_PARTIAL_WRITE |
                                    SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER | SSL_MODE_RELEASE_BUFFERS,
                                NULL);
    return JUMBLE_OK;
}

bool jumble_link_start_tls(jumble_link *link, SSL_CTX *context, bool is_server)
{
    link->tls = jumble_openssl.SSL_new(context);
    BIO *bio = link->tls ? bio_new(link) : NULL;
    if (!bio)
        return false;
    jumble_openssl.SSL_set_bio(link->tls, bio, bio);
    if (is_server)
        jumble_openssl.SSL_set_accept_state(link->tls);
    else
        jumble_openssl.SSL_set_connect_state(link->tls);
    return true;
}

/* After a call that did not succeed: POLLIN or POLLOUT to wait for, or -1. */
static int tls_outcome(jumble_link *link, int result)
{
    int cause = jumble_openssl.SSL_get_error(link->tls, result);
    if (cause == SSL_ERROR_WANT_READ || cause == SSL_ERROR_WANT_WRITE)
        return cause == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    link->is_secure = false;
    if (cause == SSL_ERROR_SSL)
        link->failure = jumble_openssl_reason();
    return -1;
}

int jumble_link_handshake(jumble_link *link)
{
    jumble_openssl.ERR_clear_error();
    int result = jumble_openssl.SSL_do_handshake(link->tls);
    link->is_secure = result == 1;
    return link->is_secure ? 0 : tls_outcome(link, result);
}

ssize_t jumble_link_receive(jumble_link *link, uint8_t *data, size_t room)
{
    if (!link->tls)
        return socket_receive(link, data, room);
    jumble_openssl.ERR_clear_error();
    size_t done = 0;
    for (size_t part; room - done >= JUMBLE_TLS_RECORD; done += part)
        if (!jumble_openssl.SSL_read_ex(link->tls, data + done, room - done, &part))
            return tls_outcome(link, 0) < 0 && done == 0 ? -1 : (ssize_t)done;
    return (ssize_t)done;
}

ssize_t jumble_link_send(jumble_link *link, const uint8_t *data, size_t size)
{
    if (!link->tls)
        return socket_send(link, data, size);
    jumble_openssl.ERR_clear_error();
    size_t done = 0;
    for (size_t part; done < size; done += part)
        if (!jumble_openssl.SSL_write_ex(link->tls, data + done, size - done, &part))
            return tls_outcome(link, 0) < 0 ? -1 : (ssize_t)done;
    return (ssize_t)done;
}

void jumble_link_close(jumble_link *link)
{
    if (link->is_secure)
        jumble_openssl.SSL_shutdown(link->tls);
    if (link->tls) {
        jumble_openssl.SSL_free(link->tls);
        jumble_openssl.ERR_clear_error();
    }
    if (link->socket >= 0) {
        shutdown(link->socket, SHUT_RDWR); /* also if a fork of the program holds a copy */
        close(link->socket);
    }
    *link = (jumble_link){.socket = -1};
}
