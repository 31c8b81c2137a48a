/* Certificates and CRLs that many cards depend on. An old one that no card needs is no alert. */
#include "pki/trust/outlook.h"
#include "rules/health_private.h"

#define EXPIRED_ANCHOR_NOTICE (7 * DAY) /* bundles keep their old roots, and that is no news */

/* Whom a fault shuts out. */
struct victims {
    const char *who; /* starts a sentence */
    bool certain;    /* or it may be that no card is of that CA */
    struct advice advice;
};

static bool is_told(const struct search *search, const char *kind, const char *subject)
{
    for (guint i = 0; i < search->alerts->len; i++) {
        const struct alert *alert = &g_array_index(search->alerts, struct alert, i);

        if (g_str_equal(alert->kind, kind) && g_str_equal(alert->subject, subject))
            return true;
    }
    return false;
}

static char *culprit_of(const struct trust_fault *fault)
{
    return fault->certificate != NULL ? g_strdup_printf("the CA certificate \"%s\"", fault->certificate)
        : fault->issuer != NULL ? g_strdup_printf("a content signing certificate from \"%s\"", fault->issuer)
                                : g_strdup("a certificate");
}

static bool has_alert_of_its_own(const struct search *search, time_t crl_end)
{
    const GPtrArray *lists = search->site->lists->all;

    for (guint i = 0; crl_end != 0 && i < lists->len; i++) {
        const struct list *list = lists->pdata[i];

        if (list->crl != NULL && crl_facts(list->crl)->next_update == crl_end)
            return true;
    }
    return is_told(search, "list_stale", "CRL");
}

static void tell_of_crl(struct search *search, const struct trust_fault *fault, const struct victims *victims)
{
    bool admits = search->site->rules->warn_when_stale;
    g_autofree char *subject = g_strconcat("CRL of ", fault->issuer, NULL);

    if (!has_alert_of_its_own(search, fault->date) && !is_told(search, "list_stale", subject))
        health_add(
            search, "list_stale", subject, victims->certain && !admits, fault->date,
            "%s are %s: the setting cards.crl is \"required\", and no current CRL of \"%s\" is loaded.",
            victims->who, admits ? "admitted without a check for revocation" : "refused", fault->issuer)
            ->advice = advice_on("list_import", "kind", "crl");
}

static char *what_became(const struct trust_fault *fault)
{
    char when[TIME_TEXT_SIZE];

    if (fault->kinds != 0)
        return g_strdup_printf("does not vouch for %ss. If it should, change what that anchor is trusted for",
                               kinds_title(fault->kinds));
    time_format(fault->date, when);
    switch (fault->reason) {
    case REASON_EXPIRED:
        return g_strdup_printf(
            "expired on %.10s. Add a renewed CA certificate if there is one; else the workers need new cards",
            when);
    case REASON_NOT_YET_VALID:
        return g_strdup_printf("is not valid until %.10s. Check this node's clock", when);
    case REASON_REVOKED:
        return g_strdup("is revoked. The workers need new cards");
    case REASON_WEAK_ALGORITHM:
        return g_strdup("uses an algorithm that the settings under cards do not allow");
    default:
        return g_strdup("has no path to a trust anchor. If its CA is genuine, trust that again");
    }
}

static void tell_of_fault(struct search *search, const struct trust_fault *fault,
                          const struct victims *victims)
{
    if (fault->reason == REASON_LIST_STALE) {
        tell_of_crl(search, fault, victims);
        return;
    }
    g_autofree char *culprit = culprit_of(fault), *became = what_became(fault);
    g_autofree char *subject = g_strconcat(culprit, became, NULL);

    if (!is_told(search, "certificate_invalid", subject))
        health_add(search, "certificate_invalid", subject, victims->certain,
                   fault->reason == REASON_EXPIRED ? fault->date : 0,
                   "%s are refused: they depend on %s, which %s.", victims->who, culprit, became)
            ->advice = victims->advice;
}

static void tell_of_expiry(struct search *search, const struct trust_fault *fault,
                           const struct victims *victims)
{
    char when[TIME_TEXT_SIZE];
    g_autofree char *culprit = culprit_of(fault);
    g_autofree char *subject = g_strconcat(culprit, time_format(fault->date, when), NULL);

    if (fault->reason == REASON_EXPIRED && !fault->is_anchor
        && !is_told(search, "certificate_expiring", subject))
        health_add(search, "certificate_expiring", subject, false, 0,
                   "%s will be refused from %.10s, when %s expires. Ask the issuer for a renewed CA "
                   "certificate, or for new cards.",
                   victims->who, when, culprit)
            ->advice = victims->advice;
}

