/* The facility's name. */
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

static enum exit_code site_set(struct call *call)
{
    return api_run(call, "PATCH", "/site", call_copy_options(call, json_object(), "name", NULL),
                   output_message);
}

static void print_site(const json_t *reply)
{
    static const struct column fields[] = {{"Name", "name", NULL}, {"Time zone", "time_zone", NULL}, {0}};

    columns_print_fields(reply, fields);
    if (member_text(reply, "name")[0] == '\0')
        output_note("The facility has no name yet. Give it one: twicctl site set --name TEXT");
}

static enum exit_code site_show(struct call *call)
{
    return api_run(call, "GET", "/site", NULL, print_site);
}

const struct command site_commands[] = {
    {"site set", "", "name the facility", site_set,
     OPTIONS({"name", "TEXT", "its name, for reports and messages", OPTION_REQUIRED})},
    {"site show", "", "show the facility's name and time zone", site_show, NULL},
    {0},
};
