#include "twicctl/notify/message.h"

#include <string.h>

#include "base/calendar.h"
#include "twicctl/cli/output.h"

#define MAIL_LINE_MAX 998 /* RFC 5322, 2.1.1 */
#define BASE64_LINE 76

static void add_fact(GString *text, const char *label, const char *value)
{
    if (value[0] != '\0')
        g_string_append_printf(text, "\n%s: %s", label, value);
}

void message_complete(json_t *notice, const json_t *site)
{
    g_autoptr(GTimeZone) zone = g_time_zone_new_identifier(member_text(site, "time_zone"));
    g_autoptr(GString) text = g_string_new(member_text(notice, "message"));
    g_autofree char *id = g_uuid_string_random();
    struct verdict why;
    time_t when;

    g_string_append_c(text, '\n');
    add_fact(text, "Facility", member_text(site, "site"));
    if (zone != NULL && time_parse(member_text(notice, "time"), zone, &when, &why)) {
        g_autofree char *local = time_format_local(when, zone);

        add_fact(text, "Time", local);
    }
    add_fact(text, "Console", member_text(site, "console"));
    json_object_update_missing_new(notice,
                                   json_pack("{ss sO? sO? ss}", "id", id, "site",
                                             json_object_get(site, "site"), "console",
                                             json_object_get(site, "console"), "text", text->str));
}

/* Only what is ours goes into a header, and even that is held to plain characters. */
static void add_header(GString *mail, const char *name, const char *before, const char *value,
                       const char *after)
{
    g_string_append_printf(mail, "%s: %s", name, before);
    for (; *value != '\0'; value++)
        g_string_append_c(mail, g_ascii_isprint(*value) ? *value : '?');
    g_string_append_printf(mail, "%s\r\n", after);
}

static void add_body(GString *mail, const char *text)
{
    g_autoptr(GString) body = g_string_new(text);

    g_string_replace(g_string_append_c(body, '\n'), "\n", "\r\n", 0);
    bool plain = body->len <= MAIL_LINE_MAX && g_str_is_ascii(body->str);

    g_string_append_printf(mail, "Content-Transfer-Encoding: %s\r\n\r\n", plain ? "7bit" : "base64");
    if (plain) {
        g_string_append(mail, body->str);
        return;
    }
    g_autofree char *encoded = g_base64_encode((const guchar *)body->str, body->len);

    for (size_t at = 0, len = strlen(encoded); at < len; at += BASE64_LINE)
        g_string_append_printf(mail, "%.*s\r\n", BASE64_LINE, encoded + at);
}

char *message_as_mail(const json_t *notice, const char *from, const char *to)
{
    GString *mail = g_string_new(NULL);
    bool critical = strcmp(member_text(notice, "severity"), "critical") == 0;
    char date[sizeof "Mon, 01 Jan 2024 00:00:00 +0000"];
    struct tm now;

    strftime(date, sizeof date, "%a, %d %b %Y %H:%M:%S +0000", gmtime_r(&(time_t){time(NULL)}, &now));
    add_header(mail, "Date", "", date, "");
    add_header(mail, "From", "twicd <", from, ">");
    add_header(mail, "To", "", to, "");
    add_header(mail, "Subject", critical ? "[twicd] Critical: " : "[twicd] ", member_text(notice, "title"),
               "");
    add_header(mail, "Message-ID", "<", member_text(notice, "id"), "@twicd.invalid>");
    g_string_append(mail,
                    "Auto-Submitted: auto-generated\r\n"
                    "MIME-Version: 1.0\r\n"
                    "Content-Type: text/plain; charset=utf-8\r\n");
    add_body(mail, member_text(notice, "text"));
    return g_string_free(mail, false);
}
