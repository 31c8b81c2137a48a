#include "admin/route.h"

#include <glib.h>
#include <string.h>

extern const struct route account_routes[];
extern const struct route attempt_routes[];
extern const struct route bar_routes[];
extern const struct route card_export_routes[];
extern const struct route card_routes[];
extern const struct route card_selection_routes[];
extern const struct route change_routes[];
extern const struct route cookie_routes[];
extern const struct route database_routes[];
extern const struct route delivery_routes[];
extern const struct route desk_routes[];
extern const struct route employer_routes[];
extern const struct route entry_routes[];
extern const struct route exception_routes[];
extern const struct route grant_routes[];
extern const struct route inspection_routes[];
extern const struct route list_import_routes[];
extern const struct route list_routes[];
extern const struct route log_routes[];
extern const struct route marsec_routes[];
extern const struct route master_key_routes[];
extern const struct route metrics_routes[];
extern const struct route reader_routes[];
extern const struct route receiver_routes[];
extern const struct route register_routes[];
extern const struct route roster_routes[];
extern const struct route site_routes[];
extern const struct route source_routes[];
extern const struct route status_routes[];
extern const struct route trust_routes[];
extern const struct route zone_routes[];
extern const struct route site_key_routes[];

static const struct route *const tables[] = {
    account_routes,        attempt_routes,     bar_routes,    card_export_routes, card_routes,
    card_selection_routes, change_routes,      cookie_routes, database_routes,    delivery_routes,
    desk_routes,           employer_routes,    entry_routes,  exception_routes,   grant_routes,
    inspection_routes,     list_import_routes, list_routes,   log_routes,         marsec_routes,
    master_key_routes,     metrics_routes,     reader_routes, receiver_routes,    register_routes,
    roster_routes,         site_routes,        source_routes, status_routes,      trust_routes,
    zone_routes,           site_key_routes,
};

/* `found` gets the parts of `path` that stand where the pattern has braces. */
static bool matches(const char *pattern, const char *path, struct span found[ROUTE_MAX_ARGUMENTS])
{
    size_t count = 0;

    while (*pattern != '\0') {
        size_t len = strcspn(path, "/");

        if (*pattern == '{' && len > 0) {
            found[count++] = span_of(path, len);
            pattern += strcspn(pattern, "/");
            path += len;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return *path == '\0';
}

const struct route *route_find(const char *method, const char *path, char *arguments[ROUTE_MAX_ARGUMENTS],
                               bool *path_exists)
{
    *path_exists = false;
    for (size_t table = 0; table < G_N_ELEMENTS(tables); table++) {
        for (const struct route *route = tables[table]; route->method != NULL; route++) {
            struct span found[ROUTE_MAX_ARGUMENTS] = {0};

            if (!matches(route->path, path, found))
                continue;
            *path_exists = true;
            if (strcmp(route->method, method) != 0)
                continue;
            for (size_t i = 0; i < ROUTE_MAX_ARGUMENTS; i++)
                arguments[i] = g_strndup((const char *)found[i].data, found[i].len);
            return route;
        }
    }
    return NULL;
}

bool role_includes(enum role held, enum role needed)
{
    switch (needed) {
    case ROLE_NONE:
        return true;
    case ROLE_PERSON:
        return held >= ROLE_GUARD;
    case ROLE_UPDATER:
    case ROLE_NOTIFIER:
        return held == needed || held >= ROLE_ADMIN;
    case ROLE_DESK:
    case ROLE_GUARD:
        return held == needed || held >= ROLE_REGISTRAR;
    default:
        return held >= needed;
    }
}

const char *role_word(enum role role)
{
    static const char *const words[] = {"none",  "guard or viewer", "updater",   "notifier", "desk",
                                        "guard", "viewer",          "registrar", "admin",    "local"};

    return words[role];
}

enum role role_of_word(const char *word)
{
    for (enum role role = ROLE_UPDATER; role <= ROLE_ADMIN; role++) {
        if (strcmp(role_word(role), word) == 0)
            return role;
    }
    return ROLE_NONE;
}
