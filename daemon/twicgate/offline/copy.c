#include "twicgate/offline/copy.h"

#include "twicgate/offline/files.h"
#include "wire/offline.h"

struct loading {
    const struct gate_config *config;
    json_t *files;
    struct local_copy *copy;
};

static void copy_clear(void *object)
{
    struct local_copy *copy = object;

    shared_unref(copy->site);
    g_clear_pointer(&copy->terms.rules.time_zone, g_time_zone_unref);
    g_clear_pointer(&copy->barred, g_bytes_unref);
    g_clear_pointer(&copy->known_cards, g_bytes_unref);
}

static GBytes *read_kept(const struct loading *loading, const char *path, struct verdict *why)
{
    return kept_read(loading->config, path, json_object_get(loading->files, path), why);
}

static void free_list(void *list)
{
    shared_unref(list);
}

static bool load_terms(const struct loading *loading, struct verdict *why)
{
    g_autoptr(GBytes) text = read_kept(loading, TERMS_PATH, why);
    struct local_copy *copy = loading->copy;
    struct items *certificates;

    if (text == NULL || !terms_parse(span_of_bytes(text), &copy->terms, &certificates, why))
        return false;
    copy->site = site_new(&copy->terms.rules, NULL);
    copy->site->marsec.level = copy->terms.marsec;
    copy->site->certificates = certificates;
    copy->site->lists = items_new(free_list);
    copy->site->failed_matches = failed_match_table_new();
    copy->site->cards = card_index_copy(NULL);
    copy->site->cards_by_cin = card_index_copy(NULL);
    copy->site->removed = card_index_copy(NULL);
    copy->site->removed_by_cin = card_index_copy(NULL);
    copy->site->by_earlier_cin = card_index_copy(NULL);
    if (g_ascii_strcasecmp(copy->terms.reader, loading->config->name) != 0)
        return refuse(why, REASON_UNAVAILABLE, "What this reader has kept was meant for the reader %s.",
                      copy->terms.reader);
    return site_finish(copy->site, PART_CERTIFICATES, why);
}

static struct list *add_list(struct site *site, enum list_kind kind, const char *series)
{
    struct list *list = list_new(kind);

    list->series = g_strdup(series);
    g_ptr_array_add(site->lists->all, list);
    return list;
}

/* A list that the site lacks is missing here too, and the decision says so. */
static bool load_canceled(const struct loading *loading, enum list_kind kind, struct verdict *why)
{
    g_autofree char *path = g_strconcat("/lists/", list_kind_word(kind), NULL);

    if (json_object_get(loading->files, path) == NULL)
        return true;
    g_autoptr(GBytes) text = read_kept(loading, path, why);
    struct list *list = add_list(loading->copy->site, kind, list_kind_word(kind));

    list->age = loading->copy->terms.ages[kind];
    list->canceled = text != NULL ? canceled_list_parse(kind, span_of_bytes(text), why) : NULL;
    return list->canceled != NULL;
}

static bool load_crl(void *context, const char *path, struct span signer, struct verdict *why)
{
    const struct loading *loading = context;
    g_autoptr(GBytes) der = read_kept(loading, path, why);
    const struct crl *crl = der != NULL ? crl_restore(span_of_bytes(der), signer, why) : NULL;

    if (crl != NULL)
        add_list(loading->copy->site, LIST_CRL, path)->crl = crl;
    return crl != NULL;
}

static bool load_lists(struct loading *loading, struct verdict *why)
{
    struct local_copy *copy = loading->copy;
    g_autoptr(GBytes) signers = read_kept(loading, CRL_SIGNERS_PATH, why);

    if (signers == NULL || !crl_signers_visit(span_of_bytes(signers), load_crl, loading, why)
        || !load_canceled(loading, LIST_CCL, why) || !load_canceled(loading, LIST_VCCL, why))
        return false;
    copy->barred = read_kept(loading, BARRED_PATH, why);
    copy->known_cards = copy->barred != NULL ? read_kept(loading, KNOWN_CARDS_PATH, why) : NULL;
    return copy->known_cards != NULL && site_finish(copy->site, PART_LISTS, why);
}

const struct local_copy *copy_load(const struct gate_config *config, struct verdict *why)
{
    json_auto_t *index = kept_index(config);
    struct loading loading = {config, json_object_get(index, "files"), NULL};

    if (loading.files == NULL) {
        refuse(
            why, REASON_UNAVAILABLE,
            "The site's server cannot be reached, and this reader has no lists to go by. Use another gate.");
        return NULL;
    }
    loading.copy = shared_new(sizeof *loading.copy, copy_clear);
    loading.copy->confirmed = (time_t)json_integer_value(json_object_get(index, "confirmed"));
    loading.copy->clock_offset = (time_t)json_integer_value(json_object_get(index, "clock_offset"));
    if (load_terms(&loading, why) && (loading.copy->terms.modes == 0 || load_lists(&loading, why)))
        return loading.copy;
    why->reason = REASON_UNAVAILABLE;
    shared_unref(loading.copy);
    return NULL;
}
