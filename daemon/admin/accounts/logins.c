#include "admin/accounts/logins.h"

#include <openssl/crypto.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "pki/algorithm.h"
#include "site/token.h"

#define SAVE_AFTER_SECONDS 30 /* a Gate page asks every second */

struct logins {
    char *logouts; /* a folder of empty files, each named by a cookie's hash */
    pthread_mutex_t lock;
    GArray *uses; /* struct login_use */
};

void logins_free(struct logins *logins)
{
    if (logins == NULL)
        return;
    pthread_mutex_destroy(&logins->lock);
    g_array_unref(logins->uses);
    g_free(logins->logouts);
    g_free(logins);
}

/* Neither the cookie nor the CSRF token can be worked out from the hash that is stored. */
static void derive(const char *cookie, struct login *out)
{
    g_autofree char *csrf =
        g_compute_hmac_for_string(G_CHECKSUM_SHA256, (const guchar *)cookie, strlen(cookie), "csrf", -1);

    digest_sha256(span_of_string(cookie), out->cookie_hash);
    g_strlcpy(out->csrf, csrf, sizeof out->csrf);
}

bool login_new(char cookie[LOGIN_SECRET_SIZE], struct login *out, struct verdict *why)
{
    g_auto(blob_t) bytes = blob_new(LOGIN_SECRET_SIZE / 2);

    if (!random_fill(bytes.data, bytes.len, why))
        return false;
    derive(hex_encode(blob_span(bytes), cookie), out);
    return true;
}

static const struct stored_login *stored_with(const GPtrArray *stored, const uint8_t hash[SHA256_BYTES])
{
    for (guint i = 0; i < stored->len; i++) {
        const struct stored_login *login = stored->pdata[i];

        if (CRYPTO_memcmp(login->cookie_hash, hash, SHA256_BYTES) == 0)
            return login;
    }
    return NULL;
}

static struct login_use *use_of(struct logins *logins, const uint8_t hash[SHA256_BYTES])
{
    struct login_use use = {0};

    for (guint i = 0; i < logins->uses->len; i++) {
        if (memcmp(g_array_index(logins->uses, struct login_use, i).cookie_hash, hash, SHA256_BYTES) == 0)
            return &g_array_index(logins->uses, struct login_use, i);
    }
    memcpy(use.cookie_hash, hash, SHA256_BYTES);
    g_array_append_val(logins->uses, use);
    return &g_array_index(logins->uses, struct login_use, logins->uses->len - 1);
}

static char *logout_path(const struct logins *logins, const uint8_t hash[SHA256_BYTES])
{
    char name[2 * SHA256_BYTES + 1];

    return g_build_filename(logins->logouts, hex_encode(span_of(hash, SHA256_BYTES), name), NULL);
}

struct logins *logins_new(const char *state_dir)
{
    struct logins *logins = g_new0(struct logins, 1);
    uint8_t hash[SHA256_BYTES];

    pthread_mutex_init(&logins->lock, NULL);
    logins->uses = g_array_new(false, false, sizeof(struct login_use));
    logins->logouts = g_build_filename(state_dir, "logouts", NULL);
    g_autoptr(GDir) entries = g_dir_open(logins->logouts, 0, NULL);

    for (const char *name; entries != NULL && (name = g_dir_read_name(entries)) != NULL;) {
        if (hex_decode(span_of_string(name), hash, sizeof hash))
            use_of(logins, hash)->closed = true;
    }
    return logins;
}

bool logins_find(struct logins *logins, const GPtrArray *stored, const char *cookie, bool active, time_t now,
                 struct login *out)
{
    if (cookie == NULL)
        return false;
    derive(cookie, out);
    const struct stored_login *login = stored_with(stored, out->cookie_hash);
    if (login == NULL)
        return false;
    out->enrollment = login->enrollment;

    pthread_mutex_lock(&logins->lock);
    struct login_use *use = use_of(logins, login->cookie_hash);
    /* Both ways, so that a login that a clock in the future stamped lasts no longer for that. */
    bool holds = !use->closed && labs(now - MAX(use->active, login->active)) < LOGIN_IDLE_SECONDS
        && labs(now - login->opened) < LOGIN_MAX_SECONDS;
    if (holds && active)
        use->active = now;
    pthread_mutex_unlock(&logins->lock);
    return holds;
}

void logins_close(struct logins *logins, const struct login *login)
{
    g_autofree char *path = logout_path(logins, login->cookie_hash);
    struct verdict why;

    pthread_mutex_lock(&logins->lock);
    use_of(logins, login->cookie_hash)->closed = true;
    pthread_mutex_unlock(&logins->lock);
    g_mkdir_with_parents(logins->logouts, 0700);
    if (!file_create_private(path, span_of(NULL, 0), &why))
        log_warning("a logout holds only until a restart, unless the database hears of it. %s", why.message);
}

GArray *logins_unsaved(struct logins *logins, const GPtrArray *stored)
{
    GArray *unsaved = g_array_new(false, false, sizeof(struct login_use));

    pthread_mutex_lock(&logins->lock);
    for (guint i = logins->uses->len; i-- > 0;) {
        const struct login_use *use = &g_array_index(logins->uses, struct login_use, i);
        const struct stored_login *login = stored_with(stored, use->cookie_hash);

        if (login == NULL && use->closed) {
            g_autofree char *path = logout_path(logins, use->cookie_hash);

            unlink(path);
        }
        if (login == NULL)
            g_array_remove_index_fast(logins->uses, i);
        else if (use->closed || use->active - login->active >= SAVE_AFTER_SECONDS)
            g_array_append_val(unsaved, *use);
    }
    pthread_mutex_unlock(&logins->lock);
    return unsaved;
}
