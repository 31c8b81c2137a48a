/* Public card and list data, from ../shared/data or $TWICD_SHARED_DATA. */
#pragma once

#include "base/file.h"
#include "verdicts.h"

/* Skips the test where the folder is missing. That is a jump, so call it before allocating anything. */
static inline const char *shared_data(void)
{
    const char *folder = g_getenv("TWICD_SHARED_DATA");

    if (folder == NULL)
        folder = SOURCE_DIR "/../shared/data";
    if (!g_file_test(folder, G_FILE_TEST_IS_DIR))
        skip();
    return folder;
}

static inline struct blob shared_file(const char *name)
{
    g_autofree char *path = g_build_filename(shared_data(), name, NULL);
    struct blob content;
    struct verdict why;

    assert_accepted(file_read(path, 16 * MIB, &content, &why), &why);
    return content;
}
