/* The secret keys of SCEPACS's medium and high profiles. */
#include "rules/site_keys.h"

#include <string.h>

#include "admin/call.h"
#include "admin/render.h"
#include "card/chuid.h"
#include "rules/profile.h"
#include "site/token.h"
#include "store/tables/site_keys.h"

static json_t *key_json(const struct site_key *key)
{
    return json_pack("{s:s, s:s, s:o, s:o, s:b}", "name", key->name, "profile", profile_word(key->profile),
                     "key_id", hex_json(key->id.len > 0 ? key->id.data : NULL, key->id.len), "added",
                     time_json(key->added), "damaged", key->secret.len == 0);
}

static bool site_key_list(struct call *call)
{
    const GArray *keys = call->site->perimeter->site_keys;
    json_t *list = json_array();

    for (guint i = 0; i < keys->len; i++)
        json_array_append_new(list, key_json(&g_array_index(keys, struct site_key, i)));
    return call_reply(call, "site_keys", list);
}

/* Leaves `out` empty if the member is absent. An empty one is a mistake, and must not pass for that. */
static bool read_hex(struct call *call, const char *member, const char *title, struct blob *out)
{
    const char *text = call_text(call, member);
    size_t digits = 0;

    if (text == NULL)
        return call_input_ok(call);
    g_auto(blob_t) line = blob_copy(span_of_string(text));

    g_strdelimit((char *)line.data, "\t\r\n", ' ');
    for (size_t i = 0; i < line.len; i++)
        digits += g_ascii_isxdigit(line.data[i]);
    *out = blob_new(digits / 2);
    return (digits > 0 && hex_decode(blob_span(line), out->data, out->len))
        || call_reject(call, "The %s must be hex digits, two for each byte.", title);
}

static bool site_key_add(struct call *call)
{
    g_auto(site_key_t) key = {.name = g_strdup(call_required(call, "name")), .added = call->now};
    const char *profile = call_required(call, "profile");

    if (!call_input_ok(call) || !profile_parse(profile, &key.profile, &call->why)
        || !read_hex(call, "key_id", "key id", &key.id) || !read_hex(call, "key", "key", &key.secret))
        return false;
    bool made = key.secret.data == NULL;

    if (made)
        key.secret = blob_new(site_key_usual_bytes(key.profile));
    if ((made && !random_fill(key.secret.data, key.secret.len, &call->why)) || !call_begin(call)
        || !site_key_acceptable(call->site, &key, &call->why))
        return false;
    site_key_save(&call->change, &key);
    return call_commit_admin(call, NULL, "Added site key %s, for the %s profile.", key.name,
                             profile_word(key.profile))
        && call_reply_all(call, key_json(&key))
        && (!made || call_reply(call, "key", hex_json(key.secret.data, key.secret.len)));
}

static const struct site_key *find_key(struct call *call)
{
    const struct site_key *key = site_key_named(call->site->perimeter->site_keys, call->arguments[0]);

    if (key == NULL)
        refuse(&call->why, REASON_NOT_REGISTERED, "There is no site key \"%.70s\".", call->arguments[0]);
    return key;
}

static bool site_key_remove(struct call *call)
{
    const struct site_key *key = call_begin(call) ? find_key(call) : NULL;

    if (key == NULL)
        return false;
    site_key_delete(&call->change, key);
    if (!call_commit_admin(call, NULL, "Removed site key %s.", key->name))
        return false;
    for (guint i = 0; i < call->site->perimeter->zones->len; i++) {
        const struct zone *zone = call->site->perimeter->zones->pdata[i];

        if (zone_lacks_site_key(call->site, zone))
            call_warn(call,
                      "Zone %s keeps the %s profile and has no key for it now, so modes 1, 3 and 5 refuse "
                      "every card there.",
                      zone->name, profile_word(zone->profile));
    }
    return true;
}

/* The CHUID is not verified, as its issuer may not have signed it yet. */
static bool site_key_derive(struct call *call)
{
    call_required(call, "chuid");
    struct span object = call_bytes(call, "chuid"), cuid = call_bytes(call, "cuid");
    const struct site_key *key = call_input_ok(call) ? find_key(call) : NULL;
    g_auto(card_secret_t) secret = {0};
    char id[CARD_ID_TEXT_SIZE];
    struct chuid chuid;

    if (key == NULL)
        return false;
    if (key->profile != PROFILE_HIGH)
        return call_reject(call, "Site key %s is for the medium profile, in which a card holds no key.",
                           key->name);
    if (!card_secret_derive(key, 1, object, cuid, &secret, &call->why)
        || !chuid_parse(object, "The CHUID", &chuid, &call->why))
        return false;
    const char *message = call_format(call, "Derived the key of card %s from site key %s.",
                                      card_id_format(fascn_id(&chuid.fascn), id), key->name);

    return call_record(call, &(struct event){.kind = "admin", .message = message})
        && call_reply(call, "key", hex_json(secret.key, sizeof secret.key));
}

const struct route site_key_routes[] = {
    {"GET", "/api/v1/site-keys", ROLE_VIEWER, LANE_MEMORY, site_key_list, "", 0},
    {"POST", "/api/v1/site-keys", ROLE_ADMIN, LANE_DATABASE, site_key_add, "name profile key key_id", 0},
    {"DELETE", "/api/v1/site-keys/{name}", ROLE_ADMIN, LANE_DATABASE, site_key_remove, "", 0},
    {"POST", "/api/v1/site-keys/{name}/derive", ROLE_ADMIN, LANE_MEMORY, site_key_derive, "chuid cuid", 0},
    {0},
};
