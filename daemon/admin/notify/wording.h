/* What a notice says. It leaves the site, so it holds no card number, no name and no text from a reader. */
#pragma once

#include <jansson.h>

#include "rules/health.h"

/* `alerts` are one or more struct alert of one kind and reader. */
json_t *notice_of_alerts(const GPtrArray *alerts, time_t now);
/* `head` is NULL if the end of the log was tampered with. */
json_t *notice_of_day(size_t alerts, const char *head, time_t now);
json_t *notice_of_test(time_t now);

/* The exception: a page of the feed, for a webhook that asked for it. */
json_t *notice_of_changes(const json_t *page);
