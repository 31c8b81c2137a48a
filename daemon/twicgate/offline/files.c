#include "twicgate/offline/files.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "pki/algorithm.h"

#define INDEX "/index.json"

char *kept_path(const struct gate_config *config, const char *path)
{
    g_autofree char *name = g_strcanon(g_strdup(path), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS ".", '-');

    return g_strconcat(config->state_dir, "/offline", name, NULL);
}

json_t *kept_index(const struct gate_config *config)
{
    g_autofree char *file = kept_path(config, INDEX);

    return json_load_file(file, 0, NULL);
}

static bool replace(const char *file, struct span content, struct verdict *why)
{
    g_autoptr(GError) error = NULL;

    return g_file_set_contents_full(file, (const char *)content.data, (gssize)content.len,
                                    G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600,
                                    &error)
        || refuse(why, REASON_UNAVAILABLE, "%s.", error->message);
}

bool kept_write_index(const struct gate_config *config, const json_t *index, struct verdict *why)
{
    g_autofree char *file = kept_path(config, INDEX);
    g_autofree char *text = json_line(index);

    return replace(file, span_of_string(text), why);
}

/* Cheaper than the digest, for use at every poll. */
static char *stamp_of(const char *file)
{
    struct stat status = {0};

    stat(file, &status);
    return g_strdup_printf("%" PRId64 " %" PRId64 ".%ld", (int64_t)status.st_size,
                           (int64_t)status.st_mtim.tv_sec, (long)status.st_mtim.tv_nsec);
}

static char *digest_of(struct span content, char out[2 * SHA256_BYTES + 1])
{
    uint8_t digest[SHA256_BYTES] = {0};

    digest_sha256(content, digest);
    return hex_encode(span_of(digest, sizeof digest), out);
}

const char *kept_etag(const struct gate_config *config, const char *path, const json_t *entry)
{
    g_autofree char *file = kept_path(config, path);
    g_autofree char *stamp = stamp_of(file);

    return strcmp(stamp, json_text(entry, "stamp")) == 0 ? json_text(entry, "etag") : NULL;
}

json_t *kept_write(const struct gate_config *config, const char *path, struct span content, const char *etag,
                   struct verdict *why)
{
    g_autofree char *file = kept_path(config, path);
    char digest[2 * SHA256_BYTES + 1];

    /* If the new one does not fit on the disk, the old one must not stand in for it. */
    unlink(file);
    if (!replace(file, content, why))
        return NULL;
    g_autofree char *stamp = stamp_of(file);

    return json_pack("{s:s, s:s, s:s}", "etag", etag, "sha256", digest_of(content, digest), "stamp", stamp);
}

GBytes *kept_read(const struct gate_config *config, const char *path, const json_t *entry,
                  struct verdict *why)
{
    g_autofree char *file = kept_path(config, path);
    char digest[2 * SHA256_BYTES + 1];
    g_auto(blob_t) content = {0};

    if (file_read(file, CRL_FILE_MAX_BYTES, &content, why)
        && strcmp(digest_of(blob_span(content), digest), json_text(entry, "sha256")) == 0) {
        size_t len = content.len;

        content.len = 0;
        return g_bytes_new_take(g_steal_pointer(&content.data), len);
    }
    unlink(file); /* so that it is fetched again */
    refuse(
        why, REASON_UNAVAILABLE,
        "The site's server cannot be reached, and this reader's copy of %s is incomplete. Use another gate.",
        path);
    return NULL;
}

void kept_remove(const struct gate_config *config, const char *path)
{
    g_autofree char *file = kept_path(config, path);

    if (unlink(file) == 0)
        folder_sync(config->state_dir);
}

void kept_forget(const struct gate_config *config)
{
    kept_remove(config, INDEX);
}
