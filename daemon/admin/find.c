#include "admin/find.h"

#include "admin/render.h"

/* Sixteen digits are an id with its series and issue, and also the linear bar code. */
static bool choose_reading(struct call *call, const struct identifier *identifier, card_cin cin,
                           struct subject *out)
{
    const struct card *by_id = site_card_or_remains(call->site, identifier->id),
                      *by_cin = card_index_get(call->site->cards_by_cin, cin);

    if (by_cin == NULL)
        by_cin = card_index_get(call->site->removed_by_cin, cin);
    if (by_id != NULL && by_cin != NULL && by_id != by_cin)
        return call_reject(
            call,
            "These 16 digits name two cards: %s as an id with series and issue, and %s as a bar "
            "code. Give the id of the one that you mean.",
            card_title(call, by_id), card_title(call, by_cin));
    *out = by_cin != NULL ? subject_of_cin(call->site, cin) : subject_of_identifier(call->site, identifier);
    return true;
}

bool find_subject(struct call *call, const char *text, struct subject *out)
{
    struct identifier identifier;
    struct verdict not_a_card, not_a_cin;
    card_cin cin;
    bool is_card = identifier_parse(text, &identifier, &not_a_card),
         is_cin = cin_parse(text, &cin, &not_a_cin);

    if (is_card && is_cin)
        return choose_reading(call, &identifier, cin, out);
    if (!is_card && !is_cin)
        return call_reject(call, "%s", not_a_card.message);
    *out = is_card ? subject_of_identifier(call->site, &identifier) : subject_of_cin(call->site, cin);
    return true;
}

const struct card *find_card(struct call *call, const char *text)
{
    char id[CARD_ID_TEXT_SIZE], cin[CIN_TEXT_SIZE];
    struct subject subject = {0};

    if (!find_subject(call, text, &subject) || subject.card != NULL)
        return subject.card;
    if (!subject.has_id)
        refuse(&call->why, REASON_NOT_REGISTERED, "No registered card has the CIN %s.",
               cin_format(subject.cin, cin));
    else if (card_index_get(call->site->cards, subject.identifier.id) != NULL)
        refuse(&call->why, REASON_NOT_REGISTERED, "Card %s is registered, but with another FASC-N.",
               identifier_format(&subject.identifier, id));
    else
        refuse(&call->why, REASON_NOT_REGISTERED, "Card %s is not registered.",
               identifier_format(&subject.identifier, id));
    return NULL;
}

const struct zone *find_zone(struct call *call, const char *name)
{
    const struct zone *zone = perimeter_zone(call->site->perimeter, name);

    if (zone == NULL) {
        refuse(&call->why, REASON_NOT_REGISTERED, "There is no zone \"%.70s\".", name);
        advise(&call->why, advice_to("zone_list"));
    }
    return zone;
}

const struct reader *find_reader(struct call *call, const char *name)
{
    const struct reader *reader = perimeter_reader(call->site->perimeter, name);

    if (reader == NULL) {
        refuse(&call->why, REASON_NOT_REGISTERED, "There is no reader \"%.70s\".", name);
        advise(&call->why, advice_to("reader_list"));
    }
    return reader;
}
