/* What has become of a certificate whose path was validated: algorithms, revocation and dates. This runs for
 * every answer, so it only compares numbers, and writes a sentence only for a no. */
#include "base/calendar.h"
#include "pki/crl/crl_private.h"
#include "pki/trust/trust_private.h"

#define CRL_CLOCK_SKEW (5 * MINUTE)
#define CRL_DEFAULT_LIFE (7 * DAY) /* of one with no nextUpdate */

struct validity {
    enum reason reason;
    const struct certificate *culprit; /* NULL: the certificate that was asked about */
    const struct authority *issuer;    /* the culprit's */
    time_t date;
    unsigned weaknesses;
    kind_set kinds; /* untrusted: the culprit is an anchor, but not for these */
};

struct question {
    const struct trust_policy *policy;
    struct moment moment;
    bool need_crl;
    /* A CRL from another key counts only while its signer stands. That signer may be on its own CRL, so the
     * question is asked only one level down. */
    bool check_crl_signers;
    const struct terms *may_be_revoked; /* NULL, or the one certificate whose revocation is overlooked */
};

static const struct validity good = {.reason = REASON_OK};

static struct validity worse(struct validity a, struct validity b)
{
    return b.reason < a.reason ? b : a;
}

static enum listing listing_in(const struct crl *crl, const struct crl_subject *subject)
{
    return crl_index_find(&crl->index, subject->issuer, subject->serial);
}

/* A listing counts however old the CRL is. Only a delta CRL can lift one, and only a hold. */
static bool revokes(const struct crl_source *source, const struct crl_subject *subject)
{
    enum listing listing = listing_in(source->crl, subject);

    if (listing == LISTING_NONE
        || (source->kind == SOURCE_INDIRECT && crl_scope_reasons(&source->crl->scope, subject) == 0))
        return false;
    if (listing == LISTING_RELEASED)
        return source->crl->base_number == NULL;
    return listing == LISTING_REVOKED || source->delta == NULL
        || listing_in(source->delta, subject) != LISTING_RELEASED;
}

static struct validity judge_revocation(const struct authority *issuer, const struct crl_subject *subject)
{
    for (guint i = 0; i < issuer->sources->len; i++) {
        const struct crl_source *source = &g_array_index(issuer->sources, struct crl_source, i);

        if (revokes(source, subject))
            return (struct validity){.reason = REASON_REVOKED, .date = source->crl->facts.this_update};
    }
    return good;
}

static time_t crl_end(const struct crl *crl)
{
    return crl->facts.next_update != 0 ? crl->facts.next_update : crl->facts.this_update + CRL_DEFAULT_LIFE;
}

static bool is_current(const struct crl *crl, time_t now)
{
    return crl != NULL && crl->facts.this_update <= now + CRL_CLOCK_SKEW && now <= crl_end(crl);
}

static struct validity judge(const struct question *question, const struct terms *terms,
                             const struct validation *validation);

static bool signer_stands(const struct question *question, const struct crl_source *source,
                          const struct certificate *anchor)
{
    struct question nested = {question->policy, question->moment, true, false, NULL};
    struct validation signer = source->signer;

    nested.moment.kinds = 0;
    if (source->kind == SOURCE_OWN_KEY || !question->check_crl_signers)
        return true;
    /* It must answer to the same anchor (RFC 5280, 6.3.3 f). */
    for (guint i = 0; !signer.is_anchor && i < signer.issuer->paths->len; i++) {
        const struct path *path = signer.issuer->paths->pdata[i];

        if (!key_id_equal(&path->anchor->key_id, &anchor->key_id))
            signer.paths &= ~((path_set)1 << i);
    }
    return judge(&nested, &source->crl->signer->terms, &signer).reason == REASON_OK;
}

static struct validity judge_coverage(const struct question *question, const struct path *issuer,
                                      const struct crl_subject *subject)
{
    const GArray *sources = issuer->authority->sources;
    struct validity stale = {.reason = REASON_LIST_STALE};
    time_t now = question->moment.now;
    unsigned covered = 0;

    for (guint i = 0; i < sources->len && covered != ALL_REASONS; i++) {
        const struct crl_source *source = &g_array_index(sources, struct crl_source, i);
        unsigned reasons =
            source->crl->base_number == NULL ? crl_scope_reasons(&source->crl->scope, subject) : 0;

        if (reasons == 0 || !signer_stands(question, source, issuer->anchor))
            continue;
        if (is_current(source->crl, now) || is_current(source->delta, now))
            covered |= reasons;
        else if (crl_end(source->crl) < now)
            stale.date = MAX(stale.date, crl_end(source->crl));
    }
    return covered == ALL_REASONS ? good : stale;
}

