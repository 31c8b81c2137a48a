#include "store/log/event.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const char *const field_names[EVENT_FIELDS] = {"kind", "reason", "reader",  "zone",   "mode",
                                                      "id",   "fascn",  "cin",     "name",   "marsec",
                                                      "list", "actor",  "message", "detail", "match"};

#define FIELD(member) ((offsetof(struct event, member) - offsetof(struct event, field)) / sizeof(char *))

_Static_assert(FIELD(match) == EVENT_FIELDS - 1, "every member of an event is one of its fields");

const char *event_field_name(size_t field)
{
    return field_names[field];
}

bool event_field_is_digit(size_t field)
{
    return field == FIELD(mode) || field == FIELD(marsec);
}

const char *event_digit(int64_t number)
{
    static const char digits[][2] = {"0", "1", "2", "3", "4", "5", "6", "7", "8", "9"};

    return number >= 0 && number <= 9 ? digits[number] : NULL;
}

void event_set_subject(struct event *event, const struct subject *subject, struct subject_text *text)
{
    if (subject->has_id)
        event->id = identifier_format(&subject->identifier, text->id);
    if (subject->has_id && subject->identifier.has_fascn)
        event->fascn = fascn_format_hex(&subject->identifier.fascn, text->fascn);
    if (subject->cin != CIN_NONE)
        event->cin = cin_format(subject->cin, text->cin);
    if (subject->card != NULL)
        event->name = subject->card->name;
}

void event_set_card(struct event *event, const struct card *card, struct subject_text *text)
{
    struct subject subject = subject_of_card(card);

    event_set_subject(event, &subject, text);
}

void event_set_judgment(struct event *event, const struct site *site, const struct judgment *judgment)
{
    event->reason = reason_word(judgment->verdict.reason);
    event->marsec = event_digit(site->marsec.level);
    if (judgment->verdict.message[0] != '\0')
        event->message = judgment->verdict.message;
    if (judgment->stale)
        event->detail = "{\"list_stale\":true}";
    for (enum list_kind kind = LIST_CCL; kind < LIST_CRL; kind++) {
        if (judgment->used[kind] && site->canceled[kind] != NULL)
            event->list = site->canceled_label[kind];
    }
}

void event_set_decision(struct event *event, const struct situation *at, const struct evidence *evidence,
                        const struct decision *decision, struct subject_text *text)
{
    event->mode = event_digit(evidence->mode);
    event_set_subject(event, &decision->subject, text);
    event_set_judgment(event, at->site, &decision->judgment);
    if (event->name == NULL && evidence->report.name[0] != '\0')
        event->name = evidence->report.name;
    if (decision->judgment.verdict.reason == REASON_CHALLENGE_FAILED
        && evidence->challenge.reason == REASON_CHALLENGE_FAILED)
        event->detail = EVENT_NO_OPEN_CHALLENGE;
    if (decision->match == MATCH_FAILED)
        event->match = EVENT_MATCH_FAILED;
    else if (decision->match == MATCH_PASSED
             && tally_failed_matches(at->tally, at->site->failed_matches, decision->subject.identifier.id)
                     .failures
                 > 0)
        event->match = EVENT_MATCH_CLEARED;
}

/* PostgreSQL refuses what is not UTF-8, and one refused event would hold back all that follow it. */
static void append_field(GString *out, size_t field, const char *text)
{
    struct span bytes = span_of_string(text);
    g_autofree char *mended = span_is_ascii(bytes) ? NULL : g_utf8_make_valid(text, -1);

    bytes = mended != NULL ? span_of_string(mended) : bytes;
    g_string_append_len(g_string_append_c(out, (char)field), (const char *)bytes.data, (gssize)bytes.len + 1);
}

/* The time, then for each field that is set its number, its text and a NUL. */
void event_encode(const struct event *event, GString *out)
{
    uint8_t time[8];

    put_number(time, sizeof time, (uint64_t)(event->time_us != 0 ? event->time_us : g_get_real_time()));
    g_string_append_len(out, (const char *)time, sizeof time);
    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        const char *text =
            i == FIELD(reason) && event->reason == NULL ? reason_word(REASON_OK) : event->field[i];

        if (text != NULL)
            append_field(out, i, text);
    }
}

bool event_decode(struct span record, struct event *out)
{
    uint64_t time;
    uint8_t field;

    *out = (struct event){0};
    if (!span_take_number(&record, sizeof time, &time))
        return false;
    out->time_us = (int64_t)time;
    while (span_take_byte(&record, &field)) {
        const char *text = (const char *)record.data;

        if (field >= EVENT_FIELDS || !span_skip(&record, strnlen(text, record.len) + 1))
            return false;
        out->field[field] = text;
    }
    return out->kind != NULL && out->reason != NULL;
}

char *event_id_format(const char *node, uint64_t sequence, char out[EVENT_ID_SIZE])
{
    snprintf(out, EVENT_ID_SIZE, "%s-%" PRIu64, node, sequence);
    return out;
}
