/* Logins to the console. */
#pragma once

#include "site/account.h"
#include "store/change.h"

/* Drops the logins that have ended, and past the limit that user's longest idle one. */
void login_insert(struct change *change, const char *user, const uint8_t cookie_hash[SHA256_BYTES]);
void login_delete(struct change *change, const uint8_t cookie_hash[SHA256_BYTES]);

/* Takes no revision: nodes load the logins again every few seconds. */
void login_save_use(struct db *db, const struct login_use *use);
