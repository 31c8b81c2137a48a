/* Receivers, and the notices that wait for them. */
#pragma once

#include "site/receiver.h"
#include "store/change.h"

/* Takes the name, the addresses and what it is sent from `receiver`. `settings` are sealed. */
void receiver_insert(struct change *change, const struct receiver *receiver, struct span settings);
void receiver_delete(struct change *change, const struct receiver *receiver);
/* Empty if they cannot be unsealed. Other failures go to `db`. */
struct blob receiver_read_settings(struct store *store, struct db *db, const struct receiver *receiver);

void receiver_save_testing(struct change *change, const struct receiver *receiver, bool testing);
void receiver_save_daily(struct change *change, const struct receiver *receiver);
void receiver_save_cursor(struct change *change, const struct receiver *receiver, int64_t cursor);
void receiver_save_success(struct change *change, const struct receiver *receiver);
void receiver_save_failure(struct change *change, const struct receiver *receiver, const char *error,
                           time_t not_before);

void notice_insert(struct change *change, const struct receiver *receiver, const char *content);
/* At most one row: the id and the content of the oldest. */
struct rows notice_first(struct db *db, const struct receiver *receiver);
void notice_delete(struct change *change, const struct receiver *receiver, const char *id);

void announcement_save(struct change *change, const char *alert, const char *origin, int64_t count);
void announcement_delete(struct change *change, const struct announcement *announcement);

/* Whether `holder` is now the one service that delivers. It stays that while it keeps asking. */
bool notifier_lease_take(struct db *db, const char *holder);
void notifier_lease_give_up(struct db *db, const char *holder);
