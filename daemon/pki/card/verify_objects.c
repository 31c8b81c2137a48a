/* The objects that identify a card: the two CHUIDs, the card authentication certificate and its challenge. */
#include <string.h>

#include "card/card_auth.h"
#include "pki/card/usual_certificate.h"
#include "pki/card/verify_private.h"

#define UUID_URN "urn:uuid:"

static void note_expiry(const struct examination *exam, enum card_object object, civil_date expires,
                        struct verdict *sum)
{
    char date[DATE_TEXT_SIZE];

    if (!exam->moment.overlook_expiry
        && wall_clock_at(exam->moment.now, exam->options->time_zone).date > expires)
        verdict_note(sum, REASON_EXPIRED,
                     "The card expired: %s gives %s as its last day. It must be renewed.",
                     object_name(object), date_format(expires, date));
}

static bool read_chuid(struct examination *exam, enum card_object object, struct chuid *chuid,
                       struct verdict *sum)
{
    struct examined *examined = &exam->of[object];
    struct verdict why;

    if (!chuid_parse(examined->bytes, object_title(object), chuid, &why)) {
        verdict_merge(sum, &why);
        return false;
    }
    examined->named = true;
    card_name_add_fascn(&examined->name, span_of(chuid->fascn.bytes, FASCN_BYTES));
    card_name_add_uuid(&examined->name, span_of(chuid->guid, UUID_BYTES));
    claim_kind(exam, &examined->name);
    if (chuid->expires != 0)
        note_expiry(exam, object, chuid->expires, sum);
    return true;
}

/* Part 3, 4.4.3. */
void examine_chuid(struct examination *exam)
{
    struct check_result *check = &exam->report->checks[CHECK_CHUID];
    g_auto(signed_data_t) data = {0};
    struct chuid chuid;

    if (!check->present || !read_chuid(exam, OBJECT_CHUID, &chuid, &check->verdict))
        return;
    exam->chuid_expires = chuid.expires;
    if (chuid.signature.len == 0) {
        refuse(&check->verdict, REASON_BAD_SIGNATURE,
               "The CHUID is unsigned: it has no signature, so nothing shows who issued it.");
        return;
    }
    digest_sha256(chuid.elements, exam->of[OBJECT_CHUID].digest);
    if (exam->options->find_record != NULL) {
        recall_object(exam, OBJECT_CHUID, check);
        return;
    }
    if (!signed_data_parse(chuid.signature, OID_CHUID_CONTENT, object_title(OBJECT_CHUID), &data,
                           &check->verdict))
        return;

    g_auto(blob_t) content = chuid_signed_bytes(&chuid, false);
    if (!signed_data_covers(&data, blob_span(content))) {
        blob_free(&content);
        content = chuid_signed_bytes(&chuid, true);
    }
    examine_signature(exam, OBJECT_CHUID, &data, blob_span(content), check);
}

void examine_unsigned_chuid(struct examination *exam)
{
    struct chuid chuid;

    if (exam->of[OBJECT_UNSIGNED_CHUID].bytes.len > 0
        && read_chuid(exam, OBJECT_UNSIGNED_CHUID, &chuid, &exam->report->verdict))
        exam->unsigned_chuid_expires = chuid.expires;
}

static void add_uri(struct card_name *name, struct span uri)
{
    g_autofree char *text = g_strndup((const char *)uri.data, uri.len);
    uint8_t uuid[UUID_BYTES];

    if (text == NULL || g_ascii_strncasecmp(text, UUID_URN, strlen(UUID_URN)) != 0)
        return;
    char *digits = g_strdelimit(text + strlen(UUID_URN), "-", ' ');
    if (strlen(text) == uri.len && hex_decode(span_of_string(digits), uuid, sizeof uuid))
        card_name_add_uuid(name, span_of(uuid, sizeof uuid));
    else
        name->contradictory = true;
}

static void add_other_name(struct card_name *name, const OTHERNAME *other)
{
    if (!oid_is(other->type_id, OID_FASCN))
        return;
    if (other->value->type == V_ASN1_OCTET_STRING)
        card_name_add_fascn(name, asn1_span(other->value->value.octet_string));
    else
        name->contradictory = true;
}

