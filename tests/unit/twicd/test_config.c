#include "unit.h"

#include "base/calendar.h"
#include "base/file.h"
#include "twicd/config_settings.h"
#include "verdicts.h"

#define PATH "/etc/twicd/twicd.yaml"
#define LEAST "state_dir: /var/lib/twicd\ndatabase: dbname=twicd\n"
#define EXAMPLE SOURCE_DIR "/config/twicd.yaml"

static struct verdict why;

static struct config parsed(const char *text)
{
    struct config config;

    assert_accepted(config_parse(PATH, span_of_string(text), &config, &why), &why);
    return config;
}

static void check_refused(const char *text, int line, const char *cause)
{
    g_autofree char *place = g_strdup_printf(PATH ":%d: ", line);
    struct config config;

    assert_refused(config_parse(PATH, span_of_string(text), &config, &why), &why, cause);
    assert_contains(why.message, place);
    assert_null(strstr(why.message, "hunter2"));
    assert_null(config.state_dir);
}

static void check_defaults(struct config c)
{
    assert_string_equal(c.state_dir, "/var/lib/twicd");
    assert_string_equal(c.database, "dbname=twicd");
    assert_string_equal(c.master_key_file, "/var/lib/twicd/master.key");
    assert_string_equal(c.tls_certificate, "/var/lib/twicd/server.crt");
    assert_string_equal(c.tls_key, "/var/lib/twicd/server.key");
    assert_string_equal(c.readers_listen[0], "https://127.0.0.1:8443");
    assert_string_equal(c.admin_listen[0], "https://127.0.0.1:8444");
    assert_string_equal(c.admin_socket, "/run/twicd/admin.sock");
    assert_true(c.tls_self_signed && c.time_zone != NULL && c.readers_listen[1] == NULL
                && c.admin_listen[1] == NULL);
    assert_true(c.max_offline == DAY && c.readers_silent_after == DAY && c.lockout_duration == 15 * MINUTE);
    assert_true(c.readers_max_rate == 100 && c.readers_max_connections == 4096);
    assert_true(c.lockout_failures == 3 && c.log_keep_months == 24 && c.cards_accept == KIND_TWIC
                && c.cards_allow_sha1);
    assert_false(c.readers_allow_plain_http || c.cards_require_crl || c.cards_allow_rsa_1024
                 || c.lists_warn_when_stale);
    config_free(&c);
}

static void two_settings_are_enough_in_any_encoding(void **state G_GNUC_UNUSED)
{
    gsize len;
    g_autofree char *wide = g_convert("\ufeff" LEAST, -1, "UTF-16LE", "UTF-8", NULL, &len, NULL);
    struct config config;

    check_defaults(parsed(LEAST));
    check_defaults(parsed(
        "\ufeff---\r\nstate_dir: '/var/lib/twicd'\r\ndatabase: twicd\r\nreaders:\r\ntls: {}\r\n---\r\n"));
    assert_accepted(config_parse(PATH, span_of(wide, len), &config, &why), &why);
    check_defaults(config);
}

static void every_setting_takes_effect(void **state G_GNUC_UNUSED)
{
    struct config c = parsed(
        "state_dir: state\ndatabase: host=a,b dbname=x\nmaster_key_file: /k\ntime_zone: Pacific/Guam\n"
        "max_offline: 2d\ntls: {certificate: a.crt, key: a.key}\n"
        "readers:\n  listen:\n  - http://192.0.2.1:80\n  - https://[::1]:443\n  allow_plain_http: Yes\n"
        "  max_rate: 0\n  max_connections: 7\n  silent_after: 0\n"
        "admin: {socket: a.sock, listen: []}\n"
        "cards: {accept: piv, crl: Required, allow_sha1: off, allow_rsa_1024: true}\n"
        "lists: {when_stale: warn}\nlockout: {failures: 5, duration: 30 s}\nlog: {keep_months: 36}\n");

    assert_string_equal(c.state_dir, "/etc/twicd/state");
    assert_string_equal(c.database, "host=a,b dbname=x");
    assert_string_equal(c.master_key_file, "/k");
    assert_string_equal(g_time_zone_get_identifier(c.time_zone), "Pacific/Guam");
    assert_string_equal(c.tls_certificate, "/etc/twicd/a.crt");
    assert_string_equal(c.tls_key, "/etc/twicd/a.key");
    assert_string_equal(c.readers_listen[1], "https://[::1]:443");
    assert_string_equal(c.admin_socket, "/etc/twicd/a.sock");
    assert_null(c.admin_listen[0]);
    assert_true(c.max_offline == 2 * DAY && c.readers_silent_after == 0 && c.lockout_duration == 30);
    assert_true(c.readers_max_rate == 0 && c.readers_max_connections == 7 && c.lockout_failures == 5
                && c.log_keep_months == 36);
    assert_true(c.readers_allow_plain_http && c.cards_accept == KIND_PIV && c.cards_require_crl
                && c.cards_allow_rsa_1024 && c.lists_warn_when_stale);
    assert_false(c.tls_self_signed || c.cards_allow_sha1);
    config_free(&c);
}

