/* Receivers of alerts, and their delivery. */
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"
#include "twicctl/notify/notifier.h"

#define SECRET_FILE_MAX_BYTES (4 * KIB)

static const struct column receiver_columns[] = {
    {"Name", "name", NULL},          {"Email", "email", NULL},
    {"Server", "url", NULL},         {"Is sent", "send", NULL},
    {"Waiting", "waiting", NULL},    {"Last delivery", "last_success", cell_time},
    {"Failing", "last_error", NULL}, {0},
};

/* The file's lines that are not empty. Spaces may be part of a password, so they stay. */
static bool read_lines(const char *path, struct blob *text, struct span lines[2], struct verdict *why)
{
    g_auto(blob_t) file = {0};
    struct span line;
    size_t count = 0;

    if (!file_read(path, SECRET_FILE_MAX_BYTES, &file, why) || !text_decode(blob_span(file), text, why))
        return false;
    for (struct span rest = blob_span(*text); text_take_line(&rest, &line);) {
        if (text_trim(line).len > 0 && count++ < 2)
            lines[count - 1] = line;
    }
    return (count > 0 && count <= 2)
        || refuse(why, REASON_MALFORMED, "%s %s.", path, count == 0 ? "is empty" : "has too many lines");
}

static void set_span(json_t *body, const char *member, struct span text)
{
    json_object_set_new(body, member, json_stringn((const char *)text.data, text.len));
}

static bool add_login(json_t *body, const char *path, struct verdict *why)
{
    g_auto(blob_t) text = {0};
    struct span lines[2] = {0};

    if (!read_lines(path, &text, lines, why))
        return false;
    if (lines[1].len == 0) {
        const uint8_t *colon = lines[0].data != NULL ? memchr(lines[0].data, ':', lines[0].len) : NULL;

        if (colon == NULL)
            return refuse(why, REASON_MALFORMED, "%s must hold USER:PASSWORD, or those two on a line each.",
                          path);
        lines[1] = lines[0];
        span_take(&lines[1], (size_t)(colon - lines[1].data), &lines[0]);
        span_skip(&lines[1], 1);
    }
    set_span(body, "user", text_trim(lines[0]));
    set_span(body, "password", lines[1]);
    return true;
}

static bool add_secret(json_t *body, const char *path, struct verdict *why)
{
    g_auto(blob_t) text = {0};
    struct span lines[2] = {0};

    if (!read_lines(path, &text, lines, why))
        return false;
    set_span(body, "secret", text_trim(lines[0]));
    return lines[1].len == 0 || refuse(why, REASON_MALFORMED, "%s must hold the secret on one line.", path);
}

static void print_added(const json_t *reply)
{
    output_message(reply);
    output_line("Try it with: twicctl notify test '%s'", member_text(reply, "name"));
}

static enum exit_code notify_add(struct call *call)
{
    bool by_mail = call_has(call, "email");
    struct verdict why;

    if (by_mail == call_has(call, "webhook") || by_mail != call_has(call, "smtp"))
        return output_usage(call, "Give --email and --smtp, or else --webhook.");
    if (by_mail ? call_has(call, "secret-file") : call_has(call, "from") || call_has(call, "login-file"))
        return output_usage(call,
                            "--from and --login-file go with --email, and --secret-file with --webhook.");

    json_auto_t *body = call_copy_options(
        call,
        json_pack("{ss sb}", "name", call_argument(call, 0), "allow_plain", call_has(call, "allow-plain")),
        "email", "smtp", "from", "webhook", "send", NULL);

    if ((call_has(call, "login-file") && !add_login(body, call_option(call, "login-file"), &why))
        || (call_has(call, "secret-file") && !add_secret(body, call_option(call, "secret-file"), &why)))
        return output_refusal(call, &why);
    return api_run(call, "POST", "/receivers", json_incref(body), print_added);
}

static void print_receivers(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "receivers"), receiver_columns,
                        "No one is told of alerts. See: twicctl notify add --help");
}

static enum exit_code notify_list(struct call *call)
{
    return api_run(call, "GET", "/receivers", NULL, print_receivers);
}

static enum exit_code notify_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/receivers/%s", NULL, output_message);
}

static enum exit_code notify_test(struct call *call)
{
    return notifier_test(call, call_argument(call, 0));
}

static enum exit_code notify_run(struct call *call)
{
    return call_has(call, "once") ? notifier_run_once(call) : notifier_serve(call);
}

const struct command notify_commands[] = {
    {"notify add", "NAME", "send alerts to an email address or a webhook", notify_add,
     OPTIONS(
         {"email", "ADDRESS", "whom to mail", 0},
         {"smtp", "URL", "the mail server: smtp://HOST:587 or smtps://HOST:465", 0},
         {"from", "ADDRESS", "the sender (default: the login if it is an address, else twicd@ this host)", 0},
         {"login-file", "FILE", "holds USER:PASSWORD for the mail server", 0},
         {"webhook", "URL", "where to POST each message as JSON", 0},
         {"secret-file", "FILE", "holds the secret with which each POST is signed", 0},
         {"send", "KINDS", "for a webhook: alerts, changes or alerts,changes (default: alerts)", 0},
         {"allow-plain", NULL, "send without TLS, also to another machine", 0})},
    {"notify list", "", "list the receivers, and what waits for each", notify_list, NULL},
    {"notify remove", "NAME", "remove a receiver, and what waits for it", notify_remove, NULL},
    {"notify test", "NAME", "send a receiver a test message now", notify_test,
     OPTIONS({"timeout", "N", "the seconds that it may take (default: 30)", 0})},
    {"notify run", "", "deliver messages until stopped", notify_run,
     OPTIONS({"once", NULL, "try all that waits, then exit: with 1 if a delivery failed", 0},
             {"timeout", "N", "the seconds that one delivery may take (default: 30)", 0},
             {"silent-after", "N",
              "the seconds without the daemon after which receivers are told (default: 30)", 0},
             {"console", "URL", "the address to link to (default: the daemon's first admin.listen)", 0})},
    {0},
};
