#include "store/copy/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "site/token.h"

#define HEAD_NAME "head"
#define HEAD_LABEL "copy head 1"
#define HEAD_BYTES (COPY_NAME_BYTES + 4 * 8)
#define NAME_SIZE (2 * COPY_NAME_BYTES + 1)

static char *name_of(const struct copy_file *file, char out[NAME_SIZE])
{
    return hex_encode(span_of(file->head.name, COPY_NAME_BYTES), out);
}

static int open_in(const struct copy_file *file, const char *name, int flags)
{
    g_autofree char *path = g_build_filename(file->folder, name, NULL);

    return open(path, flags | O_CLOEXEC, 0600);
}

static bool note(struct copy_file *file, bool ok)
{
    if (!ok && file->error == 0)
        file->error = errno != 0 ? errno : EIO;
    return file->error == 0;
}

void copy_file_close(struct copy_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    file->fd = -1;
}

void copy_file_create(struct copy_file *file)
{
    char name[NAME_SIZE];
    struct verdict why;

    copy_file_close(file);
    file->error = 0;
    file->bytes = file->head.chunks = 0;
    if (note(file,
             g_mkdir_with_parents(file->folder, 0700) == 0
                 && random_fill(file->head.name, COPY_NAME_BYTES, &why)))
        note(file, (file->fd = open_in(file, name_of(file, name), O_WRONLY | O_CREAT | O_EXCL)) >= 0);
}

void copy_file_append(struct tape *tape, void *context)
{
    struct copy_file *file = context;
    char name[NAME_SIZE];
    uint8_t length[4];

    for (guint i = 0; i < tape->chunks->len && file->error == 0; i++) {
        GBytes *chunk = tape->chunks->pdata[i];
        g_auto(blob_t) sealed = {0};

        if (!note(file,
                  seal(file->sealer, name_of(file, name), file->head.chunks++,
                       span_of(g_bytes_get_data(chunk, NULL), g_bytes_get_size(chunk)), &sealed)))
            break;
        put_number(length, sizeof length, sealed.len);
        note(file,
             file_write_all(file->fd, span_of(length, sizeof length))
                 && file_write_all(file->fd, blob_span(sealed)));
        file->bytes += sizeof length + sealed.len;
    }
    g_ptr_array_set_size(tape->chunks, 0);
}

/* In place, since it is far shorter than a sector and a full disk must not stop it. */
static bool write_head(struct copy_file *file, bool sync)
{
    const struct copy_head *head = &file->head;
    uint8_t plain[HEAD_BYTES], *at = mempcpy(plain, head->name, COPY_NAME_BYTES);
    g_auto(blob_t) sealed = {0};

    at = put_number(put_number(at, 8, head->chunks), 8, head->schema);
    put_number(put_number(at, 8, (uint64_t)head->written), 8, (uint64_t)head->offline);
    if (!note(file, seal(file->sealer, HEAD_LABEL, 0, span_of(plain, sizeof plain), &sealed)))
        return false;
    int fd = open_in(file, HEAD_NAME, O_WRONLY | (sync ? O_CREAT : 0));

    note(file,
         fd >= 0 && file_write_all(fd, blob_span(sealed))
             && (!sync || (ftruncate(fd, (off_t)sealed.len) == 0 && fdatasync(fd) == 0)));
    if (fd >= 0)
        close(fd);
    return file->error == 0;
}

bool copy_file_commit(struct copy_file *file)
{
    return file->error == 0 && note(file, fdatasync(file->fd) == 0) && write_head(file, true);
}

bool copy_file_touch(struct copy_file *file)
{
    return write_head(file, false);
}

void copy_file_remove(struct copy_file *file)
{
    char name[NAME_SIZE];
    g_autofree char *path = g_build_filename(file->folder, name_of(file, name), NULL);

    copy_file_close(file);
    unlink(path);
}

static void remove_all_but(const struct copy_file *file, const char *kept)
{
    g_autoptr(GDir) entries = g_dir_open(file->folder, 0, NULL);

    for (const char *name; entries != NULL && (name = g_dir_read_name(entries)) != NULL;) {
        g_autofree char *path = g_build_filename(file->folder, name, NULL);

        if (kept == NULL || (strcmp(name, kept) != 0 && strcmp(name, HEAD_NAME) != 0))
            unlink(path);
    }
    folder_sync(file->folder);
}

void copy_file_remove_others(const struct copy_file *file)
{
    char name[NAME_SIZE];

    remove_all_but(file, name_of(file, name));
}

bool copy_file_discard(struct copy_file *file)
{
    g_autofree char *head = g_build_filename(file->folder, HEAD_NAME, NULL);

    copy_file_close(file);
    /* By its name, as listing the folder takes a descriptor, and there may be none left. */
    bool gone = unlink(head) == 0 || access(head, F_OK) != 0;

    remove_all_but(file, NULL);
    return gone;
}

bool copy_file_open(struct copy_file *file, struct verdict *why)
{
    g_autofree char *path = g_build_filename(file->folder, HEAD_NAME, NULL);
    g_auto(blob_t) sealed = {0};
    g_auto(blob_t) plain = {0};
    char name[NAME_SIZE];
    uint64_t written, offline;

    if (!file_read(path, KIB, &sealed, why))
        return false;
    if (!unseal(file->sealer, HEAD_LABEL, 0, blob_span(sealed), &plain) || plain.len != HEAD_BYTES)
        return refuse(why, REASON_WRONG_KEY,
                      "It is damaged, or another site's: the master key does not open it.");
    struct span in = span_of(plain.data + COPY_NAME_BYTES, plain.len - COPY_NAME_BYTES);

    memcpy(file->head.name, plain.data, COPY_NAME_BYTES);
    span_take_number(&in, 8, &file->head.chunks);
    span_take_number(&in, 8, &file->head.schema);
    span_take_number(&in, 8, &written);
    span_take_number(&in, 8, &offline);
    file->head.written = (time_t)written;
    file->head.offline = (time_t)offline;
    file->fd = open_in(file, name_of(file, name), O_RDWR);
    return file->fd >= 0
        || refuse(why, REASON_MALFORMED, "It is damaged: cannot open its file %s: %s.", name,
                  g_strerror(errno));
}

static bool read_exactly(int fd, uint8_t *out, size_t len)
{
    for (ssize_t got; len > 0; out += got, len -= (size_t)got) {
        if ((got = read(fd, out, len)) <= 0)
            return false;
    }
    return true;
}

GBytes *copy_file_read(void *context)
{
    struct copy_file *file = context;
    uint8_t length[4] = {0};
    struct span in = span_of(length, sizeof length);
    char name[NAME_SIZE];
    struct stat status;
    struct blob plain = {0};
    uint64_t len = 0;

    if (file->error != 0 || file->next == file->head.chunks)
        return NULL;
    if (!note(file,
              read_exactly(file->fd, length, sizeof length) && span_take_number(&in, sizeof length, &len)
                  && fstat(file->fd, &status) == 0 && len <= (uint64_t)status.st_size))
        return NULL;
    g_auto(blob_t) sealed = blob_new(len);

    if (!note(file,
              read_exactly(file->fd, sealed.data, len)
                  && unseal(file->sealer, name_of(file, name), file->next++, blob_span(sealed), &plain)))
        return NULL;
    file->bytes += sizeof length + len;
    return g_bytes_new_take(plain.data, plain.len);
}
