#include "store/log/chain.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <string.h>

#define FIRST_MONTH 19700101
#define POSITION_MAX (INT64_MAX / 2) /* beyond it, a position is made up, and counting on could overflow */

bool chain_link(const struct chain *chain, const uint8_t previous[SHA256_BYTES],
                const struct chain_place *place, struct span record, uint8_t link[SHA256_BYTES])
{
    uint8_t head[1 + SHA256_BYTES + 8 + 4 + 8 + NODE_TEXT_SIZE] = {'L'};
    uint8_t *at = mempcpy(head + 1, previous, SHA256_BYTES);

    at = put_number(put_number(put_number(at, 8, (uint64_t)place->position), 4, place->month), 8,
                    place->sequence);
    memcpy(at, place->node, strnlen(place->node, NODE_TEXT_SIZE));
    return hmac_of(chain->hmac, span_of(head, sizeof head), record, link);
}

static uint8_t *put_end(uint8_t *out, const struct chain_end *end)
{
    return mempcpy(put_number(out, 8, (uint64_t)end->position), end->link, SHA256_BYTES);
}

static bool seal_ends(const struct chain *chain, uint8_t seal[SHA256_BYTES])
{
    uint8_t ends[2 * (8 + SHA256_BYTES) + 4];

    put_number(put_end(put_end(ends, &chain->dropped), &chain->last), 4, chain->month);

    const struct key_version *key = keys_version(chain->keys, chain->key_version);
    EVP_MAC_CTX *hmac = key != NULL ? hmac_new(key->log) : NULL;
    bool ok = hmac_of(hmac, span_of_string("E"), span_of(ends, sizeof ends), seal);

    EVP_MAC_CTX_free(hmac);
    return ok;
}

static void write_ends(struct chain *chain)
{
    uint8_t seal[SHA256_BYTES];

    if (!seal_ends(chain, seal))
        db_fail(chain->db, "Cannot seal the log.");
    db_run(chain->db,
           "INSERT INTO log_ends (dropped_position, dropped_link, last_position, last_link, month, seal, "
           "key_version) "
           "VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (one) DO UPDATE SET "
           "dropped_position = $1, dropped_link = $2, last_position = $3, last_link = $4, "
           "month = $5, seal = $6, key_version = $7, written = now(), "
           "leaped = CASE WHEN now() > log_ends.written + " CLOCK_LEAP " THEN now() ELSE log_ends.leaped END",
           db_int(chain->dropped.position), db_bytes(chain->dropped.link, SHA256_BYTES),
           db_int(chain->last.position), db_bytes(chain->last.link, SHA256_BYTES), db_date(chain->month),
           db_bytes(seal, sizeof seal), db_int(chain->key_version));
}

