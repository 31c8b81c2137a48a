#pragma once

#include "admin/service.h"
#include "rules/health.h"

/* What health_check finds on this node. Needs no database. */
GArray *alerts_find(const struct admin_options *options, const struct site *site, time_t now);
