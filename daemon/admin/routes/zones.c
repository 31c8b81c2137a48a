#include <string.h>

#include "admin/call.h"
#include "admin/find.h"
#include "admin/render.h"
#include "rules/site_keys.h"
#include "store/tables/perimeter.h"

#define PRESET_RISK_GROUP_A "risk-group-a" /* 33 CFR 101.520 asks for mode 4 */

static const struct zone usual = {
    .admits = ADMITS_GRANTED,
    .modes = {MODES_ALL & ~MODE(0), MODES_WITH_CARD_AUTH, MODE(4) | MODE(6)},
};

static size_t count_readers(const struct site *site, const struct zone *zone)
{
    size_t count = 0;

    for (guint i = 0; i < site->perimeter->readers->len; i++)
        count +=
            strcmp(((const struct reader *)site->perimeter->readers->pdata[i])->zone->name, zone->name) == 0;
    return count;
}

static json_t *zone_json(const struct site *site, const struct zone *zone)
{
    return json_pack("{s:s, s:s, s:s, s:s, s:{s:o, s:o, s:o}, s:I}", "name", zone->name, "profile",
                     profile_word(zone->profile), "admits", admits_word(zone->admits), "without_fingerprints",
                     zone->picture_without_fingerprints ? "picture" : "refuse", "modes", "1",
                     modes_json(zone->modes[0]), "2", modes_json(zone->modes[1]), "3",
                     modes_json(zone->modes[2]), "readers", (json_int_t)count_readers(site, zone));
}

static bool zone_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->perimeter->zones->len; i++)
        json_array_append_new(list, zone_json(call->site, call->site->perimeter->zones->pdata[i]));
    return call_reply(call, "zones", list);
}

static bool apply_modes(struct call *call, struct zone *zone)
{
    json_t *by_level = json_object_get(call->input, "modes"), *modes;
    const char *level;

    if (by_level != NULL && !json_is_object(by_level))
        return call_reject(call, "\"modes\" must be an object with the MARSEC levels as its members.");
    json_object_foreach(by_level, level, modes)
    {
        if (strlen(level) != 1 || level[0] < '1' || level[0] > '0' + MARSEC_LEVELS)
            return call_reject(call, "\"%.20s\" is not a MARSEC level. Use 1, 2 or 3.", level);
        if (!modes_parse(call_words(call, modes), &zone->modes[level[0] - '1'], &call->why))
            return false;
    }
    return true;
}

static bool apply_without_fingerprints(struct call *call, struct zone *zone)
{
    const char *word = call_text(call, "without_fingerprints");

    if (word == NULL)
        return call_input_ok(call);
    zone->picture_without_fingerprints = g_ascii_strcasecmp(word, "picture") == 0;
    return zone->picture_without_fingerprints || g_ascii_strcasecmp(word, "refuse") == 0
        || call_reject(call,
                       "\"%.30s\" is no way to treat a card without fingerprints. Use refuse or picture.",
                       word);
}

static bool apply_members(struct call *call, struct zone *zone)
{
    const char *admits = call_text(call, "admits"), *preset = call_text(call, "preset");
    const char *profile = call_text(call, "profile");

    if (preset != NULL && g_ascii_strcasecmp(preset, PRESET_RISK_GROUP_A) != 0)
        return call_reject(call, "There is no preset \"%.30s\". The only one is " PRESET_RISK_GROUP_A ".",
                           preset);
    if (preset != NULL)
        memset(zone->modes, MODE(4), sizeof zone->modes);
    return (admits == NULL || admits_parse(admits, &zone->admits, &call->why)) && apply_modes(call, zone)
        && (profile == NULL || profile_parse(profile, &zone->profile, &call->why))
        && apply_without_fingerprints(call, zone);
}

static void warn_of_stopped_readers(struct call *call, const struct zone *zone)
{
    for (guint i = 0; i < call->site->perimeter->readers->len; i++) {
        const struct reader *reader = call->site->perimeter->readers->pdata[i];

        if (strcmp(reader->zone->name, zone->name) == 0 && reader->enabled
            && reader_modes_at(reader, call->site->marsec.level) == 0)
            call_warn(call, "Reader %s has no mode that the zone allows now, so it is disabled.",
                      reader->name);
    }
}

