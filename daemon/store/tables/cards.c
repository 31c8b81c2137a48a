#include "store/tables/cards.h"

#include <string.h>

#include "rules/verification.h"
#include "store/tables/certificates.h"

#define AS_READ "as_read_"
#define NO_END ((time_t)253402300799) /* the end of the year 9999 */

static struct db_value id_value(card_id id)
{
    return db_int((int64_t)id);
}

/* Every card of a worker carries their name and grants in memory. */
static void touch_worker(struct change *change, int64_t worker)
{
    change_touch(change, PART_CARDS);
    db_run(change->db, "UPDATE cards SET revision = $2 WHERE worker = $1", db_int(worker),
           db_int(change->revision));
}

struct blob card_seal(struct change *change, struct sealer *sealer, const char *kind, card_id id,
                      struct span secret)
{
    struct blob sealed;

    if (!seal(sealer, kind, id, secret, &sealed))
        db_fail(change->db, "Cannot seal the card's %s.", kind);
    return sealed;
}

static struct blob seal_one(struct change *change, const char *kind, card_id id, struct span secret)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));

    return card_seal(change, sealer, kind, id, secret);
}

static void save_object(struct change *change, card_id id, const char *kind, struct span object)
{
    if (object.len == 0)
        return;
    g_auto(blob_t) sealed = seal_one(change, kind, id, object);
    db_run(change->db,
           "INSERT INTO card_objects VALUES ($1, $2, $3) ON CONFLICT (card, kind) DO UPDATE SET sealed = $3",
           id_value(id), db_text(kind), db_bytes(sealed.data, sealed.len));
}

static void save_tpk(struct change *change, card_id id, const uint8_t tpk[TPK_BYTES])
{
    g_auto(blob_t) sealed = seal_one(change, SEALED_TPK, id, span_of(tpk, TPK_BYTES));

    db_run(change->db, "UPDATE cards SET tpk = $2 WHERE id = $1", id_value(id),
           db_bytes(sealed.data, sealed.len));
}

/* The signers of the CHUID and of the references that are stored, each once. */
static size_t save_signers(struct change *change, const struct card_report *report, bool with_references,
                           struct certificate_summary summaries[PROOF_MAX_SIGNERS])
{
    static const enum card_check checks[] = {CHECK_CHUID, CHECK_SECURITY_OBJECT, CHECK_FINGERPRINTS,
                                             CHECK_FACE};
    size_t count = 0;

    for (size_t i = 0; i < (with_references ? G_N_ELEMENTS(checks) : 1); i++) {
        const struct check_result *check = &report->checks[checks[i]];

        if (check->present && check->authentic
            && !memmem(summaries, count * sizeof *summaries, &check->summary, sizeof *summaries)) {
            summaries[count++] = check->summary;
            certificate_remember_signer(change, blob_span(check->certificate));
        }
    }
    return count;
}

static void save_chuid(struct change *change, card_id id, struct span chuid, const struct card_report *report,
                       bool with_references)
{
    struct certificate_summary summaries[PROOF_MAX_SIGNERS] = {0};
    size_t count = save_signers(change, report, with_references, summaries);

    save_object(change, id, "chuid", chuid);
    db_run(change->db, "UPDATE cards SET expires = $2, uuid = $3, signer_stubs = $4 WHERE id = $1",
           id_value(id), db_date(report->expires),
           db_if(report->has_uuid, db_bytes(report->uuid, UUID_BYTES)),
           db_bytes(summaries, count * sizeof *summaries));
}

static struct db_value reference_end(struct span reference, time_t end)
{
    return db_if(reference.len > 0, db_time(end > 0 ? MIN(end, NO_END) : NO_END));
}

static void save_card_auth(struct change *change, card_id id, const struct card_report *report, bool pin_key)
{
    const struct check_result *card_auth = &report->checks[CHECK_CARD_AUTH];

    save_object(change, id, SEALED_CARD_AUTH, blob_span(card_auth->certificate));
    db_run(change->db, "UPDATE cards SET card_auth_stub = $2, card_key_hash = $3 WHERE id = $1", id_value(id),
           db_bytes(&card_auth->summary, sizeof card_auth->summary),
           db_if(pin_key, db_bytes(report->card_key_digest, SHA256_BYTES)));
}

