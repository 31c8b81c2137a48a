/* A person who uses the console, or a script's token. Password hashes and TOTP secrets stay in PostgreSQL. */
#pragma once

#include "base/calendar.h"

#define LOGIN_IDLE_SECONDS (30 * MINUTE)
#define LOGIN_MAX_SECONDS (13 * HOUR) /* a 12-hour shift and its handover */
#define LOGINS_PER_USER_MAX 8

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

struct stored_login {
    uint8_t cookie_hash[SHA256_BYTES];
    /* Names one user's credentials. A reset gives the user another, so that older logins lead nowhere. */
    int64_t enrollment;
    time_t opened, active;
};

/* What one node has seen of a login. */
struct login_use {
    uint8_t cookie_hash[SHA256_BYTES];
    time_t active;
    bool closed;
};

void account_free(void *account);

/* Each searches an array of struct account, and gives NULL if there is none. */
const struct account *account_named(const GPtrArray *accounts, const char *name); /* in any letter case */
const struct account *account_with_secret(const GPtrArray *accounts, const char *secret);
const struct account *account_with_enrollment(const GPtrArray *accounts, int64_t enrollment);
