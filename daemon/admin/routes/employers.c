/* Grants for all the workers of an employer. */
#include "store/tables/employers.h"

#include <string.h>

#include "admin/cards/terms.h"
#include "admin/find.h"
#include "admin/render.h"

struct workforce {
    const char *name; /* as the first of them spells it */
    size_t workers;
};

/* From employer_key to struct workforce. */
static GHashTable *count_workers(const struct site *site)
{
    GHashTable *by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    struct card_cursor cursor = card_index_from(site->cards, 0);

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->employer == NULL || card->retired)
            continue;
        g_autofree char *key = employer_key(card->employer);
        struct workforce *workforce = g_hash_table_lookup(by_key, key);

        if (workforce == NULL) {
            workforce = g_memdup2(&(struct workforce){card->employer, 0}, sizeof *workforce);
            g_hash_table_insert(by_key, g_steal_pointer(&key), workforce);
        }
        workforce->workers++;
    }
    return by_key;
}

static bool employer_list(struct call *call)
{
    const struct employers *granted = call->site->employers;
    g_autoptr(GHashTable) by_key = count_workers(call->site);
    json_t *employers = json_array();

    for (guint i = 0; i < granted->all->len; i++) {
        struct workforce none = {((const struct employer *)granted->all->pdata[i])->name, 0};
        g_autofree char *key = employer_key(none.name);

        if (!g_hash_table_contains(by_key, key))
            g_hash_table_insert(by_key, g_steal_pointer(&key), g_memdup2(&none, sizeof none));
    }
    g_autoptr(GList) keys = g_list_sort(g_hash_table_get_keys(by_key), (GCompareFunc)g_strcmp0);
    for (const GList *key = keys; key != NULL; key = key->next) {
        const struct workforce *workforce = g_hash_table_lookup(by_key, key->data);
        const struct employer *employer = employers_find(granted, workforce->name);
        json_t *grants = json_array();

        for (guint i = 0; employer != NULL && i < employer->grants->len; i++)
            json_array_append_new(
                grants, employer_grant_json(employer, &g_array_index(employer->grants, struct grant, i)));
        json_array_append_new(employers,
                              json_pack("{s:s, s:I, s:o}", "name", workforce->name, "workers",
                                        (json_int_t)workforce->workers, "grants", grants));
    }
    return call_reply(call, "employers", employers);
}

/* Whom a change to an employer's grant reaches. */
struct reach {
    size_t workers, withheld, with_own_grant;
};

static struct reach reach_of(const struct site *site, const char *employer, const char *zone)
{
    g_autofree char *wanted = employer_key(employer);
    struct card_cursor cursor = card_index_from(site->cards, 0);
    struct reach reach = {0};

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        g_autofree char *key = card->employer != NULL && !card->retired ? employer_key(card->employer) : NULL;

        if (g_strcmp0(key, wanted) != 0)
            continue;
        reach.workers++;
        reach.withheld += card_is_withheld(card, zone);
        reach.with_own_grant += card_grant(card, zone) != NULL;
    }
    return reach;
}

static void warn_of_no_workers(struct call *call, const char *name)
{
    g_autoptr(GHashTable) by_key = count_workers(call->site);
    g_autofree const char **keys = (const char **)g_hash_table_get_keys_as_array(by_key, NULL);
    g_autofree char *key = employer_key(name);
    const char *nearest = text_nearest(key, keys);
    const struct workforce *alike = nearest != NULL ? g_hash_table_lookup(by_key, nearest) : NULL;

    call_warn(call, "No worker has the employer %s yet.%s", name,
              alike != NULL ? call_format(call, " Check whether you meant %s.", alike->name) : "");
}

/* Starts the change. `name` gets the spelling that the employer's other grants have. */
static const struct zone *begin(struct call *call, const char **name)
{
    const char *zone = call_required(call, "zone");

    *name = call_phrase(call, "employer");
    if (*name == NULL)
        call_reject(call, "\"employer\" is needed.");
    if (!call_begin(call))
        return NULL;
    const struct employer *employer = employers_find(call->site->employers, *name);

    if (employer != NULL)
        *name = call_keep(call, g_strdup(employer->name));
    return find_zone(call, zone);
}

static bool commit(struct call *call, const struct zone *zone, struct reach reach, const char *message)
{
    return call_commit(call, &(struct event){.kind = "admin", .zone = zone->name, .message = message})
        && call_reply(call, "workers", json_integer((json_int_t)reach.workers));
}

static bool employer_grant_add(struct call *call)
{
    const char *name = NULL;
    struct grant grant;
    const struct zone *zone = grant_terms_read(call, &grant) ? begin(call, &name) : NULL;

    if (zone == NULL)
        return false;
    const struct grant *earlier = employer_grant(employers_find(call->site->employers, name), zone->name);
    struct reach reach = reach_of(call->site, name, zone->name);

    if (earlier != NULL)
        call_warn(call, "This replaces the employer's earlier grant for zone %s%s.", zone->name,
                  grant_terms_text(call, earlier));
    if (reach.workers == 0)
        warn_of_no_workers(call, name);
    if (reach.withheld > 0)
        call_warn(call, "An officer took this zone from %s, and that stands.",
                  counted(call, reach.withheld, "worker"));
    grant_terms_warn(call, zone, &grant);
    grant.zone = (char *)zone->name;
    employer_grant_save(&call->change, name, &grant);
    return commit(call, zone, reach,
                  call_format(call, "Granted the employer %s zone %s%s, for its %s and all future ones.",
                              name, zone->name, grant_terms_text(call, &grant),
                              counted(call, reach.workers, "present worker")));
}

static bool employer_grant_remove(struct call *call)
{
    const char *name = NULL;
    const struct zone *zone = begin(call, &name);

    if (zone == NULL)
        return false;
    if (employer_grant(employers_find(call->site->employers, name), zone->name) == NULL)
        return call_refuse(call, 404, REASON_NO_GRANT, "The employer %s has no grant for zone %s.", name,
                           zone->name);
    struct reach reach = reach_of(call->site, name, zone->name);

    if (reach.with_own_grant > 0)
        call_warn(call, "A grant of their own still lets in %s of this employer.",
                  counted(call, reach.with_own_grant, "worker"));
    employer_grant_delete(&call->change, name, zone->name);
    return commit(call, zone, reach,
                  call_format(call, "Removed the grant of the employer %s, with %s, for zone %s.", name,
                              counted(call, reach.workers, "worker"), zone->name));
}

const struct route employer_routes[] = {
    {"GET", "/api/v1/employers", ROLE_VIEWER, LANE_MEMORY, employer_list, "", 0},
    {"POST", "/api/v1/employers/grants", ROLE_REGISTRAR, LANE_DATABASE, employer_grant_add,
     "employer zone from until schedule", 0},
    {"DELETE", "/api/v1/employers/grants", ROLE_REGISTRAR, LANE_DATABASE, employer_grant_remove,
     "employer zone", 0},
    {0},
};
