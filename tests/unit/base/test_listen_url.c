#include "unit.h"

#include <netinet/in.h>

#include "base/listen_url.h"
#include "verdicts.h"

static struct verdict why;

static void an_address_tells_its_kind(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *text;
        int family;
        bool tls, loopback;
    } cases[] = {
        {"https://127.0.0.1:8443", AF_INET, true, true},    {"HTTP://LocalHost:8443/", AF_INET, false, true},
        {"http://127.9.9.9:8443", AF_INET, false, true},    {"http://0.0.0.0:8443", AF_INET, false, false},
        {"http://192.0.2.127:8443", AF_INET, false, false}, {"https://[::1]:8443", AF_INET6, true, true},
        {"http://[::]:8443", AF_INET6, false, false},
    };
    struct listen_url url;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_accepted(listen_url_parse(cases[i].text, &url, &why), &why);
        assert_int_equal(url.address.ss_family, cases[i].family);
        assert_int_equal(ntohs(((struct sockaddr_in *)&url.address)->sin_port), 8443);
        assert_int_equal(url.tls, cases[i].tls);
        assert_int_equal(url.loopback, cases[i].loopback);
    }
}

static void anything_else_is_refused(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"127.0.0.1:8443", "needs https://"},
        {"ftp://127.0.0.1:21", "needs https://"},
        {"https://127.0.0.1", "a port"},
        {"https://127.0.0.1:65536", "a port"},
        {"https://127.0.0.1:1/RPC2", "no path"},
        {"https://me@127.0.0.1:1", "no user"},
        {"https://gate.example:1", "not an IP address"},
        {"https://127.1:1", "not an IP address"},
    };
    struct listen_url url;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refused(listen_url_parse(cases[i][0], &url, &why), &why, cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_address_tells_its_kind),
        cmocka_unit_test(anything_else_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
