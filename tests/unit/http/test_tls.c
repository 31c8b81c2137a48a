#include "harness.h"

#include <gnutls/x509.h>

#define TLS_1_1 "NORMAL:-VERS-ALL:+VERS-TLS1.1"
#define TLS_1_2 "NORMAL:-VERS-ALL:+VERS-TLS1.2"
#define TLS_1_3 "NORMAL:-VERS-ALL:+VERS-TLS1.3"

static void make_pair(const char *certificate, const char *key)
{
    struct verdict why;

    assert_true(tls_make_self_signed(certificate, key, &why));
}

static void serve_tls(unsigned patience_ms)
{
    struct verdict why;

    make_pair("server.crt", "server.key");
    rig.identity = tls_identity_load("server.crt", "server.key", &why);
    assert_non_null(rig.identity);
    serve(0, patience_ms);
}

static gnutls_certificate_credentials_t trusting(const char *certificate)
{
    gnutls_certificate_credentials_t credentials;

    gnutls_certificate_allocate_credentials(&credentials);
    assert_int_equal(gnutls_certificate_set_x509_trust_file(credentials, certificate, GNUTLS_X509_FMT_PEM),
                     1);
    return credentials;
}

static bool connect_tls(struct client *client, const char *versions,
                        gnutls_certificate_credentials_t credentials)
{
    int result;

    *client = connect_plain();
    gnutls_init(&client->tls, GNUTLS_CLIENT | GNUTLS_NONBLOCK | GNUTLS_NO_SIGNAL);
    assert_int_equal(gnutls_priority_set_direct(client->tls, versions, NULL), 0);
    gnutls_credentials_set(client->tls, GNUTLS_CRD_CERTIFICATE, credentials);
    gnutls_session_set_verify_cert(client->tls, "127.0.0.1", 0);
    gnutls_transport_set_int(client->tls, client->fd);
    RUN_UNTIL((result = gnutls_handshake(client->tls)) != GNUTLS_E_AGAIN);
    if (result != 0)
        hang_up(*client);
    return result == 0;
}

static void only_tls_1_2_and_later_are_spoken(void **state G_GNUC_UNUSED)
{
    struct client client;

    serve_tls(0);
    gnutls_certificate_credentials_t credentials = trusting("server.crt");
    assert_false(connect_tls(&client, TLS_1_1, credentials));
    for (int i = 0; i < 2; i++) {
        assert_true(connect_tls(&client, i == 0 ? TLS_1_2 : TLS_1_3, credentials));
        say(client, GET("/peer"));
        expect(client, "me=0 certificate=none");
        hang_up(client);
    }
    gnutls_certificate_free_credentials(credentials);
}

static gnutls_x509_privkey_t new_key(void)
{
    gnutls_x509_privkey_t key;

    gnutls_x509_privkey_init(&key);
    assert_int_equal(gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA, 256, 0), 0);
    return key;
}

/* Gives the client a certificate, with its own key or another, and writes its fingerprint. */
static gnutls_certificate_credentials_t holding(time_t from, time_t until, bool own_key, char *hex)
{
    gnutls_certificate_credentials_t credentials = trusting("server.crt");
    gnutls_x509_privkey_t key = new_key(), other = new_key();
    gnutls_x509_crt_t certificate;
    uint8_t digest[SHA256_BYTES];
    size_t size = sizeof digest;

    gnutls_x509_crt_init(&certificate);
    gnutls_x509_crt_set_version(certificate, 1);
    gnutls_x509_crt_set_serial(certificate, "1", 1);
    gnutls_x509_crt_set_dn(certificate, "CN=reader", NULL);
    gnutls_x509_crt_set_activation_time(certificate, time(NULL) + from);
    gnutls_x509_crt_set_expiration_time(certificate, time(NULL) + until);
    gnutls_x509_crt_set_key(certificate, key);
    assert_int_equal(gnutls_x509_crt_sign2(certificate, certificate, key, GNUTLS_DIG_SHA256, 0), 0);
    gnutls_x509_crt_get_fingerprint(certificate, GNUTLS_DIG_SHA256, digest, &size);
    hex_encode(span_of(digest, size), hex);

    gnutls_certificate_set_flags(credentials, GNUTLS_CERTIFICATE_SKIP_KEY_CERT_MATCH);
    assert_int_equal(gnutls_certificate_set_x509_key(credentials, &certificate, 1, own_key ? key : other), 0);
    gnutls_x509_crt_deinit(certificate);
    gnutls_x509_privkey_deinit(key);
    gnutls_x509_privkey_deinit(other);
    return credentials;
}

