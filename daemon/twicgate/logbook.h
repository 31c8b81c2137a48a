/* The reader's own log (Part 3, 8 items 16 and 17): a line of JSON for each entry, in the state folder. */
#pragma once

#include <stdio.h>

#include "twicgate/answer.h"
#include "twicgate/link/client.h"

/* True once the entry is on the disk. `kind` is "access", or "fault" for a hook that failed. */
bool logbook_append(const char *folder, const char *kind, const struct answer *answer, struct verdict *why);

/* Reports the entries that the daemon has no record of. Each has an id that counts once there, so a crash
 * or a lost reply doubles none. */
bool logbook_send(const char *folder, struct client *client, struct verdict *why);

/* In English, oldest first. */
bool logbook_print(const char *folder, FILE *out, struct verdict *why);

/* The run of failed matches that this reader has seen of a card. */
bool logbook_failed_matches(const char *folder, const char *id, const struct lockout_rule *rule,
                            struct failed_matches *out, struct verdict *why);
