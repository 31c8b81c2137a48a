#include "twicctl/notify/notifier.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/calendar.h"
#include "twicctl/api.h"
#include "twicctl/notify/message.h"
#include "twicctl/notify/sending.h"
#include "twicctl/stop.h"

#define POLL_MS 1000
#define DAEMON_PATIENCE_SECONDS 10L
#define DELIVERY_SECONDS 30L
#define SILENT_AFTER_SECONDS 30L
#define OWN_RETRY_MS 10000
#define STOP_GRACE_MS 8000

/* All that concerns one receiver. One message is under way at a time, which keeps them in order. */
struct outlet {
    json_t *receiver; /* as the daemon last gave it */
    struct sending *sending;
    json_t *result; /* of the daemon's notice that is or was under way, until the daemon has heard it */
    json_t *own;    /* notices that could not come from the daemon, as they are about its silence */
    int64_t own_retry_ms;
    bool sending_own, listed, failed;
};

struct notifier {
    struct call *call;
    const char *holder; /* NULL for a run that does not wait */
    struct sending_options options;
    GPtrArray *outlets;
    json_t *site; /* the daemon's last good reply */
    size_t delivered, failed;
    struct verdict failure; /* the last */
    int64_t heard_ms;       /* when the daemon last gave a good reply */
    bool silent, told_of_silence;
};

static void outlet_free(void *pointer)
{
    struct outlet *outlet = pointer;
    struct verdict unheard;

    if (outlet->sending != NULL) {
        sending_abort(outlet->sending);
        sending_finish(outlet->sending, &unheard);
    }
    json_decref(outlet->receiver);
    json_decref(outlet->result);
    json_decref(outlet->own);
    g_free(outlet);
}

static struct outlet *outlet_for(struct notifier *notifier, json_t *receiver)
{
    struct outlet *outlet = NULL;

    for (guint i = 0; i < notifier->outlets->len; i++) {
        struct outlet *known = notifier->outlets->pdata[i];

        if (member_number(known->receiver, "id") == member_number(receiver, "id"))
            outlet = known;
    }
    if (outlet == NULL) {
        outlet = g_memdup2(&(struct outlet){.own = json_array()}, sizeof *outlet);
        g_ptr_array_add(notifier->outlets, outlet);
    }
    json_decref(outlet->receiver);
    outlet->receiver = json_incref(receiver);
    outlet->listed = true;
    return outlet;
}

static void start(struct notifier *notifier, struct outlet *outlet, json_t *notice)
{
    message_complete(notice, notifier->site);
    outlet->sending =
        sending_start(json_object_get(outlet->receiver, "settings"), notice, &notifier->options);
}

static void start_claimed(struct notifier *notifier, struct outlet *outlet)
{
    json_t *notice = json_object_get(outlet->receiver, "notice");

    if (!json_is_object(notice) || outlet->sending != NULL || outlet->result != NULL
        || (outlet->failed && notifier->holder == NULL))
        return;
    outlet->result =
        json_pack("{sO sO* sO* sb}", "receiver", json_object_get(outlet->receiver, "id"), "notice",
                  json_object_get(notice, "id"), "cursor", json_object_get(notice, "cursor"), "test",
                  strcmp(member_text(notice, "type"), "test") == 0);
    start(notifier, outlet, notice);
}

static void start_own(struct notifier *notifier)
{
    for (guint i = 0; i < notifier->outlets->len; i++) {
        struct outlet *outlet = notifier->outlets->pdata[i];

        if (outlet->sending == NULL && json_array_size(outlet->own) > 0
            && monotonic_ms() >= outlet->own_retry_ms) {
            outlet->sending_own = true;
            start(notifier, outlet, json_array_get(outlet->own, 0));
        }
    }
}

/* Takes over `request`. `reply` is set either way. */
static enum exit_code claim(struct notifier *notifier, json_t *request, json_t **reply)
{
    enum exit_code code = api_call(notifier->call, "POST", "/notices/claim", request, reply);
    const json_t *receivers = json_object_get(*reply, "receivers");

    if (code != EXIT_YES)
        return code;
    json_decref(notifier->site);
    notifier->site = json_incref(*reply);
    if (call_has(notifier->call, "console"))
        json_object_set_new(notifier->site, "console", json_string(call_option(notifier->call, "console")));
    for (guint i = 0; i < notifier->outlets->len; i++)
        ((struct outlet *)notifier->outlets->pdata[i])->listed = false;
    for (size_t i = 0; i < json_array_size(receivers); i++)
        start_claimed(notifier, outlet_for(notifier, json_array_get(receivers, i)));
    for (guint i = notifier->outlets->len; i-- > 0;) {
        if (!((struct outlet *)notifier->outlets->pdata[i])->listed)
            g_ptr_array_remove_index(notifier->outlets, i);
    }
    return code;
}

