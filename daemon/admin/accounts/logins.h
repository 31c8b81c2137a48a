/* Who is logged in to the console. The snapshot has the logins; this adds what the node has seen of them and
 * not yet stored, so that no request waits for the database. Any thread. */
#pragma once

#include "base/calendar.h"
#include "site/account.h"

#define LOGIN_SECRET_SIZE (2 * SHA256_BYTES + 1)

struct logins;

struct login {
    int64_t enrollment;
    uint8_t cookie_hash[SHA256_BYTES];
    char csrf[LOGIN_SECRET_SIZE];
};

/* A logout that the database has not heard of is kept in `state_dir`, so that a restart does not undo it. */
struct logins *logins_new(const char *state_dir);
void logins_free(struct logins *logins); /* takes NULL */

/* Makes a cookie, and the login that it will stand for once that is stored. */
bool login_new(char cookie[LOGIN_SECRET_SIZE], struct login *out, struct verdict *why);

/* Searches `stored`, an array of struct stored_login. `active` says that a person is behind the request, and
 * not a page's polling. Only that puts off the end. */
bool logins_find(struct logins *logins, const GPtrArray *stored, const char *cookie, bool active, time_t now,
                 struct login *out);

void logins_close(struct logins *logins, const struct login *login);

/* What `stored` lacks, as struct login_use. Forgets the logins that it no longer has. */
GArray *logins_unsaved(struct logins *logins, const GPtrArray *stored);
