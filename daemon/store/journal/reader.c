#include "store/journal/reader.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define BATCH_BYTES (2 * MIB)
#define KEEP_BYTES ((off_t)(128 * MIB))
#define KEEP_TIME (35 * DAY) /* outlasts a monthly backup */

void batch_init(struct batch *batch)
{
    *batch = (struct batch){.buffer = blob_new(BATCH_BYTES),
                            .frames = g_array_new(FALSE, FALSE, sizeof(struct frame))};
}

void batch_free(struct batch *batch)
{
    blob_free(&batch->buffer);
    g_array_unref(batch->frames);
}

static bool move_to_next_segment(struct journal *journal, struct journal_cursor *cursor)
{
    g_autoptr(GArray) segments = journal_segments(journal);

    for (guint i = 0; i < segments->len; i++) {
        const struct segment *segment = &g_array_index(segments, struct segment, i);

        if (segment->number > cursor->segment.number && !segment_is_foreign(segment, cursor->site)) {
            cursor->segment = *segment;
            cursor->offset = 0;
            return true;
        }
    }
    return false;
}

/* Minus the errno on an error. A segment that is gone is empty. */
static ssize_t read_at(struct journal *journal, const struct journal_cursor *cursor, struct blob buffer)
{
    int fd = journal_open_listed(journal, &cursor->segment);

    if (fd < 0)
        return fd == -ENOENT ? 0 : fd;
    ssize_t len = pread(fd, buffer.data, buffer.len, cursor->offset);
    if (len < 0)
        len = -errno;
    close(fd);
    return len;
}

/* In a closed segment, what is no frame never will be, and there may be good frames after it. */
static void take_frames(struct batch *batch, size_t len, bool closed)
{
    struct span in = span_of(batch->buffer.data, len);
    size_t may_be_cut = len == batch->buffer.len ? FRAME_HEADER_BYTES + RECORD_MAX_BYTES : 0;
    struct frame frame;

    for (;;) {
        if (frame_take(&in, &frame))
            g_array_append_val(batch->frames, frame);
        else if (closed && in.len > may_be_cut && span_skip(&in, 1))
            batch->damaged++;
        else
            break;
    }
    batch->next.offset += (off_t)(len - in.len);
}

bool journal_read(struct journal *journal, struct journal_cursor from, struct batch *batch)
{
    /* Asked before the read: the segment may be closed, with more in it, a moment later. */
    bool closed = from.segment.number < journal_open_segment(journal);
    ssize_t len = from.segment.number > 0 ? read_at(journal, &from, batch->buffer) : 0;

    batch->next = from;
    batch->damaged = 0;
    batch->error = len < 0 ? (int)-len : 0;
    g_array_set_size(batch->frames, 0);
    if (len <= 0)
        return len == 0 && closed && move_to_next_segment(journal, &batch->next);
    take_frames(batch, (size_t)len, closed);
    return batch->next.offset > from.offset;
}

void journal_trim(struct journal *journal, const struct journal_cursor *shipped, time_t now)
{
    /* A site with no reader may only be keeping the place of one that is about to be restored. */
    if (journal_site(journal) == NULL && journal_error(journal) == 0)
        return;
    g_autoptr(GArray) segments = journal_segments(journal);
    off_t kept = 0;

    for (guint i = segments->len; i > 0; i--) {
        const struct segment *segment = &g_array_index(segments, struct segment, i - 1);
        g_autofree char *path = segment_path(journal_folder(journal), segment);
        struct stat status;

        if (segment->number >= shipped->segment.number || segment_is_foreign(segment, shipped->site)
            || stat(path, &status) != 0)
            continue;
        kept += status.st_size;
        if (kept > KEEP_BYTES || now - status.st_mtime > KEEP_TIME || journal_error(journal) != 0)
            unlink(path);
    }
}

unsigned journal_count_foreign(struct journal *journal, const char *site, char other[SITE_TEXT_SIZE])
{
    g_autoptr(GArray) segments = journal_segments(journal);
    unsigned count = 0;

    for (guint i = 0; i < segments->len; i++) {
        const struct segment *segment = &g_array_index(segments, struct segment, i);

        if (segment_is_foreign(segment, site)) {
            count++;
            g_strlcpy(other, segment->site, SITE_TEXT_SIZE);
        }
    }
    return count;
}
