#include "twicd/config_settings.h"

#include <libpq-fe.h>
#include <stdio.h>
#include <string.h>

#include "base/calendar.h"
#include "base/listen_url.h"

#define ZONE_FOLDER "/usr/share/zoneinfo"
#define QUOTED_MAX 80
#define AT(member) .offset = offsetof(struct config, member)

const struct setting settings[] = {
    {"state_dir", SETTING_PATH, AT(state_dir)},
    {"database", SETTING_DATABASE, AT(database)},
    {"master_key_file", SETTING_PATH, AT(master_key_file)},
    {"time_zone", SETTING_TIME_ZONE, AT(time_zone)},
    {"max_offline", SETTING_DURATION, AT(max_offline), "24h", .min = 1, .max = 30 * DAY},
    {"tls.certificate", SETTING_PATH, AT(tls_certificate)},
    {"tls.key", SETTING_PATH, AT(tls_key)},
    {"readers.listen", SETTING_LISTEN, AT(readers_listen), "https://127.0.0.1:8443"},
    {"readers.allow_plain_http", SETTING_SWITCH, AT(readers_allow_plain_http), "false"},
    {"readers.max_rate", SETTING_NUMBER, AT(readers_max_rate), "100", .min = 0, .max = 1000000},
    {"readers.max_connections", SETTING_NUMBER, AT(readers_max_connections), "4096", .min = 1,
     .max = 1000000},
    {"readers.silent_after", SETTING_DURATION, AT(readers_silent_after), "24h", .min = 0, .max = 365 * DAY},
    {"admin.socket", SETTING_PATH, AT(admin_socket), "/run/twicd/admin.sock"},
    {"admin.listen", SETTING_LISTEN, AT(admin_listen), "https://127.0.0.1:8444"},
    {"cards.accept", SETTING_ACCEPT, AT(cards_accept_twic), "twic"},
    {"cards.crl", SETTING_SWITCH, AT(cards_require_crl), "optional", .off = "optional", .on = "required"},
    {"cards.allow_sha1", SETTING_SWITCH, AT(cards_allow_sha1), "true"},
    {"cards.allow_rsa_1024", SETTING_SWITCH, AT(cards_allow_rsa_1024), "false"},
    {"lists.when_stale", SETTING_SWITCH, AT(lists_warn_when_stale), "deny", .off = "deny", .on = "warn"},
    {"lockout.failures", SETTING_NUMBER, AT(lockout_failures), "3", .min = 1, .max = 1000},
    {"lockout.duration", SETTING_DURATION, AT(lockout_duration), "15m", .min = 1, .max = 30 * DAY},
    {"log.keep_months", SETTING_NUMBER, AT(log_keep_months), "24", .min = 24, .max = 1200},
    {0},
};

const struct setting *setting_find(const char *name)
{
    for (const struct setting *setting = settings; setting->name != NULL; setting++) {
        if (strcmp(setting->name, name) == 0)
            return setting;
    }
    return NULL;
}

bool setting_is_list(const struct setting *setting)
{
    return setting->kind == SETTING_LISTEN || setting->kind == SETTING_ACCEPT;
}

const char *setting_quotable(const char *text)
{
    return strpbrk(text, "=@") != NULL || strlen(text) > QUOTED_MAX ? "..." : text;
}

static bool is(const char *text, const char *word)
{
    return g_ascii_strcasecmp(text, word) == 0;
}

static bool set_path(const char *text, const char *folder, char **out, struct verdict *why)
{
    if (text[0] == '~' || text[0] == '$')
        return refuse(why, REASON_MALFORMED, "~ and $ are not expanded. Write the path in full.");
    /* Not made canonical: after a symbolic link, only the system knows where ".." leads. */
    *out = g_path_is_absolute(text) ? g_strdup(text) : g_build_filename(folder, text, NULL);
    return true;
}

