/* What XML-RPC calls and downloads share: the snapshot to go by, the record, and plain replies. */
#include "rpc/internal.h"
#include "rpc/key_queue.h"

#define HEARTBEAT_EVERY (10 * MINUTE)

static void let_go(void *site)
{
    shared_unref(site);
}

const struct site *service_site(struct reader_service *service)
{
    if (store_site_is_newest(service->options.store, service->site))
        return service->site;
    const struct site *before = service->site;

    service->site = store_site(service->options.store);
    /* The last to hold a snapshot frees what the next has dropped, and for a CRL that takes milliseconds. */
    if (service->checks != NULL)
        thread_pool_submit(service->checks, let_go, NULL, (void *)before);
    else
        shared_unref(before);
    return service->site;
}

void service_describe(const struct reader_service *service, struct caller *caller,
                      const struct reader *reader, enum question question, struct event *event,
                      const struct verdict *answer)
{
    event->kind = question_word(question);
    event->reader = reader->name;
    event->zone = reader->zone->name;
    event->reason = reason_word(answer->reason);
    if (!verdict_ok(answer))
        event->message = answer->message;
    caller->recorded_ms = (int64_t)uv_now(service->loop);
}

uint64_t service_record(struct reader_service *service, struct caller *caller, const struct reader *reader,
                        enum question question, struct event *event, struct verdict *answer)
{
    key_queue_settle(service->keys); /* those came first */
    service_describe(service, caller, reader, question, event, answer);

    uint64_t sequence = store_record(service->options.store, event, answer);
    service->options.counters->answers[question][answer->reason]++;
    return sequence;
}

bool service_heartbeat_due(const struct reader_service *service, const struct caller *caller)
{
    time_t silent_after = service->options.silent_after;
    int64_t every_ms =
        silent_after > 0 ? MIN(HEARTBEAT_EVERY * 1000, silent_after * 1000 / 4) : HEARTBEAT_EVERY * 1000;

    return caller->recorded_ms == 0 || (int64_t)uv_now(service->loop) - caller->recorded_ms >= every_ms;
}

void reply_text(struct http_request *request, unsigned status, const char *text)
{
    http_reply(request, status, "text/plain; charset=utf-8", span_of_string(text));
}

void reply_refusal(struct http_request *request, unsigned status, const struct verdict *why)
{
    g_autofree char *text = g_strdup_printf("%s: %s\n", reason_word(why->reason), why->message);

    reply_text(request, status, text);
}
