/* What an administrator does with receivers. */
#include "admin/notify/receivers.h"

#include <string.h>

#include "admin/notify/announce.h"
#include "admin/render.h"
#include "base/url.h"
#include "store/tables/feed.h"
#include "store/tables/receivers.h"
#include "wire/json_bytes.h"

#define RECEIVERS_MAX 20
#define URL_MAX 2000
#define SHOWN_PATH_MAX 20
#define ADDRESS_MAX 254
#define SECRET_MAX 1024

static const struct receiver *receiver_named(const struct site *site, const char *name)
{
    for (guint i = 0; i < site->receivers->all->len; i++) {
        const struct receiver *receiver = site->receivers->all->pdata[i];

        if (g_ascii_strcasecmp(receiver->name, name) == 0)
            return receiver;
    }
    return NULL;
}

const struct receiver *find_receiver(struct call *call, const char *name)
{
    const struct receiver *receiver = receiver_named(call->site, name);

    if (receiver == NULL) {
        refuse(&call->why, REASON_NOT_REGISTERED, "There is no receiver \"%.70s\".", name);
        advise(&call->why, advice_to("notify_list"));
    }
    return receiver;
}

static json_t *receiver_json(const struct receiver *receiver)
{
    json_t *sends = json_array();

    if (receiver->sends_alerts)
        json_array_append_new(sends, json_string("alerts"));
    if (receiver->sends_changes)
        json_array_append_new(sends, json_string("changes"));
    return json_pack("{s:s, s:s, s:s?, s:s, s:o, s:I, s:b, s:o, s:s?}", "name", receiver->name, "kind",
                     receiver->email != NULL ? "email" : "webhook", "email", receiver->email, "url",
                     receiver->shown_url, "send", sends, "waiting", (json_int_t)receiver->waiting, "testing",
                     receiver->testing, "last_success", time_json(receiver->last_success), "last_error",
                     receiver->last_error);
}

static bool receiver_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->receivers->all->len; i++)
        json_array_append_new(list, receiver_json(call->site->receivers->all->pdata[i]));
    return call_reply(call, "receivers", list);
}

/* It goes into a header and an SMTP command as it is. */
static void check_address(struct call *call, const char *member)
{
    const char *address = call_text(call, member);

    if (address != NULL
        && (strlen(address) > ADDRESS_MAX || !g_str_is_ascii(address)
            || !g_regex_match_simple("^[\\w.!#$%&'*+/=?^`{|}~-]+@[a-z0-9]([a-z0-9.-]*[a-z0-9])?\\z", address,
                                     G_REGEX_CASELESS, 0)))
        call_reject(call, "\"%s\" takes one bare address, such as officer@example.com.", member);
}

static void check_secret(struct call *call, const char *member)
{
    const char *secret = call_text(call, member);

    if (secret != NULL
        && (secret[0] == '\0' || strlen(secret) > SECRET_MAX || strpbrk(secret, "\r\n") != NULL))
        call_reject(call, "\"%s\" is one line of 1 to %d bytes.", member, SECRET_MAX);
}

static void check_members(struct call *call, bool by_mail)
{
    const char *other = by_mail ? "webhook secret" : "smtp from user password";
    g_auto(GStrv) foreign = g_strsplit(other, " ", -1);

    for (char **member = foreign; *member != NULL; member++) {
        if (call_text(call, *member) != NULL)
            call_reject(call, "\"%s\" does not go with %s.", *member, by_mail ? "\"email\"" : "a webhook");
    }
    if ((call_text(call, "user") == NULL) != (call_text(call, "password") == NULL))
        call_reject(call, "A login has both a user and a password.");
    check_address(call, "email");
    check_address(call, "from");
    check_secret(call, "user");
    check_secret(call, "password");
    check_secret(call, "secret");
}

/* Gives the part that may be shown: chat services put a secret in a long path or in the query. */
static char *read_url(struct call *call, const char *url, bool by_mail)
{
    const char *form = by_mail ? "^smtps?://[^/?#@]+/?\\z" : "^https?://[^/]";
    g_autoptr(GUri) parts = strlen(url) <= URL_MAX && g_regex_match_simple("^[!-~]+\\z", url, 0, 0)
            && g_regex_match_simple(form, url, G_REGEX_CASELESS, 0)
        ? g_uri_parse(url, G_URI_FLAGS_ENCODED, NULL)
        : NULL;

    if (parts == NULL || g_uri_get_host(parts)[0] == '\0') {
        call_reject(
            call, "%s",
            by_mail ? "The mail server is given as smtp://HOST:587 or smtps://HOST:465, with no login in it."
                    : "A webhook's URL starts with https:// or http://, and has no spaces.");
        return NULL;
    }
    const char *path = g_uri_get_path(parts);
    bool whole = strlen(path) <= SHOWN_PATH_MAX && g_uri_get_query(parts) == NULL;

    if (!call_flag(call, "allow_plain") && g_str_equal(g_uri_get_scheme(parts), "http")
        && !host_is_loopback(g_uri_get_host(parts)) && call_input_ok(call)) {
        call_reject(call, "Over plain HTTP, anyone on the way could read the messages. Use https://.");
        advise(&call->why, advice_to("allow_plain"));
    }
    return call_keep(call,
                     g_uri_join(G_URI_FLAGS_ENCODED, g_uri_get_scheme(parts), NULL, g_uri_get_host(parts),
                                g_uri_get_port(parts), whole ? path : "/...", NULL, NULL));
}

