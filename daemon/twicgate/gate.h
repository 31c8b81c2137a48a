/* The reader as a whole: on line, off line or out of service. Safe to share between threads. */
#pragma once

#include "twicgate/booth/booth.h"
#include "twicgate/duty.h"
#include "twicgate/link/client.h"
#include "twicgate/offline/copy.h"

struct gate;

/* Makes the state folder. `booth` may be NULL. */
struct gate *gate_new(const struct gate_config *config, struct booth *booth, struct verdict *why);
void gate_free(struct gate *gate);

const struct gate_config *gate_config(const struct gate *gate);
struct booth *gate_booth(const struct gate *gate);

/* Asks the site (twic.poll). If `in_a_hurry`, nodes that were silent last time get little patience. */
struct duty gate_poll(struct gate *gate, struct client *client, bool in_a_hurry);

/* For a call that failed with `why` after the poll. */
struct duty gate_lose_contact(struct gate *gate, const struct verdict *why);

/* What is kept for working off line. The caller lets go of it with shared_unref. */
const struct local_copy *gate_copy(struct gate *gate, struct verdict *why);

/* `why` is NULL while a card reader is there. */
void gate_set_reader_fault(struct gate *gate, const struct verdict *why);

/* The chores of a reader that is on line. A failure goes to the system log, once. */
void gate_refresh_copy(struct gate *gate, struct client *client, const struct duty *duty);
void gate_send_log(struct gate *gate, struct client *client);

/* Asks for those chores to be done now, and takes that request. */
void gate_want_chores(struct gate *gate);
bool gate_take_wanted_chores(struct gate *gate);
