#include "site/site_key.h"

static const char *const profile_words[] = {"low", "medium", "high"};

const char *profile_word(enum profile profile)
{
    return profile_words[profile];
}

bool profile_parse(const char *word, enum profile *out, struct verdict *why)
{
    for (size_t i = 0; i < G_N_ELEMENTS(profile_words); i++) {
        if (g_ascii_strcasecmp(word, profile_words[i]) == 0) {
            *out = (enum profile)i;
            return true;
        }
    }
    return refuse(why, REASON_MALFORMED, "A profile is low, medium or high, not \"%.10s\".", word);
}

void site_key_clear(struct site_key *key)
{
    g_free(key->name);
    blob_free(&key->id);
    blob_free(&key->secret);
}

GArray *site_keys_new(void)
{
    GArray *keys = g_array_new(FALSE, FALSE, sizeof(struct site_key));

    g_array_set_clear_func(keys, (GDestroyNotify)site_key_clear);
    return keys;
}

const struct site_key *site_key_named(const GArray *keys, const char *name)
{
    for (guint i = 0; i < keys->len; i++) {
        const struct site_key *key = &g_array_index(keys, struct site_key, i);

        if (g_ascii_strcasecmp(key->name, name) == 0)
            return key;
    }
    return NULL;
}

bool site_keys_serve(const GArray *keys, enum profile profile)
{
    for (guint i = 0; i < keys->len; i++) {
        const struct site_key *key = &g_array_index(keys, struct site_key, i);

        if (key->profile == profile && key->secret.len > 0)
            return true;
    }
    return false;
}
