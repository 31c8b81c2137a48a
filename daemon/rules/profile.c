#include "rules/profile.h"

#include <string.h>

#include "card/chuid.h"

void profile_evidence_free(struct profile_evidence *evidence)
{
    blob_free(&evidence->cuid);
    blob_free(&evidence->mac);
    blob_free(&evidence->response);
    blob_free(&evidence->challenge);
}

struct blob profile_text(struct span chuid, struct span cuid)
{
    struct chuid parsed;
    struct verdict ignored;

    if (!chuid_parse(chuid, "The CHUID", &parsed, &ignored))
        return (struct blob){0};
    g_auto(blob_t) values = chuid_values(&parsed);
    struct blob text = blob_new(cuid.len + values.len);

    if (cuid.len > 0)
        memcpy(text.data, cuid.data, cuid.len);
    memcpy(text.data + cuid.len, values.data, values.len);
    return text;
}

/* What a registration keeps */

static char *hex_of(struct span bytes)
{
    return hex_encode(bytes, g_malloc(2 * bytes.len + 1));
}

static char *values_in_hex(struct span chuid)
{
    g_auto(blob_t) values = profile_text(chuid, span_of(NULL, 0));

    return hex_of(blob_span(values));
}

/* A reader that gives no CUID leaves the one on record, unless the CHUID shows another card. */
void profile_register(struct card *card, struct span chuid, struct span cuid)
{
    g_autofree char *values = values_in_hex(chuid), *id = cuid.len > 0 ? hex_of(cuid) : NULL;

    if (id == NULL && g_strcmp0(values, card->chuid_values) == 0)
        return;
    card_set_text(&card->cuid, id);
    card_set_text(&card->chuid_values, id != NULL ? values : NULL);
}

static bool has_cuid(const struct card *card)
{
    return card != NULL && card->cuid != NULL && card->chuid_values != NULL;
}

/* The medium profile */

/* Two MACs are equal where their texts are, so none has to be made of what the reader sent whole. */
static bool is_registered_chip(const struct card *card, const struct profile_evidence *evidence,
                               struct verdict *why)
{
    g_autofree char *cuid = hex_of(blob_span(evidence->cuid)), *values = values_in_hex(evidence->chuid);

    if (strcmp(cuid, card->cuid) != 0)
        return refuse(why, REASON_MISMATCH,
                      "The chip's CUID is not the one that was registered. The card may be a copy.");
    return values[0] == '\0' || strcmp(values, card->chuid_values) == 0
        || refuse(why, REASON_MISMATCH,
                  "The CHUID is not the one that was registered with this chip. Register the card again.");
}

/* SCEPACS, 4: a site may have several keys, and a reader has one of them. */
static bool is_registered_mac(const GArray *keys, const struct card *card, struct span mac,
                              struct verdict *why)
{
    g_autofree char *hex = g_strconcat(card->cuid, card->chuid_values, NULL);
    g_auto(blob_t) text = blob_new(strlen(hex) / 2);
    bool readable = hex_decode(span_of_string(hex), text.data, text.len);

    for (guint i = 0; readable && i < keys->len; i++) {
        const struct site_key *key = &g_array_index(keys, struct site_key, i);

        if (key->profile == PROFILE_MEDIUM && key->secret.len > 0
            && site_mac_matches(blob_span(key->secret), blob_span(text), mac))
            return true;
    }
    return refuse(
        why, REASON_MISMATCH,
        "The MAC is not the registered card's. The card may be a copy, or the reader has another site key.");
}

static bool check_medium(const struct site *site, const struct card *card,
                         const struct profile_evidence *evidence, enum profile *shown, struct verdict *why)
{
    if (!has_cuid(card) || !site_keys_serve(site->perimeter->site_keys, PROFILE_MEDIUM))
        return true;
    if ((evidence->cuid.len > 0 && !is_registered_chip(card, evidence, why))
        || (evidence->mac.len > 0
            && !is_registered_mac(site->perimeter->site_keys, card, blob_span(evidence->mac), why)))
        return false;
    g_auto(blob_t) text = profile_text(evidence->chuid, blob_span(evidence->cuid));

    if (evidence->mac.len > 0 || (evidence->cuid.len > 0 && text.len > 0))
        *shown = MAX(*shown, PROFILE_MEDIUM);
    return true;
}

/* The high profile */

void card_secret_wipe(struct card_secret *secret)
{
    explicit_bzero(secret->key, sizeof secret->key);
}

/* Entries that need a PIN have other codes. A GUID of zeros would give many cards one key. */
static bool is_usable(const struct key_map_entry *entry, const struct chuid *chuid)
{
    static const uint8_t zeros[UUID_BYTES];

    return entry->code == KEY_FROM_CUID || entry->code == KEY_FROM_CUID_AND_CHUID
        || (entry->code == KEY_FROM_GUID && memcmp(chuid->guid, zeros, UUID_BYTES) != 0);
}

