#include "site/account.h"

#include <openssl/crypto.h>

#include "pki/algorithm.h"

void account_free(void *pointer)
{
    struct account *account = pointer;

    g_free(account->name);
    g_free(account->role);
    g_free(account);
}

const struct account *account_named(const GPtrArray *accounts, const char *name)
{
    for (guint i = 0; i < accounts->len; i++) {
        const struct account *account = accounts->pdata[i];

        if (g_ascii_strcasecmp(account->name, name) == 0)
            return account;
    }
    return NULL;
}

const struct account *account_with_secret(const GPtrArray *accounts, const char *secret)
{
    uint8_t hash[SHA256_BYTES];

    digest_sha256(span_of_string(secret), hash);
    for (guint i = 0; i < accounts->len; i++) {
        const struct account *account = accounts->pdata[i];

        if (account->has_secret && CRYPTO_memcmp(account->secret_hash, hash, sizeof hash) == 0)
            return account;
    }
    return NULL;
}

const struct account *account_with_enrollment(const GPtrArray *accounts, int64_t enrollment)
{
    for (guint i = 0; i < accounts->len; i++) {
        const struct account *account = accounts->pdata[i];

        if (account->enrollment == enrollment)
            return account;
    }
    return NULL;
}
