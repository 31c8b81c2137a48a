/* Which cards a list or an export has. */
#pragma once

#include "admin/call.h"

struct card_filter;

/* Reads search, expiring, employer, zone and standing. NULL for a bad request. */
struct card_filter *card_filter_read(struct call *call);
void card_filter_free(struct card_filter *filter);
typedef struct card_filter card_filter_t;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(card_filter_t, card_filter_free)

bool card_filter_passes(const struct card_filter *filter, const struct card *card);
