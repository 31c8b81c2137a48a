#include "admin/notify/wording.h"

#include <inttypes.h>

#include "admin/render.h"

/* A kind that is not here is announced by its word alone. */
static const struct wording {
    const char *kind, *title;
    bool quoted; /* its message never holds a sensitive record */
} wordings[] = {
    {ALERT_CARD_LOST, "A lost or stolen card was presented", false},
    {ALERT_CARD_CLONED, "A card that may be a copy was presented", false},
    {ALERT_CARD_FORGED, "A card that may be forged was presented", false},
    {ALERT_TAMPER, "Tampering was reported", false},
    {ALERT_WORKER_CANCELED, "A registered card was canceled or revoked", false},
    {ALERT_ACCOUNT_LOCKED, "A console account was locked", false},
    {ALERT_DATABASE_WENT_BACK, "The database went back to an earlier state", true},
    {ALERT_NOTIFY_FAILED, "Messages do not reach a receiver", true},
    {"lockout", "A card is locked out after failed biometric matches", false},
    {"update_failed", "A list update failed", false},
    {"list_stale", "A list is missing or too old", true},
    {"list_expiring", "A list will soon be too old", true},
    {"list_unchanged", "A list has stopped changing", true},
    {"reader_silent", "A reader is silent", true},
    {"anchor_expiring", "A trust anchor is expiring", true},
    {"tls_expiring", "A TLS certificate is expiring", true},
    {"database", "A node cannot use the database", false},
    {"journal", "A node cannot record its answers", true},
};

static const struct wording *wording_of(const char *kind)
{
    for (size_t i = 0; i < G_N_ELEMENTS(wordings); i++) {
        if (g_str_equal(wordings[i].kind, kind))
            return &wordings[i];
    }
    return NULL;
}

static json_t *notice_new(const char *type, const char *title, const char *message, time_t when)
{
    return json_pack("{s:s, s:s, s:s, s:o}", "type", type, "title", title, "message", message, "time",
                     time_json(when));
}

json_t *notice_of_alerts(const GPtrArray *alerts, time_t now)
{
    const struct alert *first = alerts->pdata[0];
    const struct wording *wording = wording_of(first->kind);
    g_autofree char *title =
        wording != NULL ? g_strdup(wording->title) : g_strconcat("Attention is needed: ", first->kind, NULL);
    g_autoptr(GString) message = g_string_new(NULL);
    json_t *ids = json_array();
    int64_t count = 0;
    time_t latest = 0;
    bool critical = false;

    for (guint i = 0; i < alerts->len; i++) {
        const struct alert *alert = alerts->pdata[i];

        count += alert->count;
        latest = MAX(latest, alert->last);
        critical |= alert->critical;
        if (alert->id != 0)
            json_array_append_new(ids, json_integer(alert->id));
        if (wording != NULL && wording->quoted)
            g_string_append_printf(message, "%s%s", i > 0 ? "\n" : "", alert->message);
    }
    if (message->len == 0) {
        g_string_append(message, title);
        if (first->reader != NULL)
            g_string_append_printf(message, " at reader %s", first->reader);
        if (count > 1)
            g_string_append_printf(message, " (%" PRId64 " times)", count);
        g_string_append_c(message, '.');
    }
    json_t *notice = notice_new("alert", title, message->str, latest != 0 ? latest : now);

    json_object_update_new(notice,
                           json_pack("{s:s, s:s, s:s?, s:I, s:o}", "kind", first->kind, "severity",
                                     critical ? "critical" : "warning", "reader", first->reader, "count",
                                     (json_int_t)count, "alert_ids", ids));
    return notice;
}

json_t *notice_of_day(size_t alerts, const char *head, time_t now)
{
    g_autoptr(GString) message = g_string_new(NULL);

    if (alerts == 0)
        g_string_append(message, "The site is in order.\n");
    else
        g_string_append_printf(message, "%zu %s attention.\n", alerts,
                               alerts == 1 ? "alert needs" : "alerts need");
    if (head != NULL)
        g_string_append_printf(message,
                               "Log head: %s\nKeep this message. With that line, the log can be shown not to "
                               "have been rolled back.",
                               head);
    else
        g_string_append(message, "The end of the log has been altered. Verify the log.");
    json_t *notice = notice_new("daily", "Daily notice", message->str, now);

    json_object_set_new(notice, "log_head", text_json(head));
    return notice;
}

json_t *notice_of_test(time_t now)
{
    return notice_new("test", "Test message", "This is a test. Messages from twicd reach this receiver.",
                      now);
}

json_t *notice_of_changes(const json_t *page)
{
    json_t *changes = json_object_get(page, "changes"), *cursor = json_object_get(page, "cursor");
    size_t count = json_array_size(changes);

    return json_pack("{s:s, s:O, s:s, s:o, s:O, s:O, s:O}", "type", "changes", "id", cursor, "title",
                     "Changes of standing", "message",
                     json_sprintf("The standing of %zu card%s changed.", count, count == 1 ? "" : "s"),
                     "time", json_object_get(json_array_get(changes, count - 1), "time"), "changes", changes,
                     "cursor", cursor);
}
