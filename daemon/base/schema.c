#include "base/schema.h"

#include <glib.h>
#include <stdbool.h>

int migration_version(const struct embedded_file *file)
{
    return (int)g_ascii_strtoll(file->name, NULL, 10);
}

int schema_version(void)
{
    int version = 0;

    for (const struct embedded_file *file = migration_files; file->name != NULL; file++)
        version = migration_version(file);
    return version;
}

char *schema_names_pattern(void)
{
    g_autoptr(GRegex) naming = g_regex_new(
        "^(?:CREATE (?:UNLOGGED )?TABLE|CREATE (?:OR REPLACE )?FUNCTION|ALTER TABLE \\w+ RENAME TO) (\\w+)",
        G_REGEX_MULTILINE, 0, NULL);
    GString *pattern = g_string_new("^(schema_migrations|events_[0-9]{4}_[0-9]{2}");

    for (const struct embedded_file *file = migration_files; file->name != NULL; file++) {
        g_autoptr(GMatchInfo) match = NULL;

        for (g_regex_match(naming, file->data, 0, &match); g_match_info_matches(match);
             g_match_info_next(match, NULL)) {
            g_autofree char *name = g_match_info_fetch(match, 1);

            g_string_append_printf(pattern, "|%s", name);
        }
    }
    return g_string_free(g_string_append(pattern, ")$"), false);
}
