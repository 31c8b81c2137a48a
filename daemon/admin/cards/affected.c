#include "admin/cards/affected.h"

#include "admin/render.h"
#include "store/tables/alerts.h"

#define NAMED_IN_REPLY 1000
#define NAMED_IN_ALERT 5

static bool is_shut_out(const struct situation *at, const struct card *card, bool by_certificates,
                        struct verdict *why)
{
    struct subject subject = subject_of_card(card);

    approve(why);
    if (by_certificates)
        note_certificates(at, card, WAIVE_NOTHING, why);
    else
        note_cancellation(at->site, &subject, why);
    return why->reason < REASON_EXPIRED;
}

static void record(struct call *call, const struct card *card, const struct verdict *why)
{
    struct event event = {.kind = "alert", .reason = reason_word(why->reason), .message = why->message};
    struct subject_text text;

    event_set_card(&event, card, &text);
    change_record(&call->change, &event);
}

size_t report_affected(struct call *call, bool by_certificates, const char *cause)
{
    struct situation before = call_situation(call), after = before;
    g_autoptr(GString) ids = g_string_new(NULL);
    struct verdict why, earlier;
    char id[CARD_ID_TEXT_SIZE];
    size_t count = 0;

    after.site = change_preview(&call->change);
    if (after.site == NULL)
        return 0;
    struct card_cursor cursor = card_index_from(after.site->cards, 0);
    json_t *workers = json_array();

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->retired || !is_shut_out(&after, card, by_certificates, &why)
            || is_shut_out(&before, card, by_certificates, &earlier))
            continue;
        record(call, card, &why);
        if (count < NAMED_IN_ALERT)
            g_string_append_printf(ids, "%s%s", count > 0 ? ", " : "", card_format_id(card, id));
        if (count++ < NAMED_IN_REPLY)
            json_array_append_new(workers,
                                  json_pack("{s:o, s:s?, s:s?, s:s}", "id", id_json(card), "name", card->name,
                                            "employer", card->employer, "reason", reason_word(why.reason)));
    }
    /* By id alone, since an alert also goes to the system log. */
    if (count > 0)
        alert_raise(&call->change, ALERT_WORKER_CANCELED,
                    call_format(call, "%s %s: %s%s.", cause, counted(call, count, "registered card"),
                                ids->str, count > NAMED_IN_ALERT ? " and more" : ""));
    call_reply_all(call, json_pack("{s:I, s:o}", "affected", (json_int_t)count, "workers", workers));
    return count;
}
