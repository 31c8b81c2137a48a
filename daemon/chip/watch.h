/* Watches this computer's card readers for cards that arrive. It outlives pcscd and the readers. */
#pragma once

#include "base/reason.h"

struct watch;

/* `device` is part of a reader's name, or NULL for all. A reader with two interfaces has two names. */
struct watch *watch_new(const char *device);
void watch_free(struct watch *watch);

struct arrival {
    const char *reader; /* NULL if no card came; good until the next call */
    /* The reader was not seen empty for a second, so this may be the last card again (Part 3, 8 item 4). */
    bool may_be_repeat;
};

/* Waits for up to about `milliseconds`. A card is reported once, and no sooner than a second after the one
 * before it left. False while there is no reader to watch. */
bool watch_wait(struct watch *watch, unsigned milliseconds, struct arrival *out, struct verdict *why);