static void finish(struct notifier *notifier, struct outlet *outlet)
{
    struct verdict why;
    bool ok = sending_finish(g_steal_pointer(&outlet->sending), &why);

    if (outlet->sending_own && ok)
        json_array_remove(outlet->own, 0);
    else if (outlet->sending_own)
        outlet->own_retry_ms = monotonic_ms() + OWN_RETRY_MS;
    else if (!ok)
        json_object_set_new(outlet->result, "error", json_string(why.message));
    notifier->delivered += ok;
    notifier->failed += !ok;
    if (!ok)
        refuse(&notifier->failure, why.reason, "Nothing was delivered to %s. %s",
               member_text(outlet->receiver, "name"), why.message);
    if (!ok && !outlet->failed && !notifier->call->json)
        output_refusal(notifier->call, &notifier->failure);
    outlet->failed = !ok;
    outlet->sending_own = false;
}

/* A result that the daemon does not take is kept, so that its message is not sent again. `reply` is set
 * only then. */
static enum exit_code report(struct notifier *notifier, json_t **reply)
{
    for (guint i = 0; i < notifier->outlets->len; i++) {
        struct outlet *outlet = notifier->outlets->pdata[i];

        if (outlet->sending != NULL && sending_is_done(outlet->sending))
            finish(notifier, outlet);
    }
    for (guint i = 0; i < notifier->outlets->len; i++) {
        struct outlet *outlet = notifier->outlets->pdata[i];

        if (outlet->result == NULL || (outlet->sending != NULL && !outlet->sending_own))
            continue;
        enum exit_code code =
            api_call(notifier->call, "POST", "/notices/result", json_incref(outlet->result), reply);
        if (code != EXIT_YES
            && strcmp(member_text(*reply, "reason"), reason_word(REASON_NOT_REGISTERED)) != 0)
            return code;
        g_clear_pointer(reply, json_decref);
        g_clear_pointer(&outlet->result, json_decref);
    }
    return EXIT_YES;
}

static bool is_sending(const struct notifier *notifier)
{
    for (guint i = 0; i < notifier->outlets->len; i++) {
        if (((const struct outlet *)notifier->outlets->pdata[i])->sending != NULL)
            return true;
    }
    return false;
}

/* Until a message is done with, or for a while. True if `signal_fd`, which may be -1, has a signal. */
static bool pause_briefly(const struct notifier *notifier, int signal_fd)
{
    struct pollfd watched[] = {{notifier->options.done_fd, POLLIN, 0}, {signal_fd, POLLIN, 0}};
    eventfd_t count;

    if (poll(watched, G_N_ELEMENTS(watched), POLL_MS) > 0 && watched[0].revents != 0)
        eventfd_read(notifier->options.done_fd, &count);
    return watched[1].revents != 0;
}

static struct notifier notifier_new(struct call *call, const char *holder)
{
    struct notifier notifier = {
        .call = call,
        .holder = holder,
        .options = {.ca_file = call_option(call, "cacert"),
                    .max_seconds = MAX(call_number(call, "timeout", DELIVERY_SECONDS), 1),
                    .done_fd = eventfd(0, EFD_CLOEXEC)},
        .outlets = g_ptr_array_new_with_free_func(outlet_free),
    };

    if (notifier.options.done_fd < 0)
        g_error("cannot make an eventfd");
    signal(SIGPIPE, SIG_IGN);
    return notifier;
}

static void notifier_free(struct notifier *notifier)
{
    g_ptr_array_unref(notifier->outlets);
    json_decref(notifier->site);
    close(notifier->options.done_fd);
}

typedef struct notifier notifier_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(notifier_t, notifier_free)

/* cron mails whatever is printed, so a run that went well says so only if it is `chatty`. */
static enum exit_code conclude(const struct notifier *notifier, const char *said, bool chatty)
{
    bool ok = notifier->failed == 0;
    json_auto_t *document =
        json_pack("{ss ss sI sI}", "reason", reason_word(ok ? REASON_OK : notifier->failure.reason),
                  "message", ok ? said : notifier->failure.message, "delivered",
                  (json_int_t)notifier->delivered, "failed", (json_int_t)notifier->failed);

    if (notifier->call->json)
        output_json(document);
    else if (ok && chatty)
        output_message(document);
    return ok ? EXIT_YES : EXIT_REFUSED;
}

enum exit_code notifier_run_once(struct call *call)
{
    g_auto(notifier_t) notifier = notifier_new(call, NULL);

    for (;;) {
        json_auto_t *reply = NULL;
        enum exit_code code = report(&notifier, &reply);

        if (code == EXIT_YES)
            code = claim(&notifier, NULL, &reply);
        if (code != EXIT_YES)
            return output_reply(call, code, reply, output_message);
        if (!is_sending(&notifier))
            break;
        pause_briefly(&notifier, -1);
    }
    g_autofree char *said =
        g_strdup_printf("Delivered %zu message%s.", notifier.delivered, notifier.delivered == 1 ? "" : "s");
    return conclude(&notifier, said, isatty(STDOUT_FILENO));
}

