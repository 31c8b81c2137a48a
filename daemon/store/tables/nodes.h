/* The nodes that are running. Each writes its own row again and again, outside any change. */
#pragma once

#include "store/store.h"

#define NODE_ANNOUNCE_EVERY_MS 5000

/* Unlike a node's id, it outlives a restart. The caller frees it. */
char *node_name(const struct store *store);

/* Does nothing in a database that has another master key. */
void node_announce(const struct store *store, struct db *db);
/* Their names, this node's included. */
GPtrArray *nodes_running(struct db *db);
/* The names of the running nodes whose key file lacks this version. */
GPtrArray *nodes_lacking_key(struct db *db, unsigned version, const uint8_t check[SHA256_BYTES]);
void node_withdraw(const struct store *store, struct db *db);
