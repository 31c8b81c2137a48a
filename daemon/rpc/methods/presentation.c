#include "rpc/methods/presentation.h"

#include <string.h>

#include "card/wiegand.h"

static bool wrong_type(const char *name, const char *type, struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "The member %s must be %s.", name, type);
}

static bool read_mode(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    int mode;

    if (!value_int(value, &mode) || mode < 0 || mode >= MODE_COUNT)
        return wrong_type("mode", "an int from 0 to 6", why);
    out->evidence.mode = mode;
    return true;
}

/* The XML filter has refused repeated members, so there is room for both identifiers. */
static struct identifier *next_identifier(struct evidence *evidence)
{
    g_assert(evidence->identifier_count < G_N_ELEMENTS(evidence->identifiers));
    return &evidence->identifiers[evidence->identifier_count++];
}

static bool read_card(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    return value_card(value, next_identifier(&out->evidence), why);
}

static bool read_wiegand(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    g_autofree char *bits = value_text(value);

    return bits != NULL ? wiegand_parse(bits, out->parity, next_identifier(&out->evidence), why)
                        : wrong_type("wiegand", "a string of 0 and 1", why);
}

static bool read_cin(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    out->evidence.scan_expires = value_scan_last_day(value);
    return value_cin(value, &out->evidence.cin, why);
}

static bool read_challenge_id(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    out->challenge_id = value_text(value);
    return out->challenge_id != NULL || wrong_type("challenge_id", "a string", why);
}

static bool read_sized(xmlrpc_value *value, const char *name, size_t least, size_t most, struct blob *out,
                       struct verdict *why)
{
    return (value_bytes(value, out) && out->len >= least && out->len <= most)
        || refuse(why, REASON_MALFORMED, "The member %s must be base64 of %zu to %zu bytes.", name, least,
                  most);
}

static bool read_cuid(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    return read_sized(value, "cuid", 1, CUID_MAX_BYTES, &out->evidence.profile.cuid, why);
}

static bool read_mac(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    return read_sized(value, "mac", SITE_MAC_MIN_BYTES, SITE_MAC_MAX_BYTES, &out->evidence.profile.mac, why);
}

/* One of another length is a wrong answer, which uses up its challenge. */
static bool read_site_response(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    return value_bytes(value, &out->evidence.profile.response) || wrong_type("site_response", "base64", why);
}

static bool read_match(xmlrpc_value *value, const char *name, enum match *out, struct verdict *why)
{
    bool matched;

    if (!value_bool(value, &matched))
        return wrong_type(name, "a boolean", why);
    *out = matched ? MATCH_PASSED : MATCH_FAILED;
    return true;
}

static bool read_fingerprint_match(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    return read_match(value, "fingerprint_match", &out->evidence.fingerprint, why);
}

static bool read_picture_match(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    return read_match(value, "picture_match", &out->evidence.picture, why);
}

static bool read_verified(xmlrpc_value *value, struct presentation *out, struct verdict *why)
{
    if (xmlrpc_value_type(value) != XMLRPC_TYPE_ARRAY)
        return wrong_type("verified", "an array of strings", why);
    for (int i = 0; i < value_count(value); i++) {
        g_autoptr(xmlrpc_value) item = value_item(value, i);
        g_autofree char *word = value_text(item);

        if (word == NULL)
            return wrong_type("verified", "an array of strings", why);
        if (!claim_parse(word, &out->evidence.claims, why))
            return false;
    }
    return true;
}

static const struct {
    const char *name;
    bool (*read)(xmlrpc_value *value, struct presentation *out, struct verdict *why);
} members[] = {
    {"mode", read_mode},
    {"card", read_card},
    {"cin", read_cin},
    {"wiegand", read_wiegand},
    {"challenge_id", read_challenge_id},
    {"cuid", read_cuid},
    {"mac", read_mac},
    {"site_response", read_site_response},
    {"fingerprint_match", read_fingerprint_match},
    {"picture_match", read_picture_match},
    {"verified", read_verified},
};

static bool read_object(xmlrpc_value *value, const char *name, struct presentation *out, struct verdict *why)
{
    enum card_object object = card_object_of_member(name);

    /* The challenge is the daemon's to choose, and a reader sends either key of a card as card_auth. */
    if (object == OBJECT_CHALLENGE || object >= OBJECT_CARD_AUTH_PIV)
        return refuse(why, REASON_MALFORMED, "twic.access has no member \"%.40s\". Check its spelling.",
                      name);
    if (!value_bytes(value, &out->objects.of[object]))
        return wrong_type(name, "base64", why);
    out->evidence.objects_sent |= out->objects.of[object].len > 0;
    return true;
}

static bool read_member(xmlrpc_value *structure, int index, struct presentation *out, struct verdict *why)
{
    g_autofree char *name = NULL;
    g_autoptr(xmlrpc_value) value = value_member_at(structure, index, &name);

    if (name == NULL)
        return refuse(why, REASON_MALFORMED, "A member of the struct has no readable name.");
    for (size_t i = 0; i < G_N_ELEMENTS(members); i++) {
        if (strcmp(name, members[i].name) == 0)
            return members[i].read(value, out, why);
    }
    return read_object(value, name, out, why);
}

bool presentation_read(xmlrpc_value *structure, enum wiegand_parity parity, struct presentation *out,
                       struct verdict *why)
{
    *out = (struct presentation){.evidence = {.mode = -1, .cin = CIN_NONE}, .parity = parity};
    for (int i = 0; i < value_count(structure); i++) {
        if (!read_member(structure, i, out, why))
            return false;
    }
    out->evidence.profile.chuid = blob_span(out->objects.of[OBJECT_CHUID]);
    return out->evidence.mode >= 0
        || refuse(why, REASON_MALFORMED, "twic.access needs the member mode, an int from 0 to 6.");
}

void presentation_free(struct presentation *presentation)
{
    card_report_free(&presentation->evidence.report);
    profile_evidence_free(&presentation->evidence.profile);
    card_objects_free(&presentation->objects);
    g_free(presentation->challenge_id);
}

void presentation_drop_biometrics(struct presentation *presentation)
{
    for (enum card_object object = OBJECT_CHUID + 1; object < OBJECT_COUNT; object++)
        blob_free(&presentation->objects.of[object]);
    blob_free(&presentation->evidence.report.fingerprints);
    blob_free(&presentation->evidence.report.face);
}
