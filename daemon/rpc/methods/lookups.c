/* The methods that are answered at once, from memory. */
#include <string.h>

#include "rpc/key_queue.h"
#include "rpc/rpc.h"

static const struct subject nobody = {.cin = CIN_NONE};

/* Judges the card that `fascn` names, or else the argument. */
static void judge_card(const struct rpc *rpc, const struct fascn *fascn,
                       void (*judge)(const struct situation *, const struct subject *, struct judgment *),
                       struct subject *subject, struct judgment *judgment)
{
    struct situation at = rpc_situation(rpc);
    struct identifier identifier = fascn != NULL ? identifier_of_fascn(fascn) : (struct identifier){0};

    *subject = nobody;
    *judgment = (struct judgment){0};
    if (rpc_check_service(rpc, &judgment->verdict)
        && (fascn != NULL || value_card(rpc->argument, &identifier, &judgment->verdict))) {
        *subject = subject_of_identifier(rpc->site, &identifier);
        judge(&at, subject, judgment);
    }
}

/* Part 3, Appendix C. */
void answer_key_lookup(struct rpc *rpc, const struct fascn *fascn)
{
    struct subject subject;
    struct judgment judgment;
    struct event event = {0};
    struct subject_text text;

    judge_card(rpc, fascn, judge_key_lookup, &subject, &judgment);
    event_set_subject(&event, &subject, &text);
    event_set_judgment(&event, rpc->site, &judgment);
    if (verdict_ok(&judgment.verdict)) {
        service_describe(rpc->service, rpc->caller, rpc->reader, QUESTION_KEY_LOOKUP, &event,
                         &judgment.verdict);
        key_queue_add(rpc->service->keys, rpc, &event, subject.card->tpk);
    } else {
        rpc_record(rpc, QUESTION_KEY_LOOKUP, &event, &judgment.verdict);
        rpc_refuse(rpc, &judgment.verdict);
    }
}

void method_key_lookup(struct rpc *rpc)
{
    answer_key_lookup(rpc, NULL);
}

void method_status(struct rpc *rpc)
{
    struct subject subject;
    struct judgment judgment;
    char expires[DATE_TEXT_SIZE];

    judge_card(rpc, NULL, judge_status, &subject, &judgment);
    rpc_record_judgment(rpc, QUESTION_STATUS, &subject, &judgment);
    GString *result = verdict_reply("valid", &judgment.verdict, "This card is in good standing.");
    reply_add_subject(result, &subject, &judgment.verdict);
    flat_add_text(result, "expires",
                  subject.card != NULL && subject.card->expires != 0
                      ? date_format(subject.card->expires, expires)
                      : NULL);
    rpc_return_flat(rpc, result);
}

/* Part 3, 4.4.2. */
void method_check_cin(struct rpc *rpc)
{
    struct situation at = rpc_situation(rpc);
    struct subject subject = nobody;
    struct judgment judgment = {0};
    card_cin cin;

    if (rpc_check_service(rpc, &judgment.verdict) && value_cin(rpc->argument, &cin, &judgment.verdict)) {
        subject = subject_of_cin(rpc->site, cin);
        judge_cin(&at, &subject, &judgment);
    }
    rpc_record_judgment(rpc, QUESTION_CHECK_CIN, &subject, &judgment);
    rpc_return_flat(rpc, verdict_reply("valid", &judgment.verdict, "This card is not canceled."));
}

static xmlrpc_value *modes_value(mode_set modes)
{
    xmlrpc_value *array = array_value();

    for (int mode = 0; mode < MODE_COUNT; mode++) {
        if (modes & MODE(mode))
            array_add(&array, int_value(mode));
    }
    return array;
}

static xmlrpc_value *list_value(const struct situation *at, enum list_kind kind)
{
    const struct list *list = at->site->canceled[kind];
    xmlrpc_value *state = struct_value();
    char etag[2 * SHA256_BYTES + 3];
    struct verdict why;

    struct_add(&state, "loaded", bool_value(list != NULL));
    struct_add(&state, "stale",
               bool_value(!list_check_age(kind, list, at->site->marsec.level, at->now, &why)));
    if (list == NULL)
        return state;
    list_etag(list, etag);
    struct_add(&state, "entries", int_value((int)list_entries(list)));
    struct_add(&state, "published", time_value(list->age.published));
    struct_add(&state, "good_until", time_value(list_good_until(&list->age, at->site->marsec.level)));
    struct_add(&state, "etag", text_value(etag));
    return state;
}

/* Readers poll all day, so only a new answer and a sign of life now and then go into the log. */
static bool record_poll(const struct rpc *rpc, mode_set modes, struct verdict *answer)
{
    int level = rpc->site->marsec.level;
    unsigned told = (unsigned)level << MODE_COUNT | modes;
    char text[MODES_TEXT_SIZE], message[sizeof text + sizeof "Modes: ."];
    struct event event = {.marsec = event_digit(level), .message = message};

    if (rpc_check_service(rpc, answer))
        approve(answer);
    if (told != rpc->caller->last_poll || answer->reason == REASON_UNAVAILABLE
        || service_heartbeat_due(rpc->service, rpc->caller)) {
        g_snprintf(message, sizeof message, "Modes: %s.", modes_format(modes, text));
        rpc->caller->last_poll = rpc_record(rpc, QUESTION_POLL, &event, answer) != 0 ? told : 0;
    }
    return answer->reason != REASON_UNAVAILABLE;
}

/* Part 3, 5.2 and 8 item 20. */
void method_poll(struct rpc *rpc)
{
    struct situation at = rpc_situation(rpc);
    mode_set modes = reader_modes_at(rpc->reader, rpc->site->marsec.level);
    struct verdict answer;

    if (!record_poll(rpc, modes, &answer)) {
        rpc_refuse(rpc, &answer);
        return;
    }
    xmlrpc_value *result = struct_value(), *lists = struct_value();

    for (enum list_kind kind = LIST_CCL; kind < LIST_CRL; kind++)
        struct_add(&lists, list_kind_word(kind), list_value(&at, kind));
    struct_add(&result, "time", time_value(at.now));
    struct_add(&result, "marsec", int_value(rpc->site->marsec.level));
    struct_add(&result, "enabled", bool_value(modes != 0));
    struct_add(&result, "modes", modes_value(modes));
    if (rpc->reader->zone->profile != PROFILE_LOW)
        struct_add(&result, "profile", text_value(profile_word(rpc->reader->zone->profile)));
    struct_add(&result, "lists", lists);
    rpc_return(rpc, result);
}
