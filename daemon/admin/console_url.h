#pragma once

#include "admin/call.h"

/* Where a person finds this node's console, with a slash at the end. NULL if it serves none. */
const char *console_url(struct call *call);
