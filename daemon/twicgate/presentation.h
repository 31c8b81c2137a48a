/* One presentation, from the card's arrival to the answer (Part 3, 4.4). */
#pragma once

#include "twicgate/card.h"
#include "twicgate/gate.h"

/* What one presentation leaves for the next. */
struct lane {
    struct gate *gate;
    struct client *client;
    const struct trust *authorities; /* the site's CAs, or NULL until they are needed */
    uint8_t last_card[SHA256_BYTES]; /* zeros for one that could not be read */
};

/* False, with no answer, if `may_be_repeat` and this is the last card again. */
bool present_card(struct lane *lane, struct presented_card *card, bool may_be_repeat, struct answer *out);

/* Mode 0. `scan` is a CIN or a bar code. */
void present_number(struct lane *lane, struct span scan, struct answer *out);

/* The rest is for the steps, which are in several files. */

struct presentation {
    struct lane *lane;
    struct duty duty;
    struct presented_card *card;
    struct answer *answer;

    struct card_objects objects;
    struct card_report report; /* what the reader itself makes of them */
    char *number;
    enum match match;

    char *challenge_id; /* NULL if the challenge is the reader's own */
    unsigned challenge_node;
    int64_t challenged_ms;
};

static inline time_t presentation_now(const struct presentation *presentation)
{
    return time(NULL) + presentation->duty.clock_offset;
}
