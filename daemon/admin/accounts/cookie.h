/* The console's logins, as HTTP sees them. */
#pragma once

#include "admin/accounts/logins.h"
#include "admin/call.h"

#define LOGIN_COOKIE "twicd_login"

/* On the loop, before the body of an attempt to log in is read. */
bool login_admit_attempt(struct call *call);

/* Commits the call's change and `event` with a new login for `name` in it, and gives the browser its cookie.
 */
bool login_commit(struct call *call, const char *name, const struct event *event);
