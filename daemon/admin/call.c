/* The life of a call: its input, its change and its reply. */
#include "admin/call.h"

#include <malloc.h>
#include <string.h>

#define ORDERING_FLUSH_MS 250
#define FULL_FLUSH_MS (5 * 60 * 1000)

/* Declares `text`, made from the calling function's `format` and the arguments after it. */
#define FORMATTED(text)                                                                                      \
    va_list arguments;                                                                                       \
    va_start(arguments, format);                                                                             \
    char *(text) = call_keep(call, g_strdup_vprintf(format, arguments));                                     \
    va_end(arguments)

static void scratch_free(void *blob)
{
    blob_free(blob);
    g_free(blob);
}

struct call *call_new(struct admin_service *service, const struct admin_options *options,
                      struct http_request *request)
{
    struct call *call = g_new0(struct call, 1);

    call->service = service;
    call->options = options;
    call->store = options->store;
    call->request = request;
    call->site = call->first_site = store_site(call->store);
    call->now = time(NULL);
    call->reply = json_object();
    call->scratch = g_ptr_array_new_with_free_func(scratch_free);
    return call;
}

void call_free(struct call *call)
{
    for (size_t i = 0; i < ROUTE_MAX_ARGUMENTS; i++)
        g_free(call->arguments[i]);
    shared_unref(call->first_site);
    json_decref(call->input);
    json_decref(call->reply);
    g_clear_pointer(&call->raw, g_bytes_unref);
    g_ptr_array_unref(call->scratch);
    g_free(call);
}

const char *call_format(struct call *call, const char *format, ...)
{
    FORMATTED(text);
    return text;
}

bool call_refuse(struct call *call, unsigned status, enum reason reason, const char *format, ...)
{
    FORMATTED(message);
    call->status = status;
    return refuse(&call->why, reason, "%s", message);
}

struct situation call_situation(const struct call *call)
{
    return (struct situation){call->site, store_tally(call->store), call->now};
}

void call_renew(struct call *call)
{
    SITE_REPLACE(call->first_site, store_site(call->store));
    call->site = call->first_site;
    call->now = time(NULL);
}

struct db *call_db(struct call *call)
{
    if (call->db == NULL)
        call->db = store_borrow(call->store);
    return call->db;
}

bool call_flush(struct call *call)
{
    return store_flush(call->store, FULL_FLUSH_MS, &call->why);
}

bool call_begin(struct call *call)
{
    struct verdict unordered;

    if (call->bad_input)
        return false;
    if (db_ok(call_db(call), NULL))
        store_flush(call->store, ORDERING_FLUSH_MS,
                    &unordered); /* so that the log shows earlier answers first */
    bool ok = change_begin(&call->change, call->store, call->db, call->principal.name);

    call->site = call->change.before;
    call->now = call->change.now;
    return ok || db_ok(call->db, &call->why)
        || refuse(&call->why, REASON_UNAVAILABLE, "%s Nothing was changed.", call->why.message);
}

bool call_commit(struct call *call, const struct event *event)
{
    if (call->bad_input)
        return false;
    if (event != NULL) {
        change_record(&call->change, event);
        call_say(call, "%s", event->message);
    }
    if (!change_commit(&call->change, &call->why))
        return false;
    call->site = call->change.after;
    return true;
}

bool call_commit_admin(struct call *call, const struct card *card, const char *format, ...)
{
    FORMATTED(message);
    struct event event = {.kind = "admin", .message = message};
    struct subject_text text;

    if (card != NULL)
        event_set_card(&event, card, &text);
    return call_commit(call, &event);
}

bool call_record(struct call *call, const struct event *event)
{
    struct event own = *event;

    own.actor = call->principal.name;
    return store_record(call->store, &own, &call->why) != 0;
}

bool call_reply(struct call *call, const char *name, json_t *value)
{
    return json_object_set_new(call->reply, name, value) == 0
        || refuse(&call->why, REASON_UNAVAILABLE, "The reply could not be built.");
}

bool call_reply_all(struct call *call, json_t *members)
{
    return json_object_update_new(call->reply, members) == 0
        || refuse(&call->why, REASON_UNAVAILABLE, "The reply could not be built.");
}

bool call_say(struct call *call, const char *format, ...)
{
    FORMATTED(message);
    return call_reply(call, "message", json_string(message));
}

void call_warn(struct call *call, const char *format, ...)
{
    FORMATTED(warning);
    if (json_object_get(call->reply, "warnings") == NULL)
        call_reply(call, "warnings", json_array());
    json_array_append_new(json_object_get(call->reply, "warnings"), json_string(warning));
}

json_t *add_advice(json_t *holder, const struct advice *advice)
{
    if (advice->action == NULL)
        return NULL;
    json_t *added = json_pack("{s:s}", "action", advice->action);

    if (advice->member != NULL)
        json_object_set_new(added, advice->member, json_string(advice->value));
    if (json_object_get(holder, "advice") == NULL)
        json_object_set_new(holder, "advice", json_array());
    return json_array_append_new(json_object_get(holder, "advice"), added) == 0 ? added : NULL;
}

void call_advise(struct call *call, struct advice advice)
{
    json_t *added = add_advice(call->reply, &advice);
    size_t warnings = json_array_size(json_object_get(call->reply, "warnings"));

    json_object_set_new(added, "warning", json_integer((json_int_t)warnings - 1));
}

static void write_json(struct call *call)
{
    char *text = json_dumps(call->reply, JSON_COMPACT);

    g_clear_pointer(&call->raw, g_bytes_unref);
    call->raw = g_bytes_new_take(text, text != NULL ? strlen(text) : 0);
    call->raw_type = "application/json";
    g_clear_pointer(&call->reply, json_decref);
}

void call_write_refusal(struct call *call)
{
    enum reason reason = call->why.reason;

    if (call->status == 0)
        call->status = reason == REASON_UNAVAILABLE ? 503
            : reason == REASON_NOT_REGISTERED       ? 404
            : call->bad_input                       ? 400
                                                    : 422;
    json_object_del(call->reply, "warnings");
    json_object_del(call->reply, "advice");
    add_advice(call->reply, &call->why.advice);
    call_reply(call, "reason", json_string(reason_word(reason)));
    call_reply(call, "message", json_string(call->why.message));
    write_json(call);
}

static void let_go(struct call *call)
{
    change_free(&call->change);
    call->site = NULL;
    g_clear_pointer((void **)&call->first_site, shared_unref);
    /* libpq and malloc would otherwise keep the room that a large file needed. */
    if (call->route->lane == LANE_IMPORT && call->db != NULL)
        db_disconnect(call->db);
    if (call->db != NULL)
        store_give_back(call->store, call->db);
    if (call->route->lane == LANE_IMPORT)
        malloc_trim(0);
}

void call_run(struct call *call)
{
    call_renew(call);
    if (!call_read_input(call) || !call->route->handle(call) || call->bad_input) {
        call_write_refusal(call);
    } else {
        call->status = 200;
        if (call->raw == NULL)
            write_json(call);
    }
    let_go(call);
}
