#pragma once

#include "admin/call.h"

/* Sets call->principal from the request's headers, on the loop. ROLE_NONE if they prove nothing. */
void identify(struct call *call);
