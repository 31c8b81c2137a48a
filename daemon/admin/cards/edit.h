/* A change to one card: start it on a copy, let a rule change that, and store it. */
#pragma once

#include "admin/call.h"

/* The card that `text` names, or what is left of it after its removal. Refuses, and gives NULL, otherwise. */
const struct card *find_card_or_remains(struct call *call, const char *text);

/* Each starts the change, and gives a copy of a card, which the caller frees; or NULL. The first gives the
 * card that the path names. The second gives its worker's present card, so an old number still finds the
 * worker. */
struct card *edit_card(struct call *call);
struct card *edit_worker(struct call *call);

/* An event about the card, beside the one that the change is committed with. */
void edit_record(struct call *call, const struct card *card, const char *message);

/* For a card that may be new, or have a new name: warns of a suspended namesake, and may suspend it.
 * `own_name` is the one on the card itself, or NULL. */
void edit_screen(struct call *call, struct card *card, const char *own_name);

/* Stores the card, commits with `event` about it, and replies with it. */
bool edit_commit(struct call *call, const struct card *card, struct event event);

/* Makes a warning of a rule's message and advice, if it left any. Returns true. */
bool call_pass_on(struct call *call, const struct verdict *remark);
