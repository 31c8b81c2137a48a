/* One request to the API, as its handler sees it. Handlers run on their lane's threads, and may block. */
#pragma once

#include <jansson.h>

#include "admin/accounts/logins.h"
#include "admin/route.h"
#include "admin/service.h"
#include "store/change.h"

struct principal {
    enum role role;
    char name[LABEL_MAX + 1];
    bool has_login; /* to the console, by cookie */
    struct login login;
};

struct call {
    struct admin_service *service;
    const struct admin_options *options;
    struct store *store;
    struct http_request *request;
    const struct route *route;
    char *arguments[ROUTE_MAX_ARGUMENTS]; /* from the path */
    struct principal principal;
    json_t *input; /* the JSON body, or else the query's parameters as strings */
    time_t now;

    /* The newest snapshot. call_begin and call_commit move it on; what was taken from an earlier one stays
     * valid until the call ends. */
    const struct site *site;
    const struct site *first_site;
    struct db *db;
    struct change change;

    bool bad_input;
    struct verdict why;
    unsigned status; /* 0: follows from the reason */
    json_t *reply;   /* an object; a refusal adds reason and message to it */
    GBytes *raw;     /* replaces `reply` */
    const char *raw_type;
    const char *set_cookie;
    GPtrArray *scratch;
};

/* Fills in call->input, and refuses what the route does not take. */
bool call_read_input(struct call *call);

/* Input. An absent or null member gives the fallback, NULL or false. One of the wrong form does too, and also
 * makes call_input_ok and call_begin fail with the first such fault. */
bool call_has(const struct call *call, const char *name); /* null counts as present */
const char *call_text(struct call *call, const char *name);
const char *call_required(struct call *call, const char *name); /* "" if it is absent */
/* A name or a note: cleaned for display, and NULL if that leaves nothing. */
const char *call_phrase(struct call *call, const char *name);
int64_t call_number(struct call *call, const char *name, int64_t least, int64_t most, int64_t fallback);
bool call_flag(struct call *call, const char *name);
civil_date call_date(struct call *call, const char *name);
/* For the end of a period, a date alone means through that day. */
time_t call_time(struct call *call, const char *name, bool is_end);
/* Base64, in the body or in an object inside it. Lasts as long as the call. */
struct span call_bytes(struct call *call, const char *name);
struct span call_bytes_in(struct call *call, const json_t *object, const char *name);
/* A list, or the text that a person typed, as text with commas between. */
const char *call_words(struct call *call, const json_t *value);

bool call_input_ok(const struct call *call);
/* Notes a fault of the input, unless there is one already. Returns false. */
bool call_reject(struct call *call, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Returns false. */
bool call_refuse(struct call *call, unsigned status, enum reason reason, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* Frees `memory` when the call ends, and returns it. */
void *call_keep(struct call *call, void *memory);
const char *call_format(struct call *call, const char *format, ...) G_GNUC_PRINTF(2, 3);

struct situation call_situation(const struct call *call);
/* Moves on to the newest snapshot. Nothing that was taken from the last one stays valid. */
void call_renew(struct call *call);
struct db *call_db(struct call *call);
/* Waits until the database has all that this node has answered. */
bool call_flush(struct call *call);

/* Starts call->change. Look things up after this, so that they hold until the commit. */
bool call_begin(struct call *call);
/* Records `event`, if there is one, with its message as the reply's too, and commits. */
bool call_commit(struct call *call, const struct event *event);
/* The usual event: of kind admin, and about `card` if that is not NULL. */
bool call_commit_admin(struct call *call, const struct card *card, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* For what changes nothing: writes the event to the journal, under the caller's name. */
bool call_record(struct call *call, const struct event *event);

/* Each takes over `value`. */
bool call_reply(struct call *call, const char *name, json_t *value);
bool call_reply_all(struct call *call, json_t *members);
bool call_say(struct call *call, const char *format, ...) G_GNUC_PRINTF(2, 3);
void call_warn(struct call *call, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Advice that goes with the last warning. */
void call_advise(struct call *call, struct advice advice);
/* Adds to the `advice` of an object that has a message. Gives what it added, or NULL if there is no advice.
 */
json_t *add_advice(json_t *holder, const struct advice *advice);

/* For service.c: reads the input, runs the handler and leaves the reply in `raw`. */
void call_run(struct call *call);
/* Leaves the refusal in call->why as the reply. */
void call_write_refusal(struct call *call);
struct call *call_new(struct admin_service *service, const struct admin_options *options,
                      struct http_request *request);
void call_free(struct call *call);
