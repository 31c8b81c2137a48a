/* The commands of the TWIC and PIV card applications (Part 3, D.3; SP 800-73-4, Part 2). */
#pragma once

#include "chip/apdu.h"

#define PIN_BYTES 8

enum application {
    APPLICATION_TWIC,
    APPLICATION_PIV,
};

struct selection {
    bool found;
    bool named; /* by the answer to SELECT, which then gives the version too */
    uint8_t version, sub_version;
};

/* Some cards and middleware say yes to any SELECT, so the application counts as found only if the answer
 * names it or it gives one of its objects. */
bool application_select(const struct card_link *link, enum application application, struct selection *out,
                        struct verdict *why);

/* The object as the card gives it. `out` stays empty if it is absent, empty or denied. */
bool application_get_data(const struct card_link *link, uint32_t tag, const char *name, struct blob *out,
                          struct verdict *why);

/* Has the card authentication key sign a challenge from challenge_make(). */
bool application_authenticate(const struct card_link *link, struct span challenge, struct blob *response,
                              struct verdict *why);

/* Costs no try. Refuses if the PIN is blocked, has one try left, or cannot be presented.
 * `tries` is 0 if the card has its PIN already. */
bool application_pin_tries(const struct card_link *link, unsigned *tries, struct verdict *why);

/* Presents the PIN once, and only if a wrong one would leave a try. */
bool application_present_pin(const struct card_link *link, struct span digits, struct verdict *why);
