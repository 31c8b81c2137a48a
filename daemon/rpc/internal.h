/* What the files of this folder share, and no other needs. */
#pragma once

#include "http/thread_pool.h"
#include "rpc/service.h"

/* What this node remembers of a reader between its calls. */
struct caller {
    char name[LABEL_MAX + 1];
    double allowance; /* calls that it may make now */
    int64_t allowance_ms;
    unsigned in_flight;
    int64_t revision;      /* of the snapshot that admitted the first of those */
    int64_t recorded_ms;   /* of its last event */
    int64_t complained_ms; /* of the last event about its rate */
    unsigned last_poll;    /* what it was last told, packed; 0 for nothing */
};

struct reader_service {
    struct reader_options options;
    struct http_service http;
    uv_loop_t *loop;
    uv_timer_t tick;
    const struct site *site;
    GHashTable *callers;
    struct thread_pool *checks, *queries;
    struct capture_queue *captures;
    struct key_queue *keys;
    struct list_files *list_files;
    struct offline_files *offline_files;
    unsigned in_flight;
    int64_t stranger_logged_ms;
    bool missed_reader; /* one called while store_is_displaced */
    bool closing;
};

/* The newest snapshot. Borrowed until the loop's next turn. */
const struct site *service_site(struct reader_service *service);

/* The reader that sent a request, or NULL. */
const struct reader *reader_identify(const struct site *site, struct http_request *request);

/* Fills in the kind, the reason, the reader and its zone. */
void service_describe(const struct reader_service *service, struct caller *caller,
                      const struct reader *reader, enum question question, struct event *event,
                      const struct verdict *answer);
/* Also counts the answer and writes it to the journal. If that fails, it gives 0 and `answer` becomes
 * `unavailable`. */
uint64_t service_record(struct reader_service *service, struct caller *caller, const struct reader *reader,
                        enum question question, struct event *event, struct verdict *answer);

/* For calls that repeat all day and tell of no card: true when one is due in the log as a sign of life. */
bool service_heartbeat_due(const struct reader_service *service, const struct caller *caller);

void rpc_handle(struct reader_service *service, struct http_request *request, struct caller *caller,
                const struct reader *reader);

bool download_exists(const char *path);
void download_handle(struct reader_service *service, struct http_request *request, struct caller *caller,
                     const struct reader *reader);
void list_etag(const struct list *list, char out[2 * SHA256_BYTES + 3]);

void reply_text(struct http_request *request, unsigned status, const char *text);
void reply_refusal(struct http_request *request, unsigned status, const struct verdict *why);
