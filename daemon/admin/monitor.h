/* What the node does unasked: it puts new alerts into the system log and the receivers' queues, stores what
 * it has seen of logins, tells the feed of expired cards, and indexes and drops the log's old months. */
#pragma once

#include "admin/accounts/logins.h"
#include "admin/service.h"

struct monitor;

struct monitor *monitor_start(const struct admin_options *options, struct logins *logins);
void monitor_stop(struct monitor *monitor);
