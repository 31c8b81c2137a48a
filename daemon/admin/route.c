#include "admin/route.h"

#include <string.h>

#include "admin/handlers.h"
#include "lists/roster.h"

#define READER_MEMBERS "zone modes verifies address certificate"
#define ZONE_MEMBERS "admits preset modes"

/* clang-format off */
static const struct route routes[] = {
    {"GET",    "/metrics",                          ROLE_VIEWER,    LANE_MEMORY,   metrics_show,       "", 0},
    {"GET",    "/api/v1/status",                    ROLE_VIEWER,    LANE_MEMORY,   status_show,        "", 0},
    {"POST",   "/api/v1/alerts/clear",              ROLE_REGISTRAR, LANE_DATABASE, alerts_clear,       "id", 0},

    {"GET",    "/api/v1/readers",                   ROLE_VIEWER,    LANE_MEMORY,   reader_list,        "", 0},
    {"POST",   "/api/v1/readers",                   ROLE_ADMIN,     LANE_DATABASE, reader_add,         "name " READER_MEMBERS, 0},
    {"GET",    "/api/v1/readers/{name}",            ROLE_VIEWER,    LANE_MEMORY,   reader_show,        "", 0},
    {"PATCH",  "/api/v1/readers/{name}",            ROLE_ADMIN,     LANE_DATABASE, reader_set,         READER_MEMBERS, 0},
    {"DELETE", "/api/v1/readers/{name}",            ROLE_ADMIN,     LANE_DATABASE, reader_remove,      "", 0},
    {"POST",   "/api/v1/readers/{name}/disable",    ROLE_ADMIN,     LANE_DATABASE, reader_disable,     "", 0},
    {"POST",   "/api/v1/readers/{name}/enable",     ROLE_ADMIN,     LANE_DATABASE, reader_enable,      "", 0},
    {"POST",   "/api/v1/readers/{name}/rotate",     ROLE_ADMIN,     LANE_DATABASE, reader_rotate,      "", 0},

    {"GET",    "/api/v1/cards",                     ROLE_VIEWER,    LANE_MEMORY,   card_list,          "search expiring limit after", 0},
    {"POST",   "/api/v1/cards",                     ROLE_REGISTRAR, LANE_DATABASE, card_enroll,        "objects challenge_id name employer scan replace replaces dry_run", 0},
    {"POST",   "/api/v1/cards/import",              ROLE_REGISTRAR, LANE_IMPORT,   roster_import,      "dry_run", ROSTER_MAX_BYTES},
    {"GET",    "/api/v1/cards/{card}",              ROLE_VIEWER,    LANE_MEMORY,   card_show,          "", 0},
    {"PATCH",  "/api/v1/cards/{card}",              ROLE_REGISTRAR, LANE_DATABASE, card_set,           "name employer scan", 0},
    {"DELETE", "/api/v1/cards/{card}",              ROLE_REGISTRAR, LANE_DATABASE, card_remove,        "", 0},
    {"GET",    "/api/v1/cards/{card}/picture",      ROLE_VIEWER,    LANE_DATABASE, card_picture,       "", 0},
    {"POST",   "/api/v1/cards/{card}/suspend",      ROLE_REGISTRAR, LANE_DATABASE, card_suspend,       "note", 0},
    {"POST",   "/api/v1/cards/{card}/resume",       ROLE_REGISTRAR, LANE_DATABASE, card_resume,        "", 0},
    {"POST",   "/api/v1/cards/{card}/unlock",       ROLE_REGISTRAR, LANE_DATABASE, card_unlock,        "", 0},
    {"POST",   "/api/v1/cards/{card}/exception",    ROLE_REGISTRAR, LANE_DATABASE, exception_add,      "reason days", 0},
    {"DELETE", "/api/v1/cards/{card}/exception",    ROLE_REGISTRAR, LANE_DATABASE, exception_end,      "", 0},
    {"POST",   "/api/v1/cards/{card}/grants",       ROLE_REGISTRAR, LANE_DATABASE, grant_add,          "zone from until schedule", 0},
    {"DELETE", "/api/v1/cards/{card}/grants/{zone}", ROLE_REGISTRAR, LANE_DATABASE, grant_remove,       "", 0},
    {"GET",    "/api/v1/grants",                    ROLE_VIEWER,    LANE_MEMORY,   grant_list,         "card zone limit", 0},
    {"POST",   "/api/v1/challenges",                ROLE_REGISTRAR, LANE_MEMORY,   challenge_open,     "certificate", 0},
    {"POST",   "/api/v1/check-cin",                 ROLE_VIEWER,    LANE_MEMORY,   cin_check,          "cin reader", 0},

    {"GET",    "/api/v1/zones",                     ROLE_VIEWER,    LANE_MEMORY,   zone_list,          "", 0},
    {"POST",   "/api/v1/zones",                     ROLE_ADMIN,     LANE_DATABASE, zone_add,           "name " ZONE_MEMBERS, 0},
    {"PATCH",  "/api/v1/zones/{name}",              ROLE_ADMIN,     LANE_DATABASE, zone_set,           ZONE_MEMBERS, 0},
    {"DELETE", "/api/v1/zones/{name}",              ROLE_ADMIN,     LANE_DATABASE, zone_remove,        "", 0},
    {"GET",    "/api/v1/marsec",                    ROLE_VIEWER,    LANE_MEMORY,   marsec_show,        "", 0},
    {"PUT",    "/api/v1/marsec",                    ROLE_ADMIN,     LANE_DATABASE, marsec_set,         "level dry_run", 0},

    {"GET",    "/api/v1/trust",                     ROLE_VIEWER,    LANE_MEMORY,   trust_list,         "", 0},
    {"POST",   "/api/v1/trust",                     ROLE_ADMIN,     LANE_DATABASE, trust_add,          "files", 0},
    {"DELETE", "/api/v1/trust/{fingerprint}",       ROLE_ADMIN,     LANE_DATABASE, trust_remove,       "", 0},

    {"GET",    "/api/v1/lists",                     ROLE_VIEWER,    LANE_MEMORY,   lists_show,         "", 0},
    {"GET",    "/api/v1/lists/history",             ROLE_VIEWER,    LANE_DATABASE, lists_history,      "kind limit", 0},
    {"POST",   "/api/v1/lists/{kind}",              ROLE_ADMIN,     LANE_IMPORT,   list_import,        "published force name source etag last_modified", CRL_FILE_MAX_BYTES},
    {"GET",    "/api/v1/sources",                   ROLE_VIEWER,    LANE_MEMORY,   source_list,        "", 0},
    {"POST",   "/api/v1/sources",                   ROLE_ADMIN,     LANE_DATABASE, source_add,         "kind url md5_url", 0},
    {"POST",   "/api/v1/sources/claim",             ROLE_ADMIN,     LANE_DATABASE, source_claim,       "now", 0},
    {"DELETE", "/api/v1/sources/{id}",              ROLE_ADMIN,     LANE_DATABASE, source_remove,      "", 0},
    {"POST",   "/api/v1/sources/{id}/result",       ROLE_ADMIN,     LANE_DATABASE, source_result,      "not_modified error retry_after", 0},

    {"GET",    "/api/v1/log",                       ROLE_VIEWER,    LANE_DATABASE, log_page,           "since until card reader kind after before limit order", 0},
    {"GET",    "/api/v1/log/export",                ROLE_VIEWER,    LANE_ARCHIVE,  log_export,         "since until card reader kind after through limit format", 0},
    {"GET",    "/api/v1/log/activity",              ROLE_VIEWER,    LANE_ARCHIVE,  log_activity,       "", 0},
    {"GET",    "/api/v1/log/verify",                ROLE_VIEWER,    LANE_ARCHIVE,  log_verify,         "", 0},
    {"GET",    "/api/v1/log/report",                ROLE_VIEWER,    LANE_ARCHIVE,  log_report,         "since until format", 0},

    {"GET",    "/api/v1/users",                     ROLE_ADMIN,     LANE_MEMORY,   user_list,          "", 0},
    {"POST",   "/api/v1/users",                     ROLE_ADMIN,     LANE_DATABASE, user_add,           "name role", 0},
    {"DELETE", "/api/v1/users/{name}",              ROLE_ADMIN,     LANE_DATABASE, user_remove,        "", 0},
    {"POST",   "/api/v1/users/{name}/reset",        ROLE_ADMIN,     LANE_DATABASE, user_reset,         "", 0},
    {"GET",    "/api/v1/tokens",                    ROLE_ADMIN,     LANE_MEMORY,   token_list,         "", 0},
    {"POST",   "/api/v1/tokens",                    ROLE_ADMIN,     LANE_DATABASE, token_add,          "name role", 0},
    {"DELETE", "/api/v1/tokens/{name}",             ROLE_ADMIN,     LANE_DATABASE, token_remove,       "", 0},

    {"GET",    "/api/v1/login",                     ROLE_NONE,      LANE_PUBLIC,   login_show,         "", 0},
    {"POST",   "/api/v1/login",                     ROLE_NONE,      LANE_LOGIN,    login_start,        "name password code", 0},
    {"DELETE", "/api/v1/login",                     ROLE_VIEWER,    LANE_MEMORY,   login_end,          "", 0},
    {"POST",   "/api/v1/password",                  ROLE_VIEWER,    LANE_LOGIN,    password_change,    "password new_password code", 0},
    {"POST",   "/api/v1/setup/begin",               ROLE_NONE,      LANE_LOGIN,    setup_begin,        "token", 0},
    {"POST",   "/api/v1/setup",                     ROLE_NONE,      LANE_LOGIN,    setup_finish,       "token password code", 0},

    {"GET",    "/api/v1/database",                  ROLE_LOCAL,     LANE_MEMORY,   database_show,      "", 0},
    {"POST",   "/api/v1/database/reload",           ROLE_LOCAL,     LANE_DATABASE, database_reload,    "", 0},
    {"POST",   "/api/v1/database/backed-up",        ROLE_LOCAL,     LANE_MEMORY,   database_backed_up, "file", 0},
};
/* clang-format on */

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
    for (const struct route *route = routes; route < routes + G_N_ELEMENTS(routes); route++) {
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
    return NULL;
}

const char *role_word(enum role role)
{
    static const char *const words[] = {"none", "viewer", "registrar", "admin", "local"};

    return words[role];
}

enum role role_of_word(const char *word)
{
    for (enum role role = ROLE_VIEWER; role <= ROLE_ADMIN; role++) {
        if (strcmp(role_word(role), word) == 0)
            return role;
    }
    return ROLE_NONE;
}