static struct validity judge_terms(const struct question *question, const struct terms *terms,
                                   unsigned weaknesses)
{
    unsigned refused = weakness_refused(weaknesses, question->policy);

    if (refused != 0)
        return (struct validity){.reason = REASON_WEAK_ALGORITHM, .weaknesses = refused};
    if (question->moment.now > terms->not_after && !question->moment.overlook_expiry)
        return (struct validity){.reason = REASON_EXPIRED, .date = terms->not_after};
    if (question->moment.now < terms->not_before)
        return (struct validity){.reason = REASON_NOT_YET_VALID, .date = terms->not_before};
    return good;
}

static struct validity judge_issued(const struct question *question, const struct terms *terms,
                                    const struct path *issuer)
{
    struct validity validity = judge_terms(question, terms, terms->weaknesses);

    if (terms != question->may_be_revoked)
        validity = worse(validity, judge_revocation(issuer->authority, &terms->subject));

    if (validity.reason == REASON_OK && question->need_crl)
        validity = judge_coverage(question, issuer, &terms->subject);
    validity.issuer = issuer->authority;
    return validity;
}

static struct validity judge_path(const struct question *question, const struct path *path)
{
    struct validity worst = good;

    for (; path != NULL; path = path->parent) {
        const struct certificate *certificate = path->certificate;
        struct validity validity = path->parent != NULL
            ? judge_issued(question, &certificate->terms, path->parent)
            : judge_terms(question, &certificate->terms, certificate->key_weaknesses);

        validity.culprit = certificate;
        worst = worse(worst, validity);
    }
    return worst;
}

/* Which path to go by. When none holds, a revoked one must not hide behind one that merely expired. */
static int preference(enum reason reason)
{
    static const enum reason rising[] = {REASON_WEAK_ALGORITHM, REASON_NOT_YET_VALID, REASON_EXPIRED,
                                         REASON_REVOKED,        REASON_LIST_STALE,    REASON_OK};

    for (int i = 0; i < (int)G_N_ELEMENTS(rising); i++) {
        if (rising[i] == reason)
            return i;
    }
    return -1;
}

static struct validity judge(const struct question *question, const struct terms *terms,
                             const struct validation *validation)
{
    struct validity best = {.reason = REASON_UNTRUSTED};
    const struct path *chosen = NULL;

    if (validation->is_anchor)
        return judge_terms(question, terms, terms->weaknesses & (WEAK_KEY | WEAK_RSA_1024));
    for (guint i = 0; validation->issuer != NULL && i < validation->issuer->paths->len; i++) {
        const struct path *path = validation->issuer->paths->pdata[i];

        if ((validation->paths >> i & 1) == 0 || best.reason == REASON_OK)
            continue;
        if (question->moment.kinds != 0 && (path->kinds & question->moment.kinds) == 0) {
            if (chosen == NULL)
                best = (struct validity){REASON_UNTRUSTED, path->anchor, .kinds = question->moment.kinds};
            continue;
        }
        struct validity validity = judge_path(question, path);
        if (preference(validity.reason) > preference(best.reason)) {
            best = validity;
            chosen = path;
        }
    }
    if (chosen == NULL)
        return worse(judge_terms(question, terms, terms->weaknesses), best);
    return worse(judge_issued(question, terms, chosen), best);
}

