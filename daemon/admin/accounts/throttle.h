/* Slows down attempts to log in, by the address that they come from. Any thread. */
#pragma once

#include <sys/socket.h>
#include <time.h>

#define THROTTLE_BURST 10
#define THROTTLE_SECONDS_PER_ATTEMPT 6
#define THROTTLE_ADDRESSES_MAX 1024

struct throttle;

struct throttle *throttle_new(void);
void throttle_free(struct throttle *throttle); /* takes NULL */

/* Counts an attempt and returns 0, or returns the seconds until one is allowed. `now` is any steady clock.
 * An IPv6 /64 is one address, since one machine can use all of it. */
time_t throttle_attempt(struct throttle *throttle, const struct sockaddr *peer, time_t now);

/* Takes back one attempt that succeeded, so that a shift behind one address can all log in. */
void throttle_forgive(struct throttle *throttle, const struct sockaddr *peer);
