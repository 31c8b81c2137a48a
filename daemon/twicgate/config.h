/* twicgate's configuration file. docs/gate.md has the table. */
#pragma once

#include "base/settings/settings.h"
#include "chip/session.h"
#include "site/modes.h"

enum {
    MODE_NONE = -1,
    MODE_LOWEST = -2,
    MODE_HIGHEST = -3,
};

struct gate_config {
    char **servers; /* with no slash at the end */
    bool allow_plain_http;
    char *name, *token_file, *cacert, *state_dir;
    time_t poll;

    char *device;
    int mode; /* 0 to 6, MODE_LOWEST or MODE_HIGHEST */
    struct application_order applications;

    char **matcher, **on_grant, **on_deny; /* empty for none */
    time_t matcher_timeout;
    char *booth;
    bool verify_offline;
};

extern const struct setting gate_settings[];

/* The caller frees `out`, also after a failure. */
bool gate_config_load(const char *path, struct gate_config *out, struct verdict *why);
bool gate_config_parse(const char *path, struct span bytes, struct gate_config *out, struct verdict *why);
void gate_config_free(struct gate_config *config);

/* Whether the matcher and the hooks are there to be run. */
bool gate_config_check_programs(const struct gate_config *config, struct verdict *why);

/* The modes that a reader with this matcher and booth can do. */
mode_set gate_config_modes(const struct gate_config *config);
