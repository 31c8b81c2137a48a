#include <string.h>

#include "admin/call.h"
#include "admin/find.h"
#include "admin/render.h"
#include "site/token.h"
#include "store/tables/perimeter.h"

static json_t *reader_json(const struct site *site, const struct reader *reader)
{
    char address[NETWORK_TEXT_SIZE];
    json_t *verifies = json_array();

    for (int claim = 0; claim < CLAIM_COUNT; claim++) {
        if (reader->verifies & CLAIM(claim))
            json_array_append_new(verifies, json_string(claim_word(claim)));
    }
    return json_pack("{s:s, s:s, s:o, s:o, s:o, s:s?, s:o, s:o, s:s, s:b, s:o}", "name", reader->name, "zone",
                     reader->zone->name, "modes", modes_json(reader->modes), "modes_now",
                     modes_json(reader_modes_at(reader, site->marsec.level)), "verifies", verifies, "address",
                     reader->has_address ? network_format(&reader->address, address) : NULL, "certificate",
                     hex_json(reader->has_certificate ? reader->certificate_hash : NULL, SHA256_BYTES),
                     "wiegand", reader->wiegand != WIEGAND_NONE ? json_integer(reader->wiegand) : json_null(),
                     "parity", wiegand_parity_word(reader->parity), "enabled", reader->enabled, "last_seen",
                     time_json(site_heard(site, reader)));
}

static bool reader_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->perimeter->readers->len; i++)
        json_array_append_new(list, reader_json(call->site, call->site->perimeter->readers->pdata[i]));
    return call_reply(call, "readers", list);
}

static bool reader_show(struct call *call)
{
    const struct reader *reader = find_reader(call, call->arguments[0]);

    return reader != NULL && call_reply_all(call, reader_json(call->site, reader));
}

static bool is_free(struct call *call, const struct reader *reader, const struct reader *holder,
                    const char *what)
{
    return holder == NULL || strcmp(holder->name, reader->name) == 0
        || call_refuse(call, 409, REASON_MALFORMED,
                       "Reader %s has this %s already, and it can name only one.", holder->name, what);
}

static bool set_address(struct call *call, struct reader *reader)
{
    const char *text = call_text(call, "address");

    reader->has_address = text != NULL && text[0] != '\0' && g_ascii_strcasecmp(text, "none") != 0;
    return !reader->has_address
        || (network_parse(text, &reader->address, &call->why)
            && is_free(call, reader, g_hash_table_lookup(call->site->perimeter->by_address, &reader->address),
                       "address"));
}

/* In a file with a chain, the reader's own certificate is the one that is no CA, or else the first. */
static bool set_certificate(struct call *call, struct reader *reader)
{
    struct span file = call_bytes(call, "certificate");
    struct certificate_facts chosen = {.is_ca = true}, facts;

    reader->has_certificate = file.data != NULL;
    if (!reader->has_certificate)
        return true;
    g_autoptr(GPtrArray) all = certificate_file_parse(file, &call->why);
    if (all == NULL)
        return false;
    for (guint i = 0; i < all->len && chosen.is_ca; i++) {
        if (!certificate_describe(span_of_bytes(all->pdata[i]), &facts, &call->why))
            return false;
        if (i == 0 || !facts.is_ca)
            chosen = facts;
    }
    if (call->now > chosen.not_after)
        return refuse(&call->why, REASON_EXPIRED,
                      "The certificate of %s has expired. Give the reader a new one.", chosen.subject);
    memcpy(reader->certificate_hash, chosen.fingerprint, SHA256_BYTES);
    return is_free(call, reader,
                   perimeter_reader_by_certificate(call->site->perimeter, reader->certificate_hash),
                   "certificate");
}

static bool set_wiegand(struct call *call, struct reader *reader)
{
    const json_t *value = json_object_get(call->input, "wiegand");
    const char *word = json_is_integer(value) ? call_format(call, "%lld", json_integer_value(value))
                                              : call_text(call, "wiegand");

    return call_input_ok(call)
        && wiegand_format_parse(word != NULL ? word : "none", &reader->wiegand, &call->why);
}

static bool apply_members(struct call *call, struct reader *reader)
{
    const char *zone = call_text(call, "zone"), *parity = call_text(call, "parity");

    return (zone == NULL || (reader->zone = find_zone(call, zone)) != NULL)
        && (!call_has(call, "modes")
            || modes_parse(call_words(call, json_object_get(call->input, "modes")), &reader->modes,
                           &call->why))
        && (!call_has(call, "verifies")
            || claims_parse(call_words(call, json_object_get(call->input, "verifies")), &reader->verifies,
                            &call->why))
        && (!call_has(call, "wiegand") || set_wiegand(call, reader))
        && (parity == NULL || wiegand_parity_parse(parity, &reader->parity, &call->why))
        && (!call_has(call, "address") || set_address(call, reader))
        && (!call_has(call, "certificate") || set_certificate(call, reader));
}

