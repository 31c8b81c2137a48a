#include "store/keys.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "site/token.h"

/* A sealed secret is the key's version, the nonce, the ciphertext and the tag. */
#define NONCE_BYTES 12
#define TAG_BYTES 16
#define FILE_MAX_BYTES (32 * KIB)

struct sealer {
    const struct keys *keys;
    EVP_CIPHER_CTX *cipher;
    uint8_t keyed; /* the version that the cipher has, or 0 */
};

EVP_MAC_CTX *hmac_new(const uint8_t key[KEY_BYTES])
{
    OSSL_PARAM digest[] = {OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, (char *)"SHA256", 0),
                           OSSL_PARAM_END};
    EVP_MAC *algorithm = EVP_MAC_fetch(NULL, "HMAC", NULL);
    EVP_MAC_CTX *hmac = algorithm != NULL ? EVP_MAC_CTX_new(algorithm) : NULL;

    EVP_MAC_free(algorithm);
    if (hmac != NULL && !EVP_MAC_init(hmac, key, KEY_BYTES, digest))
        g_clear_pointer(&hmac, EVP_MAC_CTX_free);
    return hmac;
}

bool hmac_of(EVP_MAC_CTX *hmac, struct span first, struct span second, uint8_t out[SHA256_BYTES])
{
    size_t len;

    return hmac != NULL && EVP_MAC_init(hmac, NULL, 0, NULL) && EVP_MAC_update(hmac, first.data, first.len)
        && EVP_MAC_update(hmac, second.data, second.len) && EVP_MAC_final(hmac, out, &len, SHA256_BYTES);
}

static bool derive(const uint8_t master[KEY_BYTES], struct key_version *out)
{
    EVP_MAC_CTX *hmac = hmac_new(master);
    struct span prefix = span_of_string("twicd ");
    bool ok = hmac_of(hmac, prefix, span_of_string("key check"), out->check)
        && hmac_of(hmac, prefix, span_of_string("seal"), out->seal)
        && hmac_of(hmac, prefix, span_of_string("log"), out->log);

    EVP_MAC_CTX_free(hmac);
    return ok;
}

/* `text` and a line with a new version. Empty on failure. */
static struct blob with_new_line(struct span text, struct verdict *why)
{
    g_auto(blob_t) master = blob_new(KEY_BYTES);

    if (!random_fill(master.data, master.len, why))
        return (struct blob){0};
    struct blob longer = blob_new(text.len + (text.len > 0) + 2 * KEY_BYTES + 1);
    char *line = (char *)longer.data;

    if (text.len > 0)
        line = mempcpy(mempcpy(line, text.data, text.len), "\n", 1);
    hex_encode(blob_span(master), line)[2 * KEY_BYTES] = '\n';
    return longer;
}

static bool create(const char *path, struct verdict *why)
{
    g_auto(blob_t) text = with_new_line((struct span){0}, why);

    if (text.len == 0)
        return false;
    if (!file_create_private(path, blob_span(text), why))
        return access(path, F_OK) == 0; /* another node made it meanwhile */
    log_info("made the master key %s; keep a copy apart from the database's backups", path);
    return true;
}

static bool take_version(const char *path, struct span line, unsigned version, struct keys *keys,
                         struct verdict *why)
{
    g_auto(blob_t) master = blob_new(KEY_BYTES);
    g_auto(blob_t) memory = blob_new(sizeof(struct key_version)); /* which is wiped */
    struct key_version *derived = (struct key_version *)memory.data;

    if (version > KEY_VERSIONS_MAX || !hex_decode(line, master.data, KEY_BYTES))
        return refuse(why, REASON_WRONG_KEY,
                      "%s is not a master key, which is %d hex digits on each of up to %d lines.", path,
                      2 * KEY_BYTES, KEY_VERSIONS_MAX);
    if (!derive(master.data, derived))
        return refuse(why, REASON_UNAVAILABLE, "Cannot derive keys from the master key.");
    if (version <= keys->count)
        return keys_have(keys, version, span_of(derived->check, SHA256_BYTES))
            || refuse(why, REASON_WRONG_KEY,
                      "Version %u in %s is not the one that this node read before. If the file is right, "
                      "restart twicd.",
                      version, path);
    keys->versions[version - 1] = *derived;
    keys->count = version;
    return true;
}

static bool take_versions(const char *path, struct span text, struct keys *keys, struct verdict *why)
{
    static pthread_mutex_t adding = PTHREAD_MUTEX_INITIALIZER;
    unsigned version = 0;
    bool ok;

    pthread_mutex_lock(&adding);
    text = text_trim(text);
    do {
        const uint8_t *end = text.len > 0 ? memchr(text.data, '\n', text.len) : NULL;
        struct span line;

        span_take(&text, end != NULL ? (size_t)(end - text.data) : text.len, &line);
        ok = take_version(path, text_trim(line), ++version, keys, why);
        text = text_trim(text);
    } while (ok && text.len > 0);
    ok = ok
        && (version == keys->count
            || refuse(why, REASON_WRONG_KEY,
                      "%s has lost a version of the master key. Copy the file from another node or from your "
                      "backup.",
                      path));
    pthread_mutex_unlock(&adding);
    return ok;
}