enum exit_code notifier_test(struct call *call, const char *receiver)
{
    g_auto(notifier_t) notifier = notifier_new(call, NULL);
    json_auto_t *reply = NULL;
    enum exit_code code = claim(&notifier, json_pack("{ss}", "test", receiver), &reply);

    while (code == EXIT_YES && is_sending(&notifier)) {
        pause_briefly(&notifier, -1);
        g_clear_pointer(&reply, json_decref);
        code = report(&notifier, &reply);
    }
    return code == EXIT_YES ? conclude(&notifier, "The test message was delivered.", true)
                            : output_reply(call, code, reply, output_message);
}

static void tell_all(struct notifier *notifier, const char *kind, const char *title, const char *advice)
{
    g_autofree char *message = g_strdup_printf("%s, as seen from %s.%s", title, g_get_host_name(), advice);
    char now[TIME_TEXT_SIZE];

    output_note("%s", message);
    for (guint i = 0; i < notifier->outlets->len; i++) {
        struct outlet *outlet = notifier->outlets->pdata[i];

        if (member_is_true(outlet->receiver, "alerts"))
            json_array_append_new(outlet->own,
                                  json_pack("{ss ss ss ss ss ss}", "type", "alert", "kind", kind, "severity",
                                            notifier->silent ? "critical" : "warning", "title", title,
                                            "message", message, "time", time_format(time(NULL), now)));
    }
}

/* A restart is shorter than the wait, and is no news. */
static void watch_daemon(struct notifier *notifier, enum exit_code code, const json_t *reply)
{
    long patience = call_number(notifier->call, "silent-after", SILENT_AFTER_SECONDS);

    if (code != EXIT_YES && !notifier->silent)
        output_note("%s", member_text(reply, "message"));
    notifier->silent = code != EXIT_YES;
    if (!notifier->silent)
        notifier->heard_ms = monotonic_ms();
    if (notifier->silent == notifier->told_of_silence
        || (notifier->silent && (monotonic_ms() - notifier->heard_ms) / 1000 < patience))
        return;
    notifier->told_of_silence = notifier->silent;
    if (!notifier->silent)
        tell_all(notifier, "daemon_back", "twicd is working again", "");
    else if (code == EXIT_REFUSED
             && strcmp(member_text(reply, "reason"), reason_word(REASON_UNAVAILABLE)) == 0)
        tell_all(
            notifier, "database", "twicd cannot use its database",
            " Gates are answered from memory for a limited time, and other alerts wait. Check PostgreSQL.");
    else
        tell_all(notifier, "daemon_silent", "twicd is silent and does not answer",
                 " Gates may be refusing everyone, and other alerts wait. Check the service.");
}

/* What is under way gets time to arrive and be reported, so that a restart repeats nothing. */
static void wind_down(struct notifier *notifier)
{
    for (int64_t end_ms = monotonic_ms() + STOP_GRACE_MS;; pause_briefly(notifier, -1)) {
        json_auto_t *refusal = NULL;

        if ((report(notifier, &refusal) == EXIT_YES && !is_sending(notifier)) || monotonic_ms() >= end_ms)
            break;
    }
    json_auto_t *reply = NULL;

    if (!notifier->silent)
        api_call(notifier->call, "POST", "/notices/release", json_pack("{ss}", "holder", notifier->holder),
                 &reply);
}

enum exit_code notifier_serve(struct call *call)
{
    g_autofree char *holder = g_uuid_string_random();
    g_auto(notifier_t) notifier = notifier_new(call, holder);
    int signal_fd = stop_signals_catch();

    api_set_patience(call, DAEMON_PATIENCE_SECONDS);
    notifier.heard_ms = monotonic_ms();
    do {
        json_auto_t *refusal = NULL;
        json_auto_t *reply = NULL;

        report(&notifier, &refusal);
        start_own(&notifier);
        enum exit_code code = claim(&notifier, json_pack("{ss}", "holder", holder), &reply);

        /* A mistake in how it was started will not pass by itself. */
        if (notifier.site == NULL
            && (code == EXIT_USAGE
                || strcmp(member_text(reply, "reason"), reason_word(REASON_NO_GRANT)) == 0)) {
            close(signal_fd);
            return output_reply(call, code, reply, output_message);
        }
        watch_daemon(&notifier, code, reply);
    } while (!pause_briefly(&notifier, signal_fd));
    wind_down(&notifier);
    close(signal_fd);
    notifier.failed = 0; /* they are tried again, and a stop is no failure */
    return conclude(&notifier, "Stopped.", false);
}
