/* What the readers' listeners serve: XML-RPC, lists for offline use, and /healthz. Loop thread only. */
#pragma once

#include "http/server.h"
#include "site/challenges.h"
#include "site/counters.h"
#include "store/store.h"

struct reader_options {
    struct store *store;
    struct challenges *challenges;
    struct counters *counters;
    unsigned max_rate, max_connections;
    time_t silent_after;
};

struct reader_service;

struct reader_service *reader_service_new(uv_loop_t *loop, const struct reader_options *options);
const struct http_service *reader_service_http(const struct reader_service *service);
/* Closes the service's handles once no call is under way. Free it after the loop has ended. */
void reader_service_close(struct reader_service *service);
void reader_service_free(struct reader_service *service);