static void read_sends(struct call *call, struct receiver *receiver)
{
    const json_t *given = json_object_get(call->input, "send");
    g_auto(GStrv) words = g_strsplit_set(given != NULL ? call_words(call, given) : "alerts", ", ", -1);
    bool known = true;

    for (char **word = words; *word != NULL; word++) {
        if (g_ascii_strcasecmp(*word, "alerts") == 0)
            receiver->sends_alerts = true;
        else if (g_ascii_strcasecmp(*word, "changes") == 0)
            receiver->sends_changes = true;
        else
            known &= **word == '\0';
    }
    if (!known || (!receiver->sends_alerts && !receiver->sends_changes))
        call_reject(call, "A receiver is sent alerts, changes, or both.");
    if (receiver->sends_changes && receiver->email != NULL)
        call_reject(call, "Changes hold names and card numbers, so they go to a webhook and never by email.");
}

/* All that delivery needs. */
static struct blob settings_of(struct call *call, const char *url)
{
    json_auto_t *settings = json_pack(
        "{s:s, s:s*, s:s*, s:s*, s:s*, s:s*, s:b}", "url", url, "email", call_text(call, "email"), "from",
        call_text(call, "from"), "user", call_text(call, "user"), "password", call_text(call, "password"),
        "secret", call_text(call, "secret"), "allow_plain", call_flag(call, "allow_plain"));

    return blob_of_json(settings);
}

static bool receiver_add(struct call *call)
{
    struct receiver new = {.name = call_keep(call, g_strdup(call_required(call, "name"))),
                           .email = call_keep(call, g_strdup(call_text(call, "email")))};
    bool by_mail = new.email != NULL;
    struct verdict why;

    if (!label_check("receiver", new.name, &why))
        call_reject(call, "%s", why.message);
    if (!by_mail && call_text(call, "webhook") == NULL)
        call_reject(call, "A receiver needs \"email\" and \"smtp\", or \"webhook\".");
    check_members(call, by_mail);
    const char *url = call_required(call, by_mail ? "smtp" : "webhook");
    new.shown_url = read_url(call, url, by_mail);
    read_sends(call, &new);
    g_auto(blob_t) settings = settings_of(call, url);

    if (!call_begin(call))
        return false;
    if (receiver_named(call->site, new.name) != NULL)
        return call_refuse(call, 409, REASON_MALFORMED,
                           "There is a receiver named %s already. Remove it, or choose another name.",
                           new.name);
    if (call->site->receivers->all->len >= RECEIVERS_MAX)
        return call_refuse(call, 409, REASON_MALFORMED, "A site has at most %d receivers.", RECEIVERS_MAX);
    new.id = call->change.revision;
    new.changes_cursor = feed_end(call->db).position;
    receiver_insert(&call->change, &new, blob_span(settings));
    announce_to_new(&call->change, call->options, &new);
    return call_commit_admin(call, NULL, "Added receiver %s: %s%s%s", new.name, by_mail ? new.email : "",
                             by_mail ? " through " : "", new.shown_url)
        && call_reply_all(call, receiver_json(receiver_named(call->site, new.name)));
}

static bool receiver_remove(struct call *call)
{
    const struct receiver *receiver = call_begin(call) ? find_receiver(call, call->arguments[0]) : NULL;

    if (receiver == NULL)
        return false;
    if (receiver->waiting > 0)
        call_warn(call, "%s to it had not been delivered.",
                  counted(call, (size_t)receiver->waiting, "message"));
    receiver_delete(&call->change, receiver);
    return call_commit_admin(call, NULL, "Removed receiver %s.", receiver->name);
}

static bool receiver_test(struct call *call)
{
    const struct receiver *receiver = call_begin(call) ? find_receiver(call, call->arguments[0]) : NULL;

    if (receiver == NULL)
        return false;
    receiver_save_testing(&call->change, receiver, true);
    return call_commit_admin(call, NULL, "Asked for a test message to receiver %s.", receiver->name);
}

const struct route receiver_routes[] = {
    {"GET", "/api/v1/receivers", ROLE_ADMIN, LANE_MEMORY, receiver_list, "", 0},
    {"POST", "/api/v1/receivers", ROLE_ADMIN, LANE_DATABASE, receiver_add,
     "name email smtp from user password webhook secret send allow_plain", 0},
    {"DELETE", "/api/v1/receivers/{name}", ROLE_ADMIN, LANE_DATABASE, receiver_remove, "", 0},
    {"POST", "/api/v1/receivers/{name}/test", ROLE_ADMIN, LANE_DATABASE, receiver_test, "", 0},
    {0},
};
