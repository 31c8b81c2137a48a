/* Alerts about cards at gates. Like lockouts, they follow from the events as those are shipped, so that an
 * answer waits for none and a crash loses none. */
#pragma once

#include "rules/suspicion.h"
#include "store/change.h"
#include "store/journal/reader.h"

struct suspicion event_suspicion(const struct site *site, const struct event *event);

bool gate_alerts_any(const struct site *site, const struct batch *batch);
/* For the batch's frames from `first` on. */
void gate_alerts_raise(struct change *change, const struct batch *batch, guint first);
