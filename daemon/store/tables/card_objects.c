#include "store/tables/card_objects.h"

#include <string.h>

#include "rules/verification.h"
#include "store/tables/cards.h"
#include "store/tables/certificates.h"

#define AS_READ "as_read_"

static struct db_value id_value(card_id id)
{
    return db_int((int64_t)id);
}

void card_save_object(struct change *change, card_id id, const char *kind, struct span object)
{
    if (object.len == 0)
        return;
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    g_auto(blob_t) sealed = card_seal(change, sealer, kind, id, object);

    db_run(change->db,
           "INSERT INTO card_objects VALUES ($1, $2, $3) ON CONFLICT (card, kind) DO UPDATE SET sealed = $3",
           id_value(id), db_text(kind), db_bytes(sealed.data, sealed.len));
}

void card_delete_objects(struct change *change, card_id id)
{
    db_run(change->db, "DELETE FROM card_objects WHERE card = $1", id_value(id));
}

/* Kept so that a TPK which comes later can be checked, and the registration finished. */
static void save_enciphered(struct change *change, card_id id, const struct card_objects *objects)
{
    for (enum card_object object = 0; object < OBJECT_CHALLENGE; object++) {
        g_autofree char *kind = g_strconcat(AS_READ, card_object_member(object), NULL);

        card_save_object(change, id, kind, blob_span(objects->of[object]));
    }
}

void card_save_reading(struct change *change, const struct card *card,
                       const struct registration *registration)
{
    const struct card_report *report = registration->report;
    const struct check_result *signers[PROOF_MAX_SIGNERS];

    db_run(change->db, "DELETE FROM card_objects WHERE card = $1 AND NOT (kind = $2 AND $3)",
           id_value(card->id), db_text(SEALED_CARD_AUTH), db_bool(card->proof->has_card_auth));
    for (size_t i = 0, count = report_signers(report, signers); i < count; i++)
        certificate_remember_signer(change, blob_span(signers[i]->certificate));
    card_save_object(change, card->id, SEALED_CHUID, blob_span(registration->objects->of[OBJECT_CHUID]));
    if (report->checks[CHECK_CARD_AUTH].authentic)
        card_save_object(change, card->id, SEALED_CARD_AUTH,
                         blob_span(report->checks[CHECK_CARD_AUTH].certificate));
    card_save_object(change, card->id, SEALED_FINGERPRINTS, blob_span(report->fingerprints));
    card_save_object(change, card->id, SEALED_PICTURE, registration->picture);
    if (report_lacks_key(report))
        save_enciphered(change, card->id, registration->objects);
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
