/* Changes the master key. The key file gains a version; once every running node has it, any node puts it in
 * use and seals all secrets again. Each step is in the database, so any node takes up what another left. */
#pragma once

#include "store/change.h"

/* Adds a version to this node's key file and to the site. Gives its number, or 0. */
unsigned rotation_begin(struct change *change, struct verdict *why);
/* For how many seconds this node has seen the site's newest version wait for another node. */
time_t rotation_waited(const struct store *store);
/* Whether this node has a version that the site lacks or has gone back from, as after a restore. */
bool rotation_is_behind(const struct store *store);
/* A person asks: this node takes the next step at once, also if the site had gone back. */
void rotation_hasten(struct store *store);
