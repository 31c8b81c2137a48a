#include "twicd/config_settings.h"

#include <libpq-fe.h>
#include <stdio.h>
#include <string.h>

#include "base/calendar.h"
#include "base/listen_url.h"

#define ZONE_FOLDER "/usr/share/zoneinfo"
#define AT(member) .offset = offsetof(struct config, member)

/* libpq's own message would quote the string, and with it a password. */
static bool set_database(const char *text, void *member, struct verdict *why)
{
    char **out = member;
    PQconninfoOption *options = PQconninfoParse(text, NULL);
    bool bare_name = strchr(text, '=') == NULL && strstr(text, "://") == NULL && strchr(text, ' ') == NULL;

    if (options == NULL && !bare_name)
        return refuse(
            why, REASON_MALFORMED,
            "This is not a PostgreSQL connection string. Write it as in \"host=db1 dbname=twicd\" or "
            "\"postgresql://db1/twicd\".");
    PQconninfoFree(options);
    *out = bare_name ? g_strconcat("dbname=", text, NULL) : g_strdup(text);
    return true;
}

/* GLib also takes rules such as "Foo5" and "UTC+5", where a typing mistake would shift every schedule. */
static bool is_zone_name(const char *name)
{
    const char *folder = g_getenv("TZDIR");
    g_autofree char *path = g_build_filename(folder != NULL ? folder : ZONE_FOLDER, name, NULL);
    FILE *file = g_ascii_isalpha(name[0]) && strchr(name, '.') == NULL ? fopen(path, "re") : NULL;
    char magic[4];

    if (file == NULL)
        return strcmp(name, "UTC") == 0;
    bool ok = fread(magic, sizeof magic, 1, file) == 1 && memcmp(magic, "TZif", sizeof magic) == 0;
    fclose(file);
    return ok;
}

static bool set_time_zone(const char *text, void *member, struct verdict *why)
{
    GTimeZone **out = member;

    *out = is_zone_name(text) ? g_time_zone_new_identifier(text) : NULL;
    return *out != NULL
        || refuse(why, REASON_MALFORMED,
                  "\"%s\" is not a time zone that this system knows. Give a name such as America/New_York; "
                  "`timedatectl list-timezones` shows them all.",
                  setting_quotable(text));
}

static bool check_listen(const char *text, struct verdict *why)
{
    struct listen_url url;

    return listen_url_parse(text, &url, why)
        && (url.port != 0
            || refuse(why, REASON_MALFORMED, "Nobody could find port 0. Give one from 1 to 65535."));
}

static bool add_accept(const char *text, void *member, struct verdict *why)
{
    kind_set kinds;

    if (!kinds_parse(text, &kinds, why))
        return refuse(why, REASON_MALFORMED,
                      "\"%s\" is neither twic nor piv nor piv-i. For several, write [twic, piv].",
                      setting_quotable(text));
    *(kind_set *)member |= kinds;
    return true;
}

const struct setting settings[] = {
    {"state_dir", SETTING_PATH, AT(state_dir), .required = "/var/lib/twicd"},
    {"database", SETTING_CUSTOM, AT(database), .required = "dbname=twicd", .parse = set_database},
    {"master_key_file", SETTING_PATH, AT(master_key_file)},
    {"time_zone", SETTING_CUSTOM, AT(time_zone), .parse = set_time_zone},
    {"max_offline", SETTING_DURATION, AT(max_offline), "24h", .min = 1, .max = 30 * DAY},
    {"tls.certificate", SETTING_PATH, AT(tls_certificate)},
    {"tls.key", SETTING_PATH, AT(tls_key)},
    {"readers.listen", SETTING_TEXT_LIST, AT(readers_listen), "https://127.0.0.1:8443",
     .check = check_listen},
    {"readers.allow_plain_http", SETTING_SWITCH, AT(readers_allow_plain_http), "false"},
    {"readers.max_rate", SETTING_NUMBER, AT(readers_max_rate), "100", .min = 0, .max = 1000000},
    {"readers.max_connections", SETTING_NUMBER, AT(readers_max_connections), "4096", .min = 1,
     .max = 1000000},
    {"readers.silent_after", SETTING_DURATION, AT(readers_silent_after), "24h", .min = 0, .max = 365 * DAY},
    {"admin.socket", SETTING_PATH, AT(admin_socket), "/run/twicd/admin.sock"},
    {"admin.listen", SETTING_TEXT_LIST, AT(admin_listen), "https://127.0.0.1:8444", .check = check_listen},
    {"cards.accept", SETTING_CUSTOM_LIST, AT(cards_accept), .fallback = "twic", .parse = add_accept},
    {"cards.crl", SETTING_SWITCH, AT(cards_require_crl), "optional", .off = "optional", .on = "required"},
    {"cards.allow_sha1", SETTING_SWITCH, AT(cards_allow_sha1), "true"},
    {"cards.allow_rsa_1024", SETTING_SWITCH, AT(cards_allow_rsa_1024), "false"},
    {"lists.when_stale", SETTING_SWITCH, AT(lists_warn_when_stale), "deny", .off = "deny", .on = "warn"},
    {"lockout.failures", SETTING_NUMBER, AT(lockout_failures), "3", .min = 1, .max = 1000},
    {"lockout.duration", SETTING_DURATION, AT(lockout_duration), "15m", .min = 1, .max = 30 * DAY},
    {"log.keep_months", SETTING_NUMBER, AT(log_keep_months), "24", .min = 24, .max = 1200},
    {0},
};
