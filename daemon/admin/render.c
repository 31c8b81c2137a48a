#include "admin/render.h"

#include "rules/exception.h"
#include "rules/rights.h"

json_t *text_json(const char *text)
{
    return text != NULL ? json_string(text) : json_null();
}

json_t *time_json(time_t when)
{
    char text[TIME_TEXT_SIZE];

    return text_json(when != 0 ? time_format(when, text) : NULL);
}

json_t *date_json(civil_date date)
{
    char text[DATE_TEXT_SIZE];

    return text_json(date != 0 ? date_format(date, text) : NULL);
}

json_t *hex_json(const uint8_t *bytes, size_t len)
{
    g_autofree char *hex = g_malloc(2 * len + 1);

    return text_json(bytes != NULL ? hex_encode(span_of(bytes, len), hex) : NULL);
}

json_t *id_json(const struct card *card)
{
    char text[CARD_ID_TEXT_SIZE];

    return text_json(card != NULL ? card_format_id(card, text) : NULL);
}

json_t *identifier_json(const struct identifier *identifier)
{
    char text[CARD_ID_TEXT_SIZE];

    return json_string(identifier_format(identifier, text));
}

json_t *modes_json(mode_set modes)
{
    json_t *list = json_array();

    for (int mode = 0; mode < MODE_COUNT; mode++) {
        if (modes & MODE(mode))
            json_array_append_new(list, json_integer(mode));
    }
    return list;
}

json_t *grant_json(const struct grant *grant)
{
    g_autofree char *schedule = grant->schedule != NULL ? schedule_format(grant->schedule) : NULL;

    return json_pack("{s:s, s:o, s:o, s:s?, s:s}", "zone", grant->zone, "from", date_json(grant->first_day),
                     "until", date_json(grant->last_day), "schedule", schedule, "origin",
                     grant->from_roster ? "roster" : "officer");
}

json_t *employer_grant_json(const struct employer *employer, const struct grant *grant)
{
    json_t *view = grant_json(grant);

    json_object_update_new(view, json_pack("{s:s, s:s}", "origin", "employer", "employer", employer->name));
    return view;
}

static json_t *rights_json(const struct site *site, const struct card *card)
{
    const struct employer *employer = card->retired ? NULL : employers_find(site->employers, card->employer);
    json_t *grants = json_array();

    for (size_t i = 0; i < card->grant_count; i++)
        json_array_append_new(grants, grant_json(&card->grants[i]));
    for (guint i = 0; employer != NULL && i < employer->grants->len; i++) {
        const struct grant *grant = &g_array_index(employer->grants, struct grant, i);

        if (right_by_employer(site, card, grant->zone) != NULL)
            json_array_append_new(grants, employer_grant_json(employer, grant));
    }
    return grants;
}

static json_t *uuid_json(const struct proof *proof)
{
    char text[UUID_TEXT_SIZE];

    return text_json(proof != NULL && proof->has_uuid ? uuid_format(proof->uuid, text) : NULL);
}

static json_t *exception_json(const struct exception *exception)
{
    if (exception == NULL)
        return json_null();
    return json_pack("{s:s, s:o, s:s?}", "reason", exception_word(exception->reason), "until",
                     time_json(exception->end), "actor", exception->actor);
}

static json_t *standing_json(const struct call *call, const struct card *card)
{
    struct situation at = call_situation(call);
    struct identifier identifier = card_identifier(card);
    struct subject subject =
        card->removed ? subject_of_identifier(at.site, &identifier) : subject_of_card(card);
    time_t locked_until = tally_failed_matches(at.tally, at.site->failed_matches, card->id).locked_until;
    struct judgment judgment;
    civil_date canceled_on;

    judge_status(&at, &subject, &judgment);
    subject_is_canceled(at.site, &subject, &canceled_on);
    return json_pack("{s:b, s:s, s:s, s:b, s:b, s:b, s:o, s:o, s:o}", "valid", verdict_ok(&judgment.verdict),
                     "reason", reason_word(judgment.verdict.reason), "message",
                     judgment.verdict.message[0] != '\0' ? judgment.verdict.message
                                                         : "This card is in good standing.",
                     "suspended", card->suspended, "lost", card->lost, "retired", card->retired,
                     "locked_until", time_json(locked_until > at.now ? locked_until : 0), "canceled_on",
                     date_json(canceled_on), "exception", exception_json(card_exception(card, at.now)));
}

static json_t *history_json(const struct site *site, const struct card *card)
{
    char id[CARD_ID_TEXT_SIZE];
    g_auto(GStrv) zones = g_strsplit(card->withheld != NULL ? card->withheld : "", ",", -1);
    json_t *withheld = json_array();

    for (char **zone = zones; *zone != NULL; zone++)
        json_array_append_new(withheld, json_string(*zone));
    return json_pack("{s:b, s:o, s:o}", "removed", card->removed, "replaced_by",
                     card->successor != 0 ? json_string(site_format_id(site, card->successor, id))
                                          : json_null(),
                     "withheld", withheld);
}

json_t *card_json(const struct call *call, const struct card *card)
{
    char cin[CIN_TEXT_SIZE];
    json_t *view = json_pack(
        "{s:o, s:o, s:o, s:s?, s:s?, s:s?, s:o, s:b, s:b, s:b, s:b, s:o}", "id", id_json(card), "fascn",
        hex_json(card->by_id ? NULL : card->fascn.bytes, FASCN_BYTES), "uuid", uuid_json(card->proof), "cin",
        card->cin != CIN_NONE ? cin_format(card->cin, cin) : NULL, "name", card->name, "employer",
        card->employer, "expires", date_json(card->expires), "verified", card->proof != NULL, "has_key",
        card_has_key(card), "has_fingerprints", card_has_fingerprints(card), "has_picture",
        card_has_picture(card), "grants", rights_json(call->site, card));

    json_object_set_new(view, "badge", text_json(card->badge));
    json_object_set_new(view, "has_cuid", json_boolean(card->cuid != NULL));
    json_object_update_new(view, standing_json(call, card));
    json_object_update_new(view, history_json(call->site, card));
    return view;
}

bool reply_card(struct call *call, card_id id)
{
    const struct card *card = card_index_get(call->site->cards, id);

    return call_reply(call, "card", card != NULL ? card_json(call, card) : json_null());
}

const char *card_title(struct call *call, const struct card *card)
{
    return card_format_title(card, call_keep(call, g_malloc(CARD_TITLE_SIZE)));
}

const char *local_time(struct call *call, time_t when)
{
    return call_keep(call, time_format_local(when, call->site->rules->time_zone));
}

const char *counted(struct call *call, size_t count, const char *noun)
{
    return call_format(call, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}
