#include "admin/accounts/password.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <string.h>

#include "base/span.h"

/* 32 MiB, three times over. The label changes if the cost ever does. */
#define SCRYPT_LABEL "scrypt:32768:8:3$"
#define SCRYPT_N 32768
#define SCRYPT_R 8
#define SCRYPT_P 3
#define SCRYPT_MEMORY_MAX (40 * MIB)

/* For OpenSSL's FIPS provider, which has no scrypt. */
#define PBKDF2_LABEL "pbkdf2-sha256:600000$"
#define PBKDF2_ROUNDS 600000

#define DISTINCT_CHARACTERS_MIN 5

struct hashed {
    uint8_t salt[16];
    uint8_t key[32];
};

G_STATIC_ASSERT(MAX(sizeof SCRYPT_LABEL, sizeof PBKDF2_LABEL) + 2 * sizeof(struct hashed)
                <= PASSWORD_HASH_SIZE);

static void free_wiped(char *text)
{
    OPENSSL_cleanse(text, strlen(text));
    g_free(text);
}

static size_t distinct_characters(const char *text)
{
    size_t count = 0;

    for (const char *at = text; *at != '\0'; at = g_utf8_next_char(at))
        count += g_utf8_strchr(text, -1, g_utf8_get_char(at)) == at;
    return count;
}

static bool is_repetition(const char *text)
{
    size_t len = strlen(text);

    for (size_t period = 1; period <= len / 2; period++)
        if (memcmp(text, text + period, len - period) == 0)
            return true;
    return false;
}

static bool is_easy_to_guess(const char *password)
{
    static const char *const runs[] = {
        "abcdefghijklmnopqrstuvwxyz", "01234567890123456789", "qwertyuiopasdfghjklzxcvbnm",
        "1qaz2wsx3edc4rfv5tgb",       "1q2w3e4r5t6y7u8i9o0p", "password1234567890",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(runs); i++)
        if (strcasestr(runs[i], password) != NULL)
            return true;
    return distinct_characters(password) < DISTINCT_CHARACTERS_MIN || is_repetition(password);
}

bool password_acceptable(const char *password, const char *user_name, struct verdict *why)
{
    if (strlen(password) > PASSWORD_MAX_BYTES || !g_utf8_validate(password, -1, NULL))
        return refuse(why, REASON_MALFORMED, "A password must be text of at most %d bytes.",
                      PASSWORD_MAX_BYTES);

    long length = g_utf8_strlen(password, -1);
    if (length < PASSWORD_MIN_CHARACTERS)
        return refuse(why, REASON_MALFORMED, "The password is too short. Use at least %d characters.",
                      PASSWORD_MIN_CHARACTERS);

    bool mostly_name = strcasestr(password, user_name) != NULL && 2 * (long)strlen(user_name) >= length;
    if (mostly_name || is_easy_to_guess(password))
        return refuse(why, REASON_MALFORMED,
                      "The password is too easy to guess. Use a few unrelated words, and not your name.");
    return true;
}

static bool has_scrypt(void)
{
    struct hashed trial = {0};
    bool works = EVP_PBE_scrypt("", 0, trial.salt, sizeof trial.salt, 2, 1, 1, SCRYPT_MEMORY_MAX, trial.key,
                                sizeof trial.key)
        == 1;

    ERR_clear_error();
    return works;
}

bool password_checkable(const char *hash)
{
    return hash == NULL || !g_str_has_prefix(hash, SCRYPT_LABEL) || has_scrypt();
}

/* Normalized first, as keyboards differ in how they compose an accented letter. */
static bool derive(const char *password, bool scrypt, struct hashed *hashed)
{
    char *normal = strlen(password) <= PASSWORD_MAX_BYTES && g_utf8_validate(password, -1, NULL)
        ? g_utf8_normalize(password, -1, G_NORMALIZE_NFKC)
        : NULL;
    if (normal == NULL)
        return false;

    int result = !scrypt
        ? PKCS5_PBKDF2_HMAC(normal, (int)strlen(normal), hashed->salt, sizeof hashed->salt, PBKDF2_ROUNDS,
                            EVP_sha256(), sizeof hashed->key, hashed->key)
        : EVP_PBE_scrypt(normal, strlen(normal), hashed->salt, sizeof hashed->salt, SCRYPT_N, SCRYPT_R,
                         SCRYPT_P, SCRYPT_MEMORY_MAX, hashed->key, sizeof hashed->key);
    free_wiped(normal);
    return result == 1;
}

bool password_hash(const char *password, char out[PASSWORD_HASH_SIZE], struct verdict *why)
{
    bool scrypt = has_scrypt();
    struct hashed hashed;

    if (RAND_bytes(hashed.salt, sizeof hashed.salt) != 1 || !derive(password, scrypt, &hashed))
        return refuse(why, REASON_UNAVAILABLE, "The password could not be hashed. Try again.");
    hex_encode(span_of(&hashed, sizeof hashed), g_stpcpy(out, scrypt ? SCRYPT_LABEL : PBKDF2_LABEL));
    return true;
}

bool password_matches(const char *password, const char *hash)
{
    struct hashed stored = {0};
    bool scrypt = has_scrypt() && (hash == NULL || !g_str_has_prefix(hash, PBKDF2_LABEL));
    const char *label = scrypt ? SCRYPT_LABEL : PBKDF2_LABEL;
    bool known = hash != NULL && g_str_has_prefix(hash, label)
        && hex_decode(span_of_string(hash + strlen(label)), (uint8_t *)&stored, sizeof stored);
    struct hashed tried = stored;

    return derive(password, scrypt, &tried) && known
        && CRYPTO_memcmp(tried.key, stored.key, sizeof stored.key) == 0;
}
