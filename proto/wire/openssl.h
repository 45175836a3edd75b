/* OpenSSL, loaded when it is first needed. Linking it would add 2 ms to the start of each program,
 * and `jumble --db` starts two that never use it. */
#ifndef JUMBLE_WIRE_OPENSSL_H
#define JUMBLE_WIRE_OPENSSL_H

#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "base/error.h"

/* clang-format off */
#define JUMBLE_OPENSSL_FUNCTIONS(X) \
    X(ASN1_TIME_to_tm) \
    X(BIO_clear_flags) X(BIO_get_data) X(BIO_meth_new) X(BIO_meth_set_ctrl) X(BIO_meth_set_read) \
    X(BIO_meth_set_write) X(BIO_new) X(BIO_set_data) X(BIO_set_flags) \
    X(CRYPTO_memcmp) \
    X(ERR_clear_error) X(ERR_peek_error) X(ERR_reason_error_string) \
    X(SHA256) \
    X(SSL_CTX_check_private_key) X(SSL_CTX_ctrl) X(SSL_CTX_free) X(SSL_CTX_get0_certificate) \
    X(SSL_CTX_get0_param) X(SSL_CTX_load_verify_file) X(SSL_CTX_new) X(SSL_CTX_set_alpn_protos) \
    X(SSL_CTX_set_alpn_select_cb) X(SSL_CTX_set_cipher_list) \
    X(SSL_CTX_set_default_passwd_cb_userdata) X(SSL_CTX_set_default_verify_paths) \
    X(SSL_CTX_set_num_tickets) X(SSL_CTX_set_options) X(SSL_CTX_set_verify) \
    X(SSL_CTX_use_PrivateKey_file) X(SSL_CTX_use_certificate_chain_file) \
    X(SSL_ctrl) X(SSL_do_handshake) X(SSL_free) X(SSL_get0_alpn_selected) X(SSL_get0_param) \
    X(SSL_get_error) X(SSL_get_verify_result) X(SSL_new) X(SSL_read_ex) X(SSL_select_next_proto) \
    X(SSL_set_accept_state) X(SSL_set_bio) X(SSL_set_connect_state) X(SSL_shutdown) \
    X(SSL_write_ex) \
    X(TLS_method) \
    X(X509_VERIFY_PARAM_set1_host) X(X509_VERIFY_PARAM_set1_ip_asc) X(X509_VERIFY_PARAM_set_flags) \
    X(X509_VERIFY_PARAM_set_hostflags) X(X509_get0_notAfter) X(X509_verify_cert_error_string)
/* clang-format on */

/* Each member is OpenSSL's function of that name, once jumble_openssl_load has succeeded. */
extern struct jumble_openssl {
#define JUMBLE_OPENSSL_MEMBER(name) __typeof__(name) *(name);
    JUMBLE_OPENSSL_FUNCTIONS(JUMBLE_OPENSSL_MEMBER)
} jumble_openssl;

/* Any thread may call it, any number of times. */
jumble_status jumble_openssl_load(jumble_error *error);
/* Why OpenSSL's last call on this thread failed. It empties OpenSSL's queue of errors. */
const char *jumble_openssl_reason(void);

#endif
