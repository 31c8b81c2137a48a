#pragma once

#include "admin/call.h"
#include "site/receiver.h"

/* By name, in any letter case. NULL with call->why set. */
const struct receiver *find_receiver(struct call *call, const char *name);