static void check_reliance(struct search *search, const struct reliance *reliance)
{
    const struct site *site = search->site;
    char id[CARD_ID_TEXT_SIZE];
    g_autofree char *who =
        g_strconcat("Registered cards such as ", site_format_id(site, reliance->card, id), NULL);
    struct victims victims = {who, true, advice_on("card_show", "card", id)};
    struct trust_fault fault = trust_find_fault(site->trust, &reliance->summary, reliance->kind, search->now);
    /* A certificate that lasts into its cards' last day takes nothing from them. */
    time_t last_day = date_start(reliance->last_day, site->rules->time_zone);

    if (fault.reason != REASON_OK && search->now < last_day)
        tell_of_fault(search, &fault, &victims);
    if (fault.reason < REASON_LIST_STALE)
        return;
    fault = trust_find_fault(site->trust, &reliance->summary, reliance->kind,
                             MIN(search->now + EXPIRY_NOTICE, last_day - 1));
    tell_of_expiry(search, &fault, &victims);
}

/* The fault of the CA that held out longest, or REASON_OK if one stands but for its CRL, or if there is none.
 */
static struct trust_fault fault_of_all(const GArray *faults)
{
    struct trust_fault last = {.reason = REASON_OK};

    for (guint i = 0; i < faults->len; i++) {
        const struct trust_fault *fault = &g_array_index(faults, struct trust_fault, i);

        if (fault->reason >= REASON_LIST_STALE)
            return (struct trust_fault){.reason = REASON_OK};
        if (i == 0 || fault->date > last.date)
            last = *fault;
    }
    return last;
}

/* Gives whether some CA will be left after the time of notice. */
static bool check_issuers(struct search *search, enum card_kind kind, const struct victims *all,
                          bool expects_strangers)
{
    const struct trust *trust = search->site->trust;
    g_autoptr(GArray) faults = trust_survey_issuers(trust, kind, search->now);
    g_autoptr(GArray) later = trust_survey_issuers(trust, kind, search->now + EXPIRY_NOTICE);
    struct trust_fault fault = fault_of_all(faults), soon = fault_of_all(later);
    struct victims some = {.who = "Cards of one CA"};
    bool any_good = false;

    if (fault.reason != REASON_OK) {
        tell_of_fault(search, &fault, all);
        return false;
    }
    tell_of_expiry(search, &soon, all);
    for (guint i = 0; i < faults->len; i++)
        any_good |= g_array_index(faults, struct trust_fault, i).reason == REASON_OK;
    for (guint i = 0; i < faults->len && (expects_strangers || !any_good); i++) {
        if (g_array_index(faults, struct trust_fault, i).reason == REASON_LIST_STALE)
            tell_of_crl(search, &g_array_index(faults, struct trust_fault, i), any_good ? &some : all);
    }
    return soon.reason == REASON_OK;
}

/* Of cards that are not on record, the site knows only which signers it has seen. */
static void check_last_signer(struct search *search, enum card_kind kind, bool certain)
{
    const GPtrArray *certificates = search->site->certificates->all;
    const struct certificate_facts *last = NULL;
    char when[TIME_TEXT_SIZE];

    for (guint i = 0; i < certificates->len; i++) {
        const struct known_certificate *known = certificates->pdata[i];

        if (known->role != CERTIFICATE_SIGNER || (last != NULL && known->facts.not_after <= last->not_after))
            continue;
        if ((trust_kinds_of_issuer(search->site->trust, known->facts.issuer) & kind) != 0)
            last = &known->facts;
    }
    if (last == NULL || last->not_after - search->now >= EXPIRY_NOTICE)
        return;
    bool expired = last->not_after < search->now;
    const char *alert = expired ? "certificate_invalid" : "certificate_expiring";
    g_autofree char *subject = g_strconcat("last signer ", last->subject, NULL);

    if (is_told(search, alert, subject))
        return;
    health_add(search, alert, subject, expired && certain, expired ? last->not_after : 0,
               "The newest content signing certificate that this site has seen for %ss, %s, %s on %.10s. "
               "Cards that it signed %s refused. This ends when a card of a newer one is presented.",
               kinds_title(kind), last->subject, expired ? "expired" : "expires",
               time_format(last->not_after, when), expired ? "are" : "will be")
        ->advice = advice_to("trust_list");
}

