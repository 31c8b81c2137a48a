#include "rpc/offline_files.h"

#include <string.h>

#include "pki/algorithm.h"
#include "wire/offline.h"

#define REMAKE_AFTER (10 * MINUTE) /* the known cards, if the site has not changed before */

struct made {
    GBytes *file;
    uint8_t digest[SHA256_BYTES];
    uint8_t stamp[UUID_BYTES];
    int64_t revision;
    time_t when;
};

struct offline_files {
    struct store *store;
    struct thread_pool *threads;
    struct made known_cards;
};

struct job {
    struct offline_files *files;
    enum offline_file which;
    const struct site *site;
    offline_file_ready *ready;
    void *context;
    struct made made;
};

struct offline_files *offline_files_new(struct store *store, struct thread_pool *threads)
{
    return g_memdup2(&(struct offline_files){store, threads, {0}}, sizeof(struct offline_files));
}

void offline_files_free(struct offline_files *files)
{
    g_clear_pointer(&files->known_cards.file, g_bytes_unref);
    g_free(files);
}

static void make(void *pointer)
{
    struct job *job = pointer;
    struct store *store = job->files->store;
    time_t now = job->made.when;

    if (job->which == OFFLINE_BARRED) {
        g_autoptr(GArray) ids = barred_cards(&(struct situation){job->site, store_tally(store), now});

        job->made.file = barred_format(job->site, ids);
    } else {
        job->made.file =
            known_cards_format(job->site, now, now + REMAKE_AFTER + store_options(store)->max_offline);
    }
    digest_sha256(span_of_bytes(job->made.file), job->made.digest);
}

static void hand_over(void *pointer)
{
    struct job *job = pointer;
    GBytes *unused = job->made.file;

    if (job->which == OFFLINE_KNOWN_CARDS) {
        unused = job->files->known_cards.file;
        job->files->known_cards = job->made;
    }
    job->ready(job->context, job->made.file, job->made.digest);
    g_clear_pointer(&unused, g_bytes_unref);
    g_free(job);
}

static bool still_holds(const struct made *made, const struct site *site, time_t now)
{
    return made->file != NULL && made->revision == site->revision
        && memcmp(made->stamp, site->stamp, UUID_BYTES) == 0 && now >= made->when
        && now - made->when < REMAKE_AFTER;
}

void offline_files_get(struct offline_files *files, enum offline_file which, const struct site *site,
                       offline_file_ready *ready, void *context)
{
    struct job job = {files, which, site, ready, context, {.revision = site->revision, .when = time(NULL)}};

    memcpy(job.made.stamp, site->stamp, UUID_BYTES);
    if (which == OFFLINE_KNOWN_CARDS && still_holds(&files->known_cards, site, job.made.when))
        ready(context, files->known_cards.file, files->known_cards.digest);
    else
        thread_pool_submit(files->threads, make, hand_over, g_memdup2(&job, sizeof job));
}
