/* The key map: by itself, and inside a CHUID on the way to a card's key. */
#include "card/key_map.h"
#include "rules/profile.h"

static bool is_within(struct span part, struct span whole)
{
    return part.len == 0 || (part.data >= whole.data && part.data + part.len <= whole.data + whole.len);
}

static void walk(struct span value)
{
    struct key_map_entry entry;
    struct verdict why = {0};
    struct key_map map;

    if (!key_map_parse(value, &map, &why)) {
        g_assert_true(why.reason == REASON_MALFORMED && why.message[0] != '\0');
        return;
    }
    while (key_map_take(&map, &entry))
        g_assert_true(is_within(entry.id, value) && is_within(entry.location, value));
    g_assert_cmpuint(map.entries.len, ==, 0);
}

static void derive(struct span chuid)
{
    static uint8_t id[] = {0x0A, 0x01}, bytes[SITE_CIPHER_KEY_BYTES] = {1, 2, 3};
    const struct site_key key = {
        .profile = PROFILE_HIGH, .id = {id, sizeof id}, .secret = {bytes, sizeof bytes}};
    g_auto(card_secret_t) secret = {0};
    struct verdict why = {0};

    if (card_secret_derive(&key, 1, chuid, span_of("chip id", chuid.len % 8), &secret, &why))
        g_assert_true(is_within(secret.location, chuid)
                      && (secret.basis == KEY_FROM_CUID || secret.basis == KEY_FROM_CUID_AND_CHUID
                          || secret.basis == KEY_FROM_GUID));
    else
        g_assert_true(!verdict_ok(&why) && why.message[0] != '\0');
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    walk(span_of(data, size));
    derive(span_of(data, size));
    return 0;
}
