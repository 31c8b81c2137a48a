#include "twicgate/config.h"

#include <string.h>

#include "base/calendar.h"
#include "base/listen_url.h"
#include "site/perimeter.h"
#include "wire/transfer.h"

#define MODES_WITH_GUARD (MODE(0) | MODES_WITH_PICTURE)

static bool check_server(const char *text, struct verdict *why)
{
    struct url_facts url = url_examine(text);

    if (strchr(text, '@') != NULL)
        return refuse(why, REASON_MALFORMED, "Leave the login out. It comes from name and token_file.");
    return url.scheme == SCHEME_HTTP || url.scheme == SCHEME_HTTPS
        || refuse(why, REASON_MALFORMED, "\"%s\" is not an address such as https://twicd.example:8443.",
                  setting_quotable(text));
}

static bool check_name(const char *text, struct verdict *why)
{
    return label_check("reader", text, why);
}

static bool check_booth(const char *text, struct verdict *why)
{
    struct listen_url url;

    return listen_url_parse(text, &url, why)
        && ((url.loopback && !url.tls && url.port != 0)
            || refuse(why, REASON_MALFORMED,
                      "The page has no login, so it is served on this computer alone. Give an address such "
                      "as http://127.0.0.1:8450."));
}

static bool parse_mode(const char *text, void *member, struct verdict *why)
{
    int *mode = member, digit = strlen(text) == 1 ? g_ascii_digit_value(text[0]) : MODE_NONE;

    *mode = g_ascii_strcasecmp(text, "lowest") == 0 ? MODE_LOWEST
        : g_ascii_strcasecmp(text, "highest") == 0  ? MODE_HIGHEST
                                                    : digit;
    return (*mode != MODE_NONE && *mode < MODE_COUNT)
        || refuse(why, REASON_MALFORMED, "\"%s\" is not lowest, highest or a mode from 0 to 6.",
                  setting_quotable(text));
}

static bool parse_application(const char *text, void *member, struct verdict *why)
{
    struct application_order *order = member;
    enum application application = g_ascii_strcasecmp(text, "twic") == 0 ? APPLICATION_TWIC : APPLICATION_PIV;

    if (application == APPLICATION_PIV && g_ascii_strcasecmp(text, "piv") != 0)
        return refuse(why, REASON_MALFORMED, "\"%s\" is neither twic nor piv. For both, write [twic, piv].",
                      setting_quotable(text));
    if (!application_order_has(order, application))
        order->of[order->count++] = application;
    return true;
}

#define AT(member) .offset = offsetof(struct gate_config, member)

const struct setting gate_settings[] = {
    {"servers", SETTING_TEXT_LIST, AT(servers), .required = "[https://twicd.example:8443]",
     .check = check_server},
    {"allow_plain_http", SETTING_SWITCH, AT(allow_plain_http), "false"},
    {"name", SETTING_TEXT, AT(name), .required = "north", .check = check_name},
    {"token_file", SETTING_PATH, AT(token_file), .required = "north.token"},
    {"cacert", SETTING_PATH, AT(cacert)},
    {"state_dir", SETTING_PATH, AT(state_dir), "/var/lib/twicgate"},
    {"poll", SETTING_DURATION, AT(poll), "15s", .min = 1, .max = DAY},
    {"device", SETTING_TEXT, AT(device)},
    {"mode", SETTING_CUSTOM, AT(mode), "lowest", .parse = parse_mode},
    {"applications", SETTING_CUSTOM_LIST, AT(applications), "twic, piv", .parse = parse_application},
    {"matcher", SETTING_TEXT_LIST, AT(matcher)},
    {"matcher_timeout", SETTING_DURATION, AT(matcher_timeout), "10s", .min = 1, .max = 30},
    {"on_grant", SETTING_TEXT_LIST, AT(on_grant)},
    {"on_deny", SETTING_TEXT_LIST, AT(on_deny)},
    {"booth", SETTING_TEXT, AT(booth), .check = check_booth},
    {"offline", SETTING_SWITCH, AT(verify_offline), "deny", .off = "deny", .on = "verify"},
    {0},
};

mode_set gate_config_modes(const struct gate_config *config)
{
    return MODES_ALL & ~(config->matcher[0] == NULL ? MODES_WITH_FINGERPRINT : 0)
        & ~(config->booth == NULL ? MODES_WITH_GUARD : 0);
}

static void drop_suffix(char *text, const char *suffix)
{
    if (g_str_has_suffix(text, suffix))
        text[strlen(text) - strlen(suffix)] = '\0';
}

static bool settle_servers(const struct settings_file *file)
{
    const struct gate_config *config = file->values;
    size_t line = settings_line(file, "servers");

    for (char **server = config->servers; *server != NULL; server++) {
        struct url_facts url = url_examine(*server);

        if (url.scheme == SCHEME_HTTP && !url.loopback && !config->allow_plain_http)
            return settings_fault(file, line,
                                  "servers: %s is not encrypted and not on loopback. Use https://, or set "
                                  "allow_plain_http to true if the network is protected.",
                                  *server);
        drop_suffix(*server, "/");
        drop_suffix(*server, "/RPC2");
    }
    return config->servers[0] != NULL || settings_fault(file, line, "servers is empty. Give at least one.");
}

static void anchor_program(char **command, const char *folder)
{
    g_autofree char *given = NULL;

    if (command[0] == NULL || strchr(command[0], '/') == NULL || g_path_is_absolute(command[0]))
        return;
    given = command[0];
    command[0] = g_build_filename(folder, given, NULL);
}

static bool finish(const struct settings_file *file)
{
    const struct gate_config *config = file->values;

    anchor_program(config->matcher, file->folder);
    anchor_program(config->on_grant, file->folder);
    anchor_program(config->on_deny, file->folder);
    if (config->applications.count == 0)
        return settings_fault(file, settings_line(file, "applications"),
                              "applications is empty. Give twic, piv or both.");
    if (config->mode >= 0 && !(gate_config_modes(config) & MODE(config->mode)))
        return settings_fault(file, settings_line(file, "mode"), "mode: Mode %d needs the setting %s.",
                              config->mode, MODE(config->mode) & MODES_WITH_GUARD ? "booth" : "matcher");
    return settle_servers(file);
}

static const struct settings_format format = {gate_settings, finish};

bool gate_config_load(const char *path, struct gate_config *out, struct verdict *why)
{
    *out = (struct gate_config){0};
    return settings_load(&format, path, out, why);
}

bool gate_config_parse(const char *path, struct span bytes, struct gate_config *out, struct verdict *why)
{
    *out = (struct gate_config){0};
    return settings_parse(&format, path, bytes, out, why);
}

void gate_config_free(struct gate_config *config)
{
    settings_free(gate_settings, config);
}

static bool check_program(const char *setting, char **command, struct verdict *why)
{
    g_autofree char *found = command[0] != NULL ? g_find_program_in_path(command[0]) : NULL;

    return command[0] == NULL || found != NULL
        || refuse(why, REASON_UNAVAILABLE,
                  "%s: %s is not a program that this account can run. Write a command as a list, as in "
                  "[/usr/local/bin/program, argument].",
                  setting, command[0]);
}

bool gate_config_check_programs(const struct gate_config *config, struct verdict *why)
{
    return check_program("matcher", config->matcher, why) && check_program("on_grant", config->on_grant, why)
        && check_program("on_deny", config->on_deny, why);
}
