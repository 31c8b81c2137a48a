/* One line of the record: an answer or a change. */
#pragma once

#include "rules/access.h"

#define EVENT_FIELDS 15
#define NODE_TEXT_SIZE 17
#define EVENT_ID_SIZE (NODE_TEXT_SIZE + sizeof "-18446744073709551615")

/* A field is UTF-8, or NULL where it does not apply. Its place is part of the journal's format and of
 * the chain's hash, so new ones go at the end. */
struct event {
    int64_t time_us; /* 0 for now */
    union {
        struct {
            const char *kind, *reason;
            const char *reader, *zone, *mode;
            const char *id, *fascn, *cin, *name;
            const char *marsec, *list, *actor, *message;
            const char *detail; /* a JSON object */
            const char *match;  /* what it does to a run of failed matches */
        };
        const char *field[EVENT_FIELDS];
    };
};

/* The detail of a challenge_failed that says nothing of the card. */
#define EVENT_NO_OPEN_CHALLENGE "{\"challenge\":\"not_open\"}"

#define EVENT_MATCH_FAILED "failed"
#define EVENT_MATCH_CLEARED "cleared"

/* The fields as columns of the events table and members in JSON. */
#define EVENT_COLUMNS                                                                                        \
    "kind, reason, reader, zone, mode, id, fascn, cin, name, marsec, list, actor, message, detail, match"
const char *event_field_name(size_t field);
bool event_field_is_digit(size_t field);
/* For `mode` and `marsec`. NULL outside 0 to 9. */
const char *event_digit(int64_t number);

/* Room for the text that an event about a card points to. */
struct subject_text {
    char id[CARD_ID_TEXT_SIZE], fascn[FASCN_HEX_SIZE], cin[CIN_TEXT_SIZE];
};

void event_set_subject(struct event *event, const struct subject *subject, struct subject_text *text);
void event_set_card(struct event *event, const struct card *card, struct subject_text *text);
/* The reason, the MARSEC level, the list that was used, and the sentence if there is one. */
void event_set_judgment(struct event *event, const struct site *site, const struct judgment *judgment);
/* Those, the subject, the mode, and what it does to a run of failed matches. */
void event_set_decision(struct event *event, const struct situation *at, const struct evidence *evidence,
                        const struct decision *decision, struct subject_text *text);

/* The record of an event, as the journal holds it and the chain hashes it. A NULL reason is "ok". */
void event_encode(const struct event *event, GString *out);
/* The fields point into `record`. */
bool event_decode(struct span record, struct event *out);

char *event_id_format(const char *node, uint64_t sequence, char out[EVENT_ID_SIZE]);
