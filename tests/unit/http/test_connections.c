#include "harness.h"

#define ROOM 16
#define CROWD (3 * ROOM)
#define SHORT_PATIENCE_MS 500

static int count_closed(const struct client *clients, int count)
{
    int closed = 0;

    for (int i = 0; i < count; i++)
        closed += is_closed(clients[i]);
    return closed;
}

static void hang_up_all(const struct client *clients, int count)
{
    for (int i = 0; i < count; i++)
        hang_up(clients[i]);
}

static bool trickle_until_closed(struct client client)
{
    send(client.fd, "x", 1, MSG_NOSIGNAL);
    g_usleep(10000);
    return is_closed(client);
}

static void slow_senders_are_cut_but_an_idle_known_client_stays(void **state G_GNUC_UNUSED)
{
    static const char *const beginnings[] = {
        "GET /",
        "GET / HTTP/1.1\r\nX: ",
        "POST / HTTP/1.1\r\nContent-Length: 1000\r\n\r\n",
        "POST /refuse HTTP/1.1\r\nContent-Length: 60000\r\n\r\n",
    };

    serve(0, SHORT_PATIENCE_MS);
    struct client known = connect_plain(), silent = connect_plain();
    expect_echo(known);
    for (size_t i = 0; i < G_N_ELEMENTS(beginnings); i++) {
        struct client slow = connect_plain();

        say(slow, beginnings[i]);
        RUN_UNTIL(trickle_until_closed(slow));
        hang_up(slow);
    }
    assert_true(is_closed(silent));
    assert_int_equal(rig.handled, 1);
    expect_echo(known);
    hang_up(known);
    hang_up(silent);
}

static void strangers_give_way_to_a_newcomer_and_not_a_known_client(void **state G_GNUC_UNUSED)
{
    struct client crowd[CROWD];

    serve(ROOM, GIVE_UP_MS);
    struct client known = connect_plain();
    expect_echo(known);
    for (int i = 0; i < CROWD; i++)
        crowd[i] = connect_plain();
    struct client newcomer = connect_plain();

    expect_echo(newcomer);
    expect_echo(known);
    assert_int_equal(count_closed(crowd, CROWD), CROWD - (ROOM - 2));
    assert_false(is_closed(crowd[CROWD - 1]));
    hang_up_all(crowd, CROWD);
    hang_up(known);
    hang_up(newcomer);
}

static void known_clients_cannot_fill_the_server_or_displace_work(void **state G_GNUC_UNUSED)
{
    struct client crowd[CROWD];

    serve(ROOM, 0);
    struct client waiting = connect_plain();
    say(waiting, GET("/later"));
    RUN_UNTIL(rig.suspended != NULL);
    for (int i = 0; i < CROWD; i++) {
        crowd[i] = connect_plain();
        expect_echo(crowd[i]);
    }
    struct client first = connect_plain(), second = connect_plain();

    expect_echo(first);
    expect_echo(second);
    http_reply(rig.suspended, 200, NULL, span_of_string("done"));
    expect(waiting, "done");
    hang_up_all(crowd, CROWD);
    hang_up_all((struct client[]){waiting, first, second}, 3);
}

static void unfinished_bodies_share_a_budget(void **state G_GNUC_UNUSED)
{
    g_autofree char *almost = g_strnfill(MIB - 1, 'x');
    struct client crowd[40];

    serve(0, GIVE_UP_MS);
    for (size_t i = 0; i < G_N_ELEMENTS(crowd); i++) {
        crowd[i] = connect_plain();
        say(crowd[i], "POST /large HTTP/1.1\r\nContent-Length: 1048576\r\n\r\n");
        say(crowd[i], almost);
    }
    RUN_UNTIL(count_closed(crowd, 40) == 8);
    say(crowd[39], "x");
    expect(crowd[39], "HTTP/1.1 200");
    hang_up_all(crowd, 40);
}

static void closing_finishes_requests_under_way(void **state G_GNUC_UNUSED)
{
    serve(0, 0);
    struct client idle = connect_plain(), waiting = connect_plain(), sending = connect_plain();
    expect_echo(idle);
    say(waiting, GET("/later"));
    say(sending, "POST / HTTP/1.1\r\nContent-Length: 4\r\n\r\nha");
    RUN_UNTIL(rig.suspended != NULL && rig.accepted == 3);

    http_server_close(g_steal_pointer(&rig.server));
    RUN_UNTIL(is_closed(idle));
    say(sending, "lf");
    expect(sending, "Connection: close");
    expect(sending, "half");
    http_reply(rig.suspended, 200, NULL, span_of_string("done"));
    expect(waiting, "done");
    RUN_UNTIL(!uv_loop_alive(&rig.loop));
    hang_up_all((struct client[]){idle, waiting, sending}, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SERVER_TEST(slow_senders_are_cut_but_an_idle_known_client_stays),
        SERVER_TEST(strangers_give_way_to_a_newcomer_and_not_a_known_client),
        SERVER_TEST(known_clients_cannot_fill_the_server_or_displace_work),
        SERVER_TEST(unfinished_bodies_share_a_budget),
        SERVER_TEST(closing_finishes_requests_under_way),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
