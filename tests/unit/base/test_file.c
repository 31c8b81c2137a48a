#include "unit.h"

#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "verdicts.h"

static struct verdict why;

static void a_private_file_is_made_once_and_read_within_a_limit(void **state G_GNUC_UNUSED)
{
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *path = g_build_filename(folder, "key", NULL);
    g_auto(blob_t) content = {0};
    struct stat status;

    assert_refused(file_read(path, 5, &content, &why), &why, "No such file");
    assert_accepted(file_create_private(path, span_of_string("first"), &why), &why);
    assert_refused(file_create_private(path, span_of_string("second"), &why), &why, "exists");
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);
    assert_refused(file_read(path, 4, &content, &why), &why, "limit of 4");
    assert_refused(file_read(folder, 4, &content, &why), &why, "Is a directory");
    assert_accepted(file_read(path, 5, &content, &why), &why);
    assert_string_equal(content.data, "first");
    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(folder), 0); /* no draft is left */
    assert_refused(file_create_private(path, span_of_string(""), &why), &why, "Cannot create");
    assert_false(folder_sync(folder));
}

static bool read_piped(size_t len, size_t limit)
{
    g_auto(blob_t) sent = blob_new(len), got = {0};
    int ends[2], saved = dup(STDIN_FILENO);

    memset(sent.data, 'x', len);
    assert_int_equal(pipe(ends), 0);
    assert_true(file_write_all(ends[1], blob_span(sent)));
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    bool ok = file_read("-", limit, &got, &why);
    dup2(saved, STDIN_FILENO);
    close(saved);
    close(ends[0]);
    assert_true(ok ? span_equal(blob_span(got), blob_span(sent)) : got.data == NULL);
    return ok;
}

static void standard_input_has_the_same_limit(void **state G_GNUC_UNUSED)
{
    assert_true(read_piped(0, 0));
    assert_true(read_piped(4 * KIB, 4 * KIB));
    assert_true(read_piped(5000, 5000));
    assert_false(read_piped(5001, 5000));
    assert_false(file_write_all(-1, span_of_string("x")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_private_file_is_made_once_and_read_within_a_limit),
        cmocka_unit_test(standard_input_has_the_same_limit),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
