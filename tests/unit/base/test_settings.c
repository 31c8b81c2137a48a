/* What the daemon's own table, in twicd/test_config.c, does not use. */
#include "unit.h"

#include "base/settings/settings.h"
#include "verdicts.h"

struct values {
    char *name, *file;
    char **order, **command;
};

static struct verdict why;

static bool check_name(const char *text, struct verdict *fault)
{
    return g_ascii_isalpha(text[0]) || refuse(fault, REASON_MALFORMED, "Start with a letter.");
}

static const struct setting table[] = {
    {"name", SETTING_TEXT, offsetof(struct values, name), .required = "north", .check = check_name},
    {"file", SETTING_PATH, offsetof(struct values, file), .fallback = "a, b"},
    {"order", SETTING_TEXT_LIST, offsetof(struct values, order), .fallback = "one, two"},
    {"command", SETTING_TEXT_LIST, .offset = offsetof(struct values, command)},
    {0},
};

static bool parse(const char *text, struct values *values)
{
    settings_free(table, values);
    return settings_parse(&(struct settings_format){.table = table}, "/etc/x.yaml", span_of_string(text),
                          values, &why);
}

static void defaults_fill_what_is_not_given(void **state G_GNUC_UNUSED)
{
    struct values values = {0};

    assert_accepted(parse("name: gate", &values), &why);
    assert_string_equal(values.name, "gate");
    assert_string_equal(values.file, "/etc/a, b");
    assert_true(g_strv_equal((const char *const *)values.order, (const char *[]){"one", "two", NULL}));
    assert_null(values.command[0]);

    assert_accepted(parse("name: gate\norder: []\ncommand: [/bin/echo, 'a, b']", &values), &why);
    assert_null(values.order[0]);
    assert_true(
        g_strv_equal((const char *const *)values.command, (const char *[]){"/bin/echo", "a, b", NULL}));
    settings_free(table, &values);
}

static void a_text_is_required_and_checked(void **state G_GNUC_UNUSED)
{
    struct values values = {0};

    assert_refused(parse("order: one", &values), &why, "Add a line such as \"name: north\"");
    assert_refused(parse("order: one\nname: 7", &values), &why, "/etc/x.yaml:2: name: Start with a letter.");
    settings_free(table, &values);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_fill_what_is_not_given),
        cmocka_unit_test(a_text_is_required_and_checked),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
