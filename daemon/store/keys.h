/* The master key's versions, and the keys that are derived from each. */
#pragma once

#include <openssl/types.h>
#include <stdatomic.h>

#include "base/reason.h"
#include "base/span.h"

#define KEY_BYTES 32
#define KEY_VERSIONS_MAX 255

struct key_version {
    uint8_t check[SHA256_BYTES]; /* stored with the site; tells nothing of the key */
    uint8_t seal[KEY_BYTES];
    uint8_t log[KEY_BYTES];
};

/* Safe to share between threads: versions are only ever added. */
struct keys {
    struct key_version versions[KEY_VERSIONS_MAX];
    atomic_uint count;
    atomic_uint in_use; /* seals what is sealed from now on */
};

/* The file has a line of 64 hex digits for each version, oldest first. It is made only if it is missing and
 * `may_create`. Adds the versions that `keys` lacks, and refuses a file that differs in those that it has. */
bool keys_load(const char *path, bool may_create, struct keys *keys, struct verdict *why);
/* Adds a random version to the file, and then to `keys`. */
bool keys_add_version(const char *path, struct keys *keys, struct verdict *why);

/* Counted from 1. NULL if there is no such version. */
const struct key_version *keys_version(const struct keys *keys, unsigned version);
bool keys_have(const struct keys *keys, unsigned version, struct span check);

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
