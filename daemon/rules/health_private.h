/* What the parts of health_check share. */
#pragma once

#include "rules/health.h"

#define EXPIRY_NOTICE (30 * DAY)

struct search {
    const struct node_state *node;
    const struct site *site;
    time_t now;
    GArray *alerts;
};

struct alert *health_add(struct search *search, const char *kind, const char *subject, bool critical,
                         time_t since, const char *format, ...) G_GNUC_PRINTF(6, 7);

void health_check_certificates(struct search *search);
