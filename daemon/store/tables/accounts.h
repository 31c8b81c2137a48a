/* People and tokens. */
#pragma once

#include "site/account.h"
#include "store/change.h"

/* What a person's login is checked against. A member that the account lacks is empty. */
typedef struct credentials {
    int64_t enrollment;
    char *password_hash;
    struct blob totp_secret;
    int64_t totp_step;
} credentials_t;

/* An unknown name gives empty credentials, by the same query. Failures go to `db`. */
struct credentials credentials_read(struct store *store, struct db *db, const char *name);
void credentials_free(struct credentials *credentials);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(credentials_t, credentials_free)

/* Adds a person, or takes away the password, second factor, lock and logins of one who exists. */
void user_save_setup(struct change *change, const char *name, const char *role,
                     const uint8_t setup_hash[SHA256_BYTES], time_t setup_ends);
/* The secret that a person who is setting up was shown last. */
void user_save_offer(struct change *change, const struct account *user, struct span totp_secret);
/* Ends the setup code and every login. */
void user_save_password(struct change *change, const struct account *user, const char *password_hash,
                        struct span totp_secret);
void user_save_success(struct change *change, const struct account *user, int64_t totp_step);
/* With `name` NULL it runs the same statement, to no effect. */
void user_save_failures(struct change *change, const char *name, unsigned failures, time_t locked_until);
void user_delete(struct change *change, const struct account *user);

void token_insert(struct change *change, const char *name, const char *role,
                  const uint8_t hash[SHA256_BYTES]);
void token_delete(struct change *change, const struct account *token);
