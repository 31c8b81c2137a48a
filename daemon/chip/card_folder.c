#include "chip/card_folder.h"

#include <dirent.h>
#include <errno.h>

#include "base/file.h"
#include "card/card_auth.h"

#define BARE_CERTIFICATE_FILE "card-auth.der"

static enum card_object object_in_file(const char *name)
{
    enum card_object object = 0;

    if (g_ascii_strcasecmp(name, BARE_CERTIFICATE_FILE) == 0)
        return OBJECT_CARD_AUTH;
    while (object < OBJECT_COUNT && g_ascii_strcasecmp(name, card_object_file(object)) != 0)
        object++;
    return object;
}

static bool same_object(enum card_object object, struct span a, struct span b)
{
    return object == OBJECT_CARD_AUTH ? card_auth_same(a, b) : span_equal(a, b);
}

static bool read_object(const char *dir, const char *name, struct card_objects *out, struct verdict *why)
{
    enum card_object object = object_in_file(name);
    g_autofree char *path = g_build_filename(dir, name, NULL);
    g_auto(blob_t) bytes = {0};

    if (object == OBJECT_COUNT)
        return true;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return refuse(why, REASON_MALFORMED, "%s is not a file that can be read.", path);
    if (!file_read(path, OBJECT_MAX_BYTES, &bytes, why))
        return false;
    if (out->of[object].data != NULL)
        return same_object(object, blob_span(out->of[object]), blob_span(bytes))
            || refuse(why, REASON_MALFORMED, "%s has two files for %s, and they differ. Remove one of them.",
                      dir, card_object_file(object));
    out->of[object] = bytes;
    bytes = (struct blob){0};
    return true;
}

static bool has_any(const struct card_objects *objects)
{
    for (size_t i = 0; i < OBJECT_COUNT; i++) {
        if (objects->of[i].data != NULL)
            return true;
    }
    return false;
}

bool card_folder_read(const char *dir, struct card_objects *out, struct verdict *why)
{
    DIR *folder = opendir(dir);
    bool ok = true;

    *out = (struct card_objects){0};
    if (folder == NULL)
        return refuse(why, REASON_UNAVAILABLE, "Cannot read the card folder %s: %s.", dir, g_strerror(errno));
    for (const struct dirent *entry = readdir(folder); ok && entry != NULL; entry = readdir(folder))
        ok = read_object(dir, entry->d_name, out, why);
    closedir(folder);
    if (ok && !has_any(out))
        ok = refuse(why, REASON_MALFORMED,
                    "%s is not a card folder: it has no %s. Make one with `twicctl card read`.", dir,
                    card_object_file(OBJECT_CHUID));
    if (!ok)
        card_objects_free(out);
    return ok;
}
