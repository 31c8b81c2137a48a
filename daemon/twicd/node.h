/* One running daemon: its store, its listeners and its signals. */
#pragma once

#include "twicd/config.h"

/* Returns after SIGTERM or SIGINT, once the requests under way are answered. False if it could not start. */
bool node_run(const struct config *config, struct verdict *why);

/* Checks what the configuration points to, as far as that changes nothing and needs no database. */
bool node_check(const struct config *config, struct verdict *why);
