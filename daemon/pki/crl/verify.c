/* Whether a CRL may be believed. */
#include "pki/crl/crl_private.h"
#include "pki/trust/trust_private.h"

/* A CA's last CRL still counts after its certificate has expired, but not after it was revoked. */
static void judge_signer(const struct certificate *signer, const struct trust *trust, time_t now,
                         struct verdict *why)
{
    g_autofree char *what = g_strdup_printf("The CRL's issuer \"%s\"", signer->label);

    trust_judge(trust, signer, what, now, why);
    if (why->reason > REASON_REVOKED)
        approve(why);
    if ((X509_get_key_usage(signer->x509) & KU_CRL_SIGN) == 0)
        verdict_note(why, REASON_WRONG_PURPOSE, "%s lacks the key usage cRLSign, so it may not sign CRLs.",
                     what);
}

static bool names_as_signer(const struct crl_file *file, const struct certificate *candidate)
{
    AUTHORITY_KEYID *key = X509_CRL_get_ext_d2i(file->header, NID_authority_key_identifier, NULL, NULL);
    bool named = X509_NAME_cmp(X509_CRL_get_issuer(file->header), X509_get_subject_name(candidate->x509)) == 0
        && X509_check_akid(candidate->x509, key) == X509_V_OK;

    AUTHORITY_KEYID_free(key);
    return named;
}

static const struct certificate *find_signer(const struct crl_file *file, const struct trust *trust,
                                             time_t now, struct verdict *why)
{
    bool known = false, signed_by_known = false;
    char issuer[NAME_TEXT_SIZE];

    for (guint i = 0; i < trust->certificates->len; i++) {
        const struct certificate *candidate = trust->certificates->pdata[i];

        known = known || names_as_signer(file, candidate);
        if (!crl_file_signed_by(file, candidate))
            continue;
        signed_by_known = true;
        judge_signer(candidate, trust, now, why);
        if (verdict_ok(why))
            return candidate;
    }
    name_label(X509_CRL_get_issuer(file->header), issuer);
    if (!signed_by_known && known)
        refuse(why, REASON_BAD_SIGNATURE,
               "The CRL's signature does not verify with any trusted key of \"%s\". Download it again.",
               issuer);
    else if (!signed_by_known)
        refuse(why, REASON_UNTRUSTED,
               "The CRL is signed by a key of \"%s\" that is not trusted. Add that CA's certificate first.",
               issuer);
    return NULL;
}

static bool check_digest(const struct crl_file *file, const struct trust *trust, struct verdict *why)
{
    unsigned refused = weakness_refused(weakness_of_digest(file->scheme.digest), &trust->policy);

    return refused == 0 || refuse(why, REASON_WEAK_ALGORITHM, "The CRL %s.", weakness_explain(refused));
}

struct crl *crl_verify_any_scope(struct span bytes, const struct trust *trust, time_t now,
                                 struct verdict *why)
{
    struct crl_file file;
    const struct certificate *signer =
        crl_file_open(bytes, &file, why) ? find_signer(&file, trust, now, why) : NULL;
    /* A digest that the system forbids makes a good signature fail. */
    bool known = signer != NULL || why->reason == REASON_BAD_SIGNATURE;
    struct crl *crl =
        known && check_digest(&file, trust, why) && signer != NULL ? crl_new(&file, signer, why) : NULL;

    crl_file_close(&file);
    return crl;
}

/* A certificate summary has no room for what these kinds of CRL need to know of a certificate. */
static const char *partial_scope(const struct crl *crl)
{
    if (crl->base_number != NULL)
        return "a delta CRL (deltaCRLIndicator)";
    if (crl->scope.indirect)
        return "an indirect CRL (indirectCRL in its issuingDistributionPoint)";
    return crl->scope.reasons != ALL_REASONS ? "partial (onlySomeReasons in its issuingDistributionPoint)"
                                             : NULL;
}

struct crl *crl_verify(struct span file, const struct trust *trust, time_t now, struct blob *issuer,
                       struct verdict *why)
{
    struct crl *crl = crl_verify_any_scope(file, trust, now, why);

    *issuer = (struct blob){0};
    if (crl == NULL)
        return NULL;
    if (partial_scope(crl) != NULL) {
        refuse(why, REASON_MALFORMED,
               "The CRL is %s, which a site does not keep. Import the issuer's full CRL.",
               partial_scope(crl));
        crl_unref(crl);
        return NULL;
    }
    *issuer = blob_copy(blob_span(crl->signer->der));
    return crl;
}
