#include "store/journal/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "site/token.h"
#include "store/ticker.h"

#define SYNC_MS 100
#define SEGMENT_BYTES ((off_t)(16 * MIB))

struct journal {
    char *folder;
    int folder_fd; /* holds the lock */
    char node[NODE_TEXT_SIZE];
    struct ticker syncer; /* also opens each segment, so that an answer waits for neither */
    _Atomic uint64_t last, segment;
    atomic_int write_error, sync_error;
    uint64_t synced;

    pthread_mutex_t naming; /* binding renames segments, and none may be missed meanwhile */
    char site[SITE_TEXT_SIZE];
    atomic_bool bound;

    pthread_mutex_t lock; /* of the rest, and never held over a sync */
    int fd;
    off_t end;
    struct event_group single;
};

static void set_error(struct journal *journal, atomic_int *which, int error)
{
    int before = atomic_exchange(which, error);

    if (error != 0 && before == 0)
        log_error("cannot write the journal in %s: %s; every answer is \"unavailable\" until it can",
                  journal->folder, g_strerror(error));
}

static int create_segment(struct journal *journal)
{
    struct segment segment = {.number = journal->segment + (journal->fd >= 0)};

    g_strlcpy(segment.node, journal->node, sizeof segment.node);
    pthread_mutex_lock(&journal->naming);
    g_strlcpy(segment.site, journal->site, sizeof segment.site);
    g_autofree char *path = segment_path(journal->folder, &segment);
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    pthread_mutex_unlock(&journal->naming);

    if (fd >= 0 && fsync(journal->folder_fd) != 0) {
        close(fd);
        return -1;
    }
    return fd;
}

static void rotate(struct journal *journal)
{
    int old = journal->fd, fd = create_segment(journal);

    if (fd < 0) {
        if (old < 0)
            set_error(journal, &journal->sync_error, errno);
        return;
    }
    pthread_mutex_lock(&journal->lock);
    journal->fd = fd;
    journal->end = 0;
    journal->segment += old >= 0;
    pthread_mutex_unlock(&journal->lock);
    if (old >= 0) {
        fdatasync(old);
        close(old);
    }
    set_error(journal, &journal->sync_error, fdatasync(fd) == 0 ? 0 : errno);
}

/* Someone who makes room on the disk may delete it, and what is written then can never be read. */
static bool is_deleted(int fd)
{
    struct stat status;

    return fstat(fd, &status) == 0 && status.st_nlink == 0;
}

static void tick(void *context)
{
    struct journal *journal = context;

    ticker_sleep(&journal->syncer, SYNC_MS);
    pthread_mutex_lock(&journal->lock);
    uint64_t last = journal->last;
    off_t end = journal->end;
    pthread_mutex_unlock(&journal->lock);

    if (last != journal->synced && fdatasync(journal->fd) != 0)
        set_error(journal, &journal->sync_error, errno);
    journal->synced = last;
    if (is_deleted(journal->fd))
        set_error(journal, &journal->sync_error, ENOENT);
    /* On a full disk, closing the segment lets the shipper delete it. */
    if (end >= SEGMENT_BYTES || journal->sync_error != 0 || (journal->write_error != 0 && end > 0))
        rotate(journal);
}

