#include "unit.h"

#include <arpa/inet.h>
#include <unistd.h>

#include "admin/accounts/logins.h"
#include "admin/accounts/throttle.h"

#define START ((time_t)1000000)

struct node {
    char *state_dir;
    struct logins *logins;
    GPtrArray *stored;
    char cookie[LOGIN_SECRET_SIZE];
    struct login login;
};

static int log_in(void **state)
{
    struct node *node = *state = g_new0(struct node, 1);
    struct stored_login stored = {.enrollment = 7, .opened = START, .active = START};
    struct verdict why;

    node->state_dir = g_dir_make_tmp(NULL, NULL);
    node->logins = logins_new(node->state_dir);
    node->stored = g_ptr_array_new_with_free_func(g_free);
    assert_true(login_new(node->cookie, &node->login, &why));
    memcpy(stored.cookie_hash, node->login.cookie_hash, SHA256_BYTES);
    g_ptr_array_add(node->stored, g_memdup2(&stored, sizeof stored));
    return 0;
}

static int free_node(void **state)
{
    struct node *node = *state;
    g_autofree char *logouts = g_build_filename(node->state_dir, "logouts", NULL);

    /* With the last login goes the last logout. */
    g_ptr_array_set_size(node->stored, 0);
    g_array_unref(logins_unsaved(node->logins, node->stored));
    rmdir(logouts);
    assert_int_equal(rmdir(node->state_dir), 0);
    g_free(node->state_dir);
    logins_free(node->logins);
    g_ptr_array_unref(node->stored);
    g_free(node);
    return 0;
}

static bool holds(struct node *node, const char *cookie, bool active, time_t age)
{
    struct login found;

    return logins_find(node->logins, node->stored, cookie, active, START + age, &found)
        && found.enrollment == 7 && g_str_equal(found.csrf, node->login.csrf);
}

static void only_its_cookie_finds_a_login(void **state)
{
    struct node *node = *state;

    assert_true(holds(node, node->cookie, true, 0));
    assert_false(holds(node, node->login.csrf, true, 0));
    assert_false(holds(node, "", true, 0));
    assert_false(holds(node, NULL, true, 0));
    logins_close(node->logins, &node->login);
    assert_false(holds(node, node->cookie, true, 0));
    logins_free(node->logins);
    node->logins = logins_new(node->state_dir);
    assert_false(holds(node, node->cookie, true, 0));
}

static time_t lifetime(struct node *node, bool active)
{
    time_t age = 0;

    while (age < 2 * DAY && holds(node, node->cookie, active, age))
        age += MINUTE;
    return age;
}

static void polling_does_not_keep_a_login_alive(void **state)
{
    assert_int_equal(lifetime(*state, false), 30 * MINUTE);
}

static void a_login_in_use_lasts_a_shift_and_no_longer(void **state)
{
    assert_int_equal(lifetime(*state, true), 13 * HOUR);
}

static guint unsaved(struct node *node)
{
    g_autoptr(GArray) uses = logins_unsaved(node->logins, node->stored);

    return uses->len;
}

static void use_is_stored_now_and_then_and_an_end_at_once(void **state)
{
    struct node *node = *state;

    assert_true(holds(node, node->cookie, true, 1));
    assert_int_equal(unsaved(node), 0);
    assert_true(holds(node, node->cookie, true, MINUTE));
    assert_int_equal(unsaved(node), 1);
    ((struct stored_login *)node->stored->pdata[0])->active = START + MINUTE;
    assert_int_equal(unsaved(node), 0);
    logins_close(node->logins, &node->login);
    assert_int_equal(unsaved(node), 1);
    g_ptr_array_set_size(node->stored, 0);
    assert_int_equal(unsaved(node), 0);
}

static time_t attempt(struct throttle *throttle, const char *address, time_t now)
{
    struct sockaddr_in v4 = {.sin_family = AF_INET};
    struct sockaddr_in6 v6 = {.sin6_family = AF_INET6};

    if (inet_pton(AF_INET, address, &v4.sin_addr) == 1)
        return throttle_attempt(throttle, (struct sockaddr *)&v4, now);
    assert_int_equal(inet_pton(AF_INET6, address, &v6.sin6_addr), 1);
    return throttle_attempt(throttle, (struct sockaddr *)&v6, now);
}

static void use_up(struct throttle *throttle, const char *address)
{
    for (int i = 0; i < THROTTLE_BURST; i++)
        assert_int_equal(attempt(throttle, address, START), 0);
}

static void an_address_gets_a_burst_and_then_a_trickle(void **state)
{
    (void)state;
    struct throttle *throttle = throttle_new();

    use_up(throttle, "192.0.2.1");
    use_up(throttle, "2001:db8::1");
    assert_int_equal(attempt(throttle, "192.0.2.1", START), THROTTLE_SECONDS_PER_ATTEMPT);
    assert_int_not_equal(attempt(throttle, "::ffff:192.0.2.1", START), 0);
    assert_int_not_equal(attempt(throttle, "2001:db8::2", START), 0);
    assert_int_equal(attempt(throttle, "192.0.2.2", START), 0);
    assert_int_equal(attempt(throttle, "2001:db8:0:1::1", START), 0);
    assert_int_equal(attempt(throttle, "192.0.2.1", START + THROTTLE_SECONDS_PER_ATTEMPT), 0);
    assert_int_not_equal(attempt(throttle, "192.0.2.1", START + THROTTLE_SECONDS_PER_ATTEMPT), 0);
    throttle_free(throttle);
}

static void a_crowd_of_addresses_does_not_free_a_throttled_one(void **state)
{
    (void)state;
    struct throttle *throttle = throttle_new();

    use_up(throttle, "192.0.2.1");
    for (int i = 0; i < 2 * THROTTLE_ADDRESSES_MAX; i++) {
        g_autofree char *address = g_strdup_printf("2001:db8:%x::1", i);
        assert_int_equal(attempt(throttle, address, START), 0);
    }
    assert_int_not_equal(attempt(throttle, "192.0.2.1", START), 0);
    throttle_free(throttle);
}

static void successes_cost_nothing(void **state)
{
    (void)state;
    struct throttle *throttle = throttle_new();
    struct sockaddr_in peer = {.sin_family = AF_INET};

    for (int i = 0; i < 5 * THROTTLE_BURST; i++) {
        assert_int_equal(throttle_attempt(throttle, (struct sockaddr *)&peer, START), 0);
        throttle_forgive(throttle, (struct sockaddr *)&peer);
    }
    throttle_free(throttle);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(only_its_cookie_finds_a_login, log_in, free_node),
        cmocka_unit_test_setup_teardown(polling_does_not_keep_a_login_alive, log_in, free_node),
        cmocka_unit_test_setup_teardown(a_login_in_use_lasts_a_shift_and_no_longer, log_in, free_node),
        cmocka_unit_test_setup_teardown(use_is_stored_now_and_then_and_an_end_at_once, log_in, free_node),
        cmocka_unit_test(an_address_gets_a_burst_and_then_a_trickle),
        cmocka_unit_test(a_crowd_of_addresses_does_not_free_a_throttled_one),
        cmocka_unit_test(successes_cost_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