static void a_wrong_key_is_pointed_to_the_right_one(void **state G_GNUC_UNUSED)
{
    check_refused(LEAST "readers:\n  max_rat: 1\n", 4,
                  "\"max_rat\" is not a setting. Did you mean \"max_rate\"?");
    check_refused(LEAST "Reader: {}\n", 3, "Did you mean \"readers\"?");
    check_refused(LEAST "lockout: {color: red}\n", 3, "The names here are: failures, duration.");
    check_refused(LEAST "when_stale: warn\n", 3, "\"when_stale\" belongs indented under \"lists:\".");
    check_refused(LEAST "listen: []\n", 3, "under \"readers:\" or \"admin:\".");
    check_refused(LEAST "cards.crl: required\n", 3, "as \"crl\", indented under \"cards:\"");
    check_refused(LEAST "log:\n  time_zone: UTC\n", 4, "at the top level");
    check_refused(LEAST "log:\n  cards: {}\n", 4, "at the top level");
    check_refused(LEAST "state_dir: /x\n", 3, "state_dir is repeated: line 1 has it already");
    check_refused(LEAST "log: {}\nlog: {}\n", 4, "log is repeated");
    check_refused("", 1, "state_dir is required");
    check_refused("state_dir: /x\n", 1, "database is required");
}

static void a_wrong_value_is_refused(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"time_zone: America/New_Yrok", "not a time zone"},
        {"time_zone: UTC+5", "not a time zone"},
        {"time_zone: America", "not a time zone"},
        {"time_zone: leapseconds", "not a time zone"},
        {"time_zone:", "has no value"},
        {"time_zone: [UTC]", "a single value"},
        {"time_zone: \u201cUTC\u201d", "curly quotes"},
        {"master_key_file: ~/key", "not expanded"},
        {"max_offline: 24", "as in 30s"},
        {"max_offline: 1M", "as in 30s"},
        {"max_offline: -1h", "as in 30s"},
        {"max_offline: 0s", "1s to 30d"},
        {"max_offline: 99999999999999999999d", "1s to 30d"},
        {"log: {keep_months: 23}", "from 24 to 1200"},
        {"readers: {max_rate: 1.5}", "whole number"},
        {"readers: {max_rate: -1}", "whole number"},
        {"cards: {crl: true}", "neither optional nor required"},
        {"cards: {allow_sha1: maybe}", "neither false nor true"},
        {"cards: {accept: [cac]}", "neither twic nor piv"},
        {"cards: {accept: []}", "is empty"},
        {"tls: {key: a.key}", "both a certificate and a key"},
        {"admin: {listen: null}", "write [] for none"},
        {"admin: {listen: 8444}", "needs https://"},
        {"admin: {listen: 'https://127.0.0.1:0'}", "port 0"},
        {"readers: {listen: 'https://localhost:8444'}", "listened on twice"},
        {"readers: {listen: 'http://0.0.0.0:80'}", "set readers.allow_plain_http"},
        {"admin: {listen: 'http://0.0.0.0:80'}\nreaders: {allow_plain_http: true}", "not on loopback"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat(LEAST, cases[i][0], NULL);

        check_refused(text, 3, cases[i][1]);
    }
}