static bool lock_folder(struct journal *journal, struct verdict *why)
{
    if (g_mkdir_with_parents(journal->folder, 0700) != 0
        || (journal->folder_fd = open(journal->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0
        || access(journal->folder, W_OK) != 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot use %s for the journal: %s.", journal->folder,
                      g_strerror(errno));
    return flock(journal->folder_fd, LOCK_EX | LOCK_NB) == 0
        || refuse(why, REASON_UNAVAILABLE,
                  "Another twicd is using %s. Give each node a state_dir of its own.", journal->folder);
}

struct journal *journal_open(const char *folder, struct verdict *why)
{
    struct journal *journal = g_new0(struct journal, 1);
    uint8_t node[NODE_TEXT_SIZE / 2];

    journal->folder = g_strdup(folder);
    journal->folder_fd = journal->fd = -1;
    event_group_init(&journal->single);
    pthread_mutex_init(&journal->lock, NULL);
    pthread_mutex_init(&journal->naming, NULL);
    if (!lock_folder(journal, why) || !random_fill(node, sizeof node, why)) {
        journal_close(journal);
        return NULL;
    }
    hex_encode(span_of(node, sizeof node), journal->node);

    g_autoptr(GArray) segments = segment_list(folder);
    journal->segment =
        1 + (segments->len > 0 ? g_array_index(segments, struct segment, segments->len - 1).number : 0);
    rotate(journal);
    ticker_start(&journal->syncer, "journal", tick, journal);
    return journal;
}

void journal_close(struct journal *journal)
{
    if (journal == NULL)
        return;
    ticker_stop(&journal->syncer);
    if (journal->fd >= 0) {
        fdatasync(journal->fd);
        close(journal->fd);
    }
    if (journal->folder_fd >= 0)
        close(journal->folder_fd);
    pthread_mutex_destroy(&journal->lock);
    pthread_mutex_destroy(&journal->naming);
    event_group_free(&journal->single);
    g_free(journal->folder);
    g_free(journal);
}

static char *bound_path(const struct journal *journal, struct segment segment)
{
    g_strlcpy(segment.site, journal->site, sizeof segment.site);
    return segment_path(journal->folder, &segment);
}

void journal_bind(struct journal *journal, const char *site)
{
    if (journal->bound)
        return;
    pthread_mutex_lock(&journal->naming);
    g_strlcpy(journal->site, site, sizeof journal->site);
    g_autoptr(GArray) segments = segment_list(journal->folder);

    for (guint i = 0; i < segments->len; i++) {
        const struct segment *segment = &g_array_index(segments, struct segment, i);
        g_autofree char *from = segment_path(journal->folder, segment), *to = bound_path(journal, *segment);

        if (segment->site[0] == '\0' && rename(from, to) != 0)
            log_warning("cannot mark %s as this site's: %s", from, g_strerror(errno));
    }
    journal->bound = true;
    pthread_mutex_unlock(&journal->naming);
    fsync(journal->folder_fd);
}

const char *journal_site(const struct journal *journal)
{
    return journal->bound ? journal->site : NULL;
}

GArray *journal_segments(struct journal *journal)
{
    pthread_mutex_lock(&journal->naming);
    GArray *segments = segment_list(journal->folder);
    pthread_mutex_unlock(&journal->naming);
    return segments;
}

int journal_open_listed(struct journal *journal, const struct segment *segment)
{
    pthread_mutex_lock(&journal->naming);
    g_autofree char *listed = segment_path(journal->folder, segment), *bound = bound_path(journal, *segment);
    int fd = open(listed, O_RDONLY | O_CLOEXEC);

    if (fd < 0 && errno == ENOENT)
        fd = open(bound, O_RDONLY | O_CLOEXEC);
    int result = fd >= 0 ? fd : -errno;
    pthread_mutex_unlock(&journal->naming);
    return result;
}

void event_group_init(struct event_group *group)
{
    *group = (struct event_group){g_string_new(NULL), g_array_new(FALSE, FALSE, sizeof(size_t))};
}

void event_group_free(struct event_group *group)
{
    g_string_free(group->frames, TRUE);
    g_array_unref(group->ends);
}

bool event_group_add(struct event_group *group, const struct event *event)
{
    size_t start = group->frames->len;

    event_encode(event, g_string_set_size(group->frames, start + FRAME_HEADER_BYTES));
    if (group->frames->len - start > FRAME_HEADER_BYTES + RECORD_MAX_BYTES) {
        g_string_truncate(group->frames, start);
        return false;
    }
    g_array_append_val(group->ends, group->frames->len);
    return true;
}

static size_t frame_start(const struct event_group *group, size_t i)
{
    return i > 0 ? g_array_index(group->ends, size_t, i - 1) : 0;
}

/* Every whole frame counts, as the shipper may read it at once. One that was cut short is written over by the
 * next. */
static size_t write_frames(struct journal *journal, const struct event_group *group)
{
    size_t whole = group->ends->len;

    for (size_t i = 0; i < whole; i++)
        frame_seal(group->frames->str + frame_start(group, i),
                   frame_start(group, i + 1) - frame_start(group, i), journal->last + 1 + i);
    ssize_t written = pwrite(journal->fd, group->frames->str, group->frames->len, journal->end);

    while (whole > 0 && written < (ssize_t)frame_start(group, whole))
        whole--;
    journal->end += (off_t)frame_start(group, whole);
    journal->last += whole;
    if (whole < group->ends->len) {
        set_error(journal, &journal->write_error, written < 0 ? errno : ENOSPC);
    } else if (journal->write_error != 0) {
        journal->write_error = 0;
        log_info("the journal can be written again");
    }
    return whole;
}

static size_t write_group(struct journal *journal, struct event_group *group)
{
    size_t written = journal->sync_error == 0 && group->ends->len > 0 ? write_frames(journal, group) : 0;

    g_string_truncate(group->frames, 0);
    g_array_set_size(group->ends, 0);
    return written;
}

uint64_t journal_append(struct journal *journal, const struct event *event)
{
    pthread_mutex_lock(&journal->lock);
    event_group_add(&journal->single, event);
    uint64_t sequence = write_group(journal, &journal->single) > 0 ? journal->last : 0;
    pthread_mutex_unlock(&journal->lock);
    return sequence;
}

size_t journal_append_group(struct journal *journal, struct event_group *group)
{
    pthread_mutex_lock(&journal->lock);
    size_t written = write_group(journal, group);
    pthread_mutex_unlock(&journal->lock);
    return written;
}

const char *journal_folder(const struct journal *journal)
{
    return journal->folder;
}

const char *journal_node(const struct journal *journal)
{
    return journal->node;
}

uint64_t journal_last(const struct journal *journal)
{
    return journal->last;
}

int journal_error(const struct journal *journal)
{
    int error = journal->sync_error;

    return error != 0 ? error : journal->write_error;
}

uint64_t journal_open_segment(const struct journal *journal)
{
    return journal->segment;
}
