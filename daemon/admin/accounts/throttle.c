#include "admin/accounts/throttle.h"

#include <glib.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

#define IPV6_NETWORK_BYTES 8
#define IPV4_MAPPED_OFFSET 12

struct origin {
    uint8_t family;
    uint8_t address[IPV6_NETWORK_BYTES];
};

/* Each attempt puts `settled` later, and time catches up with it. */
struct debt {
    struct origin origin;
    time_t settled;
};

struct throttle {
    pthread_mutex_t lock;
    struct debt debts[THROTTLE_ADDRESSES_MAX];
};

struct throttle *throttle_new(void)
{
    struct throttle *throttle = g_new0(struct throttle, 1);

    pthread_mutex_init(&throttle->lock, NULL);
    return throttle;
}

void throttle_free(struct throttle *throttle)
{
    if (throttle != NULL)
        pthread_mutex_destroy(&throttle->lock);
    g_free(throttle);
}

static struct origin origin_of(const struct sockaddr *peer)
{
    struct origin origin = {.family = AF_UNIX};

    if (peer != NULL && peer->sa_family == AF_INET) {
        origin.family = AF_INET;
        memcpy(origin.address, &((const struct sockaddr_in *)peer)->sin_addr, sizeof(struct in_addr));
    } else if (peer != NULL && peer->sa_family == AF_INET6) {
        const struct in6_addr *address = &((const struct sockaddr_in6 *)peer)->sin6_addr;
        origin.family = IN6_IS_ADDR_V4MAPPED(address) ? AF_INET : AF_INET6;
        if (origin.family == AF_INET)
            memcpy(origin.address, address->s6_addr + IPV4_MAPPED_OFFSET, sizeof(struct in_addr));
        else
            memcpy(origin.address, address->s6_addr, IPV6_NETWORK_BYTES);
    }
    return origin;
}

/* A new address takes the place of the one that owes least. */
static struct debt *debt_of(struct throttle *throttle, const struct sockaddr *peer)
{
    struct origin origin = origin_of(peer);
    struct debt *least = throttle->debts;

    for (struct debt *debt = throttle->debts; debt < throttle->debts + THROTTLE_ADDRESSES_MAX; debt++) {
        if (memcmp(&debt->origin, &origin, sizeof origin) == 0)
            return debt;
        if (debt->settled < least->settled)
            least = debt;
    }
    *least = (struct debt){.origin = origin};
    return least;
}

time_t throttle_attempt(struct throttle *throttle, const struct sockaddr *peer, time_t now)
{
    pthread_mutex_lock(&throttle->lock);
    struct debt *debt = debt_of(throttle, peer);
    time_t settled = MAX(debt->settled, now) + THROTTLE_SECONDS_PER_ATTEMPT;
    time_t wait = MAX(settled - now - (time_t)THROTTLE_BURST * THROTTLE_SECONDS_PER_ATTEMPT, 0);
    if (wait == 0)
        debt->settled = settled;
    pthread_mutex_unlock(&throttle->lock);
    return wait;
}

void throttle_forgive(struct throttle *throttle, const struct sockaddr *peer)
{
    pthread_mutex_lock(&throttle->lock);
    debt_of(throttle, peer)->settled -= THROTTLE_SECONDS_PER_ATTEMPT;
    pthread_mutex_unlock(&throttle->lock);
}
