#include "rpc/tls.h"

#include <arpa/inet.h>

#include "wire/openssl.h"

jumble_status jumble_tls_trust(SSL_CTX **made, const char *ca_file, jumble_error *error)
{
    JUMBLE_TRY(jumble_tls_context(made, error));
    SSL_CTX *context = *made;
    /* Whatever the user names is trusted, also if it is no root. */
    if (ca_file)
        jumble_openssl.X509_VERIFY_PARAM_set_flags(jumble_openssl.SSL_CTX_get0_param(context),
                                                   X509_V_FLAG_PARTIAL_CHAIN);
    jumble_openssl.SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    if (ca_file ? !jumble_openssl.SSL_CTX_load_verify_file(context, ca_file)
                : !jumble_openssl.SSL_CTX_set_default_verify_paths(context))
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "cannot read the certificates in %s: %s",
                           ca_file ? ca_file : "the system's store", jumble_openssl_reason());
    if (jumble_openssl.SSL_CTX_set_alpn_protos(context, JUMBLE_ALPN, JUMBLE_ALPN_SIZE) != 0)
        return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

static bool expect_host(SSL *tls, const char *host)
{
    X509_VERIFY_PARAM *checks = jumble_openssl.SSL_get0_param(tls);
    struct in6_addr number;
    if (inet_pton(AF_INET, host, &number) == 1 || inet_pton(AF_INET6, host, &number) == 1)
        return jumble_openssl.X509_VERIFY_PARAM_set1_ip_asc(checks, host);
    jumble_openssl.X509_VERIFY_PARAM_set_hostflags(checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return jumble_openssl.X509_VERIFY_PARAM_set1_host(checks, host, 0) &&
           jumble_openssl.SSL_ctrl(tls, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name,
                                   (void *)host);
}

void jumble_tls_free(SSL_CTX *context)
{
    if (context)
        jumble_openssl.SSL_CTX_free(context);
}

jumble_status jumble_tls_expect(jumble_link *link, SSL_CTX *context, const char *host,
                                jumble_error *error)
{
    bool is_ready = jumble_link_start_tls(link, context, false) && expect_host(link->tls, host);
    return is_ready ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_tls_verdict(const jumble_link *link, const char *address, jumble_error *error)
{
    long verified = jumble_openssl.SSL_get_verify_result(link->tls);
    if (verified != X509_V_OK)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot trust the certificate of %s: %s",
                           address, jumble_openssl.X509_verify_cert_error_string(verified));
    if (!link->is_secure)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE,
                           "the TLS handshake with %s failed: %s (does it use TLS?)", address,
                           link->failure ? link->failure : "it hung up");
    const uint8_t *protocol;
    unsigned size;
    jumble_openssl.SSL_get0_alpn_selected(link->tls, &protocol, &size);
    if (size == 0) /* OpenSSL refuses any that was not offered */
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "%s does not offer HTTP/2", address);
    return JUMBLE_OK;
}
