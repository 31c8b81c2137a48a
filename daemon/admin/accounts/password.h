/* Passwords, hashed with scrypt, or PBKDF2 where OpenSSL lacks that. Hashing is slow by design: never on the
 * loop. */
#pragma once

#include "base/reason.h"

#define PASSWORD_MIN_CHARACTERS 12
#define PASSWORD_MAX_BYTES 256
#define PASSWORD_HASH_SIZE 128

/* The rules for a new password. The refusal never quotes it. */
bool password_acceptable(const char *password, const char *user_name, struct verdict *why);

/* Text that holds the cost, the salt and the hash. */
bool password_hash(const char *password, char out[PASSWORD_HASH_SIZE], struct verdict *why);

/* With `hash` NULL it does the same work and says no, so that time does not tell which names exist. */
bool password_matches(const char *password, const char *hash);
/* False for a hash made with scrypt, on a node that has none. Takes NULL. */
bool password_checkable(const char *hash);
