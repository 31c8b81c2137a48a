/* Checks each object by itself, then that all of them name one card, and only then lets anything be
 * believed. */
#include "pki/card/verify.h"

#include <string.h>

#include "card/container.h"
#include "card/printed.h"
#include "pki/card/verify_private.h"

static const struct {
    enum card_object object;
    const char *title;
} check_kinds[CHECK_COUNT] = {
    [CHECK_CHUID] = {OBJECT_CHUID, "CHUID"},
    [CHECK_CARD_AUTH] = {OBJECT_CARD_AUTH, "Certificate"},
    [CHECK_CHALLENGE] = {OBJECT_CHALLENGE, "Challenge"},
    [CHECK_FINGERPRINTS] = {OBJECT_FINGERPRINTS, "Fingerprints"},
    [CHECK_FACE] = {OBJECT_FACE, "Picture"},
    [CHECK_SECURITY_OBJECT] = {OBJECT_SECURITY_OBJECT, "Security object"},
    [CHECK_CARD_AUTH_PIV] = {OBJECT_CARD_AUTH_PIV, "PIV certificate"},
    [CHECK_CHALLENGE_PIV] = {OBJECT_CHALLENGE_PIV, "PIV challenge"},
};

/* The card that the objects must all name: that of the first one to be bound. */
struct card {
    bool known, proven;
    enum card_object source;
    struct card_name name;
};

const char *card_check_member(enum card_check check)
{
    return card_object_member(check_kinds[check].object);
}

const char *card_check_title(enum card_check check)
{
    return check_kinds[check].title;
}

static void admit_objects(struct examination *exam, const struct card_objects *objects)
{
    struct card_report *report = exam->report;

    for (enum card_object object = 0; object < OBJECT_COUNT; object++) {
        struct span bytes = blob_span(objects->of[object]);
        bool raw = object == OBJECT_CHALLENGE || object == OBJECT_RESPONSE || object == OBJECT_CHALLENGE_PIV
            || object == OBJECT_RESPONSE_PIV || (object == OBJECT_TPK && bytes.len == TPK_BYTES);

        if (bytes.len > OBJECT_MAX_BYTES)
            verdict_note(&report->verdict, REASON_MALFORMED, "%s is larger than the limit of %zu KiB.",
                         object_title(object), OBJECT_MAX_BYTES / KIB);
        else if (object == OBJECT_CUID && bytes.len > CUID_MAX_BYTES)
            verdict_note(&report->verdict, REASON_MALFORMED, "%s is longer than the limit of %d bytes.",
                         object_title(object), CUID_MAX_BYTES);
        else if (raw || !container_is_empty(bytes))
            exam->of[object].bytes = bytes;
    }
    for (enum card_check check = 0; check < CHECK_COUNT; check++) {
        report->checks[check].present = exam->of[check_kinds[check].object].bytes.len > 0
            || (check == CHECK_CHALLENGE && exam->of[OBJECT_RESPONSE].bytes.len > 0)
            || (check == CHECK_CHALLENGE_PIV && exam->of[OBJECT_RESPONSE_PIV].bytes.len > 0);
        if (report->checks[check].present)
            approve(&report->checks[check].verdict);
    }
    if (exam->options->require_chuid && !report->checks[CHECK_CHUID].present)
        verdict_note(&report->verdict, REASON_MALFORMED,
                     "There is no signed CHUID, which every card has. Read the card again.");
}

/* Only a genuine object adds to what is known of the card. Otherwise a forged one could tie the FASC-N of one
 * card to the UUID of another. */
static void bind_object(struct examination *exam, struct card *card, enum card_object object, bool genuine,
                        struct verdict *sum)
{
    struct examined *examined = &exam->of[object];
    const struct card_name *name = &examined->name;
    struct verdict why;

    if (!examined->named)
        return;
    if (card->known ? name->contradictory : !card_name_is_sound(name)) {
        verdict_note(sum, REASON_MISMATCH,
                     "%s does not name one card by a valid FASC-N or a UUID. It must be replaced.",
                     object_title(object));
    } else if (!card->known) {
        examined->bound = true;
    } else if (card_names_agree(name, object_title(object), &card->name, object_name(card->source), &why)) {
        examined->bound = card->proven || card_name_has_unique_fascn(name);
        if (genuine)
            card_name_complete(&card->name, name);
    } else {
        verdict_merge(sum, &why);
    }
    if (!card->known)
        *card = (struct card){true, genuine && examined->bound, object, *name};
}

