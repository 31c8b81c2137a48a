/* Files in ../shared/data. Without the folder a test is skipped, or fails if CI=true. */
#pragma once

#include "base/file.h"
#include "verdicts.h"

static inline struct blob shared_file(const char *name)
{
    struct blob content;
    struct verdict why;

    if (!g_file_test(SHARED_DATA, G_FILE_TEST_IS_DIR)) {
        if (g_strcmp0(g_getenv("CI"), "true") == 0)
            fail_msg("%s is missing", SHARED_DATA);
        skip();
    }
    g_autofree char *path = g_build_filename(SHARED_DATA, name, NULL);
    assert_accepted(file_read(path, 16 * MIB, &content, &why), &why);
    return content;
}