static void yaml_beyond_plain_settings_is_refused(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) many = g_string_new(LEAST "admin:\n listen:\n");
    g_autofree char *brackets = g_strnfill(SETTINGS_MAX_BYTES / 2, '[');
    g_autofree char *deep = g_strconcat(LEAST "admin:\n listen: ", brackets, NULL);
    g_autofree char *socket = g_strdup_printf(LEAST "admin: {socket: /%0107d}", 0);

    for (int i = 0; i <= SETTINGS_MAX_LIST; i++)
        g_string_append_printf(many, " - http://127.0.0.1:%d\n", i + 1);
    check_refused(many->str, 5 + SETTINGS_MAX_LIST, "limit is 32");
    check_refused(deep, 4, "nothing nested");
    check_refused(socket, 3, "at most 107");
    check_refused("state_dir: &a /x\ndatabase: *a\n", 2, "aliases");
    check_refused("state_dir: !env HOME\n", 1, "tags");
    check_refused("state_dir: \"/x\\0y\"\n", 1, "NUL");
    check_refused(LEAST "[a]: b\n", 3, "plain word");
    check_refused(LEAST "---\nlog: {}\n", 4, "second YAML document");
    check_refused(LEAST "log:\n\tkeep_months: 30\n", 4, "not tabs");
    check_refused(LEAST "log: \x01\n", 3, "control characters");
    check_refused(LEAST "log: 'open\n\n#\n", 5, "from line 3");
    check_refused(LEAST "log:\n  keep_months:30\n", 4, "space after the colon");
    check_refused("PK\3\4", 1, "not text");
    check_refused(LEAST "# \xc8\xe2\xe0\xed\xee\xe2\n", 3, "not UTF-8");
}

static void no_error_quotes_the_database_string(void **state G_GNUC_UNUSED)
{
    check_refused("database: password=hunter2 oops\n", 1, "not a PostgreSQL connection string");
    check_refused("database: postgresql://me:hunter2@[/x\n", 1, "not a PostgreSQL connection string");
    check_refused("database: {password: hunter2}\n", 1, "a single value");
    check_refused("database: password=hunter2: x\n", 1, "not valid YAML");
    check_refused("database password=hunter2: x\n", 1, "not a setting");
    check_refused("time_zone: UTC\n  password=hunter2\n", 1, "not a time zone");
}

static void the_example_shows_every_setting_at_its_default(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) text = {0};
    struct config config;

    assert_accepted(config_load(EXAMPLE, &config, &why), &why);
    check_defaults(config);
    assert_refused(config_load(EXAMPLE ".missing", &config, &why), &why, "No such file");
    assert_true(file_read(EXAMPLE, MIB, &text, &why));
    for (const struct setting *setting = settings; setting->name != NULL; setting++) {
        g_auto(GStrv) parts = g_strsplit(setting->name, ".", 2);
        g_autofree char *pattern = parts[1] == NULL
            ? g_strdup_printf("^(# )?%s: ", parts[0])
            : g_strdup_printf("^(# )?%s:\n(.+\n)*(# )?  %s: ", parts[0], parts[1]);

        if (!g_regex_match_simple(pattern, (const char *)text.data, G_REGEX_MULTILINE, 0))
            fail_msg("the example lacks %s", setting->name);
    }
}

static char *manual_row(const struct setting *setting)
{
    GString *row = g_string_new(NULL);

    g_string_printf(row, "\n| `%s` | ", setting->name);
    if (setting->fallback != NULL)
        g_string_append_printf(row, "`%s` | ", setting->fallback);
    if (setting->kind == SETTING_NUMBER)
        g_string_append_printf(row, "%ld to %ld |", setting->min, setting->max);
    if (setting->kind == SETTING_DURATION)
        g_string_append_printf(row, "%lds to %ldd |", setting->min, setting->max / DAY);
    return g_string_free(row, FALSE);
}

static void the_manual_has_the_tables_settings_and_no_others(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) text = {0};
    size_t count = 0;

    assert_accepted(file_read(SOURCE_DIR "/docs/configuration.md", MIB, &text, &why), &why);
    for (; settings[count].name != NULL; count++) {
        g_autofree char *row = manual_row(&settings[count]);

        assert_contains((const char *)text.data, row);
    }
    g_auto(GStrv) rows = g_strsplit((const char *)text.data, "\n| `", -1);
    assert_int_equal(g_strv_length(rows) - 1, count);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_settings_are_enough_in_any_encoding),
        cmocka_unit_test(every_setting_takes_effect),
        cmocka_unit_test(a_wrong_key_is_pointed_to_the_right_one),
        cmocka_unit_test(a_wrong_value_is_refused),
        cmocka_unit_test(yaml_beyond_plain_settings_is_refused),
        cmocka_unit_test(no_error_quotes_the_database_string),
        cmocka_unit_test(the_example_shows_every_setting_at_its_default),
        cmocka_unit_test(the_manual_has_the_tables_settings_and_no_others),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
