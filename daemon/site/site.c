#include "site/site.h"

#include <string.h>

static void items_clear(void *object)
{
    g_ptr_array_unref(((struct items *)object)->all);
}

struct items *items_new(GDestroyNotify free_item)
{
    struct items *items = shared_new(sizeof *items, items_clear);

    items->all = g_ptr_array_new_with_free_func(free_item);
    return items;
}

static void heard_clear(void *object)
{
    g_hash_table_unref(((struct heard *)object)->by_reader);
}

struct heard *heard_new(void)
{
    struct heard *heard = shared_new(sizeof *heard, heard_clear);

    heard->by_reader = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return heard;
}

static void each_part(const struct site *site, void (*visit)(const void *object))
{
    const void *parts[] = {site->perimeter, site->employers,      site->cards,          site->cards_by_cin,
                           site->removed,   site->removed_by_cin, site->by_earlier_cin, site->certificates,
                           site->lists,     site->failed_matches, site->sources,        site->alerts,
                           site->heard,     site->peers,          site->users,          site->tokens,
                           site->logins,    site->receivers,      site->announcements};

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        visit(parts[i]);
}

static void share(const void *object)
{
    shared_ref(object);
}

static void site_clear(void *object)
{
    struct site *site = object;

    each_part(site, shared_unref);
    trust_unref(site->trust);
}

struct site *site_new(const struct rules *rules, const struct site *previous)
{
    struct site *site = shared_new(sizeof *site, site_clear);

    if (previous != NULL) {
        *site = *previous;
        each_part(site, share);
        trust_ref(site->trust);
    }
    site->rules = rules;
    return site;
}

static bool add_certificates(const struct site *site, struct trust *trust, struct verdict *why)
{
    for (guint i = 0; i < site->certificates->all->len; i++) {
        const struct known_certificate *known = site->certificates->all->pdata[i];

        if (!(known->role == CERTIFICATE_ANCHOR
                  ? trust_add_anchor(trust, blob_span(known->der), known->mark, why)
                  : trust_add_certificate(trust, blob_span(known->der), false, why)))
            return false;
    }
    return true;
}

static bool build_trust(struct site *site, bool same_certificates, struct verdict *why)
{
    struct trust *trust =
        same_certificates ? trust_without_crls(site->trust) : trust_new(&site->rules->trust);

    trust_unref(site->trust);
    site->trust = trust;
    if (!same_certificates && !add_certificates(site, trust, why))
        return false;
    for (guint i = 0; i < site->lists->all->len; i++) {
        const struct list *list = site->lists->all->pdata[i];

        if (list->crl != NULL)
            trust_add_crl(trust, list->crl);
    }
    trust_seal(trust);
    return true;
}

bool site_finish(struct site *site, unsigned changed, struct verdict *why)
{
    for (enum list_kind kind = LIST_CCL; kind < LIST_CRL; kind++) {
        site->canceled[kind] = site_list(site, list_kind_word(kind));
        if (site->canceled[kind] != NULL)
            list_label(site->canceled[kind], site->canceled_label[kind]);
    }
    return !(changed & (PART_CERTIFICATES | PART_LISTS))
        || build_trust(site, site->trust != NULL && !(changed & PART_CERTIFICATES), why);
}

const struct list *site_list(const struct site *site, const char *series)
{
    for (guint i = 0; i < site->lists->all->len; i++) {
        const struct list *list = site->lists->all->pdata[i];

        if (strcmp(list->series, series) == 0)
            return list;
    }
    return NULL;
}

const struct list *site_list_by_digest(const struct site *site, const uint8_t digest[SHA256_BYTES])
{
    for (guint i = 0; i < site->lists->all->len; i++) {
        const struct list *list = site->lists->all->pdata[i];

        if (memcmp(list->digest, digest, SHA256_BYTES) == 0)
            return list;
    }
    return NULL;
}

const struct known_certificate *site_certificate(const struct site *site,
                                                 const uint8_t fingerprint[SHA256_BYTES])
{
    for (guint i = 0; i < site->certificates->all->len; i++) {
        const struct known_certificate *known = site->certificates->all->pdata[i];

        if (memcmp(known->facts.fingerprint, fingerprint, SHA256_BYTES) == 0)
            return known;
    }
    return NULL;
}

const struct card *site_card(const struct site *site, const struct identifier *identifier)
{
    const struct card *card = card_index_get(site->cards, identifier->id);

    if (card == NULL)
        return NULL;
    struct identifier known = card_identifier(card);
    return identifiers_agree(&known, identifier) ? card : NULL;
}

const struct card *site_card_or_remains(const struct site *site, card_id id)
{
    const struct card *card = card_index_get(site->cards, id);

    return card != NULL ? card : card_index_get(site->removed, id);
}

char *site_format_id(const struct site *site, card_id id, char out[CARD_ID_TEXT_SIZE])
{
    const struct card *card = card_id_is_of_uuid(id) ? site_card_or_remains(site, id) : NULL;

    return card != NULL ? card_format_id(card, out) : card_id_format(id, out);
}

time_t site_heard(const struct site *site, const struct reader *reader)
{
    return (time_t)GPOINTER_TO_SIZE(g_hash_table_lookup(site->heard->by_reader, reader->name));
}

bool site_accepts(const struct site *site, card_id id, struct verdict *why)
{
    char text[CARD_ID_TEXT_SIZE];

    if (card_id_is_placeholder(id))
        return refuse(
            why, REASON_UNSUPPORTED_CARD,
            "The id %s is a placeholder that many cards share, so it cannot be registered or admitted.%s",
            card_id_format(id, text), id == PIV_I_PLACEHOLDER_ID ? " A PIV-I card goes by its UUID." : "");
    if (site->rules->accepted & card_kind_of(id))
        return true;
    return refuse(why, REASON_UNSUPPORTED_CARD,
                  "This is %sa %s, and the setting cards.accept leaves such cards out.",
                  card_id_is_twic(id) ? "" : "not a TWIC but ", kinds_title(card_kind_of(id)));
}

const char *certificate_role_word(enum certificate_role role)
{
    static const char *const words[] = {"anchor", "intermediate", "signer"};

    return words[role];
}
