#include "store/tables/card_columns.h"

#include <string.h>

#include "base/log.h"
#include "store/tables/cards.h"

enum form {
    AS_TEXT,
    AS_BOOL,
    AS_BITS,
    AS_ID,          /* bigint */
    AS_OPTIONAL_ID, /* null for 0 */
    AS_CIN,
    AS_DATE,
    AS_TIME,
    AS_BYTES,
    AS_OPTIONAL_BYTES, /* null unless its flag is set */
    AS_EARLIER_ISSUES,
    AS_TPK,
    /* These two bring the proof and the exception into being, and so stand before their other members. */
    AS_SIGNERS,
    AS_EXCEPTION,
};

enum holder {
    IN_CARD,
    IN_PROOF,
    IN_EXCEPTION,
};

#define PLACE(type, member) offsetof(struct type, member), sizeof(((struct type *)NULL)->member)
#define CARD(member) IN_CARD, PLACE(card, member), 0
#define CARD_IF(flag, member) IN_CARD, PLACE(card, member), offsetof(struct card, flag)
#define PROOF(member) IN_PROOF, PLACE(proof, member), 0
#define PROOF_IF(flag, member) IN_PROOF, PLACE(proof, member), offsetof(struct proof, flag)
#define EXCEPTION(member) IN_EXCEPTION, PLACE(exception, member), 0
#define WHOLE_CARD IN_CARD, 0, 0, 0

static const struct column {
    const char *name;
    enum form form;
    enum holder holder;
    size_t offset, size, flag;
} columns[] = {
    {"id", AS_ID, CARD(id)},
    {"fascn", AS_BYTES, CARD(fascn)},
    {"by_id", AS_BOOL, CARD(by_id)},
    {"namesake", AS_BOOL, CARD(namesake)},
    {"badge", AS_TEXT, CARD(badge)},
    {"cuid", AS_TEXT, CARD(cuid)},
    {"chuid_values", AS_TEXT, CARD(chuid_values)},
    {"naming_uuid", AS_OPTIONAL_BYTES, CARD_IF(by_uuid, uuid)},
    {"name", AS_TEXT, CARD(name)},
    {"employer", AS_TEXT, CARD(employer)},
    {"expires", AS_DATE, CARD(expires)},
    {"cin", AS_CIN, CARD(cin)},
    {"tpk", AS_TPK, WHOLE_CARD},
    {"suspended", AS_BOOL, CARD(suspended)},
    {"lost", AS_BOOL, CARD(lost)},
    {"retired", AS_BOOL, CARD(retired)},
    {"said", AS_BITS, CARD(said)},
    {"earlier_issues", AS_EARLIER_ISSUES, WHOLE_CARD},
    {"withheld", AS_TEXT, CARD(withheld)},
    {"removed", AS_BOOL, CARD(removed)},
    {"settled", AS_BITS, CARD(settled)},
    {"inherited", AS_BITS, CARD(inherited)},
    {"told", AS_TEXT, CARD(told)},
    {"successor", AS_OPTIONAL_ID, CARD(successor)},

    {"signer_stubs", AS_SIGNERS, WHOLE_CARD},
    {"uuid", AS_OPTIONAL_BYTES, PROOF_IF(has_uuid, uuid)},
    {"card_auth_stub", AS_OPTIONAL_BYTES, PROOF_IF(has_card_auth, card_auth)},
    {"card_key_hash", AS_OPTIONAL_BYTES, PROOF_IF(has_card_key, card_key_digest)},
    {"piv_auth_stub", AS_OPTIONAL_BYTES, PROOF_IF(has_piv_key, piv_auth)},
    {"piv_key_hash", AS_OPTIONAL_BYTES, PROOF_IF(has_piv_key, piv_key_digest)},
    {"receipts", AS_BYTES, PROOF(receipts)},
    {"no_usable_finger", AS_BOOL, PROOF(no_usable_finger)},
    {"fingerprints_end", AS_TIME, PROOF(fingerprints_end)},
    {"picture_end", AS_TIME, PROOF(picture_end)},

    {"exception", AS_EXCEPTION, WHOLE_CARD},
    {"exception_start", AS_TIME, EXCEPTION(start)},
    {"exception_end", AS_TIME, EXCEPTION(end)},
    {"exception_actor", AS_TEXT, EXCEPTION(actor)},
    {"exception_withdrawn", AS_BOOL, EXCEPTION(withdrawn)},
};

G_STATIC_ASSERT(G_N_ELEMENTS(columns) < CARD_COLUMNS_MAX);

char *card_columns(const char *prefix)
{
    GString *names = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++)
        g_string_append_printf(names, "%s%s%s", i > 0 ? ", " : "", prefix, columns[i].name);
    return g_string_free(names, FALSE);
}

static char *holder_of(const struct card *card, const struct column *column)
{
    return column->holder == IN_PROOF    ? (char *)card->proof
        : column->holder == IN_EXCEPTION ? (char *)card->exception
                                         : (char *)card;
}