static bool save(struct call *call, const struct zone *zone, const char *verb)
{
    char modes[MARSEC_LEVELS][MODES_TEXT_SIZE];
    const char *message = call_format(
        call, "%s zone %s, which admits %s. Modes at MARSEC 1: %s; at 2: %s; at 3: %s.%s%s", verb, zone->name,
        zone->admits == ADMITS_ANY ? "any valid card"
                                   : call_format(call, "%s workers", admits_word(zone->admits)),
        modes_format(zone->modes[0], modes[0]), modes_format(zone->modes[1], modes[1]),
        modes_format(zone->modes[2], modes[2]),
        zone->picture_without_fingerprints ? " A worker with no usable fingerprints may use a picture." : "",
        zone->profile != PROFILE_LOW
            ? call_format(call, " Modes 1, 3 and 5 need the %s profile.", profile_word(zone->profile))
            : "");

    zone_save(&call->change, zone);
    if (!call_commit(call, &(struct event){.kind = "admin", .zone = zone->name, .message = message}))
        return false;
    warn_of_stopped_readers(call, zone);
    if (zone_lacks_site_key(call->site, zone))
        call_warn(
            call,
            "There is no site key for the %s profile, so modes 1, 3 and 5 refuse every card in this zone.",
            profile_word(zone->profile));
    return call_reply_all(call, zone_json(call->site, zone));
}

static bool zone_add(struct call *call)
{
    const char *name = call_required(call, "name");
    struct zone zone = usual;

    if (!call_input_ok(call) || !label_check("zone", name, &call->why) || !apply_members(call, &zone)
        || !call_begin(call))
        return false;
    if (perimeter_zone(call->site->perimeter, name) != NULL)
        return call_refuse(call, 409, REASON_MALFORMED,
                           "There is a zone named %s already. Choose another name.", name);
    g_strlcpy(zone.name, name, sizeof zone.name);
    return save(call, &zone, "Added");
}

static bool zone_set(struct call *call)
{
    const struct zone *found = call_begin(call) ? find_zone(call, call->arguments[0]) : NULL;

    if (found == NULL)
        return false;
    struct zone zone = *found;
    return apply_members(call, &zone) && save(call, &zone, "Changed");
}

static bool zone_remove(struct call *call)
{
    const struct zone *zone = call_begin(call) ? find_zone(call, call->arguments[0]) : NULL;

    if (zone == NULL)
        return false;
    if (strcmp(zone->name, DEFAULT_ZONE) == 0)
        return call_refuse(call, 409, REASON_MALFORMED,
                           "The zone " DEFAULT_ZONE " is where new readers go, and cannot be removed.");
    size_t readers = count_readers(call->site, zone);
    if (readers > 0)
        return call_refuse(call, 409, REASON_MALFORMED, "Zone %s has %s. Move or remove them first.",
                           zone->name, counted(call, readers, "reader"));

    const char *grants = counted(call, zone_delete(&call->change, zone), "grant");
    return call_commit(
        call,
        &(struct event){.kind = "admin",
                        .zone = zone->name,
                        .message = call_format(call, "Removed zone %s and its %s.", zone->name, grants)});
}

#define ZONE_MEMBERS "admits preset modes without_fingerprints profile"

const struct route zone_routes[] = {
    {"GET", "/api/v1/zones", ROLE_VIEWER, LANE_MEMORY, zone_list, "", 0},
    {"POST", "/api/v1/zones", ROLE_ADMIN, LANE_DATABASE, zone_add, "name " ZONE_MEMBERS, 0},
    {"PATCH", "/api/v1/zones/{name}", ROLE_ADMIN, LANE_DATABASE, zone_set, ZONE_MEMBERS, 0},
    {"DELETE", "/api/v1/zones/{name}", ROLE_ADMIN, LANE_DATABASE, zone_remove, "", 0},
    {0},
};
