#include "http/tls.h"

#include <gnutls/x509.h>
#include <stdatomic.h>

#include "base/file.h"
#include "base/refcount.h"
#include "http/tls_session.h"

#define PEM_FILE_MAX MIB

struct tls_pair {
    struct refcount holders;
    gnutls_certificate_credentials_t credentials;
};

struct tls_identity {
    char *certificate_path, *key_path;
    struct tls_pair *pair;
    _Atomic time_t expires;
};

void tls_pair_release(struct tls_pair *pair)
{
    if (pair == NULL || !refcount_drop(&pair->holders))
        return;
    if (pair->credentials != NULL)
        gnutls_certificate_free_credentials(pair->credentials);
    g_free(pair);
}

static bool read_dates(const gnutls_datum_t *der, time_t *not_before, time_t *not_after)
{
    gnutls_x509_crt_t certificate;

    if (gnutls_x509_crt_init(&certificate) < 0)
        return false;
    bool ok = gnutls_x509_crt_import(certificate, der, GNUTLS_X509_FMT_DER) >= 0;
    if (ok) {
        *not_before = gnutls_x509_crt_get_activation_time(certificate);
        *not_after = gnutls_x509_crt_get_expiration_time(certificate);
    }
    gnutls_x509_crt_deinit(certificate);
    return ok && *not_before != (time_t)-1 && *not_after != (time_t)-1;
}

static int pair_fill(struct tls_pair *pair, struct blob certificate, struct blob key, time_t *expires)
{
    gnutls_datum_t certificate_pem = {certificate.data, (unsigned)certificate.len};
    gnutls_datum_t key_pem = {key.data, (unsigned)key.len};
    gnutls_datum_t der;
    time_t not_before;
    int error = gnutls_certificate_allocate_credentials(&pair->credentials);

    if (error >= 0)
        error = gnutls_certificate_set_x509_key_mem(pair->credentials, &certificate_pem, &key_pem,
                                                    GNUTLS_X509_FMT_PEM);
    if (error >= 0)
        error = gnutls_certificate_get_crt_raw(pair->credentials, 0, 0, &der);
    if (error >= 0 && !read_dates(&der, &not_before, expires))
        error = GNUTLS_E_CERTIFICATE_ERROR;
    return error;
}

static bool unusable(const struct tls_identity *identity, int error, struct verdict *why)
{
    if (error == GNUTLS_E_CERTIFICATE_KEY_MISMATCH)
        return refuse(why, REASON_MALFORMED,
                      "The TLS key %s does not belong to the certificate %s. Give the key that the "
                      "certificate was requested with.",
                      identity->key_path, identity->certificate_path);
    return refuse(why, REASON_MALFORMED,
                  "Cannot use the TLS certificate %s with the key %s: %s Both must be PEM files, and the key "
                  "must have no password.",
                  identity->certificate_path, identity->key_path, gnutls_strerror(error));
}

bool tls_identity_reload(struct tls_identity *identity, struct verdict *why)
{
    g_auto(blob_t) certificate = {0};
    g_auto(blob_t) key = {0};
    time_t expires = 0;

    if (!file_read(identity->certificate_path, PEM_FILE_MAX, &certificate, why)
        || !file_read(identity->key_path, PEM_FILE_MAX, &key, why))
        return false;

    struct tls_pair *pair = g_new0(struct tls_pair, 1);
    int error = pair_fill(pair, certificate, key, &expires);
    if (error < 0) {
        tls_pair_release(pair);
        return unusable(identity, error, why);
    }
    tls_pair_release(identity->pair);
    identity->pair = pair;
    identity->expires = expires;
    return true;
}

struct tls_identity *tls_identity_load(const char *certificate_path, const char *key_path,
                                       struct verdict *why)
{
    struct tls_identity *identity = g_new0(struct tls_identity, 1);

    identity->certificate_path = g_strdup(certificate_path);
    identity->key_path = g_strdup(key_path);
    if (tls_identity_reload(identity, why))
        return identity;
    tls_identity_free(identity);
    return NULL;
}

time_t tls_identity_expires(const struct tls_identity *identity)
{
    return identity->expires;
}

void tls_identity_free(struct tls_identity *identity)
{
    if (identity == NULL)
        return;
    tls_pair_release(identity->pair);
    g_free(identity->certificate_path);
    g_free(identity->key_path);
    g_free(identity);
}

struct tls_pair *tls_session_start(gnutls_session_t session, struct tls_identity *identity,
                                   bool ask_client_certificate)
{
    refcount_take(&identity->pair->holders);
    gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, identity->pair->credentials);
    /* GnuTLS's own deadline follows the wall clock. Ours does not. */
    gnutls_handshake_set_timeout(session, 0);
    if (ask_client_certificate)
        gnutls_certificate_server_set_request(session, GNUTLS_CERT_REQUEST);
    return identity->pair;
}

bool tls_session_peer(gnutls_session_t session, struct tls_peer *out)
{
    unsigned count = 0;
    const gnutls_datum_t *chain = gnutls_certificate_get_peers(session, &count);
    size_t size = sizeof out->fingerprint;

    return chain != NULL && count > 0 && read_dates(&chain[0], &out->not_before, &out->not_after)
        && gnutls_fingerprint(GNUTLS_DIG_SHA256, &chain[0], out->fingerprint, &size) >= 0;
}
