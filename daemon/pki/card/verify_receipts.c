/* Objects that the site has verified before. A receipt stands in for the signatures and the path, and for
 * nothing else: dates, revocation, algorithms, binding and the challenge are judged as for any object. */
#include <string.h>

#include "pki/card/verify_private.h"

/* All that the rest of an examination takes from the object. */
static struct span facts_of(const struct examination *exam, enum card_object object,
                            uint8_t out[RECEIPT_FACTS_MAX])
{
    const struct examined *examined = &exam->of[object];
    const struct card_name *name = &examined->name;
    uint8_t *at = out;

    *at++ = object == OBJECT_CHUID ? 'C' : 'A';
    at = mempcpy(mempcpy(at, examined->digest, SHA256_BYTES), examined->key_digest, SHA256_BYTES);
    *at++ = (uint8_t)(name->has_fascn | name->has_uuid << 1 | name->contradictory << 2);
    at = mempcpy(mempcpy(at, name->fascn.bytes, FASCN_BYTES), name->uuid, UUID_BYTES);
    return span_of(out, (size_t)(at - out));
}

struct receipt object_receipt(const struct examination *exam, enum card_object object,
                              const struct terms *terms, const struct validation *validation)
{
    uint8_t facts[RECEIPT_FACTS_MAX];

    return receipt_make(facts_of(exam, object, facts), terms, validation);
}

static bool find_record(const struct examination *exam, struct card_record *out)
{
    const struct card_name *name = &exam->first_name;

    return exam->options->find_record(
        exam->options->records,
        card_name_has_unique_fascn(name) ? fascn_id(&name->fascn) : identifier_of_uuid(name->uuid).id, out);
}

static bool recall_by(struct examination *exam, enum card_object object, struct verified verified,
                      struct check_result *check)
{
    const struct trust *trust = exam->options->trust;
    uint8_t facts[RECEIPT_FACTS_MAX];
    struct validation validation;
    struct terms terms;

    if (!receipt_fits(trust, verified.receipt, verified.summary, facts_of(exam, object, facts), &terms,
                      &validation))
        return false;
    validity_note(trust, &terms, &validation, object_title(object), exam->moment, &check->verdict);
    exam->of[object].end = terms.not_after;
    check->summary = *verified.summary;
    check->receipt = *verified.receipt;
    return true;
}

bool recall_object(struct examination *exam, enum card_object object, struct check_result *check)
{
    struct card_record record;

    check->recalled = find_record(exam, &record)
        && (object == OBJECT_CHUID ? recall_by(exam, object, record.chuid, check)
                                   : recall_by(exam, object, record.keys[CARD_KEY_MAIN], check)
                    || recall_by(exam, object, record.keys[CARD_KEY_PIV], check));
    return check->recalled || refuse_unrecalled(check);
}

bool refuse_unrecalled(struct check_result *check)
{
    return refuse(&check->verdict, REASON_UNTRUSTED, "It has not been verified before.");
}

bool card_recall(const struct card_objects *objects, const struct verify_options *options,
                 struct card_report *report)
{
    /* In FIPS mode all of a response's check belongs in OpenSSL's provider. */
    if (objects->of[OBJECT_RESPONSE].len > 0 && EVP_default_properties_is_fips_enabled(NULL))
        return false;
    for (enum card_object object = 0; object < OBJECT_COUNT; object++) {
        if (objects->of[object].len > 0 && object != OBJECT_CHUID && object != OBJECT_CARD_AUTH
            && object != OBJECT_CHALLENGE && object != OBJECT_RESPONSE)
            return false;
    }
    card_verify(objects, options, report);
    if (verdict_ok(&report->verdict))
        return true;
    card_report_free(report);
    *report = (struct card_report){0};
    return false;
}