/* libpq's own message would quote the string, and with it a password. */
static bool set_database(const char *text, char **out, struct verdict *why)
{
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

static bool set_time_zone(const char *text, GTimeZone **out, struct verdict *why)
{
    *out = is_zone_name(text) ? g_time_zone_new_identifier(text) : NULL;
    return *out != NULL
        || refuse(why, REASON_MALFORMED,
                  "\"%s\" is not a time zone that this system knows. Give a name such as America/New_York; "
                  "`timedatectl list-timezones` shows them all.",
                  setting_quotable(text));
}

static bool set_number(const struct setting *setting, const char *text, unsigned *out, struct verdict *why)
{
    guint64 value;

    if (!g_ascii_string_to_unsigned(text, 10, (guint64)setting->min, (guint64)setting->max, &value, NULL))
        return refuse(why, REASON_MALFORMED, "\"%s\" is not a whole number from %ld to %ld.",
                      setting_quotable(text), setting->min, setting->max);
    *out = (unsigned)value;
    return true;
}

static time_t unit_of(const char *text)
{
    text += strspn(text, " ");
    /* Not M, which may be meant for months. */
    return is(text, "s")         ? 1
        : strcmp(text, "m") == 0 ? MINUTE
        : is(text, "h")          ? HOUR
        : is(text, "d")          ? DAY
                                 : 0;
}

static bool set_duration(const struct setting *setting, const char *text, time_t *out, struct verdict *why)
{
    char *rest;
    guint64 count = g_ascii_strtoull(text, &rest, 10);
    time_t unit = strcmp(text, "0") == 0 ? 1 : unit_of(rest);

    if (!g_ascii_isdigit(text[0]) || unit == 0)
        return refuse(why, REASON_MALFORMED,
                      "\"%s\" is not a length of time. Write it as in 30s, 15m, 24h or 2d.",
                      setting_quotable(text));
    if (count > (guint64)(setting->max / unit) || (time_t)count * unit < setting->min)
        return refuse(why, REASON_MALFORMED, "\"%s\" is outside the range of %lds to %ldd.",
                      setting_quotable(text), setting->min, setting->max / DAY);
    *out = (time_t)count * unit;
    return true;
}

static bool set_switch(const struct setting *setting, const char *text, bool *out, struct verdict *why)
{
    bool plain = setting->on == NULL;
    const char *on = plain ? "true" : setting->on, *off = plain ? "false" : setting->off;

    *out = is(text, on) || (plain && (is(text, "yes") || is(text, "on")));
    return *out || is(text, off) || (plain && (is(text, "no") || is(text, "off")))
        || refuse(why, REASON_MALFORMED, "\"%s\" is neither %s nor %s.", setting_quotable(text), off, on);
}

static bool add_listen(const char *text, char ***list, struct verdict *why)
{
    size_t count = *list != NULL ? g_strv_length(*list) : 0;
    struct listen_url url;

    if (!listen_url_parse(text, &url, why))
        return false;
    if (url.port == 0)
        return refuse(why, REASON_MALFORMED, "Nobody could find port 0. Give one from 1 to 65535.");
    if (count == CONFIG_MAX_LISTEN)
        return refuse(why, REASON_MALFORMED, "The limit is %d addresses.", CONFIG_MAX_LISTEN);
    *list = g_renew(char *, *list, count + 2);
    (*list)[count] = g_strdup(text);
    (*list)[count + 1] = NULL;
    return true;
}

static bool add_accept(const char *text, struct config *config, struct verdict *why)
{
    config->cards_accept_twic |= is(text, "twic");
    config->cards_accept_piv |= is(text, "piv");
    return is(text, "twic") || is(text, "piv")
        || refuse(why, REASON_MALFORMED, "\"%s\" is neither twic nor piv. For both, write [twic, piv].",
                  setting_quotable(text));
}

bool setting_apply(const struct setting *setting, const char *text, const char *folder, struct config *config,
                   struct verdict *why)
{
    void *member = (char *)config + setting->offset;

    switch (setting->kind) {
    case SETTING_PATH:
        return set_path(text, folder, member, why);
    case SETTING_DATABASE:
        return set_database(text, member, why);
    case SETTING_TIME_ZONE:
        return set_time_zone(text, member, why);
    case SETTING_NUMBER:
        return set_number(setting, text, member, why);
    case SETTING_DURATION:
        return set_duration(setting, text, member, why);
    case SETTING_SWITCH:
        return set_switch(setting, text, member, why);
    case SETTING_LISTEN:
        return add_listen(text, member, why);
    case SETTING_ACCEPT:
        return add_accept(text, config, why);
    }
    g_assert_not_reached();
}