static void a_client_certificate_counts_only_within_its_dates(void **state G_GNUC_UNUSED)
{
    static const time_t starts[] = {-DAY, -3 * DAY, DAY};
    char fingerprint[2 * SHA256_BYTES + 1];
    struct client client;

    serve_tls(0);
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(starts); i++) {
        time_t start = starts[i / 2];
        gnutls_certificate_credentials_t credentials = holding(start, start + 2 * DAY, true, fingerprint);

        assert_true(connect_tls(&client, i % 2 == 0 ? TLS_1_2 : TLS_1_3, credentials));
        say(client, GET("/peer"));
        expect(client, start == -DAY ? fingerprint : "certificate=none");
        hang_up(client);
        gnutls_certificate_free_credentials(credentials);
    }
}

static void a_certificate_without_its_key_gets_nowhere(void **state G_GNUC_UNUSED)
{
    char fingerprint[2 * SHA256_BYTES + 1];
    struct client client;

    serve_tls(0);
    gnutls_certificate_credentials_t credentials = holding(-DAY, DAY, false, fingerprint);
    assert_false(connect_tls(&client, TLS_1_2, credentials));
    /* In TLS 1.3 the client is done before the server has checked it. */
    assert_true(connect_tls(&client, TLS_1_3, credentials));
    say(client, GET("/peer"));
    RUN_UNTIL(is_closed(client));
    assert_int_equal(rig.accepted, 0);
    hang_up(client);
    gnutls_certificate_free_credentials(credentials);
}

static void a_reload_spares_open_connections_and_a_bad_one_changes_nothing(void **state G_GNUC_UNUSED)
{
    struct client before, after;
    struct verdict why;

    serve_tls(0);
    make_pair("new.crt", "new.key");
    gnutls_certificate_credentials_t old = trusting("server.crt"), new = trusting("new.crt");

    assert_int_equal(g_rename("new.crt", "server.crt"), 0);
    assert_false(tls_identity_reload(rig.identity, &why));
    assert_non_null(strstr(why.message, "server.key does not belong to the certificate server.crt"));
    assert_true(connect_tls(&before, TLS_1_3, old));

    assert_int_equal(g_rename("new.key", "server.key"), 0);
    assert_true(tls_identity_reload(rig.identity, &why));
    assert_false(connect_tls(&after, TLS_1_3, old));
    assert_true(connect_tls(&after, TLS_1_3, new));
    expect_echo(before);
    expect_echo(after);
    assert_true(tls_identity_expires(rig.identity) > time(NULL) + 365 * DAY);
    hang_up(before);
    hang_up(after);
    gnutls_certificate_free_credentials(old);
    gnutls_certificate_free_credentials(new);
}

static void a_stalled_handshake_lets_the_loop_sleep_and_is_cut(void **state G_GNUC_UNUSED)
{
    int turns = 0;

    serve_tls(300);
    struct client client = connect_plain();
    say(client, "\x16\x03\x01");
    for (; !is_closed(client); turns++)
        uv_run(&rig.loop, UV_RUN_ONCE);
    assert_in_range(turns, 1, 50); /* about one for each sweep */
    hang_up(client);
}

static void half_a_self_signed_pair_is_completed_only_from_its_key(void **state G_GNUC_UNUSED)
{
    struct verdict why;

    make_pair("server.crt", "server.key");
    g_unlink("server.crt");
    serve_tls(0);
    g_unlink("server.key");
    assert_false(tls_make_self_signed("server.crt", "server.key", &why));
    assert_null(tls_identity_load("server.crt", "server.crt", &why));
    assert_non_null(strstr(why.message, "PEM"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SERVER_TEST(only_tls_1_2_and_later_are_spoken),
        SERVER_TEST(a_client_certificate_counts_only_within_its_dates),
        SERVER_TEST(a_certificate_without_its_key_gets_nowhere),
        SERVER_TEST(a_reload_spares_open_connections_and_a_bad_one_changes_nothing),
        SERVER_TEST(a_stalled_handshake_lets_the_loop_sleep_and_is_cut),
        SERVER_TEST(half_a_self_signed_pair_is_completed_only_from_its_key),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