static bool commit(struct call *call, const struct reader *reader, const char *message)
{
    json_auto_t *view = reader_json(call->site, reader);

    json_object_del(view, "last_seen");
    json_object_del(view, "modes_now");
    if (!call_commit(call,
                     &(struct event){.kind = "admin",
                                     .reader = reader->name,
                                     .message = message,
                                     .detail = call_keep(call, json_dumps(view, JSON_COMPACT))}))
        return false;
    reader = perimeter_reader(call->site->perimeter, reader->name);
    if (reader != NULL && reader->enabled && reader_modes_at(reader, call->site->marsec.level) == 0)
        call_warn(
            call,
            "Zone %s allows none of this reader's modes at MARSEC %d, so the reader is disabled for now.",
            reader->zone->name, call->site->marsec.level);
    return reader == NULL || call_reply_all(call, reader_json(call->site, reader));
}

static bool save(struct call *call, const struct reader *reader, const char *verb)
{
    reader_save(&call->change, reader);
    return commit(call, reader, call_format(call, "%s reader %s.", verb, reader->name));
}

static bool save_with_token(struct call *call, struct reader *reader, const char *verb)
{
    char token[TOKEN_TEXT_SIZE];

    return token_new(token, reader->token_hash, &call->why) && save(call, reader, verb)
        && call_reply(call, "token", json_string(token));
}

static bool reader_add(struct call *call)
{
    const char *name = call_required(call, "name");

    if (!call_input_ok(call) || !label_check("reader", name, &call->why) || !call_begin(call))
        return false;
    if (perimeter_reader(call->site->perimeter, name) != NULL)
        return call_refuse(call, 409, REASON_MALFORMED,
                           "There is a reader named %s already. Choose another name.", name);

    struct reader reader = {
        .zone = find_zone(call, DEFAULT_ZONE), .modes = MODES_ALL, .enabled = true, .added = call->now};
    g_strlcpy(reader.name, name, sizeof reader.name);
    return reader.zone != NULL && apply_members(call, &reader) && save_with_token(call, &reader, "Added");
}

static bool begin_with_reader(struct call *call, struct reader *out)
{
    const struct reader *reader = call_begin(call) ? find_reader(call, call->arguments[0]) : NULL;

    if (reader != NULL)
        *out = *reader;
    return reader != NULL;
}

static bool reader_set(struct call *call)
{
    struct reader reader;

    return begin_with_reader(call, &reader) && apply_members(call, &reader) && save(call, &reader, "Changed");
}

static bool reader_rotate(struct call *call)
{
    struct reader reader;

    return begin_with_reader(call, &reader) && save_with_token(call, &reader, "Replaced the token of");
}

static bool switch_reader(struct call *call, bool enabled)
{
    struct reader reader;

    if (!begin_with_reader(call, &reader))
        return false;
    reader.enabled = enabled;
    return save(call, &reader, enabled ? "Enabled" : "Disabled");
}

static bool reader_disable(struct call *call)
{
    return switch_reader(call, false);
}

static bool reader_enable(struct call *call)
{
    return switch_reader(call, true);
}

static bool reader_remove(struct call *call)
{
    struct reader reader;

    if (!begin_with_reader(call, &reader))
        return false;
    reader_delete(&call->change, &reader);
    return commit(call, &reader, call_format(call, "Removed reader %s.", reader.name))
        && call_reply(call, "name", json_string(reader.name));
}

#define READER_MEMBERS "zone modes verifies wiegand parity address certificate"

const struct route reader_routes[] = {
    {"GET", "/api/v1/readers", ROLE_PERSON, LANE_MEMORY, reader_list, "", 0},
    {"POST", "/api/v1/readers", ROLE_ADMIN, LANE_DATABASE, reader_add, "name " READER_MEMBERS, 0},
    {"GET", "/api/v1/readers/{name}", ROLE_VIEWER, LANE_MEMORY, reader_show, "", 0},
    {"PATCH", "/api/v1/readers/{name}", ROLE_ADMIN, LANE_DATABASE, reader_set, READER_MEMBERS, 0},
    {"DELETE", "/api/v1/readers/{name}", ROLE_ADMIN, LANE_DATABASE, reader_remove, "", 0},
    {"POST", "/api/v1/readers/{name}/disable", ROLE_ADMIN, LANE_DATABASE, reader_disable, "", 0},
    {"POST", "/api/v1/readers/{name}/enable", ROLE_ADMIN, LANE_DATABASE, reader_enable, "", 0},
    {"POST", "/api/v1/readers/{name}/rotate", ROLE_ADMIN, LANE_DATABASE, reader_rotate, "", 0},
    {0},
};