/* A read that missed the certificate keeps the one on record, or its revocation would be forgotten. */
static void save_references(struct change *change, card_id id, const struct registration *registration)
{
    const struct card_report *report = registration->report;

    if (report->checks[CHECK_CARD_AUTH].authentic)
        save_card_auth(change, id, report, true);
    save_object(change, id, SEALED_FINGERPRINTS, blob_span(report->fingerprints));
    save_object(change, id, SEALED_PICTURE, registration->picture);
    db_run(change->db, "UPDATE cards SET fingerprints_end = $2, picture_end = $3 WHERE id = $1", id_value(id),
           reference_end(blob_span(report->fingerprints), report->fingerprints_end),
           reference_end(registration->picture, report->face_end));
}

/* The row stays, so that the old card is refused even where any valid TWIC is admitted. */
static void retire(struct change *change, const struct card *card)
{
    db_run(change->db, "DELETE FROM card_objects WHERE card = $1", id_value(card->id));
    db_run(change->db,
           "UPDATE cards SET retired = true, tpk = NULL, fingerprints_end = NULL, picture_end = NULL, "
           "exception = NULL WHERE id = $1",
           id_value(card->id));
}

static void delete_if_cardless(struct change *change, int64_t worker)
{
    db_run(change->db,
           "DELETE FROM workers WHERE id = $1 AND NOT EXISTS (SELECT FROM cards WHERE worker = $1)",
           db_int(worker));
}

/* The new card was on a roster already, under a worker of its own: the two records become one. */
static void merge_workers(struct change *change, const struct card *from, int64_t into)
{
    db_run(change->db,
           "INSERT INTO grants SELECT $2, zone, first_day, last_day, schedule FROM grants WHERE worker = $1 "
           "ON CONFLICT DO NOTHING",
           db_int(from->worker), db_int(into));
    db_run(change->db, "UPDATE workers SET suspended = suspended OR $2 WHERE id = $1", db_int(into),
           db_bool(from->suspended));
    db_run(change->db, "UPDATE cards SET worker = $2 WHERE worker = $1", db_int(from->worker), db_int(into));
    delete_if_cardless(change, from->worker);
}

static int64_t settle_worker(struct change *change, const struct registration *registration,
                             const struct card *existing)
{
    const struct card *known = registration->replaces != NULL ? registration->replaces : existing;
    int64_t worker = known != NULL ? known->worker : 1 + db_number(change->db, "SELECT max(id) FROM workers");

    db_run(change->db,
           "INSERT INTO workers VALUES ($1, $2, $3) ON CONFLICT (id) DO UPDATE "
           "SET name = coalesce($2, workers.name), employer = coalesce($3, workers.employer)",
           db_int(worker), db_text(registration->name), db_text(registration->employer));
    if (existing != NULL && existing->worker != worker)
        merge_workers(change, existing, worker);
    return worker;
}

/* Kept so that a TPK which comes later can be checked, and the registration finished. */
static void save_enciphered(struct change *change, card_id id, const struct card_objects *objects)
{
    for (enum card_object object = 0; object < OBJECT_CHALLENGE; object++) {
        g_autofree char *kind = g_strconcat(AS_READ, card_object_member(object), NULL);

        save_object(change, id, kind, blob_span(objects->of[object]));
    }
}

void card_register(struct change *change, const struct registration *registration)
{
    const struct card_report *report = registration->report;
    card_id id = fascn_id(&report->fascn);
    const struct card *existing = card_index_get(change->before->cards, id);
    int64_t worker = settle_worker(change, registration, existing);
    bool same_card = existing != NULL && fascn_equal(&existing->fascn, &report->fascn);

    if (registration->replaces != NULL && registration->replaces != existing)
        retire(change, registration->replaces);
    db_run(change->db,
           "INSERT INTO cards (id, worker, revision, fascn, expires, cin) VALUES ($1, $2, 0, $3, $4, $5) "
           "ON CONFLICT (id) DO UPDATE SET fascn = $3, cin = coalesce($5, cards.cin)",
           id_value(id), db_int(worker), db_bytes(report->fascn.bytes, FASCN_BYTES), db_date(report->expires),
           db_if(registration->cin != CIN_NONE, db_int(registration->cin)));
    if (existing != NULL && !same_card)
        db_run(change->db,
               "UPDATE cards SET tpk = NULL, cin = $2, lost = false, exception = NULL, "
               "card_auth_stub = NULL, card_key_hash = NULL WHERE id = $1",
               id_value(id), db_if(registration->cin != CIN_NONE, db_int(registration->cin)));
    db_run(change->db, "DELETE FROM card_objects WHERE card = $1 AND NOT (kind = $2 AND $3)", id_value(id),
           db_text(SEALED_CARD_AUTH), db_bool(same_card));
    save_chuid(change, id, blob_span(registration->objects->of[OBJECT_CHUID]), report, true);
    save_references(change, id, registration);
    if (report->has_tpk)
        save_tpk(change, id, report->tpk);
    if (report_lacks_key(report))
        save_enciphered(change, id, registration->objects);
    touch_worker(change, worker);
}

