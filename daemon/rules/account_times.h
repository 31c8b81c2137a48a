/* How long an account's lock and its setup code last. */
#pragma once

#include "rules/clock.h"
#include "site/account.h"

#define SETUP_HOURS 24

static inline bool account_is_locked(const struct account *user, time_t now)
{
    return now < user->locked_until && !stamp_is_ahead(user->locked_until, now);
}

static inline bool account_may_set_up(const struct account *user, time_t now)
{
    return now < user->setup_ends && !stamp_is_ahead(user->setup_ends - SETUP_HOURS * HOUR, now);
}
