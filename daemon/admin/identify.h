#pragma once

#include "admin/call.h"

/* Sets call->principal from the request's headers, on the loop. ROLE_NONE if they prove nothing. False, with
 * a refusal, for a change that comes with a login's cookie but not its CSRF token. */
bool identify(struct call *call);
