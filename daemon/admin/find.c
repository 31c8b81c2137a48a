#include "admin/find.h"

bool find_subject(struct call *call, const char *text, struct subject *out)
{
    struct identifier identifier;
    struct verdict not_a_card, not_a_cin;
    card_cin cin;

    if (identifier_parse(text, &identifier, &not_a_card))
        *out = subject_of_identifier(call->site, &identifier);
    else if (cin_parse(text, &cin, &not_a_cin))
        *out = subject_of_cin(call->site, cin);
    else
        return call_reject(call, "%s", not_a_card.message);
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
               card_id_format(subject.identifier.id, id));
    else
        refuse(&call->why, REASON_NOT_REGISTERED, "Card %s is not registered.",
               card_id_format(subject.identifier.id, id));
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

const struct card *begin_with_card(struct call *call)
{
    return call_begin(call) ? find_card(call, call->arguments[0]) : NULL;
}
