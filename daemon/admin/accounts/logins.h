/* Who is logged in to the console on this node. Any thread. */
#pragma once

#include "base/calendar.h"

#define LOGIN_IDLE_SECONDS (30 * MINUTE)
#define LOGIN_MAX_SECONDS (13 * HOUR) /* a 12-hour shift and its handover */
#define LOGINS_PER_USER_MAX 8
#define LOGIN_SECRET_SIZE (2 * SHA256_BYTES + 1)

struct logins;

struct login {
    /* Names one user's credentials. A reset gives the user another, so that older logins lead nowhere. */
    int64_t enrollment;
    char csrf[LOGIN_SECRET_SIZE];
};

struct logins *logins_new(void);
void logins_free(struct logins *logins); /* takes NULL */

/* Past the limit, the user's longest idle login ends. Only the hash of `cookie` is kept. */
bool logins_open(struct logins *logins, int64_t enrollment, time_t now, char cookie[LOGIN_SECRET_SIZE],
                 struct login *out);

/* `active` says that a person is behind the request, and not a page's polling. Only that puts off the end. */
bool logins_find(struct logins *logins, const char *cookie, bool active, time_t now, struct login *out);

void logins_close(struct logins *logins, const char *cookie);
