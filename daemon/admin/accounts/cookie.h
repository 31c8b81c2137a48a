/* The console's logins, as HTTP sees them. */
#pragma once

#include "admin/accounts/logins.h"
#include "admin/call.h"

#define LOGIN_COOKIE "twicd_login"

/* On the loop, before the body of an attempt to log in is read. */
bool login_admit_attempt(struct call *call);

/* Logs the browser in as `name`, once the call's change is committed. */
bool login_set_cookie(struct call *call, const char *name);
