/* twic.report: a reader's own log (Part 3, 8 item 16) and its tamper alarms (item 19). */
#include <jansson.h>
#include <string.h>

#include "card/wiegand.h"
#include "rpc/rpc.h"
#include "rules/report_result.h"
#include "store/journal/gate_alerts.h"
#include "store/tables/alerts.h"
#include "store/tables/perimeter.h"

#define REPORT_MAX_ENTRIES 1000
#define REPORT_ID_MAX 128
#define REPORT_TEXT_MAX 200

struct entry {
    char *id, *kind, *result;
    time_t time;
    bool has_card, card_unreadable;
    struct identifier card;
    card_cin cin;
};

struct job {
    struct rpc rpc;
    GArray *entries;
    int added;
    struct verdict verdict;
};

static void entry_clear(void *pointer)
{
    struct entry *entry = pointer;

    g_free(entry->id);
    g_free(entry->kind);
    g_free(entry->result);
}

static char *member_text(xmlrpc_value *structure, const char *name, size_t limit)
{
    g_autoptr(xmlrpc_value) member = value_member(structure, name);
    g_autofree char *text = value_text(member);
    int number;
    bool truth;

    if (value_bool(member, &truth))
        return g_strdup(truth ? "true" : "false");
    if (value_int(member, &number))
        return g_strdup_printf("%d", number);
    return text != NULL && text[0] != '\0' ? text_clean(span_of_string(text), limit) : NULL;
}

static bool read_time(xmlrpc_value *structure, GTimeZone *zone, time_t *out)
{
    g_autoptr(xmlrpc_value) member = value_member(structure, "time");
    g_autofree char *text = value_text(member);
    struct verdict why;
    int seconds;

    if (!value_int(member, &seconds))
        return text != NULL && time_parse(text, zone, out, &why); /* the filter makes a dateTime a string */
    *out = seconds;
    return true;
}

/* A card number that cannot be read is no reason to turn the whole log away: that read may be what is
 * reported. */
static void read_card(xmlrpc_value *structure, enum wiegand_parity parity, struct entry *entry)
{
    g_autoptr(xmlrpc_value) card = value_member(structure, "card");
    g_autofree char *text = value_text(card);
    struct verdict unread;

    entry->cin = CIN_NONE;
    if (card == NULL || g_strcmp0(text, "") == 0)
        return;
    entry->has_card = value_card(card, &entry->card, &unread)
        || (text != NULL && wiegand_parse(text, parity, &entry->card, &unread));
    entry->card_unreadable = !entry->has_card && !value_cin(card, &entry->cin, &unread);
    if (text != NULL)
        explicit_bzero(text, strlen(text)); /* a scan holds the TPK */
}

static bool read_entry(xmlrpc_value *structure, const struct rpc *rpc, int place, struct entry *entry,
                       struct verdict *why)
{
    entry->id = member_text(structure, "id", REPORT_ID_MAX + 8);
    entry->kind = member_text(structure, "kind", REPORT_TEXT_MAX);
    entry->result = member_text(structure, "result", REPORT_TEXT_MAX);
    read_card(structure, rpc->reader->parity, entry);
    if (entry->id == NULL || strlen(entry->id) > REPORT_ID_MAX || entry->kind == NULL)
        return refuse(why, REASON_MALFORMED,
                      "Entry %d needs an id of up to %d bytes and a kind. Nothing was logged.", place,
                      REPORT_ID_MAX);
    return read_time(structure, rpc->site->rules->time_zone, &entry->time)
        || refuse(why, REASON_MALFORMED,
                  "Entry %d needs a time, as dateTime.iso8601 in UTC. Nothing was logged.", place);
}

static bool read_entries(struct job *job, xmlrpc_value *array)
{
    int count = value_count(array);

    if (count > REPORT_MAX_ENTRIES)
        return refuse(&job->verdict, REASON_MALFORMED, "Send at most %d entries in one call.",
                      REPORT_MAX_ENTRIES);
    g_array_set_size(job->entries, (guint)count);
    for (int i = 0; i < count; i++) {
        g_autoptr(xmlrpc_value) item = value_item(array, i);

        if (!read_entry(item, &job->rpc, i + 1, &g_array_index(job->entries, struct entry, i), &job->verdict))
            return false;
    }
    return true;
}

