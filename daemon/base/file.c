#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool too_large(const char *path, size_t limit, struct verdict *why)
{
    g_autofree char *size = g_format_size_full(limit, G_FORMAT_SIZE_IEC_UNITS);

    return refuse(why, REASON_MALFORMED, "%s is larger than the limit of %s.", path, size);
}

static bool cannot(const char *verb, const char *path, struct verdict *why)
{
    return refuse(why, REASON_UNAVAILABLE, "Cannot %s %s: %s.", verb, path, g_strerror(errno));
}

static bool read_all(int fd, const char *path, size_t limit, struct blob *out, struct verdict *why)
{
    struct stat status;

    if (fstat(fd, &status) != 0)
        return cannot("read", path, why);
    size_t expected = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    if (expected > limit)
        return too_large(path, limit, why);

    size_t room = MAX(expected + 1, 4 * KIB);
    *out = (struct blob){g_malloc(room + 1), 0};
    for (;;) {
        ssize_t got = read(fd, out->data + out->len, room - out->len);

        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return cannot("read", path, why);
        out->len += (size_t)MAX(got, 0);
        if (out->len > limit)
            return too_large(path, limit, why);
        if (out->len == room) {
            room = MIN(2 * room, limit + 1);
            out->data = g_realloc(out->data, room + 1);
        }
    }
    out->data[out->len] = '\0';
    return true;
}

bool file_read(const char *path, size_t limit, struct blob *out, struct verdict *why)
{
    int fd = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);

    *out = (struct blob){0};
    if (fd < 0)
        return cannot("read", path, why);
    bool ok = read_all(fd, path, limit, out, why);
    close(fd);
    if (!ok)
        blob_free(out);
    return ok;
}

bool file_write_all(int fd, struct span bytes)
{
    while (bytes.len > 0) {
        ssize_t written = write(fd, bytes.data, bytes.len);

        if (written < 0 && errno != EINTR)
            return false;
        span_skip(&bytes, (size_t)MAX(written, 0));
    }
    return true;
}

bool folder_sync(const char *path)
{
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = fd >= 0 && fsync(fd) == 0;

    if (fd >= 0)
        close(fd);
    return ok;
}

bool file_create_private(const char *path, struct span content, struct verdict *why)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *draft = g_strconcat(path, ".XXXXXX", NULL);
    int fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0600);

    if (fd < 0)
        return cannot("create", path, why);
    /* link, unlike rename, never replaces a file that another process made meanwhile. */
    bool ok = (file_write_all(fd, content) && fsync(fd) == 0 && link(draft, path) == 0 && folder_sync(folder))
        || cannot("create", path, why);
    close(fd);
    unlink(draft);
    return ok;
}
