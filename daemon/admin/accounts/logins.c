#include "admin/accounts/logins.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <pthread.h>
#include <string.h>

struct entry {
    uint8_t cookie_hash[SHA256_BYTES];
    struct login login;
    time_t opened, active;
};

struct logins {
    pthread_mutex_t lock;
    GArray *entries; /* struct entry */
};

struct logins *logins_new(void)
{
    struct logins *logins = g_new0(struct logins, 1);

    pthread_mutex_init(&logins->lock, NULL);
    logins->entries = g_array_new(false, false, sizeof(struct entry));
    return logins;
}

void logins_free(struct logins *logins)
{
    if (logins == NULL)
        return;
    pthread_mutex_destroy(&logins->lock);
    g_array_unref(logins->entries);
    g_free(logins);
}

static struct entry *entry_at(const struct logins *logins, unsigned i)
{
    return &g_array_index(logins->entries, struct entry, i);
}

static void drop(struct logins *logins, const struct entry *entry)
{
    g_array_remove_index_fast(logins->entries, (unsigned)(entry - entry_at(logins, 0)));
}

static void drop_ended(struct logins *logins, time_t now)
{
    for (unsigned i = logins->entries->len; i-- > 0;) {
        const struct entry *entry = entry_at(logins, i);
        if (now - entry->active >= LOGIN_IDLE_SECONDS || now - entry->opened >= LOGIN_MAX_SECONDS)
            drop(logins, entry);
    }
}

static void make_room(struct logins *logins, int64_t enrollment)
{
    const struct entry *idlest = NULL;
    unsigned count = 0;

    for (unsigned i = 0; i < logins->entries->len; i++) {
        const struct entry *entry = entry_at(logins, i);
        if (entry->login.enrollment != enrollment)
            continue;
        count++;
        if (idlest == NULL || entry->active < idlest->active)
            idlest = entry;
    }
    if (count >= LOGINS_PER_USER_MAX)
        drop(logins, idlest);
}

static bool hash_cookie(const char *cookie, uint8_t out[SHA256_BYTES])
{
    return cookie != NULL && SHA256((const uint8_t *)cookie, strlen(cookie), out) != NULL;
}

static struct entry *entry_of(const struct logins *logins, const char *cookie)
{
    uint8_t hash[SHA256_BYTES];

    if (!hash_cookie(cookie, hash))
        return NULL;
    for (unsigned i = 0; i < logins->entries->len; i++)
        if (CRYPTO_memcmp(entry_at(logins, i)->cookie_hash, hash, sizeof hash) == 0)
            return entry_at(logins, i);
    return NULL;
}

static bool random_text(char out[LOGIN_SECRET_SIZE])
{
    g_auto(blob_t) bytes = blob_new(LOGIN_SECRET_SIZE / 2);

    if (RAND_priv_bytes(bytes.data, (int)bytes.len) != 1)
        return false;
    hex_encode(blob_span(bytes), out);
    return true;
}

bool logins_open(struct logins *logins, int64_t enrollment, time_t now, char cookie[LOGIN_SECRET_SIZE],
                 struct login *out)
{
    struct entry entry = {.login.enrollment = enrollment, .opened = now, .active = now};

    if (!random_text(cookie) || !random_text(entry.login.csrf) || !hash_cookie(cookie, entry.cookie_hash))
        return false;

    pthread_mutex_lock(&logins->lock);
    drop_ended(logins, now);
    make_room(logins, enrollment);
    g_array_append_val(logins->entries, entry);
    pthread_mutex_unlock(&logins->lock);
    *out = entry.login;
    return true;
}

bool logins_find(struct logins *logins, const char *cookie, bool active, time_t now, struct login *out)
{
    pthread_mutex_lock(&logins->lock);
    drop_ended(logins, now);
    struct entry *entry = entry_of(logins, cookie);
    if (entry != NULL) {
        entry->active = active ? now : entry->active;
        *out = entry->login;
    }
    pthread_mutex_unlock(&logins->lock);
    return entry != NULL;
}

void logins_close(struct logins *logins, const char *cookie)
{
    pthread_mutex_lock(&logins->lock);
    const struct entry *entry = entry_of(logins, cookie);
    if (entry != NULL)
        drop(logins, entry);
    pthread_mutex_unlock(&logins->lock);
}
