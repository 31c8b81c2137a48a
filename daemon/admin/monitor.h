/* What the node does unasked: it puts new alerts into the system log, and indexes and drops the log's old
 * months. */
#pragma once

#include "admin/service.h"

struct monitor;

struct monitor *monitor_start(const struct admin_options *options);
void monitor_stop(struct monitor *monitor);