static void check_anchors(struct search *search)
{
    const struct items *certificates = search->site->certificates;
    char when[TIME_TEXT_SIZE];

    for (guint i = 0; i < certificates->all->len; i++) {
        const struct known_certificate *known = certificates->all->pdata[i];
        time_t left = known->facts.not_after - search->now;

        if (known->role == CERTIFICATE_ANCHOR && left < EXPIRY_NOTICE && left > -EXPIRED_ANCHOR_NOTICE)
            health_add(search, "anchor_expiring", time_format(known->facts.not_after, when), false, 0,
                       "The trust anchor %s %s on %.10s. Add its successor.", known->facts.subject,
                       left < 0 ? "expired" : "expires", when)
                ->advice = advice_to("trust_add");
    }
}

static bool admits_any(const struct perimeter *perimeter)
{
    for (guint i = 0; i < perimeter->readers->len; i++) {
        const struct reader *reader = perimeter->readers->pdata[i];

        if (reader->enabled && reader->zone->admits == ADMITS_ANY)
            return true;
    }
    return false;
}

static kind_set kinds_vouched_for(const struct site *site)
{
    kind_set kinds = 0;

    for (guint i = 0; i < site->certificates->all->len; i++) {
        const struct known_certificate *known = site->certificates->all->pdata[i];

        if (known->role == CERTIFICATE_ANCHOR)
            kinds |= trust_vouches_for(site->trust, blob_span(known->der));
    }
    return kinds;
}

/* `certain`: the site has cards of this kind, or is there for them. */
static void check_kind(struct search *search, enum card_kind kind, bool certain, bool expects_strangers)
{
    const char *stranded = kind == KIND_TWIC ? trust_stranded_twic_ca(search->site->trust) : NULL;
    kind_set vouched = kinds_vouched_for(search->site);
    g_autofree char *who = g_strdup_printf("All %ss", kinds_title(kind));
    struct victims all = {who, certain, advice_to("trust_add")};

    if (stranded != NULL)
        tell_of_fault(search, &(struct trust_fault){.reason = REASON_UNTRUSTED, .certificate = stranded},
                      &all);
    else if (certain && vouched != 0
             && (vouched & kind) == 0) /* with no anchors, a site only looks cards up */
        health_add(search, "certificate_invalid", kind_word(kind), true, 0,
                   "%s are refused: no trust anchor vouches for them. Add their root, or change what an "
                   "anchor is trusted for.",
                   who)
            ->advice = advice_to("trust_list");
    else if (check_issuers(search, kind, &all, expects_strangers) && expects_strangers)
        check_last_signer(search, kind, certain);
}

void health_check_certificates(struct search *search)
{
    const struct site *site = search->site;
    const struct reliances *reliances = search->node->reliances;
    kind_set accepted = site->rules->accepted, certain = reliances->held & accepted;
    bool in_use = site->perimeter->readers->len > 0 || card_index_count(site->cards) > 0;
    bool open = admits_any(site->perimeter);

    for (guint i = 0; i < reliances->all->len; i++) {
        const struct reliance *reliance = &g_array_index(reliances->all, struct reliance, i);

        if ((reliance->kind & accepted) != 0)
            check_reliance(search, reliance);
    }
    /* With no cards to go by, the site is there for the first kind that it can take. */
    if (in_use && certain == 0) {
        kind_set usable = accepted & kinds_vouched_for(site);

        certain = usable != 0 ? usable : accepted;
        certain &= (kind_set)-certain;
    }
    for (unsigned kind = KIND_TWIC; kind < KINDS_ALL; kind <<= 1) {
        if ((kind & reliances->held & ~accepted) != 0)
            health_add(search, "kind_not_accepted", kind_word(kind), true, 0,
                       "The site's %ss are refused: the setting cards.accept leaves them out. Add %s to it, "
                       "or remove those cards.",
                       kinds_title((kind_set)kind), kind_word(kind));
        else if ((kind & (open ? accepted : certain)) != 0)
            check_kind(search, kind, (kind & certain) != 0, open || (kind & reliances->unverified) != 0);
    }
    check_anchors(search);
}
