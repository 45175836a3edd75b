#include "net/credentials.h"

#include "log.h"
#include "wire/openssl.h"

static int choose_h2(SSL *tls, const uint8_t **chosen, uint8_t *size, const uint8_t *offered,
                     unsigned offered_size, void *unused)
{
    (void)tls, (void)unused;
    return jumble_openssl.SSL_select_next_proto((uint8_t **)chosen, size, JUMBLE_ALPN,
                                                JUMBLE_ALPN_SIZE, offered,
                                                offered_size) == OPENSSL_NPN_NEGOTIATED
               ? SSL_TLSEXT_ERR_OK
               : SSL_TLSEXT_ERR_ALERT_FATAL;
}

static jumble_status fill_context(const struct credentials *credentials, SSL_CTX *context,
                                  time_t *expiry, jumble_error *error)
{
    const char *certificate = credentials->certificate_file;
    /* An encrypted key then fails, where OpenSSL would ask the terminal. */
    jumble_openssl.SSL_CTX_set_default_passwd_cb_userdata(context, "");
    /* The key comes first, so that a certificate that does not match it is told apart. */
    if (!jumble_openssl.SSL_CTX_use_PrivateKey_file(context, credentials->key_file,
                                                    SSL_FILETYPE_PEM))
        return JUMBLE_INVALID(error, "cannot read an unencrypted PEM key in %s: %s",
                              credentials->key_file, jumble_openssl_reason());
    if (!jumble_openssl.SSL_CTX_use_certificate_chain_file(context, certificate))
        return JUMBLE_INVALID(error, "cannot read a PEM certificate in %s: %s", certificate,
                              jumble_openssl_reason());
    if (!jumble_openssl.SSL_CTX_check_private_key(context))
        return JUMBLE_INVALID(error, "the key in %s does not belong to the certificate in %s",
                              credentials->key_file, certificate);
    const X509 *leaf = jumble_openssl.SSL_CTX_get0_certificate(context);
    struct tm parts;
    if (!jumble_openssl.ASN1_TIME_to_tm(jumble_openssl.X509_get0_notAfter(leaf), &parts) ||
        (*expiry = timegm(&parts)) < time(NULL))
        return JUMBLE_INVALID(error, "the certificate in %s has expired", certificate);
    jumble_openssl.SSL_CTX_set_alpn_select_cb(context, choose_h2, NULL);
    /* Without resumption, a stranger leaves nothing behind. */
    jumble_openssl.SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_MODE, SSL_SESS_CACHE_OFF, NULL);
    jumble_openssl.SSL_CTX_set_num_tickets(context, 0);
    return JUMBLE_OK;
}

static jumble_status load_certificate(struct credentials *credentials, jumble_error *error)
{
    SSL_CTX *context;
    time_t expiry = 0;
    jumble_status status = jumble_tls_context(&context, error);
    if (status == JUMBLE_OK) {
        jumble_openssl.ERR_clear_error();
        status = fill_context(credentials, context, &expiry, error);
    }
    SSL_CTX *spent = status == JUMBLE_OK ? credentials->tls : context;
    if (status == JUMBLE_OK) {
        credentials->tls = context;
        credentials->expiry = expiry;
    }
    if (spent)
        jumble_openssl.SSL_CTX_free(spent); /* its connections have their own references */
    return status;
}

static jumble_status load_tokens(struct credentials *credentials, jumble_error *error)
{
    struct tokens *old = credentials->tokens;
    JUMBLE_TRY(tokens_read(credentials->tokens_file, &credentials->tokens, error));
    tokens_free(old);
    return JUMBLE_OK;
}

jumble_status credentials_load(struct credentials *credentials, jumble_error *error)
{
    if (credentials->certificate_file)
        JUMBLE_TRY(load_certificate(credentials, error));
    return credentials->tokens_file ? load_tokens(credentials, error) : JUMBLE_OK;
}

void credentials_reload(struct credentials *credentials)
{
    jumble_error error;
    credentials->is_stale = false;
    if (credentials->tls && load_certificate(credentials, &error) != JUMBLE_OK) {
        log_line(LOG_ERROR, "keeping the old certificate: %s", error.message);
        credentials->is_stale = true;
    } else if (credentials->tls) {
        log_line(LOG_INFO, "reloaded the certificate");
    }
    if (credentials->tokens && load_tokens(credentials, &error) != JUMBLE_OK) {
        log_line(LOG_ERROR, "keeping the old tokens: %s", error.message);
        credentials->is_stale = true;
    } else if (credentials->tokens) {
        log_line(LOG_INFO, "reloaded the tokens, %zu in all", tokens_count(credentials->tokens));
    }
    if (!credentials->tls && !credentials->tokens)
        log_line(LOG_INFO, "there is no certificate or token to reload");
}

void credentials_free(struct credentials *credentials)
{
    if (credentials->tls)
        jumble_openssl.SSL_CTX_free(credentials->tls);
    tokens_free(credentials->tokens);
}
