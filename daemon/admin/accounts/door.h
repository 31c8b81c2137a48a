/* The console's logins, as HTTP sees them. */
#pragma once

#include "admin/accounts/logins.h"
#include "admin/call.h"

#define LOGIN_COOKIE "twicd_login"

/* On the loop, before the body of an attempt to log in is read. */
bool door_admit(struct call *call);

/* Logs the browser in as `name`, once the call's change is committed. */
bool door_open(struct call *call, const char *name);
