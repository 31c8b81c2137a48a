/* The master key, and the keys that are derived from it. */
#pragma once

#include <openssl/types.h>

#include "base/reason.h"
#include "base/span.h"

#define KEY_BYTES 32

struct keys {
    uint8_t check[SHA256_BYTES]; /* stored with the site; tells nothing of the key */
    uint8_t seal[KEY_BYTES];
    uint8_t log[KEY_BYTES];
};

/* The file holds 64 hex digits. It is made only if it is missing and `may_create`. */
bool keys_load(const char *path, bool may_create, struct keys *out, struct verdict *why);

/* AES-256-GCM, bound to what the secret is (`column`) and whose (`owner`). For one thread at a time. */
struct sealer;

struct sealer *sealer_new(const struct keys *keys);
void sealer_free(struct sealer *sealer);
typedef struct sealer sealer_t;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(sealer_t, sealer_free)

bool seal(struct sealer *sealer, const char *column, uint64_t owner, struct span secret, struct blob *sealed);
bool unseal(struct sealer *sealer, const char *column, uint64_t owner, struct span sealed,
            struct blob *secret);

/* HMAC-SHA256 under one key, for many messages. NULL on failure. Free it with EVP_MAC_CTX_free. */
EVP_MAC_CTX *hmac_new(const uint8_t key[KEY_BYTES]);
bool hmac_of(EVP_MAC_CTX *hmac, struct span first, struct span second, uint8_t out[SHA256_BYTES]);