static void read_tpk(struct span sealed, struct sealer *sealer, struct card *card)
{
    g_auto(blob_t) tpk = {0};
    char id[CARD_ID_TEXT_SIZE];

    card->has_tpk = unseal(sealer, SEALED_TPK, card->id, sealed, &tpk) && tpk.len == TPK_BYTES;
    if (card->has_tpk)
        memcpy(card->tpk, tpk.data, TPK_BYTES);
    else
        log_error("the stored key of card %s is damaged or another card's; register the card again",
                  card_format_id(card, id));
}

static void read_signers(struct span signers, struct card *card)
{
    size_t count = signers.len / sizeof(struct certificate_summary);

    if (count == 0)
        return;
    card->proof = proof_new(count);
    memcpy(card->proof->signers, signers.data, count * sizeof *card->proof->signers);
}

static void read_earlier(struct span issues, struct card *card)
{
    card->earlier_count = (uint32_t)(issues.len / sizeof *card->earlier);
    card->earlier = g_memdup2(issues.data, card->earlier_count * sizeof *card->earlier);
}

static void read_column(struct rows *row, struct sealer *sealer, const struct column *column, char *holder,
                        struct card *card)
{
    void *member = holder + column->offset;

    switch (column->form) {
    case AS_TEXT:
        *(char **)member = g_strdup(row_text(row));
        break;
    case AS_BOOL:
        *(bool *)member = row_int(row);
        break;
    case AS_BITS:
        *(uint8_t *)member = (uint8_t)row_int(row);
        break;
    case AS_ID:
    case AS_OPTIONAL_ID:
        *(card_id *)member = (card_id)row_int(row);
        break;
    case AS_CIN:
        *(card_cin *)member = (card_cin)row_int(row);
        break;
    case AS_DATE:
        *(civil_date *)member = row_date(row);
        break;
    case AS_TIME:
        *(time_t *)member = row_time(row);
        break;
    case AS_BYTES:
        row_copy(row, member, column->size);
        break;
    case AS_OPTIONAL_BYTES:
        *(bool *)(holder + column->flag) = row_copy(row, member, column->size);
        break;
    case AS_EARLIER_ISSUES:
        read_earlier(row_bytes(row), card);
        break;
    case AS_TPK:
        read_tpk(row_bytes(row), sealer, card);
        break;
    case AS_SIGNERS:
        read_signers(row_bytes(row), card);
        break;
    case AS_EXCEPTION:
        card_set_exception(card, &(struct exception){.reason = exception_parse(row_text(row))});
        break;
    }
}

struct card *card_of_row(struct rows *row, struct sealer *sealer)
{
    struct card *card = card_new();

    g_assert(card != NULL);
    for (const struct column *column = columns; column < columns + G_N_ELEMENTS(columns); column++) {
        char *holder = holder_of(card, column);

        if (holder == NULL || row_is_null(row))
            row->column++;
        else
            read_column(row, sealer, column, holder, card);
    }
    return card;
}

static struct db_value value_of(const struct card *card, struct span sealed_tpk, const struct column *column,
                                const char *holder)
{
    const void *member = holder + column->offset;

    switch (column->form) {
    case AS_TEXT:
        return db_text(*(char *const *)member);
    case AS_BOOL:
        return db_bool(*(const bool *)member);
    case AS_BITS:
        return db_int2(*(const uint8_t *)member);
    case AS_ID:
    case AS_OPTIONAL_ID:
        return db_if(column->form == AS_ID || *(const card_id *)member != 0,
                     db_int((int64_t) * (const card_id *)member));
    case AS_CIN:
        return db_if(*(const card_cin *)member != CIN_NONE, db_int4((int32_t) * (const card_cin *)member));
    case AS_DATE:
        return db_date(*(const civil_date *)member);
    case AS_TIME:
        return db_time(*(const time_t *)member);
    case AS_BYTES:
    case AS_OPTIONAL_BYTES:
        return db_if(column->form == AS_BYTES || *(const bool *)(holder + column->flag),
                     db_bytes(member, column->size));
    case AS_EARLIER_ISSUES:
        return db_if(card->earlier_count > 0,
                     db_bytes(card->earlier, card->earlier_count * sizeof *card->earlier));
    case AS_TPK:
        return db_bytes(sealed_tpk.data, sealed_tpk.len);
    case AS_SIGNERS:
        return card->proof != NULL
            ? db_bytes(card->proof->signers, card->proof->signer_count * sizeof *card->proof->signers)
            : db_bytes(NULL, 0);
    case AS_EXCEPTION:
        return db_text(card->exception != NULL ? exception_word(card->exception->reason) : NULL);
    }
    g_assert_not_reached();
}

void card_to_row(const struct card *card, struct span sealed_tpk, struct db_value values[CARD_COLUMNS_MAX])
{
    g_assert(card != NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        const char *holder = holder_of(card, &columns[i]);

        values[i] = holder != NULL ? value_of(card, sealed_tpk, &columns[i], holder) : db_bytes(NULL, 0);
    }
    values[G_N_ELEMENTS(columns)] = (struct db_value){0};
}
