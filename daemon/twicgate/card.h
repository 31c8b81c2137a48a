/* The card that is presented: a chip in a reader, or a card folder. */
#pragma once

#include "chip/pcsc.h"
#include "chip/session.h"

struct presented_card {
    /* One of these two is set. */
    const char *reader;
    const struct card_objects *folder;

    struct pcsc *pcsc;
    struct card_link reader_link, link;
    struct session session;

    int64_t spent_us;
    size_t apdus, bytes;
};

/* The caller closes it, also after a failure. */
bool card_open(struct presented_card *card, const struct application_order *order, struct verdict *why);
void card_close(struct presented_card *card);

/* Adds an object to `objects`, unless that has it already or the card does not give it. */
bool card_read(struct presented_card *card, enum card_object object, struct card_objects *objects,
               struct verdict *why);

/* Answers the challenge in `objects`. Only a chip can. */
bool card_answer(struct presented_card *card, struct card_objects *objects, struct verdict *why);
