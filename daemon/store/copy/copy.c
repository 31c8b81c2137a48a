#include "store/copy/copy.h"

#include <string.h>

#include "base/log.h"
#include "base/schema.h"
#include "store/copy/file.h"
#include "store/internal.h"

#define GROWTH_LEAST (16 * MIB) /* and it may double before it is written anew */
#define RETRY_MS 60000
#define CLOCK_SLACK (5 * MINUTE)

struct copy {
    struct store *store;
    char *folder;
    atomic_int error;

    pthread_mutex_t lock; /* of the rest */
    struct copy_file file;
    uint8_t stamp[UUID_BYTES]; /* of the snapshot that it ends with */
    uint64_t whole_bytes;      /* of its first load */
    unsigned key_version;      /* the oldest in it */
    int64_t retry_ms;
    bool left_over; /* one that was given up is still on the disk */
};

struct copy *copy_new(struct store *store)
{
    struct copy *copy = g_new0(struct copy, 1);

    copy->store = store;
    copy->folder = g_build_filename(store->options->state_dir, "copy", NULL);
    copy->file = (struct copy_file){.folder = copy->folder, .sealer = sealer_new(&store->keys), .fd = -1};
    pthread_mutex_init(&copy->lock, NULL);
    return copy;
}

void copy_free(struct copy *copy)
{
    copy_file_close(&copy->file);
    sealer_free(copy->file.sealer);
    pthread_mutex_destroy(&copy->lock);
    g_free(copy->folder);
    g_free(copy);
}

const struct site *load_taped(struct store *store, struct db *db, const struct site *previous, unsigned more,
                              const struct offered_list *offered, struct tape *tape)
{
    tape_add_mark(tape, more);
    db_record(db, tape);
    const struct site *site = load_site(store, db, previous, more, offered);
    db_record(db, NULL);
    return site;
}

/* A copy that lacks a change could hold a yes that the change took away. */
static void give_up(struct copy *copy)
{
    int error = copy->file.error;

    if (error != 0 && atomic_exchange(&copy->error, error) == 0)
        log_error(
            "cannot write the local copy in %s: %s; until it can, this node needs the database to start",
            copy->folder, g_strerror(error));
    copy->left_over = !copy_file_discard(&copy->file);
    if (copy->left_over)
        log_error("cannot delete the local copy, which is out of date; delete %s before the next start",
                  copy->folder);
    copy->retry_ms = error != 0 ? monotonic_ms() + RETRY_MS : 0;
}

static void delete_left_over(struct copy *copy)
{
    copy->left_over = copy->left_over && copy->file.fd < 0 && !copy_file_discard(&copy->file);
}

static void date(struct copy_file *file, int64_t offline_ms)
{
    file->head.schema = (uint64_t)schema_version();
    file->head.written = time(NULL);
    file->head.offline = offline_ms / 1000;
}

void copy_follow(struct copy *copy, const struct site *previous, const struct site *site, struct tape *tape)
{
    pthread_mutex_lock(&copy->lock);
    delete_left_over(copy);
    if (copy->file.fd >= 0 && memcmp(copy->stamp, site->stamp, UUID_BYTES) != 0) {
        bool continues = memcmp(copy->stamp, previous->stamp, UUID_BYTES) == 0;

        if (continues) {
            tape_cut(tape);
            copy_file_append(tape, &copy->file);
            date(&copy->file, 0);
            memcpy(copy->stamp, site->stamp, UUID_BYTES);
        }
        if (!continues || !copy_file_commit(&copy->file))
            give_up(copy);
    }
    pthread_mutex_unlock(&copy->lock);
}

bool copy_is_due(struct copy *copy)
{
    pthread_mutex_lock(&copy->lock);
    bool due = copy->file.fd < 0 ? monotonic_ms() >= copy->retry_ms
                                 : copy->file.bytes > 2 * copy->whole_bytes + GROWTH_LEAST
            || copy->key_version != copy->store->keys.in_use;
    pthread_mutex_unlock(&copy->lock);
    return due;
}