static void bind_check(struct examination *exam, struct card *card, enum card_check which)
{
    struct check_result *check = &exam->report->checks[which];

    bind_object(exam, card, check_kinds[which].object, is_genuine(check), &check->verdict);
    check->authentic = is_genuine(check) && exam->of[check_kinds[which].object].bound;
}

/* The unsigned CHUID comes last, so that it names the card only when nothing signed does. */
static void bind_objects(struct examination *exam, struct card *card)
{
    struct card_report *report = exam->report;
    struct check_result *checks = report->checks;
    const struct examined *unsigned_chuid = &exam->of[OBJECT_UNSIGNED_CHUID];

    bind_check(exam, card, CHECK_CHUID);
    bind_check(exam, card, CHECK_CARD_AUTH);
    bind_check(exam, card, CHECK_CARD_AUTH_PIV);
    bind_check(exam, card, CHECK_FINGERPRINTS);
    bind_check(exam, card, CHECK_FACE);
    bind_object(exam, card, OBJECT_UNSIGNED_CHUID, unsigned_chuid->hashed, &report->verdict);

    checks[CHECK_SECURITY_OBJECT].authentic =
        security_object_is_bound(exam) && is_genuine(&checks[CHECK_SECURITY_OBJECT]);
    checks[CHECK_CHALLENGE].authentic =
        verdict_ok(&checks[CHECK_CHALLENGE].verdict) && checks[CHECK_CARD_AUTH].authentic;
    checks[CHECK_CHALLENGE_PIV].authentic =
        verdict_ok(&checks[CHECK_CHALLENGE_PIV].verdict) && checks[CHECK_CARD_AUTH_PIV].authentic;
    /* One with no last day would never expire. */
    report->unsigned_chuid_verified = checks[CHECK_SECURITY_OBJECT].authentic && unsigned_chuid->hashed
        && unsigned_chuid->bound && exam->unsigned_chuid_expires != 0;
}

static civil_date last_day(const struct examination *exam, const struct card *card)
{
    if (exam->chuid_expires != 0)
        return exam->chuid_expires;
    if (exam->report->unsigned_chuid_verified || (card->known && card->source == OBJECT_UNSIGNED_CHUID))
        return exam->unsigned_chuid_expires;
    if (!exam->of[OBJECT_CARD_AUTH].named)
        return 0;

    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    return wall_clock_at(exam->of[OBJECT_CARD_AUTH].end, utc).date;
}

static void report_card(const struct examination *exam, const struct card *card)
{
    struct card_report *report = exam->report;
    struct verdict ignored;

    report->has_fascn = card->name.has_fascn
        && fascn_parse(span_of(card->name.fascn.bytes, FASCN_BYTES), &report->fascn, &ignored);
    report->card_auth_has_fascn = card_name_has_unique_fascn(&exam->of[OBJECT_CARD_AUTH].name);
    report->has_uuid = card->name.has_uuid;
    memcpy(report->uuid, card->name.uuid, UUID_BYTES);
    report->expires = last_day(exam, card);
}

static bool is_twic(const struct card_report *report)
{
    return report->has_fascn && card_id_is_twic(fascn_id(&report->fascn));
}

static void note_kind(const struct examination *exam, const struct card *card)
{
    kind_set kinds = card_name_kinds(&card->name);

    if ((kinds & exam->options->accepted) == 0)
        verdict_note(&exam->report->verdict, REASON_UNSUPPORTED_CARD,
                     "This card is %sa %s. To take it, add %s to the kinds of card that are accepted.",
                     kinds == KIND_TWIC ? "" : "not a TWIC but ", kinds_title(kinds),
                     kind_word(kinds & KIND_PIV ? KIND_PIV : kinds));
}

static void report_biometric(const struct examination *exam, const struct card *card, enum card_check which,
                             struct blob *record, time_t *end)
{
    struct card_report *report = exam->report;
    struct check_result *check = &report->checks[which];
    const struct examined *examined = &exam->of[check_kinds[which].object];

    if (check->verdict.reason == REASON_NO_KEY && card->known && !is_twic(report))
        refuse(&check->verdict, REASON_MALFORMED,
               "%s is not a CBEFF record, and only a TWIC enciphers it. Read the card again.",
               object_title(check_kinds[which].object));
    if (!check->authentic)
        return;
    if (examined->record.len > 0)
        *record = blob_copy(examined->record);
    *end = examined->end;
    report->tpk_proven |= examined->cipher == DECIPHERED;
    report->fingerprints_deciphered |= examined->cipher == DECIPHERED && which == CHECK_FINGERPRINTS;
}

