#include "lists/file/archive.h"

#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

#include "base/text.h"

#define GZIP_WINDOW (MAX_WBITS + 16)
#define NAME_SHOWN 60
#define AGAIN "Download or export it again."

struct inflate_limit inflate_limit_for(struct span file, size_t max_bytes)
{
    uint64_t by_ratio = MAX((uint64_t)file.len * INFLATE_MAX_RATIO, INFLATE_ALWAYS_BYTES);

    return (struct inflate_limit){(size_t)MIN(by_ratio, max_bytes), by_ratio < max_bytes};
}

bool inflate_limit_check(struct inflate_limit limit, uint64_t bytes, struct verdict *why)
{
    if (bytes <= limit.bytes)
        return true;
    if (limit.by_ratio)
        return refuse(
            why, REASON_MALFORMED,
            "Unpacked, the file is larger than the limit of %zu MiB for a file of its size. No table "
            "packs to a hundredth. " AGAIN,
            limit.bytes / MIB);
    return refuse(why, REASON_MALFORMED, "Unpacked, the file is larger than the limit of %zu MiB.",
                  limit.bytes / MIB);
}

bool is_gzip(struct span file)
{
    return span_starts_with(file, "\x1f\x8b");
}

/* With no `out`, it only measures. */
static bool inflate_members(struct span file, struct inflate_limit limit, uint8_t *out, size_t *len,
                            struct verdict *why)
{
    z_stream stream = {.next_in = file.data, .avail_in = (uInt)file.len};
    uint8_t piece[32 * KIB];
    int status = inflateInit2(&stream, GZIP_WINDOW);

    for (*len = 0; status == Z_OK && *len <= limit.bytes;) {
        stream.next_out = piece;
        stream.avail_out = sizeof piece;
        status = inflate(&stream, Z_NO_FLUSH);
        if (out != NULL)
            memcpy(out + *len, piece, sizeof piece - stream.avail_out);
        *len += sizeof piece - stream.avail_out;
        if (status == Z_STREAM_END && stream.avail_in > 0)
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    explicit_bzero(piece, sizeof piece);
    return inflate_limit_check(limit, *len, why)
        && (status == Z_STREAM_END
            || refuse(why, REASON_MALFORMED, "The gzip file is cut short or damaged. " AGAIN));
}

/* Measured first, so that a file past the limit takes no memory. */
bool gunzip(struct span file, struct inflate_limit limit, struct blob *out, struct verdict *why)
{
    size_t len;

    if (!inflate_members(file, limit, NULL, &len, why))
        return false;
    *out = blob_new(len);
    return inflate_members(file, limit, out->data, &len, why);
}

bool is_zip(struct span file)
{
    return span_starts_with(file, "PK\3\4") || span_starts_with(file, "PK\5\6");
}

static bool zip_failed(const zip_error_t *error, struct verdict *why)
{
    switch (zip_error_code_zip(error)) {
    case ZIP_ER_NOPASSWD:
    case ZIP_ER_ENCRNOTSUPP:
        return refuse(why, REASON_MALFORMED, "The ZIP archive has a password. Unpack it first.");
    case ZIP_ER_COMPNOTSUPP:
        return refuse(why, REASON_MALFORMED, "The ZIP archive is packed in an unusual way. Unpack it first.");
    default:
        return refuse(why, REASON_MALFORMED,
                      "The ZIP archive or workbook is cut short or damaged. Export it again, or as CSV.");
    }
}

zip_t *archive_open(struct span file, struct verdict *why)
{
    zip_error_t error;

    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(file.data, file.len, 0, &error);
    zip_t *archive = source != NULL ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (archive == NULL) {
        zip_source_free(source);
        zip_failed(&error, why);
    }
    zip_error_fini(&error);
    return archive;
}

bool archive_has(zip_t *archive, const char *name)
{
    return zip_name_locate(archive, name, ZIP_FL_NOCASE) >= 0;
}

static bool open_index(zip_t *archive, zip_int64_t index, struct archive_file *out, struct verdict *why)
{
    zip_stat_t stat;

    *out = (struct archive_file){0};
    if (index < 0 || zip_stat_index(archive, (zip_uint64_t)index, 0, &stat) != 0
        || (out->file = zip_fopen_index(archive, (zip_uint64_t)index, 0)) == NULL)
        return zip_failed(zip_get_error(archive), why);
    out->size = stat.size;
    return true;
}

bool archive_file_open(zip_t *archive, const char *name, struct archive_file *out, struct verdict *why)
{
    return open_index(archive, zip_name_locate(archive, name, ZIP_FL_NOCASE), out, why);
}

bool archive_file_read(struct archive_file *file, void *buffer, size_t room, size_t *len, struct verdict *why)
{
    zip_int64_t got = zip_fread(file->file, buffer, room);

    *len = (size_t)MAX(got, 0);
    file->read += *len;
    return (got > 0 ? file->read <= file->size : got == 0 && file->read == file->size)
        || zip_failed(zip_file_get_error(file->file), why);
}

void archive_file_close(struct archive_file *file)
{
    if (file->file != NULL)
        zip_fclose(g_steal_pointer(&file->file));
}

static bool is_accessory(const char *path)
{
    static const char *const patterns[] = {"",      ".*",    "readme*", "thumbs.db", "desktop.ini",
                                           "*.md5", "*.sha", "*.sha1",  "*.sha256",  "*.pdf"};
    const char *slash = strrchr(path, '/');
    g_autofree char *name = g_ascii_strdown(slash != NULL ? slash + 1 : path, -1);

    for (size_t i = 0; i < G_N_ELEMENTS(patterns); i++) {
        if (g_pattern_match_simple(patterns[i], name))
            return true;
    }
    return false;
}

static bool find_only_file(zip_t *archive, zip_int64_t *index, struct verdict *why)
{
    const char *first = NULL;

    for (zip_int64_t i = 0; i < zip_get_num_entries(archive, 0); i++) {
        const char *name = zip_get_name(archive, (zip_uint64_t)i, 0);

        if (name == NULL || is_accessory(name))
            continue;
        if (first != NULL) {
            g_autofree char *one = text_clean(span_of_string(first), NAME_SHOWN);
            g_autofree char *other = text_clean(span_of_string(name), NAME_SHOWN);

            return refuse(
                why, REASON_MALFORMED,
                "The ZIP archive holds more than one file, such as \"%s\" and \"%s\". Unpack it, and "
                "import the one that you mean.",
                one, other);
        }
        first = name;
        *index = i;
    }
    return first != NULL || refuse(why, REASON_MALFORMED, "The ZIP archive holds no CSV file or workbook.");
}

bool archive_take_only_file(zip_t *archive, struct inflate_limit limit, struct blob *out, struct verdict *why)
{
    struct archive_file file = {0};
    zip_int64_t index = -1;
    bool ok = find_only_file(archive, &index, why) && open_index(archive, index, &file, why)
        && inflate_limit_check(limit, file.size, why);

    if (ok)
        *out = blob_new((size_t)file.size);
    /* The room of the blob's NUL shows a file that is longer than it says. */
    for (size_t len = 1; ok && len > 0;)
        ok = archive_file_read(&file, out->data + file.read, out->len + 1 - (size_t)file.read, &len, why);
    archive_file_close(&file);
    return ok;
}
