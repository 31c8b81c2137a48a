/* The configuration file. docs/configuration.md describes each setting. */
#pragma once

#include <time.h>

#include "base/reason.h"
#include "base/span.h"
#include "card/kind.h"

struct config {
    char *state_dir;
    char *database;
    char *master_key_file;
    GTimeZone *time_zone;
    time_t max_offline;

    char *tls_certificate, *tls_key;
    bool tls_self_signed; /* none was given, so the two paths are in state_dir */

    char **readers_listen; /* ends with NULL, as does admin_listen */
    bool readers_allow_plain_http;
    unsigned readers_max_rate;
    unsigned readers_max_connections;
    time_t readers_silent_after;

    char *admin_socket;
    char **admin_listen;

    kind_set cards_accept;
    bool cards_require_crl;
    bool cards_allow_sha1, cards_allow_rsa_1024;

    bool lists_warn_when_stale;

    unsigned lockout_failures;
    time_t lockout_duration;

    unsigned log_keep_months;
};

/* Relative paths count from the file's folder. The error starts with "PATH:LINE: ". */
bool config_load(const char *path, struct config *out, struct verdict *why);
bool config_parse(const char *path, struct span bytes, struct config *out, struct verdict *why);
void config_free(struct config *config);
