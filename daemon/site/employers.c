#include "site/employers.h"

#include <string.h>

#include "site/shared.h"

char *employer_key(const char *name)
{
    g_autofree char *folded = g_str_is_ascii(name) ? NULL : g_utf8_casefold(name, -1);
    char *key = folded != NULL ? g_utf8_normalize(folded, -1, G_NORMALIZE_NFC) : NULL;
    size_t len = 0;

    key = g_strstrip(key != NULL ? key : g_ascii_strdown(name, -1));
    for (const char *at = key; *at != '\0'; at++) {
        if (at[0] != ' ' || at[1] != ' ')
            key[len++] = *at;
    }
    key[len] = '\0';
    return key;
}

static void employer_free(void *data)
{
    struct employer *employer = data;

    for (guint i = 0; i < employer->grants->len; i++) {
        g_free(g_array_index(employer->grants, struct grant, i).zone);
        g_free(g_array_index(employer->grants, struct grant, i).schedule);
    }
    g_array_unref(employer->grants);
    g_free(employer->name);
    g_free(employer);
}

static void employers_clear(void *object)
{
    struct employers *employers = object;

    g_hash_table_unref(employers->by_key);
    g_ptr_array_unref(employers->all);
}

struct employers *employers_new(void)
{
    struct employers *employers = shared_new(sizeof *employers, employers_clear);

    employers->all = g_ptr_array_new_with_free_func(employer_free);
    employers->by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return employers;
}

void employers_add_grant(struct employers *employers, const char *name, const struct grant *grant)
{
    struct employer *employer = (struct employer *)employers_find(employers, name);
    struct grant own = *grant;

    if (employer == NULL) {
        employer = g_new(struct employer, 1);
        *employer = (struct employer){g_strdup(name), g_array_new(FALSE, FALSE, sizeof own)};
        g_ptr_array_add(employers->all, employer);
        g_hash_table_insert(employers->by_key, employer_key(name), employer);
    }
    own.zone = g_strdup(grant->zone);
    own.schedule = g_memdup2(grant->schedule, sizeof *grant->schedule);
    g_array_append_val(employer->grants, own);
}

const struct employer *employers_find(const struct employers *employers, const char *name)
{
    if (name == NULL || employers == NULL || employers->all->len == 0)
        return NULL;
    g_autofree char *key = employer_key(name);
    return g_hash_table_lookup(employers->by_key, key);
}

const struct grant *employer_grant(const struct employer *employer, const char *zone)
{
    for (guint i = 0; employer != NULL && i < employer->grants->len; i++) {
        const struct grant *grant = &g_array_index(employer->grants, struct grant, i);

        if (strcmp(grant->zone, zone) == 0)
            return grant;
    }
    return NULL;
}
