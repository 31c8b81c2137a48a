/* Who vouches for an object: its signature, then its signer's path, purpose and validity. */
#include "pki/card/verify_private.h"

/* A certificate as the voucher of one object. */
struct voucher {
    const struct certificate *certificate;
    struct validation validation;
    struct terms terms; /* with the weaknesses of the object's own signature */
    struct verdict verdict;
};

/* The first FASC-N settles it, but one that cannot be that card's keeps its own kind, to be refused as a
 * mismatch. Likewise a kind that is not accepted is refused as that, whoever vouches for it. */
void claim_kind(struct examination *exam, const struct card_name *name)
{
    if (!exam->first_name.has_fascn)
        exam->first_name = *name;
    bool by_fascn = name->has_fascn
        && (card_name_has_unique_fascn(name) || card_name_has_unique_fascn(&exam->first_name));

    exam->moment.kinds = card_name_kinds(by_fascn ? name : &exam->first_name) & exam->options->accepted;
}

static void validate(const struct trust *trust, const char *what, struct voucher *voucher)
{
    struct verdict why;

    if (!paths_validate(trust, voucher->certificate, what, &voucher->validation, &why))
        verdict_merge(&voucher->verdict, &why);
    else if (voucher->validation.is_anchor)
        verdict_note(&voucher->verdict, REASON_UNTRUSTED,
                     "%s is itself a trust anchor. It must be issued by a trusted CA.", what);
}

/* True if the voucher is genuine. */
static bool conclude(const struct voucher *voucher, struct check_result *check)
{
    verdict_merge(&check->verdict, &voucher->verdict);
    if (reason_is_inauthentic(voucher->verdict.reason) || voucher->validation.paths == 0)
        return false;
    check->certificate = blob_copy(blob_span(voucher->certificate->der));
    check->summary = summary_make(&voucher->terms, &voucher->validation);
    return true;
}

/* Part 3, 4.4.4 steps 6 to 9, 11 and 16. */
void examine_certificate(struct examination *exam, enum card_object object,
                         const struct certificate *certificate, struct check_result *check)
{
    const char *what = object_title(object);
    struct voucher voucher = {.certificate = certificate, .terms = certificate->terms};

    approve(&voucher.verdict);
    validate(exam->options->trust, what, &voucher);
    if (!certificate->authenticates_card)
        verdict_note(
            &voucher.verdict, REASON_WRONG_PURPOSE,
            "%s lacks the key usage digitalSignature or the card authentication purpose. Check that the "
            "right certificate was read.",
            what);
    validity_note(exam->options->trust, &voucher.terms, &voucher.validation, what, exam->moment,
                  &voucher.verdict);
    if (conclude(&voucher, check))
        check->receipt = object_receipt(exam, object, &voucher.terms, &voucher.validation);
}

static void judge_signer(const struct examination *exam, enum card_object object,
                         const struct signed_data *data, struct voucher *voucher)
{
    const struct trust *trust = exam->options->trust;
    const struct certificate *signer = voucher->certificate;
    g_autoptr(certificate_t) cached =
        signer_cache_find(trust->signers, blob_span(signer->der), &voucher->validation);
    char what[MESSAGE_MAX];

    approve(&voucher->verdict);
    g_snprintf(what, sizeof what, "%s's signing certificate \"%s\"", object_title(object), signer->label);
    if (!signed_data_signed_by(data, signer))
        verdict_note(&voucher->verdict, REASON_BAD_SIGNATURE,
                     "%s has a signature that its signer \"%s\" did not make. It is forged or damaged.",
                     object_title(object), signer->label);
    else if (cached == NULL)
        validate(trust, what, voucher);
    if (!signer->signs_content)
        verdict_note(&voucher->verdict, REASON_WRONG_PURPOSE,
                     "%s lacks the key usage digitalSignature or the content signing purpose, so it may not "
                     "sign cards.",
                     what);
    if (cached == NULL && verdict_ok(&voucher->verdict))
        signer_cache_add(trust->signers, signer, &voucher->validation);
    validity_note(trust, &signer->terms, &voucher->validation, what, exam->moment, &voucher->verdict);
    voucher->terms = signer->terms;
    voucher->terms.weaknesses |= data->weaknesses;
}

