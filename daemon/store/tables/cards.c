#include "store/tables/cards.h"

#include "store/tables/card_columns.h"

struct blob card_seal(struct change *change, struct sealer *sealer, const char *kind, card_id id,
                      struct span secret)
{
    struct blob sealed;

    if (!seal(sealer, kind, id, secret, &sealed))
        db_fail(change->db, "Cannot seal the card's %s.", kind);
    return sealed;
}

static void copy_cards(struct change *change, const GPtrArray *cards)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    struct db_value values[CARD_COLUMNS_MAX];

    db_copy_begin(change->db, "COPY saved FROM STDIN (FORMAT binary)");
    for (guint i = 0; i < cards->len; i++) {
        const struct card *card = cards->pdata[i];
        g_auto(blob_t) tpk = {0};

        if (card->has_tpk)
            tpk = card_seal(change, sealer, SEALED_TPK, card->id, span_of(card->tpk, TPK_BYTES));
        card_to_row(card, blob_span(tpk), values);
        db_copy_values(change->db, values);
    }
    db_copy_end(change->db);
}

static void copy_grants(struct db *db, const GPtrArray *cards)
{
    db_copy_begin(db, "COPY grants FROM STDIN (FORMAT binary)");
    for (guint i = 0; i < cards->len; i++) {
        const struct card *card = cards->pdata[i];

        for (size_t j = 0; j < card->grant_count; j++) {
            const struct grant *grant = &card->grants[j];
            g_autofree char *schedule = grant->schedule != NULL ? schedule_format(grant->schedule) : NULL;

            db_copy_row(db, db_int((int64_t)card->id), db_text(grant->zone), db_date(grant->first_day),
                        db_date(grant->last_day), db_text(schedule), db_bool(grant->from_roster),
                        db_bool(grant->inherited));
        }
    }
    db_copy_end(db);
}

void cards_save(struct change *change, const GPtrArray *cards)
{
    g_autofree char *columns = card_columns(""), *saved = card_columns("saved.");
    g_autofree char *create =
        g_strdup_printf("CREATE TEMPORARY TABLE saved AS SELECT %s FROM cards WITH NO DATA", columns);
    g_autofree char *merge =
        g_strdup_printf("ANALYZE saved (id); DELETE FROM grants USING saved WHERE card = saved.id;"
                        "UPDATE cards SET (revision, %s) = ((SELECT revision FROM site), %s) FROM saved "
                        "WHERE cards.id = saved.id;"
                        "DELETE FROM saved USING cards WHERE cards.id = saved.id;"
                        "INSERT INTO cards (revision, %s) SELECT (SELECT revision FROM site), %s FROM saved; "
                        "DROP TABLE saved",
                        columns, saved, columns, saved);

    if (cards->len == 0)
        return;
    change_touch(change, PART_CARDS);
    db_run(change->db, create);
    copy_cards(change, cards);
    db_script(change->db, merge);
    copy_grants(change->db, cards);
}

void card_save(struct change *change, const struct card *card)
{
    g_autoptr(GPtrArray) cards = g_ptr_array_new();

    g_ptr_array_add(cards, (void *)card);
    cards_save(change, cards);
}

void card_delete(struct change *change, card_id id)
{
    change_touch(change, PART_CARDS);
    db_run(change->db, "DELETE FROM cards WHERE id = $1", db_int((int64_t)id));
    db_run(change->db,
           "INSERT INTO removed_cards VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET revision = $2",
           db_int((int64_t)id), db_int(change->revision));
}
