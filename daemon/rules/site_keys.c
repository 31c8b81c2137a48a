#include "rules/site_keys.h"

#include "pki/card/site_secret.h"

#define DES_KEY_BYTES 8
#define DES_PARITY_BIT 0x01

size_t site_key_usual_bytes(enum profile profile)
{
    return profile == PROFILE_HIGH ? SITE_CIPHER_KEY_BYTES : SHA256_BYTES;
}

static bool halves_differ(const uint8_t key[SITE_CIPHER_KEY_BYTES])
{
    unsigned difference = 0;

    for (size_t i = 0; i < DES_KEY_BYTES; i++)
        difference |= key[i] ^ key[DES_KEY_BYTES + i];
    return difference > DES_PARITY_BIT;
}

static bool is_sound(const struct site_key *key, struct verdict *why)
{
    if (key->profile == PROFILE_LOW)
        return refuse(why, REASON_MALFORMED, "The low profile has no key. Choose medium or high.");
    if (key->profile == PROFILE_MEDIUM && key->id.len > 0)
        return refuse(why, REASON_MALFORMED, "Only a key for the high profile has a key id.");
    if (key->profile == PROFILE_MEDIUM)
        return (key->secret.len >= SITE_KEY_MIN_BYTES && key->secret.len <= SITE_KEY_MAX_BYTES)
            || refuse(why, REASON_MALFORMED,
                      "A key for the medium profile has %d to %d bytes, and this one has %zu.",
                      SITE_KEY_MIN_BYTES, SITE_KEY_MAX_BYTES, key->secret.len);
    if (key->id.len == 0 || key->id.len > SITE_KEY_ID_MAX_BYTES)
        return refuse(why, REASON_MALFORMED,
                      "A key for the high profile needs the key id that the cards' key maps have for it, of "
                      "1 to %d bytes.",
                      SITE_KEY_ID_MAX_BYTES);
    if (key->secret.len != SITE_CIPHER_KEY_BYTES)
        return refuse(why, REASON_MALFORMED, "A key for the high profile has %d bytes, and this one has %zu.",
                      SITE_CIPHER_KEY_BYTES, key->secret.len);
    return halves_differ(key->secret.data)
        || refuse(why, REASON_WEAK_ALGORITHM,
                  "The key's two halves are the same, which makes it single DES. Use a random key.");
}

bool site_key_acceptable(const struct site *site, const struct site_key *key, struct verdict *why)
{
    const GArray *keys = site->perimeter->site_keys;

    if (!label_check("site key", key->name, why) || !is_sound(key, why))
        return false;
    if (site_key_named(keys, key->name) != NULL)
        return refuse(why, REASON_MALFORMED, "There is a site key named %s already. Choose another name.",
                      key->name);
    for (guint i = 0; key->id.len > 0 && i < keys->len; i++) {
        const struct site_key *other = &g_array_index(keys, struct site_key, i);

        if (span_equal(blob_span(other->id), blob_span(key->id)))
            return refuse(why, REASON_MALFORMED, "Site key %s has that key id already.", other->name);
    }
    return keys->len < SITE_KEYS_MAX
        || refuse(why, REASON_MALFORMED, "A site may have up to %d site keys. Remove one first.",
                  SITE_KEYS_MAX);
}

bool zone_lacks_site_key(const struct site *site, const struct zone *zone)
{
    const GArray *keys = site->perimeter->site_keys;

    return zone->profile != PROFILE_LOW && !site_keys_serve(keys, zone->profile)
        && !site_keys_serve(keys, PROFILE_HIGH);
}