static const struct site_key *find_entry(const struct site_key *keys, size_t count, const struct chuid *chuid,
                                         struct key_map *map, struct key_map_entry *entry)
{
    while (key_map_take(map, entry)) {
        for (size_t i = 0; i < count && is_usable(entry, chuid); i++) {
            if (keys[i].profile == PROFILE_HIGH && keys[i].secret.len > 0
                && span_equal(blob_span(keys[i].id), entry->id))
                return &keys[i];
        }
    }
    return NULL;
}

bool card_secret_derive(const struct site_key *keys, size_t count, struct span chuid, struct span cuid,
                        struct card_secret *out, struct verdict *why)
{
    struct key_map_entry entry;
    struct key_map map;
    struct chuid parsed;

    if (chuid.len > OBJECT_MAX_BYTES || cuid.len > CUID_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "A CHUID may have up to %zu KiB, and a CUID up to %d bytes.",
                      OBJECT_MAX_BYTES / KIB, CUID_MAX_BYTES);
    if (!chuid_parse(chuid, "The CHUID", &parsed, why))
        return false;
    if (parsed.key_map.len == 0)
        return refuse(why, REASON_NO_KEY,
                      "The CHUID has no key map (tag 3D), so the card cannot do the high profile. No TWIC "
                      "can: use mode 2, 4 or 6.");
    if (!key_map_parse(parsed.key_map, &map, why))
        return false;
    if (!key_map_is_triple_des(&map))
        return refuse(
            why, REASON_WEAK_ALGORITHM,
            "The card's key map names algorithm %02X, and only two-key triple DES (00 or 01) is supported.",
            map.algorithm);
    const struct site_key *key = find_entry(keys, count, &parsed, &map, &entry);
    if (key == NULL)
        return refuse(why, REASON_NO_KEY,
                      "The card's key map has no entry with the site key's id, or only ones that need a PIN "
                      "or a GUID that it lacks.");
    if (entry.code != KEY_FROM_GUID && cuid.len == 0)
        return refuse(why, REASON_MISSING_EVIDENCE,
                      "This card's key is derived from its CUID, and none was given.");

    g_auto(blob_t) both = profile_text(chuid, cuid);
    struct span text = entry.code == KEY_FROM_GUID ? span_of(parsed.guid, UUID_BYTES)
        : entry.code == KEY_FROM_CUID              ? cuid
                                                   : blob_span(both);

    *out = (struct card_secret){.basis = entry.code, .location = entry.location};
    return site_derive_card_key(blob_span(key->secret), text, out->key, why);
}

bool card_secret_find(const struct site *site, struct span chuid, struct span cuid, struct card_secret *out,
                      struct verdict *why)
{
    const GArray *keys = site->perimeter->site_keys;

    return card_secret_derive((const void *)keys->data, keys->len, chuid, cuid, out, why);
}

static bool check_high(const struct site *site, const struct card *card,
                       const struct profile_evidence *evidence, enum profile *shown, struct verdict *why)
{
    g_auto(card_secret_t) secret = {0};

    if (!card_secret_find(site, evidence->chuid, blob_span(evidence->cuid), &secret, why)
        || !site_check_response(secret.key, blob_span(evidence->challenge), blob_span(evidence->response),
                                why))
        return false;
    /* Such a key says nothing of the CHUID, so any chip of the site could answer for a copied one. */
    if (secret.basis == KEY_FROM_CUID && !has_cuid(card))
        return refuse(
            why, REASON_MISSING_EVIDENCE,
            "This card's key is derived from its CUID alone, so the card must be registered with its CUID.");
    if (secret.basis == KEY_FROM_CUID && !is_registered_chip(card, evidence, why))
        return false;
    *shown = PROFILE_HIGH;
    return true;
}

enum profile profile_shown(const struct site *site, const struct card *card,
                           const struct profile_evidence *evidence, struct verdict *sum)
{
    enum profile shown = PROFILE_LOW;
    struct verdict why;

    if ((evidence->challenge.len == 0 || check_high(site, card, evidence, &shown, &why))
        && check_medium(site, card, evidence, &shown, &why))
        return shown;
    verdict_merge(sum, &why);
    return PROFILE_LOW;
}

void note_profile_lacking(const struct site *site, const struct card *card, enum profile needed,
                          struct verdict *sum)
{
    const char *lack = needed == PROFILE_HIGH ? "send chuid, cuid, challenge_id and site_response"
        : has_cuid(card)                      ? "send cuid with chuid, or mac with card"
                                              : "this card was not registered with its CUID";

    verdict_note(sum, REASON_MISSING_EVIDENCE,
                 "In this zone, modes 1, 3 and 5 need the %s profile: %s. Modes 2, 4 and 6 do not.",
                 profile_word(needed),
                 site_keys_serve(site->perimeter->site_keys, needed) ? lack : "the site has no key for it");
}