static void raise_alert(struct change *change, const struct entry *entry, const struct event *event)
{
    struct sighting seen = {event_suspicion(change->before, event), event->reader, event->id, entry->time};
    g_autofree char *cause = g_strjoin(": ", entry->kind, entry->result, NULL);

    if (strcasestr(entry->kind, "tamper") != NULL)
        alert_count(change, &(struct occurrence){ALERT_TAMPER, event->reader, cause, event->message, 1});
    else if (seen.suspicion.kind != NULL)
        alert_raise_sighting(change, &seen, 1);
}

/* The event has the time of arrival, as the reader's clock is only its own word. */
static void record_entry(struct change *change, const struct reader *reader, const struct entry *entry)
{
    char time[TIME_TEXT_SIZE];
    json_auto_t *detail = json_pack("{s:s, s:s, s:s, s:s*, s:s*}", "id", entry->id, "time",
                                    time_format(entry->time, time), "kind", entry->kind, "result",
                                    entry->result, "card", entry->card_unreadable ? "unreadable" : NULL);
    g_autofree char *json = json_dumps(detail, JSON_COMPACT);
    g_autofree char *message =
        g_strdup_printf("Reader %s reports %s at %s%s%s.", reader->name, entry->kind, time,
                        entry->result != NULL ? ": " : "", entry->result != NULL ? entry->result : "");
    bool names_card = entry->has_card || entry->card_unreadable || entry->cin != CIN_NONE;
    struct event event = {.kind = question_word(QUESTION_REPORT),
                          .reason = report_reason(entry->kind, entry->result, names_card),
                          .reader = reader->name,
                          .zone = reader->zone->name,
                          .message = message,
                          .detail = json};
    struct subject subject = entry->has_card ? subject_of_identifier(change->before, &entry->card)
                                             : subject_of_cin(change->before, entry->cin);
    struct subject_text text;

    event_set_subject(&event, &subject, &text);
    change_record(change, &event);
    raise_alert(change, entry, &event);
}

static void store_entries(void *pointer)
{
    struct job *job = pointer;
    struct store *store = job->rpc.service->options.store;
    struct db *db = store_borrow(store);
    struct change change;

    change_begin(&change, store, db, NULL);
    for (guint i = 0; i < job->entries->len; i++) {
        const struct entry *entry = &g_array_index(job->entries, struct entry, i);

        if (report_is_new(&change, job->rpc.reader->name, entry->id)) {
            record_entry(&change, job->rpc.reader, entry);
            job->added++;
        }
    }
    if (job->added > 0 ? change_commit(&change, &job->verdict) : db_ok(db, &job->verdict))
        approve(&job->verdict);
    change_free(&change);
    store_give_back(store, db);
}

static void answer(void *pointer)
{
    struct job *job = pointer;

    if (verdict_ok(&job->verdict)) {
        job->rpc.service->options.counters->answers[QUESTION_REPORT][REASON_OK]++;
        rpc_return(&job->rpc, int_value(job->added));
    } else {
        rpc_record(&job->rpc, QUESTION_REPORT, &(struct event){0}, &job->verdict);
        rpc_refuse(&job->rpc, &job->verdict);
    }
    g_array_unref(job->entries);
    rpc_release(&job->rpc);
    g_free(job);
}

/* A reader that MARSEC has left without a mode may still raise an alarm. */
void method_report(struct rpc *rpc)
{
    struct job *job = g_new0(struct job, 1);

    job->rpc = rpc_hold(rpc);
    job->entries = g_array_new(FALSE, TRUE, sizeof(struct entry));
    g_array_set_clear_func(job->entries, entry_clear);
    if ((rpc->reader->enabled || reader_check_enabled(rpc->site, rpc->reader, &job->verdict))
        && read_entries(job, rpc->argument)
        && (store_is_connected(rpc->service->options.store)
            || refuse(&job->verdict, REASON_UNAVAILABLE,
                      "The database cannot be reached. Keep the entries and send them again later.")))
        thread_pool_submit(rpc->service->queries, store_entries, answer, job);
    else
        answer(job);
}
