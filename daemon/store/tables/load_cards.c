#include <string.h>

#include "base/log.h"
#include "store/internal.h"
#include "store/tables/cards.h"

struct indexes {
    struct card_index *by_id, *by_cin;
};

static void forget(struct indexes *indexes, card_id id)
{
    const struct card *old = card_index_get(indexes->by_id, id);

    /* Another card of this load may have taken the CIN over already. */
    if (old != NULL && old->cin != CIN_NONE && card_index_get(indexes->by_cin, old->cin) == old)
        card_index_remove(indexes->by_cin, old->cin);
    card_index_remove(indexes->by_id, id);
}

static void read_tpk(struct rows *row, struct sealer *sealer, struct card *card)
{
    struct span sealed = row_bytes(row);
    g_auto(blob_t) tpk = {0};
    char id[CARD_ID_TEXT_SIZE];

    if (sealed.data == NULL)
        return;
    card->has_tpk = unseal(sealer, SEALED_TPK, card->id, sealed, &tpk) && tpk.len == TPK_BYTES;
    if (card->has_tpk)
        memcpy(card->tpk, tpk.data, TPK_BYTES);
    else
        log_error("the stored key of card %s is damaged or another card's; register the card again",
                  card_id_format(card->id, id));
}

static struct proof *read_proof(struct rows *row)
{
    struct span signers = row_bytes(row);
    size_t count = signers.len / sizeof(struct certificate_summary);

    if (count == 0) {
        row->column += 5;
        return NULL;
    }
    struct proof *proof = proof_new(count);

    proof->signer_count = count;
    memcpy(proof->signers, signers.data, count * sizeof *proof->signers);
    proof->has_uuid = row_copy(row, proof->uuid, UUID_BYTES);
    proof->has_card_auth = row_copy(row, &proof->card_auth, sizeof proof->card_auth);
    proof->has_card_key = row_copy(row, proof->card_key_digest, SHA256_BYTES);
    proof->fingerprints_end = row_time(row);
    proof->picture_end = row_time(row);
    return proof;
}

static struct exception *read_exception(struct rows *row)
{
    struct exception exception = {.reason = exception_parse(row_text(row))};

    exception.start = row_time(row);
    exception.end = row_time(row);
    const char *actor = row_text(row);
    if (exception.reason == EXCEPTION_NONE)
        return NULL;
    exception.actor = g_strdup(actor);
    return g_memdup2(&exception, sizeof exception);
}

/* A schedule that cannot be read has no shifts, and so admits at no time. */
static void read_grant(struct rows *row, struct card *card)
{
    struct grant grant = {.zone = g_strdup(row_text(row))};
    struct verdict why;

    if (grant.zone == NULL)
        return;
    grant.first_day = row_date(row);
    grant.last_day = row_date(row);
    const char *schedule = row_text(row);
    if (schedule != NULL && !schedule_parse(schedule, grant.schedule = g_new0(struct schedule, 1), &why))
        grant.schedule->count = 0;
    card->grants = g_renew(struct grant, card->grants, card->grant_count + 1);
    card->grants[card->grant_count++] = grant;
}

static void read_card(struct rows *row, struct sealer *sealer, struct card *card)
{
    card->worker = row_int(row);
    card->name = g_strdup(row_text(row));
    card->employer = g_strdup(row_text(row));
    card->suspended = row_int(row);
    row_copy(row, card->fascn.bytes, FASCN_BYTES);
    card->expires = row_date(row);
    card->cin = (card_cin)row_int(row);
    card->lost = row_int(row);
    card->retired = row_int(row);
    read_tpk(row, sealer, card);
    card->proof = read_proof(row);
    card->exception = read_exception(row);
}

/* A card has a row for each of its grants. */
static void read_changed(struct load *load, struct indexes *indexes, int64_t since)
{
    g_autoptr(sealer_t) sealer = sealer_new(&load->store->keys);
    g_auto(rows_t) rows = {0};
    struct card *card = NULL;

    db_run(load->db,
           "DECLARE scan CURSOR FOR SELECT cards.id, zone, first_day, last_day, schedule, cards.worker, "
           "name, employer, suspended, fascn, expires, coalesce(cin, -1), lost, retired, tpk, signer_stubs, "
           "uuid, card_auth_stub, card_key_hash, fingerprints_end, picture_end, exception, exception_start, "
           "exception_end, exception_actor FROM cards JOIN workers ON workers.id = cards.worker "
           "LEFT JOIN grants ON grants.worker = cards.worker WHERE revision > $1 ORDER BY cards.id, zone",
           db_int(since));
    while (db_scan_next(load->db, &rows)) {
        card_id id = (card_id)row_int(&rows);

        if (card != NULL && card->id == id) {
            read_grant(&rows, card);
            continue;
        }
        card = card_new();
        card->id = id;
        read_grant(&rows, card);
        rows.column = 5;
        read_card(&rows, sealer, card);
        forget(indexes, id);
        card_index_put(indexes->by_id, id, card);
        if (card->cin != CIN_NONE)
            card_index_put(indexes->by_cin, card->cin, card);
        shared_unref(card);
    }
}

void load_cards(struct load *load)
{
    struct site *site = load->site;
    struct indexes indexes = {card_index_copy(site->cards), card_index_copy(site->cards_by_cin)};
    /* A change that touches cards again after its preview finds them under the preview's own revision. */
    int64_t since = load->previous != NULL ? MIN(load->previous->revision, site->revision - 1) : -1;

    if (load->previous != NULL) {
        g_auto(rows_t) removed =
            db_query(load->db, "SELECT id FROM removed_cards WHERE revision > $1", db_int(since));

        while (rows_next(&removed))
            forget(&indexes, (card_id)row_int(&removed));
    }
    read_changed(load, &indexes, since);
    SITE_REPLACE(site->cards, indexes.by_id);
    SITE_REPLACE(site->cards_by_cin, indexes.by_cin);
}