static void report_printed(const struct examination *exam)
{
    const struct examined *examined = &exam->of[OBJECT_PRINTED];
    struct card_report *report = exam->report;
    struct printed printed;

    if (!report->checks[CHECK_SECURITY_OBJECT].authentic || !examined->hashed
        || !printed_parse(examined->plain, &printed))
        return;
    g_strlcpy(report->name, printed.name, sizeof report->name);
    if (is_twic(report))
        report->cin = printed.serial;
}

static void sum_up(struct card_report *report)
{
    for (struct check_result *check = report->checks; check < report->checks + CHECK_COUNT; check++) {
        if (check->present && check->verdict.reason != REASON_NO_KEY)
            verdict_merge(&report->verdict, &check->verdict);
        if (!check->authentic) {
            blob_free(&check->certificate);
            check->summary = (struct certificate_summary){0};
        }
    }
}

static void examine_objects(struct examination *exam)
{
    examine_tpk(exam);
    examine_chuid(exam);
    examine_unsigned_chuid(exam);
    examine_biometric(exam, OBJECT_FINGERPRINTS, &exam->report->checks[CHECK_FINGERPRINTS]);
    examine_biometric(exam, OBJECT_FACE, &exam->report->checks[CHECK_FACE]);
    examine_keys(exam); /* after all that give a FASC-N, since a certificate may not */
    examine_printed(exam);
    examine_security_object(exam);
}

static void examine(const struct card_objects *objects, const struct verify_options *options,
                    bool overlook_expiry, struct card_report *report)
{
    struct examination exam = {.options = options,
                               .moment = {.now = options->now, .overlook_expiry = overlook_expiry},
                               .report = report};
    struct card card = {0};

    *report = (struct card_report){.cin = CIN_NONE};
    approve(&report->verdict);
    admit_objects(&exam, objects);
    examine_objects(&exam);
    bind_objects(&exam, &card);
    report_card(&exam, &card);
    if (card.known)
        note_kind(&exam, &card);
    report_biometric(&exam, &card, CHECK_FINGERPRINTS, &report->fingerprints, &report->fingerprints_end);
    report_biometric(&exam, &card, CHECK_FACE, &report->face, &report->face_end);
    report_printed(&exam);
    sum_up(report);

    for (size_t i = 0; i < OBJECT_COUNT; i++) {
        blob_free(&exam.of[i].deciphered);
        EVP_PKEY_free(exam.of[i].key);
        BN_free(exam.of[i].modulus);
    }
    certificate_unref(exam.chuid_signer);
}

void card_verify(const struct card_objects *objects, const struct verify_options *options,
                 struct card_report *report)
{
    struct card_report second;

    examine(objects, options, false, report);
    report->but_for_expiry = report->verdict;
    if (report->verdict.reason != REASON_EXPIRED)
        return;
    /* An exception may waive expiry, so expiry must not hide the reasons that rank below it. */
    examine(objects, options, true, &second);
    report->but_for_expiry = second.verdict;
    if (second.verdict.reason < REASON_LIST_STALE)
        report->verdict = second.verdict;
    card_report_free(&second);
}

/* A NEXGEN card's UUID is never another card's name, so with one the placeholder stays, and names nothing. */
struct identifier report_identifier(const struct card_report *report)
{
    struct identifier by_fascn = identifier_of_fascn(&report->fascn);

    if (by_fascn.id != PIV_I_PLACEHOLDER_ID || !report->has_uuid)
        return by_fascn;
    struct identifier by_uuid = identifier_of_uuid(report->uuid);
    return card_id_is_of_uuid(by_uuid.id) ? by_uuid : by_fascn;
}

bool report_has_signed_chuid(const struct card_report *report)
{
    return (report->checks[CHECK_CHUID].present && report->checks[CHECK_CHUID].authentic)
        || report->unsigned_chuid_verified;
}

bool report_has_no_usable_finger(const struct card_report *report)
{
    return report->checks[CHECK_FINGERPRINTS].authentic && report->fingerprints.len == 0;
}

void card_report_free(struct card_report *report)
{
    for (size_t i = 0; i < CHECK_COUNT; i++)
        blob_free(&report->checks[i].certificate);
    blob_free(&report->fingerprints);
    blob_free(&report->face);
    explicit_bzero(report->tpk, sizeof report->tpk);
}
