/* The facility's name. */
#include "admin/call.h"
#include "admin/render.h"
#include "store/tables/site_name.h"

static bool site_show(struct call *call)
{
    const struct site *site = call->site;

    return call_reply_all(call,
                          json_pack("{s:s?, s:s}", "name", site->name[0] != '\0' ? site->name : NULL,
                                    "time_zone", g_time_zone_get_identifier(site->rules->time_zone)));
}

static bool site_set(struct call *call)
{
    const char *name = call_phrase(call, "name");

    if (!call_has(call, "name"))
        return call_reject(call, "\"name\" is needed.");
    if (!call_begin(call))
        return false;
    if (g_str_equal(call->site->name, name != NULL ? name : ""))
        return site_show(call) && call_say(call, "Nothing was changed.");
    site_name_save(&call->change, name);
    return (name != NULL ? call_commit_admin(call, NULL, "Named the facility %s.", name)
                         : call_commit_admin(call, NULL, "Removed the facility's name."))
        && site_show(call);
}

const struct route site_routes[] = {
    {"GET", "/api/v1/site", ROLE_VIEWER, LANE_MEMORY, site_show, "", 0},
    {"PATCH", "/api/v1/site", ROLE_ADMIN, LANE_DATABASE, site_set, "name", 0},
    {0},
};
