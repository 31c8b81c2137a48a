#include "store/keys.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "site/token.h"

/* A sealed secret is the key's version, the nonce, the ciphertext and the tag. */
#define KEY_VERSION 1
#define NONCE_BYTES 12
#define TAG_BYTES 16

struct sealer {
    EVP_CIPHER_CTX *cipher;
    bool keyed;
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

static bool derive(const uint8_t master[KEY_BYTES], struct keys *out)
{
    EVP_MAC_CTX *hmac = hmac_new(master);
    struct span prefix = span_of_string("twicd ");
    bool ok = hmac_of(hmac, prefix, span_of_string("key check"), out->check)
        && hmac_of(hmac, prefix, span_of_string("seal"), out->seal)
        && hmac_of(hmac, prefix, span_of_string("log"), out->log);

    EVP_MAC_CTX_free(hmac);
    return ok;
}

static bool create(const char *path, struct verdict *why)
{
    g_auto(blob_t) master = blob_new(KEY_BYTES);
    g_auto(blob_t) text = blob_new(2 * KEY_BYTES + 1);

    if (!random_fill(master.data, master.len, why))
        return false;
    hex_encode(blob_span(master), (char *)text.data)[text.len - 1] = '\n';
    if (!file_create_private(path, blob_span(text), why))
        return access(path, F_OK) == 0; /* another node made it meanwhile */
    log_info("made the master key %s; keep a copy apart from the database's backups", path);
    return true;
}

bool keys_load(const char *path, bool may_create, struct keys *out, struct verdict *why)
{
    g_auto(blob_t) text = {0};
    g_auto(blob_t) master = blob_new(KEY_BYTES);
    struct stat status;

    if (stat(path, &status) == 0) {
        if (status.st_mode & S_IROTH)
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
    if (!file_read(path, KIB, &text, why))
        return refuse(why, REASON_WRONG_KEY, "The master key is not usable. %s", why->message);
    if (!hex_decode(text_trim(blob_span(text)), master.data, KEY_BYTES))
        return refuse(why, REASON_WRONG_KEY, "%s is not a master key, which is %d hex digits.", path,
                      2 * KEY_BYTES);
    return derive(master.data, out)
        || refuse(why, REASON_UNAVAILABLE, "Cannot derive keys from the master key.");
}

struct sealer *sealer_new(const struct keys *keys)
{
    struct sealer *sealer = g_new0(struct sealer, 1);

    sealer->cipher = EVP_CIPHER_CTX_new();
    sealer->keyed = sealer->cipher != NULL
        && EVP_CipherInit_ex2(sealer->cipher, EVP_aes_256_gcm(), keys->seal, NULL, 1, NULL);
    return sealer;
}

void sealer_free(struct sealer *sealer)
{
    EVP_CIPHER_CTX_free(sealer->cipher);
    g_free(sealer);
}

static bool transform(struct sealer *sealer, bool encrypt, const uint8_t *nonce, const char *column,
                      uint64_t owner, struct span in, uint8_t *out)
{
    uint8_t binding[1 + sizeof owner] = {KEY_VERSION};
    int len;

    put_number(binding + 1, sizeof owner, owner);
    return sealer->keyed && EVP_CipherInit_ex2(sealer->cipher, NULL, NULL, nonce, encrypt, NULL)
        && EVP_CipherUpdate(sealer->cipher, NULL, &len, binding, sizeof binding)
        && EVP_CipherUpdate(sealer->cipher, NULL, &len, (const uint8_t *)column, (int)strlen(column))
        && EVP_CipherUpdate(sealer->cipher, out, &len, in.data, (int)in.len);
}

bool seal(struct sealer *sealer, const char *column, uint64_t owner, struct span secret, struct blob *sealed)
{
    struct verdict unused;
    int len;

    *sealed = blob_new(1 + NONCE_BYTES + secret.len + TAG_BYTES);
    sealed->data[0] = KEY_VERSION;
    uint8_t *nonce = sealed->data + 1, *tag = nonce + NONCE_BYTES + secret.len;
    bool ok = random_fill(nonce, NONCE_BYTES, &unused)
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
    if (!span_take_byte(&sealed, &version) || version != KEY_VERSION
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