const struct site *copy_renew(struct copy *copy, struct db *db)
{
    g_autoptr(sealer_t) sealer = sealer_new(&copy->store->keys);
    struct copy_file draft = {.folder = copy->folder, .sealer = sealer, .fd = -1};
    g_autoptr(tape_t) tape = tape_new();
    int64_t started_ms = monotonic_ms();

    copy_file_create(&draft);
    tape->drain = copy_file_append;
    tape->context = &draft;
    const struct site *site = load_taped(copy->store, db, NULL, 0, NULL, tape);

    if (site == NULL) {
        copy_file_remove(&draft);
        return NULL;
    }
    tape_cut(tape);
    date(&draft, monotonic_ms() - started_ms);

    pthread_mutex_lock(&copy->lock);
    copy_file_close(&copy->file);
    draft.sealer = copy->file.sealer;
    copy->file = draft;
    if (copy_file_commit(&copy->file)) {
        copy_file_remove_others(&copy->file);
        memcpy(copy->stamp, site->stamp, UUID_BYTES);
        copy->whole_bytes = copy->file.bytes;
        copy->key_version = copy->store->keys.in_use;
        copy->error = 0;
    } else {
        give_up(copy);
    }
    pthread_mutex_unlock(&copy->lock);
    return site;
}

void copy_touch(struct copy *copy)
{
    pthread_mutex_lock(&copy->lock);
    date(&copy->file, store_offline_ms(copy->store));
    if (copy->file.fd >= 0 && !copy_file_touch(&copy->file))
        give_up(copy);
    pthread_mutex_unlock(&copy->lock);
}

int copy_error(const struct copy *copy)
{
    return copy->error;
}

static bool check_head(const struct copy *copy, time_t *offline, struct verdict *why)
{
    const struct copy_head *head = &copy->file.head;
    char span[DURATION_TEXT_SIZE];
    time_t now = time(NULL);

    if (head->schema != (uint64_t)schema_version())
        return refuse(why, REASON_MALFORMED, "Another version of twicd wrote it.");
    if (head->written > now + CLOCK_SLACK)
        return refuse(
            why, REASON_UNAVAILABLE,
            "The clock reads %s earlier than when it was written, so its age is not known. Check the clock.",
            duration_format(head->written - now, span));
    *offline = head->offline + MAX(now - head->written, 0);
    return *offline <= copy->store->options->max_offline
        || refuse(why, REASON_UNAVAILABLE, "It is too old: %s, which is past max_offline.",
                  duration_format(*offline, span));
}

static const struct site *play(struct copy *copy, struct verdict *why)
{
    struct playback playback = {.next_chunk = copy_file_read, .context = &copy->file};
    struct db *db = db_new("", &copy->store->pulse);
    const struct site *site = NULL;
    uint32_t more;

    db_play(db, &playback);
    while (db_ok(db, NULL) && !playback_ended(&playback)
           && (playback_mark(&playback, &more) || db_fail(db, "Another version of twicd wrote it."))) {
        const struct site *next = load_site(copy->store, db, site, more, NULL);

        if (site == NULL && next != NULL) {
            copy->whole_bytes = copy->file.bytes;
            copy->key_version = copy->store->keys.in_use;
        }
        SITE_REPLACE(site, next);
    }
    bool ok = db_ok(db, why);

    if (copy->file.error != 0 || (ok && site == NULL))
        ok = refuse(why, REASON_MALFORMED, "It is damaged or cut short.");
    playback_clear(&playback);
    db_free(db);
    if (!ok)
        SITE_REPLACE(site, NULL);
    return site;
}

const struct site *copy_load(struct copy *copy, time_t *offline, struct verdict *why)
{
    const struct site *site =
        copy_file_open(&copy->file, why) && check_head(copy, offline, why) ? play(copy, why) : NULL;

    copy->store->went_back = false; /* the run that wrote it has told of that */
    if (site != NULL)
        memcpy(copy->stamp, site->stamp, UUID_BYTES);
    else
        copy_file_close(&copy->file);
    return site;
}
