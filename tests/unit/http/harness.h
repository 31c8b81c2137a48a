/* A server and its clients on one thread: whenever a client would block, the loop gets a turn. */
#pragma once

#include "unit.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <gnutls/gnutls.h>
#include <string.h>
#include <unistd.h>

#include "base/calendar.h"
#include "http/server.h"
#include "http/tls.h"

#define BODY_LIMIT 1000
#define GIVE_UP_MS 60000
#define GET(path) "GET " path " HTTP/1.1\r\n\r\n"

static struct {
    uv_loop_t loop;
    struct http_server *server;
    struct tls_identity *identity;
    char *folder;
    unsigned port;
    struct http_request *suspended;
    int accepted, handled, finished;
} rig;

struct client {
    int fd;
    gnutls_session_t tls;
};

static inline void admit(void *context G_GNUC_UNUSED, struct http_request *request)
{
    if (strcmp(http_path(request), "/refuse") == 0) {
        http_reply(request, 401, NULL, span_of_string("who?"));
        return;
    }
    rig.accepted++;
    http_accept(request, strcmp(http_path(request), "/large") == 0 ? MIB : BODY_LIMIT, &rig);
}

static inline void describe_peer(struct http_request *request)
{
    const uint8_t *fingerprint = http_peer_certificate(request);
    char hex[2 * SHA256_BYTES + 1] = "none";
    uid_t uid;

    if (fingerprint != NULL)
        hex_encode(span_of(fingerprint, SHA256_BYTES), hex);
    g_autofree char *text =
        g_strdup_printf("ipv4=%d me=%d certificate=%s", http_peer(request)->sa_family == AF_INET,
                        http_peer_user(request, &uid) && uid == getuid(), hex);
    http_reply(request, 200, NULL, span_of_string(text));
}

static inline void handle(void *context G_GNUC_UNUSED, struct http_request *request)
{
    rig.handled++;
    assert_int_equal(http_body(request).data[http_body(request).len], 0);
    if (strcmp(http_path(request), "/later") == 0)
        rig.suspended = request;
    else if (strcmp(http_path(request), "/peer") == 0)
        describe_peer(request);
    else
        http_reply(request, 200, "text/plain", http_body(request));
}

static inline void finish(void *context G_GNUC_UNUSED, struct http_request *request)
{
    assert_ptr_equal(http_data(request), &rig);
    rig.finished++;
}

static inline void turn(int64_t started)
{
    assert_true(monotonic_ms() - started < GIVE_UP_MS);
    uv_run(&rig.loop, UV_RUN_NOWAIT);
}

#define RUN_UNTIL(condition)                                                                                 \
    for (int64_t started = monotonic_ms(); !(condition); g_usleep(100))                                      \
    turn(started)

static inline struct sockaddr_in loopback(unsigned port)
{
    return (struct sockaddr_in){
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
}

static inline void listen_on(const char *prefix)
{
    struct sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;
    struct verdict why;
    int fd = socket(AF_INET, SOCK_STREAM, 0);

    assert_int_equal(bind(fd, (struct sockaddr *)&address, size), 0);
    getsockname(fd, (struct sockaddr *)&address, &size);
    close(fd);
    rig.port = ntohs(address.sin_port);
    g_autofree char *url = g_strdup_printf("%s:%u", prefix, rig.port);
    if (!http_server_listen(rig.server, url, &why))
        fail_msg("%s", why.message);
}

static inline void serve(unsigned max_connections, unsigned patience_ms)
{
    struct http_service service = {.admit = admit,
                                   .handle = handle,
                                   .finish = finish,
                                   .max_connections = max_connections,
                                   .patience_ms = patience_ms};

    rig.server = http_server_new(&rig.loop, &service, rig.identity, true);
    listen_on(rig.identity != NULL ? "https://127.0.0.1" : "http://127.0.0.1");
}

static inline int set_up(void **state G_GNUC_UNUSED)
{
    memset(&rig, 0, sizeof rig);
    rig.folder = g_dir_make_tmp("twicd-XXXXXX", NULL);
    return g_chdir(rig.folder) || uv_loop_init(&rig.loop);
}

/* Every test also shows that the loop ends by itself, and that each accepted request is finished once. */
static inline int tear_down(void **state G_GNUC_UNUSED)
{
    g_autoptr(GDir) files = g_dir_open(rig.folder, 0, NULL);

    http_server_close(rig.server);
    RUN_UNTIL(!uv_loop_alive(&rig.loop));
    tls_identity_free(rig.identity);
    for (const char *name; (name = g_dir_read_name(files)) != NULL;)
        g_unlink(name);
    g_rmdir(rig.folder);
    g_free(rig.folder);
    assert_int_equal(rig.finished, rig.accepted);
    return uv_loop_close(&rig.loop);
}

#define SERVER_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

static inline struct client connect_to(const void *address, socklen_t size)
{
    int fd = socket(((const struct sockaddr *)address)->sa_family, SOCK_STREAM, 0);

    assert_int_equal(connect(fd, address, size), 0);
    fcntl(fd, F_SETFL, O_NONBLOCK);
    turn(monotonic_ms());
    return (struct client){.fd = fd};
}

static inline struct client connect_plain(void)
{
    struct sockaddr_in address = loopback(rig.port);

    return connect_to(&address, sizeof address);
}

static inline void hang_up(struct client client)
{
    if (client.tls != NULL)
        gnutls_deinit(client.tls);
    close(client.fd);
}

static inline bool would_block(struct client client, ssize_t result)
{
    return client.tls != NULL ? result == GNUTLS_E_AGAIN : result < 0 && errno == EAGAIN;
}

static inline void say(struct client client, const char *text)
{
    struct span left = span_of_string(text);

    for (int64_t started = monotonic_ms(); left.len > 0; turn(started)) {
        ssize_t sent = client.tls != NULL ? gnutls_record_send(client.tls, left.data, left.len)
                                          : send(client.fd, left.data, left.len, MSG_NOSIGNAL);

        assert_true(sent > 0 || would_block(client, sent));
        span_skip(&left, (size_t)MAX(sent, 0));
    }
}

/* Reads through `wanted`, and fails if the connection ends first. */
static inline void expect(struct client client, const char *wanted)
{
    g_autoptr(GString) heard = g_string_new("");

    for (int64_t started = monotonic_ms(); !g_str_has_suffix(heard->str, wanted);) {
        char c;
        ssize_t got = client.tls != NULL ? gnutls_record_recv(client.tls, &c, 1) : recv(client.fd, &c, 1, 0);

        if (got == 1)
            g_string_append_c(heard, c);
        else if (would_block(client, got))
            turn(started);
        else
            fail_msg("Wanted \"%s\", but the connection ended after \"%s\".", wanted, heard->str);
    }
}

/* Drops what there is to read. */
static inline bool is_closed(struct client client)
{
    char bytes[4 * KIB];
    ssize_t got;

    while ((got = recv(client.fd, bytes, sizeof bytes, 0)) > 0)
        continue;
    return got == 0 || errno != EAGAIN;
}

static inline void expect_echo(struct client client)
{
    say(client, "POST / HTTP/1.1\r\nContent-Length: 4\r\n\r\nping");
    expect(client, "HTTP/1.1 200");
    expect(client, "\r\n\r\nping");
}
