/* A person who uses the console, or a script's token. Password hashes and TOTP secrets stay in PostgreSQL. */
#pragma once

#include <time.h>

#include "base/span.h"

struct account {
    char *name, *role;
    time_t created;
    bool has_secret;
    uint8_t secret_hash[SHA256_BYTES]; /* of the token, or of the setup code of a person not yet enrolled */

    /* For people only. Times are 0 for none. */
    int64_t enrollment;
    unsigned failures;
    time_t setup_ends, locked_until, last_login;
};

void account_free(void *account);

/* Each searches an array of struct account, and gives NULL if there is none. */
const struct account *account_named(const GPtrArray *accounts, const char *name); /* in any letter case */
const struct account *account_with_secret(const GPtrArray *accounts, const char *secret);
const struct account *account_with_enrollment(const GPtrArray *accounts, int64_t enrollment);
