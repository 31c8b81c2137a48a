/* What `twicctl backup` and `restore` need from the daemon. */
#include "admin/call.h"

static bool is_empty(const struct site *site)
{
    return card_index_count(site->cards) == 0 && site->perimeter->readers->len == 0
        && site->certificates->all->len == 0 && site->lists->all->len == 0;
}

static bool database_show(struct call *call)
{
    const struct store_options *options = store_options(call->store);
    /* The snapshot says nothing of a database that was emptied under it. The restore itself looks again. */
    bool empty = is_empty(call->site) || !store_is_connected(call->store);

    return call_reply_all(call,
                          json_pack("{s:s, s:s, s:s, s:b}", "conninfo", options->conninfo, "user",
                                    g_get_user_name(), "master_key_file",
                                    call_keep(call, g_canonicalize_filename(options->master_key_file, NULL)),
                                    "empty", empty));
}

static bool database_reload(struct call *call)
{
    return store_reload(call->store, &call->why) && call_begin(call)
        && call_commit_admin(call, NULL, "Loaded the site again from its database, as after a restore.");
}

static bool database_backed_up(struct call *call)
{
    const char *file = call_keep(call, text_clean(span_of_string(call_required(call, "file")), MESSAGE_MAX));
    const char *message = call_format(call, "Saved a backup to %s.", file);

    return call_input_ok(call) && call_record(call, &(struct event){.kind = "admin", .message = message})
        && call_say(call, "%s", message);
}

const struct route database_routes[] = {
    {"GET", "/api/v1/database", ROLE_LOCAL, LANE_MEMORY, database_show, "", 0},
    {"POST", "/api/v1/database/reload", ROLE_LOCAL, LANE_DATABASE, database_reload, "", 0},
    {"POST", "/api/v1/database/backed-up", ROLE_LOCAL, LANE_MEMORY, database_backed_up, "file", 0},
    {0},
};