static bool list_brought(const struct examination *exam, enum card_object object,
                         const struct signed_data *data, GPtrArray *out, struct verdict *why)
{
    for (size_t i = 0; i < data->certificate_count; i++) {
        struct validation unused;
        const struct certificate *certificate =
            signer_cache_find(exam->options->trust->signers, data->certificates[i], &unused);

        if (certificate == NULL) {
            g_autofree char *what = g_strdup_printf("A certificate in %s", object_name(object));

            certificate = certificate_parse(data->certificates[i], what, why);
        }
        if (certificate == NULL)
            return false;
        g_ptr_array_add(out, (gpointer)certificate);
    }
    return true;
}

static void list_known(const struct examination *exam, GPtrArray *out)
{
    const struct trust *trust = exam->options->trust;

    if (exam->chuid_signer != NULL)
        g_ptr_array_add(out, (gpointer)certificate_ref(exam->chuid_signer));
    for (guint i = 0; i < trust->certificates->len; i++)
        g_ptr_array_add(out, (gpointer)certificate_ref(trust->certificates->pdata[i]));
    signer_cache_list(trust->signers, out);
}

/* CAs of one name can give out the same serial number, so the first whose key made the signature is taken. */
static const struct certificate *choose_signer(const struct signed_data *data, const GPtrArray *candidates)
{
    const struct certificate *chosen = NULL;

    for (guint i = 0; i < candidates->len; i++) {
        const struct certificate *candidate = candidates->pdata[i];

        if (!signed_data_names_signer(data, candidate)
            || (chosen != NULL && key_id_equal(&chosen->key_id, &candidate->key_id)))
            continue;
        if (chosen != NULL && signed_data_signed_by(data, chosen))
            break;
        chosen = candidate;
    }
    return chosen != NULL ? certificate_ref(chosen) : NULL;
}

/* An object that brings certificates must bring its signer's: a damaged one is not made good from
 * elsewhere. */
static const struct certificate *find_signer(const struct examination *exam, enum card_object object,
                                             const struct signed_data *data, struct verdict *why)
{
    g_autoptr(GPtrArray) candidates = g_ptr_array_new_with_free_func((GDestroyNotify)certificate_unref);

    if (data->certificate_count == 0)
        list_known(exam, candidates);
    else if (!list_brought(exam, object, data, candidates, why))
        return NULL;
    const struct certificate *signer = choose_signer(data, candidates);
    if (signer == NULL)
        refuse(why, REASON_UNTRUSTED,
               "%s names a signer whose certificate is not at hand. Read the card's signed CHUID too, or add "
               "the signer's certificate to the trusted ones.",
               object_title(object));
    return signer;
}

void examine_signature(struct examination *exam, enum card_object object, const struct signed_data *data,
                       struct span content, struct check_result *check)
{
    unsigned refused = weakness_refused(data->weaknesses, &exam->options->trust->policy);
    struct voucher voucher = {0};
    g_autoptr(certificate_t) signer = find_signer(exam, object, data, &voucher.verdict);

    if (refused != 0)
        verdict_note(&check->verdict, REASON_WEAK_ALGORITHM, "%s %s.", object_title(object),
                     weakness_explain(refused));
    if (!signed_data_covers(data, content))
        verdict_note(&check->verdict, REASON_BAD_SIGNATURE,
                     "%s was changed after it was signed. It is forged or damaged.", object_title(object));
    voucher.certificate = signer;
    if (signer != NULL)
        judge_signer(exam, object, data, &voucher);
    /* A signer that the CHUID does not bring is at hand only while the site keeps it. */
    if (conclude(&voucher, check) && is_genuine(check) && object == OBJECT_CHUID
        && data->certificate_count > 0)
        check->receipt = object_receipt(exam, object, &voucher.terms, &voucher.validation);
    if (object == OBJECT_CHUID)
        exam->chuid_signer = g_steal_pointer(&signer);
}
