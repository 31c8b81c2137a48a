/* What the admin socket and listeners serve: the JSON API, the console and the metrics. Loop thread only. */
#pragma once

#include "http/server.h"
#include "site/challenges.h"
#include "site/counters.h"
#include "store/store.h"

struct admin_options {
    struct store *store;
    struct challenges *challenges;
    const struct counters *counters;
    const struct tls_identity *identity; /* NULL if no listener uses TLS */
    const char *console_url;             /* NULL if there is no admin listener */
    const char *socket;
    time_t silent_after;
    bool readers_in_clear; /* a listener takes them without TLS beyond loopback */
};

struct admin_service;

struct admin_service *admin_service_new(uv_loop_t *loop, const struct admin_options *options);
const struct http_service *admin_service_http(const struct admin_service *service);
/* These two may be used from any thread. */
struct logins *admin_service_logins(const struct admin_service *service);
struct throttle *admin_service_throttle(const struct admin_service *service);
/* Closes the service's handles once no call is under way. Free it after the loop has ended. */
void admin_service_close(struct admin_service *service);
void admin_service_free(struct admin_service *service);