static void explain(const struct validity *validity, const char *who, struct verdict *why)
{
    const char *issuer = validity->issuer != NULL ? validity->issuer->certificate->label : "";
    enum reason reason = validity->reason;
    char date[TIME_TEXT_SIZE];

    time_format(validity->date, date);
    if (reason == REASON_WEAK_ALGORITHM)
        refuse(why, reason, "%s %s.", who, weakness_explain(validity->weaknesses));
    else if (reason == REASON_REVOKED)
        refuse(why, reason, "%s is revoked by the CRL of \"%s\" dated %s. It must be replaced.", who, issuer,
               date);
    else if (reason == REASON_EXPIRED)
        refuse(why, reason, "%s expired at %s. It must be renewed.", who, date);
    else if (reason == REASON_NOT_YET_VALID)
        refuse(why, reason, "%s is not valid until %s. If that has passed, correct the clock.", who, date);
    else if (reason == REASON_LIST_STALE && validity->date != 0)
        refuse(why, reason, "%s needs a current CRL, and that of \"%s\" ran out at %s. Load a newer one.",
               who, issuer, date);
    else if (reason == REASON_LIST_STALE)
        refuse(why, reason, "%s needs a current CRL, and none of \"%s\" covers it. Load that CA's CRL.", who,
               issuer);
    else if (validity->kinds != 0)
        refuse(why, reason,
               "%s does not vouch for %ss. If it should, change what that anchor is trusted for.", who,
               kinds_title(validity->kinds));
    else
        refuse(why, reason,
               "%s has no path to a trust anchor. If its CA is genuine, add that CA's certificate and its "
               "root to the trusted ones.",
               who);
}

void validity_note(const struct trust *trust, const struct terms *terms, const struct validation *validation,
                   const char *what, struct moment moment, struct verdict *sum)
{
    struct question question = {&trust->policy, moment, trust->policy.require_crl, true,
                                moment.overlook_own_revocation ? terms : NULL};
    struct validity validity = judge(&question, terms, validation);
    char who[MESSAGE_MAX];

    if (validity.reason >= sum->reason)
        return;
    if (validity.culprit != NULL)
        g_snprintf(who, sizeof who, "%s depends on the CA certificate \"%s\", which", what,
                   validity.culprit->label);
    explain(&validity, validity.culprit != NULL ? who : what, sum);
}

static struct trust_fault fault_of(const struct trust *trust, struct validity validity)
{
    return (struct trust_fault){
        .reason = validity.reason,
        .certificate = validity.culprit != NULL ? validity.culprit->label : NULL,
        .is_anchor = g_hash_table_contains(trust->anchors, validity.culprit),
        .issuer = validity.issuer != NULL ? validity.issuer->certificate->label : NULL,
        .date = validity.date,
        .kinds = validity.kinds,
    };
}

struct trust_fault validity_find_fault(const struct trust *trust, const struct terms *terms,
                                       const struct validation *validation, struct moment moment)
{
    struct question question = {&trust->policy, moment, trust->policy.require_crl, true, NULL};

    return fault_of(trust, judge(&question, terms, validation));
}

/* With no card at hand, nothing says which of a CA's CRLs covers it, so any will do. */
static struct validity judge_issuer(const struct question *question, const struct authority *authority)
{
    struct validity best = {.reason = REASON_UNTRUSTED};

    for (guint i = 0; i < authority->paths->len; i++) {
        const struct path *path = authority->paths->pdata[i];

        if ((path->kinds & question->moment.kinds) == 0)
            continue;
        struct validity validity = judge_path(question, path);
        if (preference(validity.reason) > preference(best.reason))
            best = validity;
    }
    if (best.reason == REASON_OK && question->need_crl && authority->sources->len == 0)
        return (struct validity){.reason = REASON_LIST_STALE, .issuer = authority};
    return best;
}

GArray *trust_survey_issuers(const struct trust *trust, enum card_kind kind, time_t now)
{
    struct question question = {
        &trust->policy, {.now = now, .kinds = kind}, trust->policy.require_crl, true, NULL};
    g_autoptr(GHashTable) parents = g_hash_table_new(NULL, NULL);
    GArray *faults = g_array_new(FALSE, FALSE, sizeof(struct trust_fault));

    for (guint i = 0; i < trust->authorities->len; i++) {
        const GPtrArray *paths = ((const struct authority *)trust->authorities->pdata[i])->paths;

        for (guint j = 0; j < paths->len; j++) {
            const struct path *path = paths->pdata[j];

            if (path->parent != NULL && (path->kinds & kind) != 0)
                g_hash_table_add(parents, (void *)path->parent->authority);
        }
    }
    for (guint i = 0; i < trust->authorities->len; i++) {
        const struct authority *authority = trust->authorities->pdata[i];

        if ((authority_kinds(authority) & kind) == 0 || g_hash_table_contains(parents, authority))
            continue;
        struct trust_fault fault = fault_of(trust, judge_issuer(&question, authority));
        g_array_append_val(faults, fault);
    }
    return faults;
}
