#include "unit.h"

#include <string.h>

#include "console/console.h"

static void the_root_is_the_page(void **state)
{
    (void)state;
    const char *type = NULL;
    const struct embedded_file *file = console_file("/", &type);

    assert_non_null(file);
    assert_string_equal(file->name, "index.html");
    assert_string_equal(type, "text/html; charset=utf-8");
    assert_int_equal(file->len, strlen(file->data));
}

static void nothing_else_in_the_folder_is_served(void **state)
{
    (void)state;
    const char *paths[] = {"",           "index.html",    "//index.html", "/../index.html",
                           "/console.c", "/jsconfig.json"};
    const char *type = NULL;

    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        assert_null(console_file(paths[i], &type));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_root_is_the_page),
        cmocka_unit_test(nothing_else_in_the_folder_is_served),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
