#include <string.h>

#include "base/file.h"
#include "base/settings/internal.h"
#include "base/text.h"

static bool apply_fallback(const struct settings_file *file, const struct setting *setting)
{
    g_auto(GStrv) values = g_strsplit(setting->fallback, ", ", setting_is_list(setting) ? -1 : 1);

    for (char **value = values; *value != NULL; value++) {
        if (!setting_apply(file, setting, *value))
            return false;
    }
    return true;
}

static bool apply_defaults(const struct settings_file *file)
{
    for (const struct setting *setting = file->table; setting->name != NULL; setting++) {
        bool given = settings_line(file, setting->name) != 0;

        if (!given && setting->required != NULL)
            return settings_fault(file, 1, "%s is required. Add a line such as \"%s: %s\".", setting->name,
                                  setting->name, setting->required);
        if (!given && setting->fallback != NULL && !apply_fallback(file, setting))
            return false;
        if (setting->kind == SETTING_TEXT_LIST) {
            char ***list = setting_member(setting, file->values);

            if (*list == NULL)
                *list = g_new0(char *, 1);
        }
    }
    return true;
}

static bool decode(const struct settings_file *file, struct span bytes, struct text_view *text)
{
    return text_view(bytes, text, file->why)
        || settings_fault(file, MAX(text->guessed_line, 1), "%s", file->why->message);
}

static char *absolute_folder_of(const char *path)
{
    g_autofree char *here = g_get_current_dir();
    g_autofree char *folder = g_path_get_dirname(path);

    if (g_path_is_absolute(folder))
        return g_steal_pointer(&folder);
    return strcmp(folder, ".") == 0 ? g_steal_pointer(&here) : g_build_filename(here, folder, NULL);
}

bool settings_parse(const struct settings_format *format, const char *path, struct span bytes, void *values,
                    struct verdict *why)
{
    g_autofree char *folder = absolute_folder_of(path);
    g_autoptr(GHashTable) lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    struct settings_file file = {format->table, values, path, folder, lines, why};
    struct text_view text;

    bool ok = decode(&file, bytes, &text) && settings_read_yaml(&file, text.utf8) && apply_defaults(&file)
        && (format->finish == NULL || format->finish(&file));
    blob_free(&text.storage);
    return ok;
}

bool settings_load(const struct settings_format *format, const char *path, void *values, struct verdict *why)
{
    g_auto(blob_t) bytes = {0};

    return file_read(path, SETTINGS_MAX_BYTES, &bytes, why)
        && settings_parse(format, path, blob_span(bytes), values, why);
}

void settings_free(const struct setting *table, void *values)
{
    for (const struct setting *setting = table; setting->name != NULL; setting++) {
        if (setting->kind == SETTING_TEXT || setting->kind == SETTING_PATH)
            g_clear_pointer((char **)setting_member(setting, values), g_free);
        else if (setting->kind == SETTING_TEXT_LIST)
            g_clear_pointer((char ***)setting_member(setting, values), g_strfreev);
    }
}
