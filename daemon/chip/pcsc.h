/* A card in a reader on this computer, through pcsc-lite. */
#pragma once

#include "chip/apdu.h"

struct pcsc;

/* The person at the reader. */
struct pcsc_user {
    void (*tell)(const char *format, ...) G_GNUC_PRINTF(1, 2);
    void (*progress)(const char *format, ...) G_GNUC_PRINTF(1, 2);
    struct blob (*ask)(const char *question); /* NULL where nobody can answer */
};

/* Picks the reader, waits for a card and takes it for this program alone. `device` is part of a reader's
 * name, its number in the list, or NULL. */
struct pcsc *pcsc_open(const char *device, long wait_seconds, const struct pcsc_user *user,
                       struct verdict *why);
struct card_link pcsc_link(struct pcsc *pcsc, bool trace);

/* Lets other programs at the card while a person is asked for its PIN. After this, closing resets the card,
 * so that it forgets the PIN. */
void pcsc_pause_for_pin(struct pcsc *pcsc);
bool pcsc_resume(struct pcsc *pcsc, struct verdict *why);

void pcsc_close(struct pcsc *pcsc); /* takes NULL */

/* Turns pcsc-lite's result into a sentence. */
bool pcsc_succeeded(long result, struct verdict *why);
