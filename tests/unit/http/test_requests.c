#include "harness.h"

#include <sys/stat.h>
#include <sys/un.h>

static void expect_status(const char *request, const char *status)
{
    struct client client = connect_plain();

    say(client, request);
    expect(client, status);
    hang_up(client);
}

static void bodies_arrive_in_every_framing(void **state G_GNUC_UNUSED)
{
    serve(0, 0);
    struct client client = connect_plain();

    expect_echo(client);
    say(client, "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n3\r\ncde\r\n0\r\n\r\n");
    expect(client, "\r\n\r\nabcde");
    say(client, "POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
    expect(client, "100 Continue\r\n\r\n");
    say(client, "fgPOST / HTTP/1.1\r\nContent-Length: 2\r\n\r\nhi");
    expect(client, "\r\n\r\nfg");
    expect(client, "\r\n\r\nhi");
    say(client, "POST / HTTP/1.0\r\nContent-length: 3\r\n\r\nold");
    expect(client, "\r\n\r\nold");
    RUN_UNTIL(is_closed(client));
    hang_up(client);
}

static void doubtful_requests_never_reach_the_service(void **state G_GNUC_UNUSED)
{
    g_autofree char *padding = g_strnfill(20 * KIB, 'x');
    g_autofree char *long_header = g_strconcat("GET / HTTP/1.1\r\nX: ", padding, "\r\n\r\n", NULL);

    serve(0, 0);
    expect_status("POST / HTTP/1.0\r\nContent-Length: xx\r\n\r\nab", "HTTP/1.1 400");
    expect_status("POST / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab", "HTTP/1.1 400");
    expect_status("POST / HTTP/1.1\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n",
                  "HTTP/1.1 400");
    expect_status("POST / HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\nab",
                  "Transfer-Encoding"); /* 400 or 501, by the library's version */
    expect_status("POST / HTTP/1.1\r\nContent-Length: 99999999999999999999999\r\n\r\n", "HTTP/1.1 413");
    expect_status(GET("/a%00b"), "HTTP/1.1 400");
    expect_status(long_header, "HTTP/1.1 431");
    assert_int_equal(rig.accepted, 0);
}

static void a_body_may_reach_its_limit_but_not_pass_it(void **state G_GNUC_UNUSED)
{
    g_autofree char *body = g_strnfill(BODY_LIMIT, 'x');
    const char *chunked = "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n3e8\r\n";
    g_autofree char *sized = g_strconcat("POST / HTTP/1.1\r\nContent-Length: 1000\r\n\r\n", body, NULL);
    g_autofree char *full = g_strconcat(chunked, body, "\r\n0\r\n\r\n", NULL);
    g_autofree char *over = g_strconcat(chunked, body, "\r\n1\r\nx\r\n0\r\n\r\n", NULL);

    serve(0, 0);
    expect_status(sized, "HTTP/1.1 200");
    expect_status(full, "HTTP/1.1 200");
    expect_status("POST / HTTP/1.1\r\nContent-Length: 1001\r\n\r\n", "limit of 1000 bytes");
    expect_status(over, "HTTP/1.1 413");
    assert_int_equal(rig.handled, 2);
}

static void a_refusal_reaches_a_client_that_is_still_sending(void **state G_GNUC_UNUSED)
{
    g_autofree char *body = g_strnfill(8000000, 'x');
    g_autofree char *stranger =
        g_strconcat("POST /refuse HTTP/1.1\r\nContent-Length: 8000000\r\n\r\n", body, NULL);
    g_autofree char *large = g_strconcat("POST / HTTP/1.1\r\nContent-Length: 8000000\r\n\r\n", body, NULL);

    serve(0, 0);
    expect_status(stranger, "HTTP/1.1 401");
    expect_status(large, "HTTP/1.1 413");
    expect_status("POST /refuse HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 5\r\n\r\n",
                  "HTTP/1.1 401");
}

static void a_refusal_of_a_small_body_keeps_the_connection(void **state G_GNUC_UNUSED)
{
    serve(0, 0);
    struct client client = connect_plain();

    say(client, "POST /refuse HTTP/1.1\r\nContent-Length: 5\r\n\r\nhello");
    expect(client, "who?");
    say(client, GET("/refuse"));
    expect(client, "who?");
    expect_echo(client);
    hang_up(client);
}

static void a_suspended_request_outlives_its_client(void **state G_GNUC_UNUSED)
{
    serve(0, 0);
    struct client client = connect_plain();

    say(client, "POST /later?q=a%20b&flag HTTP/1.1\r\nCookie: c=d\r\nX-Y: z\r\nContent-Length: 2\r\n\r\nhi");
    RUN_UNTIL(rig.suspended != NULL);
    hang_up(client);
    expect_status(GET("/"), "HTTP/1.1 200");

    assert_string_equal(http_method(rig.suspended), "POST");
    g_autoptr(GPtrArray) query = http_query(rig.suspended);
    g_ptr_array_add(query, NULL);
    g_autofree char *joined = g_strjoinv("|", (char **)query->pdata);
    assert_string_equal(joined, "q|a b|flag|");
    assert_string_equal(http_cookie(rig.suspended, "c"), "d");
    assert_string_equal(http_header(rig.suspended, "x-y"), "z");
    assert_string_equal(http_body(rig.suspended).data, "hi");
    http_reply(rig.suspended, 200, NULL, span_of(NULL, 0));
    RUN_UNTIL(rig.finished == 2);
}

static void a_late_reply_reaches_a_client_that_has_stopped_sending(void **state G_GNUC_UNUSED)
{
    g_autoptr(GBytes) body = g_bytes_new("late", 4);

    serve(0, 0);
    struct client other = connect_plain(), client = connect_plain();
    say(client, GET("/later"));
    RUN_UNTIL(rig.suspended != NULL);
    shutdown(client.fd, SHUT_WR);

    http_add_header(rig.suspended, "X-Good", "yes");
    http_add_header(rig.suspended, "X-Bad", "a\r\n\r\nforged");
    http_reply_bytes(rig.suspended, 200, NULL, body);
    expect(client, "X-Good: yes\r\nContent-Length: 4\r\n\r\nlate");
    hang_up(client);
    hang_up(other);
}

static void an_ipv4_client_of_an_ipv6_socket_is_ipv4(void **state G_GNUC_UNUSED)
{
    int probe = socket(AF_INET6, SOCK_STREAM, 0);

    if (probe < 0)
        skip();
    close(probe);
    serve(0, 0);
    listen_on("http://[::ffff:127.0.0.1]");
    expect_status(GET("/peer"), "ipv4=1 me=0 certificate=none");
}

static void a_failure_to_listen_names_the_address_and_the_cause(void **state G_GNUC_UNUSED)
{
    struct verdict why;

    serve(0, 0);
    g_autofree char *url = g_strdup_printf("http://127.0.0.1:%u", rig.port);
    assert_false(http_server_listen(rig.server, url, &why));
    assert_non_null(strstr(why.message, url));
    assert_non_null(strstr(why.message, "already in use"));
    assert_false(http_server_listen_unix(rig.server, "missing/socket", &why));
    assert_non_null(strstr(why.message, "missing/socket: No such file"));
}

static void a_unix_socket_replaces_only_an_abandoned_one(void **state G_GNUC_UNUSED)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = "socket"};
    int abandoned = socket(AF_UNIX, SOCK_STREAM, 0);
    struct verdict why;
    struct stat status;

    assert_int_equal(bind(abandoned, (struct sockaddr *)&address, sizeof address), 0);
    close(abandoned);
    assert_true(g_file_set_contents("file", "keep", -1, NULL));
    serve(0, 0);
    assert_false(http_server_listen_unix(rig.server, "file", &why));
    assert_true(http_server_listen_unix(rig.server, "socket", &why));
    assert_false(http_server_listen_unix(rig.server, "socket", &why));
    assert_int_equal(stat("socket", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0660);

    struct client client = connect_to(&address, sizeof address);
    say(client, GET("/peer"));
    expect(client, "ipv4=0 me=1");
    hang_up(client);
    http_server_close(g_steal_pointer(&rig.server));
    assert_int_equal(access("socket", F_OK), -1);
    assert_int_equal(access("file", F_OK), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SERVER_TEST(bodies_arrive_in_every_framing),
        SERVER_TEST(doubtful_requests_never_reach_the_service),
        SERVER_TEST(a_body_may_reach_its_limit_but_not_pass_it),
        SERVER_TEST(a_refusal_reaches_a_client_that_is_still_sending),
        SERVER_TEST(a_refusal_of_a_small_body_keeps_the_connection),
        SERVER_TEST(a_suspended_request_outlives_its_client),
        SERVER_TEST(a_late_reply_reaches_a_client_that_has_stopped_sending),
        SERVER_TEST(an_ipv4_client_of_an_ipv6_socket_is_ipv4),
        SERVER_TEST(a_failure_to_listen_names_the_address_and_the_cause),
        SERVER_TEST(a_unix_socket_replaces_only_an_abandoned_one),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
