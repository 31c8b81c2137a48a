/* From one value's text to its member. */
#include <string.h>

#include "base/calendar.h"
#include "base/settings/internal.h"

#define QUOTED_MAX 80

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

static bool set_text(const struct setting *setting, const char *text, char **out, struct verdict *why)
{
    if (setting->check != NULL && !setting->check(text, why))
        return false;
    *out = g_strdup(text);
    return true;
}

static bool add_text(const struct setting *setting, const char *text, char ***list, struct verdict *why)
{
    size_t count = *list != NULL ? g_strv_length(*list) : 0;

    if (count == SETTINGS_MAX_LIST)
        return refuse(why, REASON_MALFORMED, "The limit is %d values.", SETTINGS_MAX_LIST);
    *list = g_renew(char *, *list, count + 2);
    (*list)[count] = (*list)[count + 1] = NULL;
    return set_text(setting, text, &(*list)[count], why);
}

bool setting_apply(const struct settings_file *file, const struct setting *setting, const char *text)
{
    void *member = setting_member(setting, file->values);

    switch (setting->kind) {
    case SETTING_TEXT:
        return set_text(setting, text, member, file->why);
    case SETTING_TEXT_LIST:
        return add_text(setting, text, member, file->why);
    case SETTING_PATH:
        return set_path(text, file->folder, member, file->why);
    case SETTING_NUMBER:
        return set_number(setting, text, member, file->why);
    case SETTING_DURATION:
        return set_duration(setting, text, member, file->why);
    case SETTING_SWITCH:
        return set_switch(setting, text, member, file->why);
    case SETTING_CUSTOM:
    case SETTING_CUSTOM_LIST:
        return setting->parse(text, member, file->why);
    }
    g_assert_not_reached();
}
