/* From a name in a request to the thing. */
#pragma once

#include "admin/call.h"

/* Any spelling of a card, or a CIN. */
bool find_subject(struct call *call, const char *text, struct subject *out);
/* Each refuses, and gives NULL, if there is none. */
const struct card *find_card(struct call *call, const char *text);
const struct zone *find_zone(struct call *call, const char *name);
const struct reader *find_reader(struct call *call, const char *name);

bool find_list_kind(struct call *call, const char *word, enum list_kind *out);
const struct source *find_source(struct call *call, const char *id);