static void chain_init(struct chain *chain, struct db *db, const struct keys *keys)
{
    *chain = (struct chain){.db = db,
                            .keys = keys,
                            .hmac = hmac_new(keys_version(keys, 1)->log),
                            .key_version = MAX(keys->in_use, 1),
                            .month = FIRST_MONTH};
    chain->heard = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

void chain_free(struct chain *chain)
{
    EVP_MAC_CTX_free(chain->hmac);
    g_hash_table_unref(chain->heard);
}

void chain_create(struct db *db, const struct keys *keys)
{
    struct chain chain;

    chain_init(&chain, db, keys);
    chain.key_version = 1;
    write_ends(&chain);
    chain_free(&chain);
}

#define SELECT_ENDS                                                                                          \
    "SELECT dropped_position, dropped_link, last_position, last_link, month, key_version, "                  \
    "(SELECT max(version) FROM master_keys WHERE in_use), seal FROM log_ends"

static void read_ends(struct chain *chain, const char *sql)
{
    g_auto(rows_t) row = db_query(chain->db, sql);
    uint8_t stored[SHA256_BYTES], expected[SHA256_BYTES];

    if (!rows_next(&row))
        return;
    chain->dropped.position = row_int(&row);
    row_copy(&row, chain->dropped.link, SHA256_BYTES);
    chain->last.position = row_int(&row);
    row_copy(&row, chain->last.link, SHA256_BYTES);
    chain->month = row_date(&row);
    unsigned version = (unsigned)row_int(&row), least = (unsigned)row_int(&row);

    /* A version that was replaced may have leaked, so its seal shows nothing. */
    chain->key_version = MAX(version, MAX(least, 1));
    if (keys_version(chain->keys, chain->key_version) == NULL)
        db_fail(chain->db, "The log is sealed under a version of the master key that this node lacks.");
    chain->sealed = row_copy(&row, stored, sizeof stored) && seal_ends(chain, expected)
        && CRYPTO_memcmp(stored, expected, sizeof stored) == 0;
}

void chain_read(struct chain *chain, struct db *db, const struct keys *keys)
{
    chain_init(chain, db, keys);
    read_ends(chain, SELECT_ENDS);
}

/* Either clock may be wrong, and a month in the future would put off retention, so the earlier one counts. */
static void choose_month(struct chain *chain)
{
    g_auto(rows_t) row =
        db_query(chain->db,
                 "SELECT month, add_event_month(month) FROM "
                 "(SELECT greatest($1, date_trunc('month', least(now(), $2))::date) AS month) AS chosen",
                 db_date(chain->month), db_time(time(NULL)));

    if (rows_next(&row))
        chain->month = row_date(&row);
}

void chain_open(struct chain *chain, struct db *db, const struct keys *keys, const char *node)
{
    chain_init(chain, db, keys);
    read_ends(chain, SELECT_ENDS " FOR UPDATE");
    choose_month(chain);
    if (chain->sealed)
        return;
    int64_t newest =
        db_number(db, "SELECT max(position) FROM events WHERE position < $1", db_int(POSITION_MAX));
    if (chain->last.position < newest || chain->last.position >= POSITION_MAX)
        chain->last.position = newest;
    chain_append_event(
        chain, node,
        &(struct event){.kind = KIND_LOG_FAULT,
                        .reason = reason_word(REASON_BAD_SIGNATURE),
                        .message = "The record of where the log ends had been altered or removed."});
    db_copy_end(db);
    chain->copying = false;
}

static void copy_event(struct chain *chain, const struct chain_place *place, const struct event *event)
{
    struct db_value values[EVENT_FIELDS + 7] = {
        db_int(place->position),
        db_date(place->month),
        db_time_us(event->time_us),
        db_text(place->node),
        db_if(place->sequence != 0, db_int((int64_t)place->sequence)),
        db_bytes(chain->last.link, SHA256_BYTES),
    };

    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        const char *text = event->field[i];

        values[6 + i] =
            text != NULL && event_field_is_digit(i) ? db_int2((int16_t)(text[0] - '0')) : db_text(text);
    }
    if (!chain->copying)
        db_copy_begin(chain->db,
                      "COPY events (position, month, time, node, sequence, link, " EVENT_COLUMNS
                      ") FROM STDIN (FORMAT binary)");
    chain->copying = true;
    db_copy_values(chain->db, values);
}

void chain_append(struct chain *chain, const char *node, uint64_t sequence, struct span record)
{
    struct chain_place place = {++chain->last.position, chain->month, node, sequence};
    struct event event;

    if (!event_decode(record, &event)
        || !chain_link(chain, chain->last.link, &place, record, chain->last.link)) {
        db_fail(chain->db, "An event in the journal cannot be read. It may be from a newer twicd.");
        return;
    }
    copy_event(chain, &place, &event);
    if (event.reader != NULL && event.actor == NULL) {
        if (!g_hash_table_contains(chain->heard, event.reader))
            g_hash_table_add(chain->heard, g_strdup(event.reader));
        chain->heard_us = event.time_us;
    }
}

void chain_append_event(struct chain *chain, const char *node, const struct event *event)
{
    g_autoptr(GString) record = g_string_new(NULL);

    event_encode(event, record);
    chain_append(chain, node, 0, span_of(record->str, record->len));
}

static void write_heard(struct chain *chain)
{
    g_autofree char **names = (char **)g_hash_table_get_keys_as_array(chain->heard, NULL);
    g_autofree char *joined = g_strjoinv(",", names);

    db_run(chain->db,
           "INSERT INTO readers_heard SELECT unnest(string_to_array($1, ',')), $2 "
           "ON CONFLICT (name) DO UPDATE SET heard = $2",
           db_text(joined), db_time_us(chain->heard_us));
}

void chain_close(struct chain *chain)
{
    if (chain->copying)
        db_copy_end(chain->db);
    if (g_hash_table_size(chain->heard) > 0)
        write_heard(chain);
    write_ends(chain);
    chain_free(chain);
}
