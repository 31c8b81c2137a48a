#include "unit.h"

#include <arpa/inet.h>

#include "admin/accounts/logins.h"
#include "admin/accounts/throttle.h"

#define START ((time_t)1000000)

static int open_logins(void **state)
{
    *state = logins_new();
    return 0;
}

static int free_logins(void **state)
{
    logins_free(*state);
    return 0;
}

static void only_its_cookie_finds_a_login(void **state)
{
    char cookie[LOGIN_SECRET_SIZE];
    struct login opened, found;

    assert_true(logins_open(*state, 7, START, cookie, &opened));
    assert_true(logins_find(*state, cookie, true, START, &found));
    assert_int_equal(found.enrollment, 7);
    assert_string_equal(found.csrf, opened.csrf);
    assert_false(logins_find(*state, opened.csrf, true, START, &found));
    assert_false(logins_find(*state, "", true, START, &found));
    assert_false(logins_find(*state, NULL, true, START, &found));
    logins_close(*state, cookie);
    assert_false(logins_find(*state, cookie, true, START, &found));
}

static time_t lifetime(struct logins *logins, bool active)
{
    char cookie[LOGIN_SECRET_SIZE];
    struct login login;
    time_t age = 0;

    assert_true(logins_open(logins, 1, START, cookie, &login));
    while (age < 2 * DAY && logins_find(logins, cookie, active, START + age, &login))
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

static void one_login_too_many_ends_that_users_idlest(void **state)
{
    char other[LOGIN_SECRET_SIZE], cookies[LOGINS_PER_USER_MAX + 1][LOGIN_SECRET_SIZE];
    struct login login;

    assert_true(logins_open(*state, 2, START - 1, other, &login));
    for (int i = 0; i <= LOGINS_PER_USER_MAX; i++) {
        assert_true(logins_open(*state, 1, START + i, cookies[i], &login));
        assert_true(logins_find(*state, cookies[0], true, START + i + 1, &login));
    }
    for (int i = 0; i <= LOGINS_PER_USER_MAX; i++)
        assert_int_equal(logins_find(*state, cookies[i], false, START + MINUTE, &login), i != 1);
    assert_true(logins_find(*state, other, false, START + MINUTE, &login));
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
        cmocka_unit_test_setup_teardown(only_its_cookie_finds_a_login, open_logins, free_logins),
        cmocka_unit_test_setup_teardown(polling_does_not_keep_a_login_alive, open_logins, free_logins),
        cmocka_unit_test_setup_teardown(a_login_in_use_lasts_a_shift_and_no_longer, open_logins, free_logins),
        cmocka_unit_test_setup_teardown(one_login_too_many_ends_that_users_idlest, open_logins, free_logins),
        cmocka_unit_test(an_address_gets_a_burst_and_then_a_trickle),
        cmocka_unit_test(a_crowd_of_addresses_does_not_free_a_throttled_one),
        cmocka_unit_test(successes_cost_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
