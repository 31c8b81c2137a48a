/* Who may enter where, and how: zones, grants and the MARSEC level. */
#include <string.h>

#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

static char *cell_modes(const json_t *zone, const char *level)
{
    return cell_plain(json_object_get(zone, "modes"), level);
}

static const struct column zone_columns[] = {
    {"Name", "name", NULL},
    {"Admits", "admits", NULL},
    {"Modes at MARSEC 1", "1", cell_modes},
    {"At 2", "2", cell_modes},
    {"At 3", "3", cell_modes},
    {"Readers", "readers", NULL},
    {"Without fingerprints", "without_fingerprints", NULL},
    {"Profile", "profile", NULL},
    {0},
};

static const struct column marsec_fields[] = {
    {"MARSEC", "level", NULL},
    {"Since", "since", cell_time},
    {"Notified", "notified", cell_time},
    {"Set by", "actor", NULL},
    {0},
};

static const struct column stopped_columns[] = {
    {"Stopped reader", "reader", NULL}, {"Zone", "zone", NULL}, {0}};

/* Each --modes is LEVEL=MODES. */
static bool add_modes(const struct call *call, json_t *body, struct verdict *why)
{
    json_auto_t *levels = json_object();

    for (const char *const *value = call_values(call, "modes"); *value != NULL; value++) {
        const char level[] = {(*value)[0], '\0'};

        if (level[0] < '1' || level[0] > '3' || (*value)[1] != '=')
            return refuse(why, REASON_MALFORMED,
                          "--modes takes a MARSEC level and its modes, such as 2=4,6.");
        if (json_object_get(levels, level) != NULL)
            return refuse(why, REASON_MALFORMED, "--modes was given twice for MARSEC %s.", level);
        json_object_set_new(levels, level, json_string(*value + 2));
    }
    if (json_object_size(levels) > 0)
        json_object_set(body, "modes", levels);
    return true;
}

static bool add_settings(const struct call *call, json_t *body, struct verdict *why)
{
    if (call_has(call, "without-fingerprints"))
        json_object_set_new(body, "without_fingerprints",
                            json_string(call_option(call, "without-fingerprints")));
    return add_modes(call, call_copy_options(call, body, "admits", "preset", "profile", NULL), why);
}

static enum exit_code zone_add(struct call *call)
{
    json_auto_t *body = json_pack("{ss}", "name", call_argument(call, 0));
    struct verdict why;

    if (!add_settings(call, body, &why))
        return output_usage(call, "%s", why.message);
    return api_run(call, "POST", "/zones", json_incref(body), output_message);
}

static enum exit_code zone_set(struct call *call)
{
    json_auto_t *body = json_object();
    struct verdict why;

    if (!add_settings(call, body, &why))
        return output_usage(call, "%s", why.message);
    return api_run_change(call, "/zones/%s", json_incref(body));
}

static void print_zones(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "zones"), zone_columns, "There are no zones.");
}

static enum exit_code zone_list(struct call *call)
{
    return api_run(call, "GET", "/zones", NULL, print_zones);
}

static enum exit_code zone_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/zones/%s", NULL, output_message);
}

static void print_marsec_change(const json_t *reply)
{
    output_message(reply);
    columns_print_table(json_object_get(reply, "stopped"), stopped_columns, NULL);
}

static enum exit_code marsec_set(struct call *call)
{
    json_t *body = json_pack("{si sb}", "level", g_ascii_digit_value(call_argument(call, 0)[0]), "dry_run",
                             call_has(call, "dry-run"));

    return api_run(call, "PUT", "/marsec", call_copy_options(call, body, "notified", NULL),
                   print_marsec_change);
}

static void print_marsec(const json_t *reply)
{
    columns_print_fields(reply, marsec_fields);
}

static enum exit_code marsec_show(struct call *call)
{
    return api_run(call, "GET", "/marsec", NULL, print_marsec);
}

static const struct command_option zone_options[] = {
    {"admits", "granted|registered|any", "workers with a grant (at first), all registered, or any valid TWIC",
     0},
    {"modes", "LEVEL=MODES", "the modes allowed at a MARSEC level, such as 2=4,6", OPTION_REPEATS},
    {"without-fingerprints", "refuse|picture",
     "picture lets a card with no usable finger use mode 6 for 4, and 5 for 3", 0},
    {"profile", "low|medium|high", "the SCEPACS profile that modes 1, 3 and 5 need besides; low asks nothing",
     0},
    {"preset", "NAME", "risk-group-a allows only mode 4", 0},
    {0},
};

const struct command zone_commands[] = {
    {"zone add", "NAME", "add a zone", zone_add, zone_options},
    {"zone list", "", "list the zones", zone_list, NULL},
    {"zone set", "NAME", "change a zone", zone_set, zone_options},
    {"zone remove", "NAME", "remove a zone", zone_remove, NULL},
    {"marsec set", "1|2|3", "change the MARSEC level of every zone", marsec_set,
     OPTIONS({"notified", "TIME", "when the Coast Guard's notice came; the 12 hours count from then", 0},
             {"dry-run", NULL, "say which gates would stop, but change nothing", 0})},
    {"marsec show", "", "show the MARSEC level", marsec_show, NULL},
    {0},
};
