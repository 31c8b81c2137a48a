/* The site's things as JSON and in sentences. */
#pragma once

#include "admin/call.h"

/* Null for NULL or 0. */
json_t *text_json(const char *text);
json_t *time_json(time_t when);
json_t *date_json(civil_date date);
json_t *hex_json(const uint8_t *bytes, size_t len);
json_t *id_json(const struct card *card); /* takes NULL */
json_t *identifier_json(const struct identifier *identifier);
json_t *modes_json(mode_set modes);

json_t *card_json(const struct call *call, const struct card *card);
json_t *grant_json(const struct grant *grant);
json_t *employer_grant_json(const struct employer *employer, const struct grant *grant);
json_t *marsec_json(const struct site *site);
json_t *lists_json(const struct call *call);

/* Replies with the card as the call's snapshot has it now. */
bool reply_card(struct call *call, card_id id);
/* "7099-5012-000004 (NAME)", for a sentence. */
const char *card_title(struct call *call, const struct card *card);
/* In the site's time zone. */
const char *local_time(struct call *call, time_t when);
/* "1 card", "2 cards". */
const char *counted(struct call *call, size_t count, const char *noun);
