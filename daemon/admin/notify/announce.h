/* Turns alerts into notices, which wait in the database until they are delivered. */
#pragma once

#include "admin/service.h"
#include "site/receiver.h"
#include "store/change.h"

/* Queues what is due by the site as it was before `change`. */
void announce(struct change *change, const struct admin_options *options);

/* The same in a change of its own, which takes the site's lock only if something is due. */
void announce_if_due(const struct admin_options *options);

/* Tells a receiver that `change` adds of the alerts that stand. */
void announce_to_new(struct change *change, const struct admin_options *options,
                     const struct receiver *receiver);
