/* The master key's versions, and its rotation. No reply holds a key. */
#include "admin/call.h"
#include "admin/render.h"
#include "store/rotation.h"
#include "store/tables/master_keys.h"
#include "store/tables/nodes.h"

#define WAIT_FOR_NODES_MS 5000 /* those that share the file have read it by then */
#define WAIT_FOR_SEALING_MS 20000
#define PAUSE_US 50000

static json_t *lacking_json(struct call *call, const struct key_state *key)
{
    g_autoptr(GPtrArray) lacking = nodes_lacking_key(call_db(call), key->newest, key->check);
    json_t *names = json_array();

    for (guint i = 0; i < lacking->len; i++)
        json_array_append_new(names, json_string(lacking->pdata[i]));
    return names;
}

static bool describe(struct call *call, const struct key_state *key)
{
    call_reply_all(call,
                   json_pack("{s:i, s:i, s:o, s:b, s:o}", "in_use", key->in_use, "newest", key->newest,
                             "added", time_json(key->added), "done", key->resealed, "lacking",
                             lacking_json(call, key)));
    if (!db_ok(call->db, &call->why))
        return false;
    if (key->in_use < key->newest)
        return call_say(
            call,
            "Version %u of the master key waits for every running node to have it. Copy the key file of the "
            "node that made it over that of each node that lacks it, and the rotation goes on by itself.",
            key->newest);
    return call_say(call,
                    key->resealed
                        ? "Version %u of the master key is in use."
                        : "Version %u of the master key is in use, and older secrets are being sealed again.",
                    key->in_use);
}

static bool key_status(struct call *call)
{
    int64_t counts[KEY_VERSIONS_MAX + 1] = {0};
    struct key_state key = master_key_state(store_keys(call->store), call_db(call));
    json_t *versions = json_array();

    sealed_count(call_db(call), counts);
    for (unsigned version = 1; version <= key.newest; version++)
        json_array_append_new(versions,
                              json_pack("{s:i, s:I, s:b}", "version", version, "secrets",
                                        (json_int_t)counts[version], "in_use", version == key.in_use));
    return call_reply(call, "versions", versions) && describe(call, &key);
}

static bool is_worth_waiting(const struct key_state *key, int64_t waited_ms)
{
    return !key->resealed
        && waited_ms < (key->in_use < key->newest ? WAIT_FOR_NODES_MS : WAIT_FOR_SEALING_MS);
}

/* While a rotation is under way, it only waits for that one. */
static bool key_rotate(struct call *call)
{
    const struct keys *keys = store_keys(call->store);

    if (!call_begin(call))
        return false;
    if (master_key_state(keys, call->db).resealed && db_ok(call->db, NULL)) {
        unsigned version = rotation_begin(&call->change, &call->why);

        if (version == 0 || !call_commit_admin(call, NULL, "Added version %u of the master key.", version))
            return false;
    } else if (db_ok(call->db, NULL)) {
        db_roll_back(call->db);
    }
    rotation_hasten(call->store);

    struct key_state key = master_key_state(keys, call->db);
    for (int64_t since = monotonic_ms(); is_worth_waiting(&key, monotonic_ms() - since);
         key = master_key_state(keys, call->db))
        g_usleep(PAUSE_US);
    if (!describe(call, &key))
        return false;
    call_warn(call, "Copy %s to your safe place now. Later backups do not open with an earlier copy.",
              store_options(call->store)->master_key_file);
    return true;
}

const struct route master_key_routes[] = {
    {"GET", "/api/v1/master-key", ROLE_ADMIN, LANE_ARCHIVE, key_status, "", 0},
    {"POST", "/api/v1/master-key/rotate", ROLE_ADMIN, LANE_ARCHIVE, key_rotate, "", 0},
    {0},
};
