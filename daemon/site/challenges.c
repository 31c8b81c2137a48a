#include "site/challenges.h"

#include <pthread.h>
#include <string.h>

#include "pki/algorithm.h"
#include "pki/card/challenge.h"
#include "pki/card/site_secret.h"
#include "site/token.h"

struct open_challenge {
    char id[CHALLENGE_ID_SIZE];
    bool for_site_key;
    uint8_t digest[SHA256_BYTES]; /* of the certificate or the card that it was made for */
    int64_t opened_ms;
    struct blob bytes;
};

struct challenges {
    pthread_mutex_t lock;
    GHashTable *by_owner; /* to a GPtrArray of struct open_challenge, oldest first */
};

static void open_challenge_free(void *pointer)
{
    struct open_challenge *open = pointer;

    blob_free(&open->bytes);
    g_free(open);
}

struct challenges *challenges_new(void)
{
    struct challenges *challenges = g_new0(struct challenges, 1);

    pthread_mutex_init(&challenges->lock, NULL);
    challenges->by_owner =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    return challenges;
}

void challenges_free(struct challenges *challenges)
{
    g_hash_table_unref(challenges->by_owner);
    pthread_mutex_destroy(&challenges->lock);
    g_free(challenges);
}

static bool is_late(const struct open_challenge *open, int64_t now_ms)
{
    return now_ms - open->opened_ms > CHALLENGE_LIFE_MS;
}

static void keep(struct challenges *challenges, const char *owner, struct open_challenge *open)
{
    pthread_mutex_lock(&challenges->lock);
    GPtrArray *own = g_hash_table_lookup(challenges->by_owner, owner);
    if (own == NULL) {
        own = g_ptr_array_new_with_free_func(open_challenge_free);
        g_hash_table_insert(challenges->by_owner, g_strdup(owner), own);
    }
    while (own->len == CHALLENGES_PER_OWNER || (own->len > 0 && is_late(own->pdata[0], open->opened_ms)))
        g_ptr_array_remove_index(own, 0);
    g_ptr_array_add(own, open);
    pthread_mutex_unlock(&challenges->lock);
}

/* Takes over `open`, which has its bytes. */
static bool hand_out(struct challenges *challenges, const char *owner, struct open_challenge *open,
                     char id[CHALLENGE_ID_SIZE], struct blob *challenge, struct verdict *why)
{
    uint8_t random[CHALLENGE_ID_SIZE / 2];

    if (!random_fill(random, sizeof random, why)) {
        blob_free(&open->bytes);
        return false;
    }
    g_strlcpy(id, hex_encode(span_of(random, sizeof random), open->id), CHALLENGE_ID_SIZE);
    *challenge = blob_copy(blob_span(open->bytes));
    keep(challenges, owner, g_memdup2(open, sizeof *open));
    return true;
}

bool challenges_open(struct challenges *challenges, const char *owner, struct span card_auth, int64_t now_ms,
                     char id[CHALLENGE_ID_SIZE], struct blob *challenge, struct verdict *why)
{
    struct open_challenge open = {.opened_ms = now_ms};

    return challenge_make(card_auth, &open.bytes, open.digest, why)
        && hand_out(challenges, owner, &open, id, challenge, why);
}

bool challenges_open_site(struct challenges *challenges, const char *owner, struct span card, int64_t now_ms,
                          char id[CHALLENGE_ID_SIZE], struct blob *challenge, struct verdict *why)
{
    struct open_challenge open = {.for_site_key = true, .opened_ms = now_ms};
    uint8_t random[SITE_CHALLENGE_BYTES];

    if (!random_fill(random, sizeof random, why))
        return false;
    open.bytes = blob_copy(span_of(random, sizeof random));
    digest_sha256(card, open.digest);
    return hand_out(challenges, owner, &open, id, challenge, why);
}

static struct open_challenge *steal(struct challenges *challenges, const char *owner, const char *id)
{
    struct open_challenge *found = NULL;

    pthread_mutex_lock(&challenges->lock);
    GPtrArray *own = g_hash_table_lookup(challenges->by_owner, owner);
    for (guint i = 0; own != NULL && found == NULL && i < own->len; i++) {
        if (strcmp(((struct open_challenge *)own->pdata[i])->id, id) == 0)
            found = g_ptr_array_steal_index(own, i);
    }
    pthread_mutex_unlock(&challenges->lock);
    return found;
}

static bool was_made_for(const struct open_challenge *open, bool for_site_key, struct span subject,
                         struct verdict *why)
{
    uint8_t digest[SHA256_BYTES];

    if (for_site_key)
        digest_sha256(subject, digest);
    if (open->for_site_key == for_site_key
        && (for_site_key || challenge_certificate_digest(subject, digest, why))
        && memcmp(digest, open->digest, sizeof digest) == 0)
        return true;
    return refuse(why, REASON_CHALLENGE_FAILED,
                  "The challenge was made for another %s. Send the %s that it was asked for with.",
                  open->for_site_key ? "card" : "certificate",
                  open->for_site_key ? "chuid and cuid" : "card_auth");
}

static bool take(struct challenges *challenges, const char *owner, const char *id, bool for_site_key,
                 struct span subject, int64_t now_ms, struct blob *challenge, struct verdict *why)
{
    struct open_challenge *open = steal(challenges, owner, id);

    if (open == NULL)
        return refuse(why, REASON_CHALLENGE_FAILED,
                      "No such challenge is open for this caller on this node: it was used, ran out or is "
                      "another's. Present the card again.");
    bool ok = is_late(open, now_ms)
        ? refuse(why, REASON_CHALLENGE_FAILED,
                 "The answer came more than %d seconds after the challenge. Present the card again.",
                 CHALLENGE_LIFE_MS / 1000)
        : was_made_for(open, for_site_key, subject, why);
    if (ok)
        *challenge = blob_copy(blob_span(open->bytes));
    open_challenge_free(open);
    return ok;
}

bool challenges_take(struct challenges *challenges, const char *owner, const char *id, struct span card_auth,
                     int64_t now_ms, struct blob *challenge, struct verdict *why)
{
    return take(challenges, owner, id, false, card_auth, now_ms, challenge, why);
}

bool challenges_take_site(struct challenges *challenges, const char *owner, const char *id, struct span card,
                          int64_t now_ms, struct blob *challenge, struct verdict *why)
{
    return take(challenges, owner, id, true, card, now_ms, challenge, why);
}
