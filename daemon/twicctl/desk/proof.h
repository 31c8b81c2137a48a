/* A card in the reader, made ready for the daemon to check. */
#pragma once

#include "twicctl/desk/desk.h"

/* Has the card answer the daemon's challenge for each of its keys, and names those in `request`. `reply` is
 * set only on failure. */
enum exit_code proof_answer_challenges(struct call *call, struct desk *desk, json_t *request, json_t **reply);

/* Sets `reply`, and gives EXIT_REFUSED. */
enum exit_code proof_refusal(const struct verdict *why, json_t **reply);
