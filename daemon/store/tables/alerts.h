/* Alerts about something that happened. They stand until someone clears them. */
#pragma once

#include "store/change.h"

#define ALERT_WORKER_CANCELED "worker_canceled"
#define ALERT_ACCOUNT_LOCKED "account_locked"
#define ALERT_TAMPER "tamper"
#define ALERT_DATABASE_WENT_BACK "database_went_back"

/* One that stands already is not raised twice. */
void alert_raise(struct change *change, const char *kind, const char *message);

/* An id of 0 clears them all. Gives how many there were. */
size_t alert_clear(struct change *change, int64_t id);
