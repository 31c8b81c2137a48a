/* Reading a whole card: which object comes from which application, on which kind of card. */
#pragma once

#include "card/objects.h"
#include "chip/application.h"

#define TWIC_VERSION 1
#define LEGACY_SUB_VERSION 1
#define NEXGEN_SUB_VERSION 3

enum chip_kind {
    CHIP_LEGACY,
    CHIP_NEXGEN,
    CHIP_PIV,
};

struct chip {
    enum chip_kind kind;
    struct card_objects objects;
    /* From a Legacy card's PIV application, after the PIN: the printed information, and the CHUID and
     * security object that vouch for it. They are kept apart, as the TWIC application has its own two. */
    struct card_objects piv_name;
};

/* Part 3, D.3. `twic` is what selecting the TWIC application gave. */
bool chip_check_version(struct selection twic, struct verdict *why);

/* From the application that is selected. See application_get_data(). */
bool chip_read_object(const struct card_link *link, enum application application, enum card_object object,
                      struct blob *out, struct verdict *why);

/* All that needs no PIN. The caller frees `chip`, also after a failure. */
bool chip_read(const struct card_link *link, struct chip *chip, struct verdict *why);

/* For a Legacy or PIV card; see application_pin_tries(). An empty `pin` is for a card that has it already. */
bool chip_pin_tries(const struct card_link *link, unsigned *tries, struct verdict *why);
bool chip_read_with_pin(const struct card_link *link, struct span pin, struct chip *chip,
                        struct verdict *why);

/* Sets that key's response among the chip's objects. */
bool chip_answer(const struct card_link *link, enum card_key key, struct span challenge, struct chip *chip,
                 struct verdict *why);

const char *chip_kind_name(enum chip_kind kind); /* "Legacy TWIC" */

void chip_free(struct chip *chip);
typedef struct chip chip_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(chip_t, chip_free)