bool keys_load(const char *path, bool may_create, struct keys *keys, struct verdict *why)
{
    g_auto(blob_t) text = {0};
    struct stat status;

    if (stat(path, &status) == 0) {
        if (status.st_mode & S_IROTH && keys->count == 0)
            log_warning("every user can read the master key %s; run chmod 600 on it", path);
    } else if (!may_create) {
        return refuse(
            why, REASON_WRONG_KEY,
            "The master key %s is missing, and this database was set up with one. Copy it from another "
            "node or from your backup.",
            path);
    } else if (!create(path, why)) {
        return false;
    }
    if (!file_read(path, FILE_MAX_BYTES, &text, why))
        return refuse(why, REASON_WRONG_KEY, "The master key is not usable. %s", why->message);
    return take_versions(path, blob_span(text), keys, why);
}

bool keys_add_version(const char *path, struct keys *keys, struct verdict *why)
{
    g_autofree char *target = realpath(path, NULL);
    g_auto(blob_t) text = {0};

    if (keys->count == KEY_VERSIONS_MAX)
        return refuse(why, REASON_MALFORMED, "The master key has its limit of %d versions.",
                      KEY_VERSIONS_MAX);
    if (!file_read(path, FILE_MAX_BYTES, &text, why))
        return false;
    g_auto(blob_t) longer = with_new_line(text_trim(blob_span(text)), why);
    if (longer.len == 0)
        return false;
    if (target == NULL || access(target, W_OK) != 0
        || !g_file_set_contents_full(target, (const char *)longer.data, (gssize)longer.len,
                                     G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600,
                                     NULL))
        return refuse(
            why, REASON_UNAVAILABLE,
            "twicd cannot write %.200s. Add a line of %d random hex digits to its end, and try again.", path,
            2 * KEY_BYTES);
    return take_versions(path, blob_span(longer), keys, why);
}

const struct key_version *keys_version(const struct keys *keys, unsigned version)
{
    return version >= 1 && version <= keys->count ? &keys->versions[version - 1] : NULL;
}

bool keys_have(const struct keys *keys, unsigned version, struct span check)
{
    const struct key_version *own = keys_version(keys, version);

    return own != NULL && span_equal(check, span_of(own->check, SHA256_BYTES));
}

struct sealer *sealer_new(const struct keys *keys)
{
    struct sealer *sealer = g_new0(struct sealer, 1);

    sealer->keys = keys;
    sealer->cipher = EVP_CIPHER_CTX_new();
    return sealer;
}

static bool choose_key(struct sealer *sealer, uint8_t version)
{
    const struct key_version *key = keys_version(sealer->keys, version);

    if (key != NULL && sealer->keyed != version)
        sealer->keyed = sealer->cipher != NULL
                && EVP_CipherInit_ex2(sealer->cipher, EVP_aes_256_gcm(), key->seal, NULL, 1, NULL)
            ? version
            : 0;
    return key != NULL && sealer->keyed == version;
}

void sealer_free(struct sealer *sealer)
{
    EVP_CIPHER_CTX_free(sealer->cipher);
    g_free(sealer);
}

static bool transform(struct sealer *sealer, bool encrypt, const uint8_t *nonce, const char *column,
                      uint64_t owner, struct span in, uint8_t *out)
{
    uint8_t binding[1 + sizeof owner] = {sealer->keyed};
    int len;

    put_number(binding + 1, sizeof owner, owner);
    return EVP_CipherInit_ex2(sealer->cipher, NULL, NULL, nonce, encrypt, NULL)
        && EVP_CipherUpdate(sealer->cipher, NULL, &len, binding, sizeof binding)
        && EVP_CipherUpdate(sealer->cipher, NULL, &len, (const uint8_t *)column, (int)strlen(column))
        && EVP_CipherUpdate(sealer->cipher, out, &len, in.data, (int)in.len);
}

bool seal(struct sealer *sealer, const char *column, uint64_t owner, struct span secret, struct blob *sealed)
{
    struct verdict unused;
    int len;

    *sealed = blob_new(1 + NONCE_BYTES + secret.len + TAG_BYTES);
    sealed->data[0] = (uint8_t)sealer->keys->in_use;
    uint8_t *nonce = sealed->data + 1, *tag = nonce + NONCE_BYTES + secret.len;
    bool ok = choose_key(sealer, sealed->data[0]) && random_fill(nonce, NONCE_BYTES, &unused)
        && transform(sealer, true, nonce, column, owner, secret, nonce + NONCE_BYTES)
        && EVP_CipherFinal_ex(sealer->cipher, tag, &len)
        && EVP_CIPHER_CTX_ctrl(sealer->cipher, EVP_CTRL_AEAD_GET_TAG, TAG_BYTES, tag) == 1;

    if (!ok)
        blob_free(sealed);
    return ok;
}

bool unseal(struct sealer *sealer, const char *column, uint64_t owner, struct span sealed,
            struct blob *secret)
{
    struct span nonce, body;
    uint8_t version;
    int len;

    *secret = (struct blob){0};
    if (!span_take_byte(&sealed, &version) || !choose_key(sealer, version)
        || !span_take(&sealed, NONCE_BYTES, &nonce) || sealed.len < TAG_BYTES
        || !span_take(&sealed, sealed.len - TAG_BYTES, &body))
        return false;
    *secret = blob_new(body.len);
    bool ok = transform(sealer, false, nonce.data, column, owner, body, secret->data)
        && EVP_CIPHER_CTX_ctrl(sealer->cipher, EVP_CTRL_AEAD_SET_TAG, TAG_BYTES, (void *)sealed.data) == 1
        && EVP_CipherFinal_ex(sealer->cipher, secret->data + body.len, &len);

    if (!ok)
        blob_free(secret);
    return ok;
}
