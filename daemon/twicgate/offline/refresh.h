#pragma once

#include "twicgate/link/client.h"

/* Brings what is kept for working off line up to date. Unchanged files are not fetched again. */
bool copy_refresh(const struct gate_config *config, struct client *client, time_t clock_offset,
                  struct verdict *why);