static void name_certificate(struct examination *exam, enum card_object object, const GENERAL_NAMES *names)
{
    struct card_name *out = &exam->of[object].name;

    for (int i = 0; i < sk_GENERAL_NAME_num(names); i++) {
        const GENERAL_NAME *name = sk_GENERAL_NAME_value(names, i);

        if (name->type == GEN_OTHERNAME)
            add_other_name(out, name->d.otherName);
        else if (name->type == GEN_URI)
            add_uri(out, asn1_span(name->d.uniformResourceIdentifier));
    }
    exam->of[object].named = true;
    claim_kind(exam, out);
}

static void verify_certificate(struct examination *exam, enum card_object object, struct span der,
                               struct check_result *check)
{
    struct examined *examined = &exam->of[object];
    g_autoptr(certificate_t) certificate =
        certificate_parse(der, object_title(OBJECT_CARD_AUTH), &check->verdict);

    if (certificate == NULL)
        return;
    g_autoptr(GENERAL_NAMES) names = X509_get_ext_d2i(certificate->x509, NID_subject_alt_name, NULL, NULL);

    name_certificate(exam, object, names);
    memcpy(examined->key_digest, certificate->key_digest, SHA256_BYTES);
    examined->end = certificate->terms.not_after;
    if ((certificate->key_weaknesses & WEAK_KEY) == 0)
        examined->key = X509_get_pubkey(certificate->x509);
    examine_certificate(exam, object, certificate, check);
}

static void recall_certificate(struct examination *exam, enum card_object object, struct span der,
                               struct check_result *check)
{
    struct usual_certificate usual;

    if (!usual_certificate_read(der, &usual)) {
        refuse_unrecalled(check);
        return;
    }
    g_autoptr(GENERAL_NAMES) names =
        d2i_GENERAL_NAMES(NULL, &usual.alternative_names.data, (long)usual.alternative_names.len);

    name_certificate(exam, object, names);
    digest_sha256(usual.public_key, exam->of[object].key_digest);
    if (recall_object(exam, object, check))
        exam->of[object].modulus = BN_bin2bn(usual.modulus.data, (int)usual.modulus.len, NULL);
}

/* Part 3, 4.4.4. */
static void examine_card_auth(struct examination *exam, enum card_key key, struct check_result *check,
                              uint8_t key_digest[SHA256_BYTES])
{
    enum card_object object = card_key_objects(key).certificate;
    g_auto(blob_t) der = {0};

    if (!check->present || !card_auth_certificate(exam->of[object].bytes, &der, &check->verdict))
        return;
    digest_sha256(blob_span(der), exam->of[object].digest);
    if (exam->options->find_record != NULL)
        recall_certificate(exam, object, blob_span(der), check);
    else
        verify_certificate(exam, object, blob_span(der), check);
    memcpy(key_digest, exam->of[object].key_digest, SHA256_BYTES);
}

static void examine_challenge(const struct examination *exam, enum card_key key, struct check_result *check)
{
    struct key_objects objects = card_key_objects(key);
    struct span challenge = exam->of[objects.challenge].bytes, response = exam->of[objects.response].bytes;

    if (!check->present)
        return;
    if (challenge.len == 0 || response.len == 0 || !exam->of[objects.certificate].named)
        refuse(&check->verdict, REASON_CHALLENGE_FAILED,
               "The challenge, the card's response and a readable card authentication certificate are needed "
               "together. Read the card again.");
    else if (!challenge_answered(&exam->of[objects.certificate], challenge, response))
        refuse(&check->verdict, REASON_CHALLENGE_FAILED,
               "The response to the challenge was not made with the key in %s. The card may be a copy.",
               object_name(objects.certificate));
}

void examine_keys(struct examination *exam)
{
    struct card_report *report = exam->report;

    examine_card_auth(exam, CARD_KEY_MAIN, &report->checks[CHECK_CARD_AUTH], report->card_key_digest);
    examine_challenge(exam, CARD_KEY_MAIN, &report->checks[CHECK_CHALLENGE]);
    examine_card_auth(exam, CARD_KEY_PIV, &report->checks[CHECK_CARD_AUTH_PIV], report->piv_key_digest);
    examine_challenge(exam, CARD_KEY_PIV, &report->checks[CHECK_CHALLENGE_PIV]);
    memcpy(report->card_auth_digest, exam->of[OBJECT_CARD_AUTH].digest, SHA256_BYTES);
}