void card_save_chuid(struct change *change, const struct card *card, struct span chuid,
                     const struct card_report *report)
{
    save_chuid(change, card->id, chuid, report, false);
    touch_worker(change, card->worker);
}

void card_save_certificate(struct change *change, const struct card *card, const struct card_report *report)
{
    save_card_auth(change, card->id, report, false);
    touch_worker(change, card->worker);
}

void card_save_tpk(struct change *change, const struct card *card, const uint8_t tpk[TPK_BYTES])
{
    save_tpk(change, card->id, tpk);
    touch_worker(change, card->worker);
}

void card_save_cin(struct change *change, const struct card *card, card_cin cin)
{
    db_run(change->db, "UPDATE cards SET cin = $2 WHERE id = $1", id_value(card->id), db_int(cin));
    touch_worker(change, card->worker);
}

void card_save_loss(struct change *change, const struct card *card, bool lost,
                    const struct exception *exception)
{
    const struct exception *saved = exception != NULL ? exception : &(struct exception){0};

    db_run(change->db,
           "UPDATE cards SET lost = $2, exception = $3, exception_end = $4, exception_actor = $5, "
           "exception_start = $6 WHERE id = $1",
           id_value(card->id), db_bool(lost), db_text(exception_word(saved->reason)), db_time(saved->end),
           db_text(saved->actor), db_time(saved->start));
    touch_worker(change, card->worker);
}

void card_delete(struct change *change, const struct card *card)
{
    change_touch(change, PART_CARDS);
    db_run(change->db, "DELETE FROM cards WHERE id = $1", id_value(card->id));
    db_run(change->db,
           "INSERT INTO removed_cards VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET revision = $2",
           id_value(card->id), db_int(change->revision));
    delete_if_cardless(change, card->worker);
}

void worker_save(struct change *change, const struct card *card, const char *name, const char *employer,
                 bool suspended)
{
    db_run(change->db, "UPDATE workers SET name = $2, employer = $3, suspended = $4 WHERE id = $1",
           db_int(card->worker), db_text(name), db_text(employer), db_bool(suspended));
    touch_worker(change, card->worker);
}

void grant_save(struct change *change, const struct card *card, const struct grant *grant)
{
    g_autofree char *schedule = grant->schedule != NULL ? schedule_format(grant->schedule) : NULL;

    db_run(change->db,
           "INSERT INTO grants VALUES ($1, $2, $3, $4, $5) "
           "ON CONFLICT (worker, zone) DO UPDATE SET first_day = $3, last_day = $4, schedule = $5",
           db_int(card->worker), db_text(grant->zone), db_date(grant->first_day), db_date(grant->last_day),
           db_text(schedule));
    touch_worker(change, card->worker);
}

void grant_delete(struct change *change, const struct card *card, const char *zone)
{
    db_run(change->db, "DELETE FROM grants WHERE worker = $1 AND zone = $2", db_int(card->worker),
           db_text(zone));
    touch_worker(change, card->worker);
}

bool card_read_reference(struct store *store, struct db *db, card_id id, const char *kind, struct blob *out,
                         struct verdict *why)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(store));
    g_auto(rows_t) row = db_query(db, "SELECT sealed FROM card_objects WHERE card = $1 AND kind = $2",
                                  id_value(id), db_text(kind));

    return db_ok(db, why)
        && ((rows_next(&row) && unseal(sealer, kind, id, row_bytes(&row), out))
            || refuse(why, REASON_UNAVAILABLE,
                      "The card's stored %s cannot be read. Register the card again.", kind));
}

bool card_read_enciphered(struct change *change, const struct card *card, struct card_objects *out)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    g_auto(rows_t) rows = db_query(
        change->db, "SELECT kind, sealed FROM card_objects WHERE card = $1 AND starts_with(kind, $2)",
        id_value(card->id), db_text(AS_READ));

    while (rows_next(&rows)) {
        const char *kind = row_text(&rows);
        enum card_object object = card_object_of_member(kind + strlen(AS_READ));

        if (object == OBJECT_COUNT || !unseal(sealer, kind, card->id, row_bytes(&rows), &out->of[object]))
            db_fail(change->db, "The card's stored objects cannot be read. Register the card again.");
    }
    return out->of[OBJECT_CHUID].len > 0;
}
