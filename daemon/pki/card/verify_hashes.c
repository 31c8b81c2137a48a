/* The security object. Its map is not signed, so the map can only ever count against a card: an object is
 * vouched for if its own hash is among the signed ones, whatever the map says. */
#include "card/container.h"
#include "card/security_object.h"
#include "card/tpk.h"
#include "pki/card/verify_private.h"

static const enum card_object hashable[] = {OBJECT_CHUID, OBJECT_UNSIGNED_CHUID, OBJECT_FINGERPRINTS,
                                            OBJECT_FACE,  OBJECT_PRINTED,        OBJECT_DISCOVERY,
                                            OBJECT_CCC,   OBJECT_KEY_HISTORY};

struct signed_hashes {
    struct security_hashes list;
    int digest;
};

static bool signs(const struct signed_hashes *hashes, struct span bytes)
{
    struct digest digest;

    return digest_compute(hashes->digest, bytes, &digest)
        && security_hashes_contain(&hashes->list, digest_span(&digest));
}

/* A reader may have taken the wrapper off, and the card may or may not have closed it. */
static bool signs_wrapped(const struct signed_hashes *hashes, struct span payload)
{
    g_auto(blob_t) closed = container_of_payload(payload, true), open = container_of_payload(payload, false);

    return signs(hashes, blob_span(closed)) || signs(hashes, blob_span(open)) || signs(hashes, payload);
}

static bool signs_enciphered(const struct signed_hashes *hashes, const struct card_report *report,
                             struct span plain)
{
    g_auto(blob_t) enciphered = {0};

    return report->has_tpk && tpk_encipher(report->tpk, plain, &enciphered)
        && signs_wrapped(hashes, blob_span(enciphered));
}

static bool signs_object(const struct examination *exam, const struct signed_hashes *hashes,
                         enum card_object object)
{
    const struct examined *examined = &exam->of[object];

    if (signs(hashes, container_value(examined->bytes)))
        return true;
    if (object != OBJECT_FINGERPRINTS && object != OBJECT_FACE && object != OBJECT_PRINTED)
        return false;
    return signs_wrapped(hashes, container_payload(examined->bytes))
        || (examined->plain.len > 0
            && (signs_wrapped(hashes, examined->plain)
                || signs_enciphered(hashes, exam->report, examined->plain)));
}

static bool is_twic(const struct examined *examined)
{
    return card_name_has_unique_fascn(&examined->name) && card_id_is_twic(fascn_id(&examined->name.fascn));
}

/* A TWIC hashes its biometrics enciphered and its printed information deciphered. */
static bool needs_missing_tpk(const struct examination *exam, enum card_object object)
{
    const struct examined *examined = &exam->of[object];

    if (object == OBJECT_PRINTED)
        return examined->cipher == STILL_ENCIPHERED;
    return (object == OBJECT_FINGERPRINTS || object == OBJECT_FACE) && examined->cipher == ARRIVED_PLAIN
        && !exam->report->has_tpk && is_twic(examined);
}

static void compare_hashes(struct examination *exam, struct span map, const struct signed_hashes *hashes,
                           struct check_result *check)
{
    bool genuine = is_genuine(check);

    exam->map_complete = security_map_complete(map, &hashes->list);
    for (size_t i = 0; i < G_N_ELEMENTS(hashable); i++) {
        enum card_object object = hashable[i];
        bool has_no_signature = object == OBJECT_UNSIGNED_CHUID || object == OBJECT_PRINTED;

        if (exam->of[object].bytes.len == 0)
            continue;
        if (signs_object(exam, hashes, object))
            exam->of[object].hashed = genuine;
        else if (!needs_missing_tpk(exam, object)
                 && (security_map_claims(map, &hashes->list, object)
                     || (has_no_signature && !exam->map_complete)))
            verdict_note(
                &check->verdict, REASON_HASH_MISMATCH,
                "%s differs from its hash in the security object. It was changed, or one of the two comes "
                "from another card.",
                object_title(object));
    }
}

static bool read_hashes(struct span content, struct signed_hashes *out, struct verdict *why)
{
    if (!security_hashes_parse(content, &out->list, why))
        return false;
    const uint8_t *at = out->list.algorithm.data;
    g_autoptr(X509_ALGOR) algorithm = d2i_X509_ALGOR(NULL, &at, (long)out->list.algorithm.len);

    out->digest = algorithm != NULL ? OBJ_obj2nid(algorithm->algorithm) : NID_undef;
    return true;
}

void examine_security_object(struct examination *exam)
{
    struct check_result *check = &exam->report->checks[CHECK_SECURITY_OBJECT];
    g_auto(signed_data_t) data = {0};
    struct security_object object;
    struct signed_hashes hashes;
    struct verdict why;

    if (!check->present
        || !security_object_parse(exam->of[OBJECT_SECURITY_OBJECT].bytes, &object, &check->verdict)
        || !signed_data_parse(object.signature, OID_SECURITY_OBJECT_CONTENT,
                              object_title(OBJECT_SECURITY_OBJECT), &data, &check->verdict))
        return;
    bool readable = read_hashes(data.enclosed, &hashes, &why);
    if (readable)
        data.weaknesses |= weakness_of_digest(hashes.digest);
    if (exam->first_name.has_fascn)
        claim_kind(exam, &exam->first_name);
    examine_signature(exam, OBJECT_SECURITY_OBJECT, &data, data.enclosed, check);
    if (readable)
        compare_hashes(exam, object.map, &hashes, check);
    else if (is_genuine(check))
        verdict_merge(&check->verdict, &why);
}

bool security_object_is_bound(struct examination *exam)
{
    struct check_result *check = &exam->report->checks[CHECK_SECURITY_OBJECT];
    const struct examined *chuid = &exam->of[OBJECT_CHUID];

    for (size_t i = 0; i < G_N_ELEMENTS(hashable); i++) {
        if (exam->of[hashable[i]].hashed && exam->of[hashable[i]].bound)
            return true;
    }
    /* A PIV card's may cover nothing that can be read without the PIN. Then it proves nothing, and does no
     * harm. */
    if (is_genuine(check)
        && (exam->of[OBJECT_UNSIGNED_CHUID].named
            || (chuid->named && (is_twic(chuid) || !exam->map_complete))))
        verdict_note(
            &check->verdict, REASON_HASH_MISMATCH,
            "The security object signs the hash of no object that names this card. It comes from another "
            "card, or the CHUID was changed.");
    return false;
}
