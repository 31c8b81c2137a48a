/* The pair that lets a new site start without a certificate authority. */
#include "http/tls.h"

#include <gnutls/crypto.h>
#include <gnutls/x509.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

#include "base/calendar.h"
#include "base/file.h"

#define LIFETIME (3650 * DAY)
#define BACKDATED DAY /* for clients whose clocks are behind */
#define SERIAL_BYTES 16
#define COMMON_NAME_MAX 64
#define KEY_FILE_MAX (64 * KIB)

static bool add_name(gnutls_x509_crt_t certificate, gnutls_x509_subject_alt_name_t type, struct span name)
{
    return gnutls_x509_crt_set_subject_alt_name(certificate, type, name.data, (unsigned)name.len,
                                                GNUTLS_FSAN_APPEND)
        >= 0;
}

static bool set_names(gnutls_x509_crt_t certificate)
{
    static const uint8_t loopback4[] = {127, 0, 0, 1};
    const char *host = g_str_is_ascii(g_get_host_name()) ? g_get_host_name() : "localhost";
    unsigned common_name_len = (unsigned)MIN(strlen(host), COMMON_NAME_MAX);

    return gnutls_x509_crt_set_dn_by_oid(certificate, GNUTLS_OID_X520_COMMON_NAME, 0, host, common_name_len)
        >= 0
        && (strcmp(host, "localhost") == 0 || add_name(certificate, GNUTLS_SAN_DNSNAME, span_of_string(host)))
        && add_name(certificate, GNUTLS_SAN_DNSNAME, span_of_string("localhost"))
        && add_name(certificate, GNUTLS_SAN_IPADDRESS, span_of(loopback4, sizeof loopback4))
        && add_name(certificate, GNUTLS_SAN_IPADDRESS, span_of(&in6addr_loopback, sizeof in6addr_loopback));
}

static bool set_serial(gnutls_x509_crt_t certificate)
{
    uint8_t serial[SERIAL_BYTES];

    if (gnutls_rnd(GNUTLS_RND_NONCE, serial, sizeof serial) < 0)
        return false;
    serial[0] = (serial[0] & 0x3f) | 0x40; /* positive, with no leading zero */
    return gnutls_x509_crt_set_serial(certificate, serial, sizeof serial) >= 0;
}

static bool sign(gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key, time_t now)
{
    return gnutls_x509_crt_set_version(certificate, 3) >= 0 && set_serial(certificate)
        && set_names(certificate) && gnutls_x509_crt_set_activation_time(certificate, now - BACKDATED) >= 0
        && gnutls_x509_crt_set_expiration_time(certificate, now + LIFETIME) >= 0
        && gnutls_x509_crt_set_key(certificate, key) >= 0
        && gnutls_x509_crt_set_basic_constraints(certificate, 0, -1) >= 0
        && gnutls_x509_crt_set_key_purpose_oid(certificate, GNUTLS_KP_TLS_WWW_SERVER, 0) >= 0
        && gnutls_x509_crt_sign2(certificate, certificate, key, GNUTLS_DIG_SHA256, 0) >= 0;
}

static bool save(const char *path, gnutls_datum_t pem, struct verdict *why)
{
    bool ok = file_create_private(path, span_of(pem.data, pem.size), why);

    explicit_bzero(pem.data, pem.size);
    gnutls_free(pem.data);
    return ok;
}

static bool make_key(gnutls_x509_privkey_t key, const char *path, struct verdict *why)
{
    unsigned curve = GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1);
    gnutls_datum_t pem;

    if (gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA, curve, 0) < 0
        || gnutls_x509_privkey_export2_pkcs8(key, GNUTLS_X509_FMT_PEM, NULL, GNUTLS_PKCS_PLAIN, &pem) < 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot generate the TLS key %s.", path);
    return save(path, pem, why);
}

static bool load_key(gnutls_x509_privkey_t key, const char *path, struct verdict *why)
{
    g_auto(blob_t) file = {0};

    if (!file_read(path, KEY_FILE_MAX, &file, why))
        return false;
    gnutls_datum_t pem = {file.data, (unsigned)file.len};
    return gnutls_x509_privkey_import2(key, &pem, GNUTLS_X509_FMT_PEM, NULL, 0) >= 0
        || refuse(why, REASON_MALFORMED, "%s is not a PEM key. Remove it to have a new one made.", path);
}

static bool make_certificate(gnutls_x509_privkey_t key, const char *path, struct verdict *why)
{
    gnutls_x509_crt_t certificate = NULL;
    gnutls_datum_t pem;
    bool ok = gnutls_x509_crt_init(&certificate) >= 0 && sign(certificate, key, time(NULL))
        && gnutls_x509_crt_export2(certificate, GNUTLS_X509_FMT_PEM, &pem) >= 0;

    gnutls_x509_crt_deinit(certificate);
    if (!ok)
        return refuse(why, REASON_UNAVAILABLE, "Cannot sign the TLS certificate %s.", path);
    return save(path, pem, why);
}

/* The key is written first and never replaced, so a start that died between the two files can be repeated. */
bool tls_make_self_signed(const char *certificate_path, const char *key_path, struct verdict *why)
{
    bool have_key = access(key_path, F_OK) == 0;
    gnutls_x509_privkey_t key;

    if (access(certificate_path, F_OK) == 0)
        return have_key
            || refuse(why, REASON_UNAVAILABLE,
                      "The key %s of the TLS certificate %s is missing. Put it back, or remove the "
                      "certificate to have a new pair made.",
                      key_path, certificate_path);
    if (gnutls_x509_privkey_init(&key) < 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot generate the TLS key %s.", key_path);
    bool ok = (have_key ? load_key(key, key_path, why) : make_key(key, key_path, why))
        && make_certificate(key, certificate_path, why);
    gnutls_x509_privkey_deinit(key);
    return ok;
}
